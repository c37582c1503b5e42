"""quorum-fmea serve"""

import argparse
import copy
import errno
import multiprocessing
import signal
import socket
import threading
import time
from typing import Any

from django.conf import settings
from django.db import connection
from granian import Granian
from granian.constants import HTTPModes, Interfaces
from granian.log import LogLevels

from fmea_site.commands import CommandError
from fmea_site.commands.address import remember
from fmea_site.commands.startup import migrate, start_django
from fmea_site.core.turns import MOST_ASIDE, MOST_QUEUED

LOOPBACK_OF = {"0.0.0.0": "127.0.0.1", "::": "::1"}
# A server that was killed a moment ago may still be letting go of the port.
PORT_PATIENCE_SECONDS = 1


def port_number(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 65535:
        raise argparse.ArgumentTypeError("a port is a number from 1 to 65535")
    return int(text)


def _process_count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 64:
        raise argparse.ArgumentTypeError("give a number from 1 to 64")
    return int(text)


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="quorum-fmea serve", description="Migrate the database and serve.")
    parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 serves the whole network (default: 127.0.0.1)")
    parser.add_argument("--port", type=port_number, default=8000, help="(default: 8000)")
    parser.add_argument(
        "--workers", type=_process_count, default=1, help="web processes; above 1 needs PostgreSQL and Redis"
    )
    options = parser.parse_args(argv)
    address = claim_address(options.host, options.port)
    start_django()
    if options.workers > 1 and not (settings.REDIS_URL and connection.vendor == "postgresql"):
        raise CommandError("more than one web process needs both DATABASE_URL (PostgreSQL) and REDIS_URL")
    migrate()

    from fmea_site.accounts import links
    from fmea_site.accounts.models import User

    base_url = settings.BASE_URL or local_url(options.host, options.port)
    remember(base_url)
    greeting = f"Quorum FMEA is at {base_url}/"
    if options.host in LOOPBACK_OF and not settings.BASE_URL:
        greeting += f"\nOthers on the network reach it by this computer's name or address, port {options.port}."
    if not User.objects.exists():
        setup_path = links.setup_path().removeprefix(settings.BASE_PATH)
        greeting += f"\nMake the first account (this link works once): {base_url}{setup_path}"
    run_server(address, options.port, greeting, options.workers)
    return 0


def local_url(host: str, port: int) -> str:
    name = LOOPBACK_OF.get(host, host)
    return f"http://[{name}]:{port}" if ":" in name else f"http://{name}:{port}"


def claim_address(host: str, port: int) -> str:
    """The host's numeric address. Granian would silently share a port with another instance, so try it first."""
    try:
        family, _, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
    except (OSError, UnicodeError) as error:
        raise CommandError(f"--host: {host!r} is not an address or a known name") from error
    deadline = time.monotonic() + PORT_PATIENCE_SECONDS
    while True:
        try:
            socket.create_server((str(address[0]), port), family=family).close()
            return str(address[0])
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise CommandError(f"cannot listen on {host} port {port}: {error.strerror}") from error
            if time.monotonic() > deadline:
                raise CommandError(f"port {port} is in use. Stop what uses it, or choose another --port") from error
        time.sleep(0.1)


def _greet_when_listening(address: str, port: int, greeting: str) -> None:
    while True:
        try:
            socket.create_connection((LOOPBACK_OF.get(address, address), port), timeout=1).close()
        except OSError:
            time.sleep(0.05)
        else:
            print(greeting, flush=True)
            return


def run_server(address: str, port: int, greeting: str, workers: int = 1) -> None:
    connection.close()
    # A forked child would inherit the parent's threads and solver state, which can hang HiGHS.
    multiprocessing.set_start_method("spawn", force=True)
    logging: dict[str, Any] = copy.deepcopy(settings.LOGGING)  # so that Granian's own lines lose their secrets too
    server = Granian(
        "fmea_site.wsgi:serving_application",
        factory=True,
        address=address,
        port=port,
        interface=Interfaces.WSGI,
        http=HTTPModes.http1,
        websockets=False,
        workers=workers,
        # Most of these only ever wait: see fmea_site.core.turns. The rest are for files and the health check.
        blocking_threads=settings.WEB_THREADS + MOST_QUEUED + MOST_ASIDE + 32,
        blocking_threads_idle_timeout=5,
        respawn_failed_workers=True,
        workers_kill_timeout=5,
        log_level=LogLevels.error,
        log_dictconfig=logging,
    )
    _stop_with_the_terminal(server)
    threading.Thread(target=_greet_when_listening, args=(address, port, greeting), daemon=True).start()
    server.serve()


def _stop_with_the_terminal(server: Any) -> None:
    """Granian takes the hang-up for a request to reload. Under nohup it is ignored, and stays so."""
    if hasattr(signal, "SIGHUP"):
        is_ignored = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
        handler = signal.SIG_IGN if is_ignored else lambda *details: signal.raise_signal(signal.SIGTERM)
        server.on_startup(lambda: signal.signal(signal.SIGHUP, handler))
