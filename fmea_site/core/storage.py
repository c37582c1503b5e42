"""Tells a database that cannot store anything from one that does not answer."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import DatabaseError
from django.utils.translation import gettext_lazy as _

FULL, READ_ONLY = "full", "read_only"
CAUSES = {
    FULL: _("The database's disk is full, or cannot be written to."),
    READ_ONLY: _("The database is read-only."),
}
# Longer than a page waits before it tries a save again.
REMEMBERED_SECONDS = 10

_BY_CODE = {
    "53100": FULL,
    "25006": READ_ONLY,
    sqlite3.SQLITE_FULL: FULL,
    sqlite3.SQLITE_IOERR_WRITE: FULL,  # as when a quota is used up
    sqlite3.SQLITE_IOERR_SHMSIZE: FULL,
    sqlite3.SQLITE_READONLY: READ_ONLY,
}
_last_seen: dict[str, float] = {}


def note_fault(error: BaseException) -> str | None:
    """Which of `CAUSES` this database error shows, if any. The health check remembers it."""
    cause = error.__cause__
    fault = _BY_CODE.get(getattr(cause, "sqlstate", None) or getattr(cause, "sqlite_errorcode", None))
    if fault:
        _last_seen[fault] = time.monotonic()
    return fault


def recent_fault() -> str | None:
    since = time.monotonic() - REMEMBERED_SECONDS
    return next((fault for fault in CAUSES if _last_seen.get(fault, since) > since), None)


@contextmanager
def dispensable() -> Iterator[None]:
    """Around a write that a reader can do without, so that a full disk keeps nobody from reading."""
    try:
        yield
    except DatabaseError as error:
        if not note_fault(error):
            raise
