"""Builds what tests share once, and gives each later test the same rows by a few inserts: a tenth of the time."""

from copy import deepcopy
from functools import wraps

from django.apps import apps
from django.db import connection

from fmea_site.core.database import copy_rows
from scoring.services import records

OUR_APPS = ("accounts", "assessments", "scoring", "documents", "sessions")
RAISE_COUNTERS = """
    SELECT setval(name::regclass, value) FROM unnest(%s::text[], %s::bigint[]) AS kept(name, value)
    WHERE coalesce(pg_sequence_last_value(name::regclass), 0) < value
"""
# Within a transaction this only grows. Our own tables have the ids from 16384 on.
COUNT_WRITES = """
    SELECT sum(
        pg_stat_get_xact_tuples_inserted(oid) + pg_stat_get_xact_tuples_updated(oid)
        + pg_stat_get_xact_tuples_deleted(oid)
    ) FROM pg_class WHERE oid >= 16384 AND relkind = 'r'
"""
_recordings, _stories = {}, {}


class Rows:
    """What the tables hold now, or only those that changed `since` other Rows.

    Restore it inside a transaction, where references are checked only at the end.
    """

    def __init__(self, since=None):
        names = [model._meta.db_table for app in OUR_APPS for model in apps.get_app_config(app).get_models()]
        self.tables, self.counters = [], []
        with connection.cursor() as cursor:
            for name in names + ["sqlite_sequence"] * (connection.vendor == "sqlite"):
                cursor.execute(f"SELECT * FROM {name}")
                self.tables.append((name, [column[0] for column in cursor.description], cursor.fetchall()))
            if connection.vendor == "postgresql":
                cursor.execute("SELECT sequencename, last_value FROM pg_sequences WHERE last_value IS NOT NULL")
                self.counters = cursor.fetchall()
        if since:
            self.tables = [now for now, before in zip(self.tables, since.tables, strict=True) if now != before]

    def restore(self):
        with connection.cursor() as cursor:
            for name, columns, rows in self.tables:
                cursor.execute(f"DELETE FROM {name}")
                if rows:
                    copy_rows(name, columns, rows)
            if self.counters:  # a test that loads a backup sets them back
                cursor.execute(RAISE_COUNTERS, [list(each) for each in zip(*self.counters, strict=True)])


class Recording:
    """What one step left: the rows, the queued tasks, the people's tokens, the attributes that it set, its result."""

    def __init__(self, owner, cast, step):
        before, rows_before = dict(vars(owner)), Rows()
        self.result = step()
        added = {name: value for name, value in vars(owner).items() if name not in before or before[name] is not value}
        self.shared = [owner, cast, *cast.people]
        self.values = deepcopy((added, self.result), {id(each): each for each in self.shared})
        self.rows, self.jobs = Rows(since=rows_before), dict(cast.queue.jobs)
        self.tokens = [vars(person).get("token") for person in cast.people]

    def replay(self, owner, cast):
        self.rows.restore()
        records._known.entries.clear()  # an earlier test went on from the same result in another way
        cast.queue.jobs = dict(self.jobs)
        for person, token in zip(cast.people, self.tokens, strict=True):
            if token:
                person.token = token
        stand_for = {id(old): new for old, new in zip(self.shared, [owner, cast, *cast.people], strict=True)}
        added, result = deepcopy(self.values, stand_for)
        vars(owner).update(added)
        return result


def _writes():
    """None where they are committed, and so every step is really taken."""
    if not connection.in_atomic_block:
        return None
    driver = connection.connection
    count = driver.total_changes if connection.vendor == "sqlite" else driver.execute(COUNT_WRITES).fetchone()[0]
    return count, *connection.savepoint_ids  # a rollback is not counted


def note_story(cast, *steps):
    """The database holds what these steps make and nothing else, until the next write."""
    _stories.clear()
    _stories[cast, _writes()] = steps


def replayed(build):
    """For set-up whose first argument is the cast, or has it as `cast`. Patch the product after it, not before.

    It is replayed only if all that the test has written so far was replayable too, and otherwise simply runs.
    """

    @wraps(build)
    def step(owner, *arguments, **options):
        cast = getattr(owner, "cast", owner)
        if (writes := _writes()) is None or (cast, writes) not in _stories:
            return build(owner, *arguments, **options)
        story = (*_stories[cast, writes], (build, arguments, *options.items()))
        if story in _recordings:
            result = _recordings[story].replay(owner, cast)
        else:
            _recordings[story] = Recording(owner, cast, lambda: build(owner, *arguments, **options))
            result = _recordings[story].result
        note_story(cast, *story)
        return result

    return step
