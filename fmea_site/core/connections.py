"""A web process's database connections. The server starts and ends threads as it likes, so none may own one."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.backends.base.base import BaseDatabaseWrapper

# SQLite's stay open here, since it has no pool. PostgreSQL's are back in the pool, and only their wrappers are here.
_spare: list[BaseDatabaseWrapper] = []


@contextmanager
def borrowed_connection() -> Iterator[None]:
    try:
        lent = _spare.pop()
    except IndexError:
        lent = connections.create_connection(DEFAULT_DB_ALIAS)
        lent.inc_thread_sharing()
    connections[DEFAULT_DB_ALIAS] = lent
    try:
        yield
    finally:
        del connections[DEFAULT_DB_ALIAS]
        if len(_spare) < settings.WEB_THREADS:
            lent.close_if_unusable_or_obsolete()
            _spare.append(lent)
        else:
            lent.close()


def renew_pool_after_outage() -> None:
    """When one connection has broken, all have. The pool would find them one by one, with ever longer pauses."""
    if pool := getattr(connection, "pool", None):
        connection.ensure_connection()
        if not connection.is_usable():
            connection.close()
            pool.drain()
