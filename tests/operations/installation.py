"""One installation of the product, driven from outside as its operator would."""

import sqlite3
import subprocess
from contextlib import closing

import psycopg

from tests.operations.processes import PATIENCE_SECONDS, QUORUM_FMEA, Process, clean_environment, free_port

SERVING = r"Quorum FMEA is at \S+\n"
WORKING = "The worker is connected"


class Installation:
    def __init__(self, folder, **settings):
        folder.mkdir(exist_ok=True)
        self.folder, self.data = folder, folder / "data"
        self.environment = clean_environment(**{"FMEA_DATA_DIR": self.data} | settings)
        self.program = QUORUM_FMEA
        self.processes = []

    def run(self, *arguments, expect=0, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, **settings):
        done = subprocess.run(
            [*self.program, *map(str, arguments)],
            env=self.environment | settings,
            cwd=self.folder,
            stdin=stdin,
            stdout=stdout,
            stderr=subprocess.PIPE,
            text=True,
            timeout=PATIENCE_SECONDS * 3,
        )
        assert done.returncode == expect, done.stderr
        assert "Traceback" not in done.stderr
        return done

    def start(self, *arguments, **settings):
        log = self.folder / f"{len(self.processes)}-{arguments[0]}.log"
        process = Process([*self.program, *arguments], log, env=self.environment | settings, cwd=self.folder)
        self.processes.append(process)
        return process

    def serve(self, *options, command="serve", port=None):
        port = port or free_port()
        server = self.start(command, "--port", port, *options)
        server.port, server.url = port, f"http://127.0.0.1:{port}"
        server.wait_for_output(SERVING)
        return server

    def worker(self, *options):
        worker = self.start("worker", *options)
        worker.wait_for_output(WORKING)
        return worker

    def connect(self):
        if url := self.environment.get("DATABASE_URL"):
            return closing(psycopg.connect(url, autocommit=True, options=f"-c lock_timeout={PATIENCE_SECONDS}s"))
        return closing(sqlite3.connect(self.data / "quorum.sqlite3", isolation_level=None, timeout=PATIENCE_SECONDS))

    def query(self, sql):
        with self.connect() as connection:
            cursor = connection.execute(sql)
            return cursor.fetchall() if cursor.description else None

    @property
    def logs(self):
        return "\n".join(process.output for process in self.processes)

    def close(self):
        for process in self.processes:
            process.kill()
