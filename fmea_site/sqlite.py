"""Checkpoints that cannot meet SQLite's WAL-reset bug.

Before 3.51.3, a checkpoint that overlaps another connection's commit can lose that commit
(https://sqlite.org/wal.html#walresetbug). So automatic checkpoints are off, and ours runs while we hold the write
lock, which keeps out every commit of every process. Fixed versions take the same path, so that it is always tested.
"""

import sqlite3
import time
from contextlib import closing
from pathlib import Path

from django.db import connection

from fmea_site.core.database import write_transaction
from fmea_site.environment import WAL_LIMIT_BYTES

ATTEMPTS = 4


def checkpoint_if_due() -> bool:
    if connection.vendor != "sqlite":
        return False
    database = connection.settings_dict["NAME"]
    log = Path(f"{database}-wal")
    try:
        if log.stat().st_size <= WAL_LIMIT_BYTES:
            return False
    except FileNotFoundError:
        return False
    # A connection cannot checkpoint inside its own transaction, hence the second one.
    with write_transaction(), closing(sqlite3.connect(database)) as other:
        # The log starts over only once all of it is copied, which a reader of an earlier moment holds up.
        for _attempt in range(ATTEMPTS):
            _busy, frames, copied = other.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchone()
            if copied == frames:
                break
            time.sleep(0.005)
    return True
