import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from django.db import connection

from fmea_site import sqlite
from fmea_site.accounts.models import Attempt
from fmea_site.environment import WAL_LIMIT_BYTES


def test_only_our_checkpoint_restarts_the_log_and_no_commit_can_overlap_it(transactional_db, monkeypatch):
    if connection.vendor != "sqlite":
        assert not sqlite.checkpoint_if_due()
        return
    database, connect = connection.settings_dict["NAME"], sqlite3.connect
    log = Path(f"{database}-wal")
    Attempt.objects.create(key="x" * WAL_LIMIT_BYTES)
    Attempt.objects.create(key="an automatic checkpoint would have restarted the log before this")
    assert log.stat().st_size > WAL_LIMIT_BYTES

    def connect_after_trying_to_write(name):
        with closing(connect(name, timeout=0)) as writer, pytest.raises(sqlite3.OperationalError, match="locked"):
            writer.execute("BEGIN IMMEDIATE")
        return connect(name)

    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", connect_after_trying_to_write)
        assert sqlite.checkpoint_if_due()
    Attempt.objects.create(key="the next write starts the log over")
    assert log.stat().st_size <= WAL_LIMIT_BYTES
    assert not sqlite.checkpoint_if_due()
    assert Attempt.objects.count() == 3
