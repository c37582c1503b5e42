"""quorum-fmea worker"""

import argparse
import logging
import os
import signal
import socket
from pathlib import Path
from typing import Any

from celery import bootsteps, signals
from django.conf import settings
from django.db import close_old_connections

from fmea_site.commands import CommandError
from fmea_site.commands.startup import heartbeat_file, start_django

logger = logging.getLogger(__name__)

HEARTBEAT_SECONDS = 5


class Heartbeat(bootsteps.StartStopStep):
    """Runs on the consumer's own timer, so it stops when the worker has lost Redis or its loop hangs."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    file: Path | None = None
    timer: Any = None

    def start(self, consumer: Any) -> None:
        logger.info("The worker is connected and takes tasks")
        if self.file:
            self.file.touch()
            self.timer = consumer.timer.call_repeatedly(HEARTBEAT_SECONDS, self.file.touch)

    def stop(self, consumer: Any) -> None:
        if self.timer:
            self.timer.cancel()


def _drop_broken_connections(**details: Any) -> None:
    close_old_connections()


def _treat_ctrl_c_as_a_stop(**details: Any) -> None:
    signal.signal(signal.SIGINT, signal.getsignal(signal.SIGTERM))  # Celery would call it a failure


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="quorum-fmea worker", description="Run the Celery worker.")
    parser.add_argument("--no-sweep", action="store_true", help="leave the periodic sweep to `quorum-fmea sweep`")
    parser.add_argument(
        "--heartbeat", type=heartbeat_file, metavar="FILE", help="keep touching this file while taking tasks"
    )
    options = parser.parse_args(argv)
    start_django()
    if not settings.REDIS_URL:
        raise CommandError("REDIS_URL is not set. Without it no worker is needed: the server computes by itself.")

    from fmea_site import housekeeping
    from fmea_site.celery import app

    if hasattr(os, "nice"):
        os.nice(10)  # on a shared machine, saves and the database go first
    os.environ["CELERY_SKIP_CHECKS"] = "1"  # they would import every view
    Heartbeat.file = options.heartbeat
    app.steps["consumer"].add(Heartbeat)
    signals.task_prerun.connect(_drop_broken_connections)
    signals.worker_ready.connect(_treat_ctrl_c_as_a_stop)
    housekeeping.start(sweep=not options.no_sweep)
    worker = app.Worker(
        hostname=f"quorum-{os.getpid()}@{socket.gethostname()}",
        quiet=True,  # the banner would print REDIS_URL past the log's filter
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    return int(worker.exitcode or 0)
