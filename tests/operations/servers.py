"""A PostgreSQL and a Redis of our own, so that breaking them harms nothing else on the machine."""

import os
import pwd
import secrets
import shutil
import signal
import subprocess
import tempfile
from itertools import count
from pathlib import Path

import psycopg
import redis

from tests.operations.processes import Process, clean_environment, free_port, wait_until


class MissingServer(Exception):
    pass


def postgres_programs():
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
    initdb = shutil.which("initdb") or (debian and debian[-1])
    if not initdb:
        raise MissingServer("no PostgreSQL server: initdb is not on PATH or under /usr/lib/postgresql")
    return Path(initdb).resolve().parent


class Postgres:
    user = "quorum"

    def __init__(self, *, durable=False):
        """Tests end processes, never the machine, so only the benchmark needs `durable` writes."""
        self.programs, self.durable = postgres_programs(), durable
        self.port, self.password, self.numbers = free_port(), secrets.token_hex(12), count(1)
        self.folder = Path(tempfile.mkdtemp(prefix="quorum-postgres-"))
        self.options = {"cwd": self.folder, "env": clean_environment(LC_ALL="C")}
        self.process = None
        password_file = self.folder / "password"
        password_file.write_text(self.password)
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            self.options |= {"user": "nobody", "group": pwd.getpwnam("nobody").pw_gid, "extra_groups": []}
            for path in (self.folder, password_file):
                shutil.chown(path, "nobody")
        initdb = [self.programs / "initdb", "data", "--no-sync", "--encoding=UTF8", "--auth=scram-sha-256"]
        initdb += [f"--username={self.user}", f"--pwfile={password_file}"]
        done = subprocess.run(initdb, capture_output=True, text=True, **self.options)
        assert done.returncode == 0, done.stderr

    def start(self):
        if self.process is None or self.process.popen.poll() is not None:
            command = [self.programs / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", self.port, "-k", ""]
            command += [] if self.durable else ["-F"]
            self.process = Process(command, self.folder / "log", **self.options)
            self.process.wait_for_output("ready to accept connections")
        return self

    def crash(self):
        """An immediate shutdown: no checkpoint, so the next start recovers from the write-ahead log."""
        self.process.stop(signal.SIGQUIT)

    def close(self):
        if self.process:
            self.crash()
        shutil.rmtree(self.folder)

    def new_database(self, name=None):
        name = name or f"quorum_{next(self.numbers)}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)

    def url(self, name):
        return f"postgresql://{self.user}:{self.password}@127.0.0.1:{self.port}/{name}"


class Redis:
    queue = "quorum-fmea"

    def __init__(self, folder, *, command=("redis-server", "--save", ""), password=None):
        if not shutil.which("redis-server"):
            raise MissingServer("no Redis server: redis-server is not on PATH")
        self.folder, self.port, self.password, self.process = folder, free_port(), password, None
        self.command = [*command, "--bind", "127.0.0.1", "--port", self.port, "--requirepass", password or ""]
        self.url = f"redis://{f':{password}@' if password else ''}127.0.0.1:{self.port}/0"
        self.client = redis.Redis.from_url(self.url)

    def start(self):
        if self.process is None or self.process.popen.poll() is not None:
            self.process = Process(self.command, self.folder / "redis.log", cwd=self.folder)
            self.process.wait_for_output("Ready to accept connections")
        self.process.thaw()
        return self

    def wait_for_messages(self, at_least=1):
        wait_until(lambda: self.client.llen(self.queue) >= at_least, "a task is in the queue")

    def close(self):
        self.client.close()
        if self.process:
            self.process.kill()
