"""The one background loop of a long-running process."""

import logging
import multiprocessing
import os
import sys
import threading
import time

from django.conf import settings
from django.db import DatabaseError, connection

from fmea_site import sqlite
from fmea_site.accounts.services import forget_expired
from scoring.tasks import sweep as sweep_results

logger = logging.getLogger(__name__)

TICK_SECONDS = 0.5
TIDY_SECONDS = 3600


def start(*, sweep: bool) -> threading.Thread:
    # A request gives up the interpreter at every query. At the default 5 ms, each costs that long beside scoring.
    sys.setswitchinterval(0.001)
    thread = threading.Thread(target=_loop, args=(sweep,), name="housekeeping", daemon=True)
    thread.start()
    return thread


def _loop(sweep: bool) -> None:
    parent = multiprocessing.parent_process()
    next_sweep = next_tidy = 0.0
    while True:
        if parent is not None and not parent.is_alive():
            os._exit(1)  # the supervisor was killed: do not linger on its port
        try:
            sqlite.checkpoint_if_due()
            now = time.monotonic()
            if sweep and now >= next_sweep:
                next_sweep = now + settings.SWEEP_SECONDS
                sweep_results()
            if sweep and now >= next_tidy:
                next_tidy = now + TIDY_SECONDS
                forget_expired()
        except DatabaseError as error:
            logger.warning("Housekeeping waits for the database: %s", error)
            connection.close()
        except Exception:
            logger.exception("Housekeeping failed and will try again")
            connection.close()
        time.sleep(TICK_SECONDS)
