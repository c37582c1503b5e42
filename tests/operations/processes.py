"""Real processes on loopback, each known by its pid and ended by it. The load benchmark uses these too."""

import os
import random
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_SECONDS = 180
QUORUM_FMEA = [sys.executable, "-m", "fmea_site"]
_ports_given = set()


def wait_until(condition, what, seconds=PATIENCE_SECONDS):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting until {what}"
        time.sleep(0.05)
    return value


def free_port():
    """Below the ports that the system hands to clients, so that none takes it while its server is down."""
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw")) % 10
    while True:
        port = random.SystemRandom().randrange(12_000 + worker * 1000, 13_000 + worker * 1000)
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            if port not in _ports_given:
                _ports_given.add(port)
                return port


def clean_environment(**settings):
    """Nothing of the caller's own installation gets through."""
    ours = ("FMEA_", "DJANGO_", "PG", "CELERY_", "DATABASE_URL", "REDIS_URL", "EMAIL_URL")
    ours += ("PYTHONDONTWRITEBYTECODE",)  # or each of some sixty processes would compile the product afresh
    kept = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    return kept | {"PYTHONPATH": str(ROOT)} | {name: str(value) for name, value in settings.items()}


def _alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Process:
    """A command in a process group of its own, with its output in a file."""

    def __init__(self, command, log, **options):
        self.log = log
        with log.open("wb") as output:
            self.popen = subprocess.Popen(
                [str(part) for part in command],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
                **options,
            )
        self._seen = {psutil.Process(self.popen.pid)}

    @property
    def output(self):
        return self.log.read_text(errors="replace")

    def family(self):
        """It and its descendants, also those that it has left behind since the last look."""
        for process in list(self._seen):
            with suppress(psutil.NoSuchProcess):
                self._seen.update(process.children(recursive=True))
        return sorted(filter(_alive, self._seen), key=lambda process: process.pid)

    def wait_for_output(self, pattern):
        def found():
            ended = self.popen.poll() is not None
            match = re.search(pattern, self.output)
            assert match or not ended, f"{self.popen.args} ended:\n{self.output}"
            return match

        return wait_until(found, f"{self.popen.args} prints {pattern!r}")

    def signal_all(self, number):
        for process in self.family():
            with suppress(psutil.NoSuchProcess):
                process.send_signal(number)

    def freeze(self):
        self.signal_all(signal.SIGSTOP)
        wait_until(lambda: all(each.status() == psutil.STATUS_STOPPED for each in self.family()), "it is frozen")

    def thaw(self):
        self.signal_all(signal.SIGCONT)

    def wait(self):
        """The exit code, once its descendants have gone too."""
        wait_until(lambda: not self.family(), f"{self.popen.args} has ended")
        return self.popen.wait()

    def stop(self, number=signal.SIGTERM):
        self.family()
        self.popen.send_signal(number)
        return self.wait()

    def press_ctrl_c(self):
        self.family()
        os.killpg(self.popen.pid, signal.SIGINT)
        return self.wait()

    def kill(self):
        wait_until(lambda: self.signal_all(signal.SIGKILL) or not self.family(), f"{self.popen.args} is dead")
        self.popen.wait()
