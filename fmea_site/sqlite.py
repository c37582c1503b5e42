"""Checkpoints that cannot meet SQLite's WAL-reset bug.

Before 3.51.3, a checkpoint that overlaps another connection's commit can lose that commit
(https://sqlite.org/wal.html#walresetbug). So automatic checkpoints are off, and ours runs while we hold the write
lock, which keeps out every commit of every process. Fixed versions take the same path, so that it is always tested.
"""

import sqlite3
from contextlib import closing
from pathlib import Path

from django.db import connection

from fmea_site.database import write_transaction
from fmea_site.environment import WAL_LIMIT_BYTES


def checkpoint_if_due() -> bool:
    if connection.vendor != "sqlite":
        return False
    database = connection.settings_dict["NAME"]
    log = Path(f"{database}-wal")
    if not log.exists() or log.stat().st_size <= WAL_LIMIT_BYTES:
        return False
    # A connection cannot checkpoint inside its own transaction, hence the second one.
    with write_transaction(), closing(sqlite3.connect(database)) as other:
        other.execute("PRAGMA wal_checkpoint(PASSIVE)")
    return True
