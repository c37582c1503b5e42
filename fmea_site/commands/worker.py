"""quorum-fmea worker"""

import argparse
import os
import socket

from django.conf import settings

from fmea_site.commands import CommandError
from fmea_site.commands.startup import start_django


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="quorum-fmea worker", description="Run the Celery worker.")
    parser.add_argument("--no-sweep", action="store_true", help="leave the periodic sweep to `quorum-fmea sweep`")
    options = parser.parse_args(argv)
    start_django()
    if not settings.REDIS_URL:
        raise CommandError("REDIS_URL is not set. Without it no worker is needed: the server computes by itself.")

    from fmea_site import housekeeping
    from fmea_site.celery import app

    housekeeping.start(sweep=not options.no_sweep)
    name = f"quorum-{os.getpid()}@{socket.gethostname()}"
    app.worker_main(["worker", "--hostname", name, "--without-gossip", "--without-mingle", "--without-heartbeat"])
    return 0
