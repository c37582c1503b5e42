"""The one background loop of a long-running process."""

import gc
import logging
import multiprocessing
import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection

from documents.services.letters import queue_weekly_notes
from fmea_site import sqlite, tasks
from fmea_site.accounts.services import forget_expired
from fmea_site.core.connections import renew_pool_after_outage
from fmea_site.long_work.helpers import end_idle_helpers
from scoring.tasks import sweep as sweep_results

logger = logging.getLogger(__name__)

TICK_SECONDS = 0.5
TIDY_SECONDS = 3600
RETRY_SECONDS = 5


@dataclass
class Chore:
    work: Callable[[], object]
    every_seconds: float
    due: float = 0

    def run_if_due(self) -> None:
        now = time.monotonic()
        if now < self.due:
            return
        self.due = now + RETRY_SECONDS
        try:
            self.work()
        except DatabaseError as error:
            logger.warning("Housekeeping waits for the database: %s", error)
            connection.close()
        except Exception:
            logger.exception("Housekeeping failed and will try again")
            connection.close()
        else:
            self.due = now + self.every_seconds


def settle_memory() -> None:
    gc.freeze()  # start-up objects live for good; scanning them again only pauses requests
    gc.set_threshold(2000)  # from here on, garbage may hold large arrays


def start(*, sweep: bool, heartbeat: Path | None = None) -> threading.Thread:
    """`heartbeat` is a file to touch after each sweep that succeeded."""

    def sweep_and_report() -> None:
        sweep_results()
        if heartbeat:
            heartbeat.touch()

    chores = [Chore(sqlite.checkpoint_if_due, 0), Chore(renew_pool_after_outage, 0), Chore(end_idle_helpers, 0)]
    if sweep:
        chores += [Chore(sweep_and_report, settings.SWEEP_SECONDS), Chore(forget_expired, TIDY_SECONDS)]
        if settings.MAIL_SERVER:
            chores += [Chore(queue_weekly_notes, TIDY_SECONDS), Chore(tasks.sweep_mail, settings.SWEEP_SECONDS)]
    settle_memory()
    thread = threading.Thread(target=_loop, args=(chores,), name="housekeeping", daemon=True)
    thread.start()
    return thread


def _loop(chores: list[Chore]) -> None:
    while True:
        for chore in chores:
            chore.run_if_due()
        time.sleep(TICK_SECONDS)


def exit_with_supervisor() -> None:
    """A web process whose supervisor was killed must not linger on the port."""
    supervisor = multiprocessing.parent_process()

    def watch() -> None:
        if supervisor is not None:
            supervisor.join()
            os._exit(1)

    threading.Thread(target=watch, name="supervisor-watch", daemon=True).start()
