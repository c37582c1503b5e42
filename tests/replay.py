"""Builds the shared cast once, and gives each later test the same rows by a few inserts: a tenth of the time."""

from copy import deepcopy

from django.apps import apps
from django.db import connection

from fmea_site.core.database import copy_rows
from tests.cast import Cast, Queue

OUR_APPS = ("accounts", "assessments", "scoring")
_first = []


def _tables():
    names = [model._meta.db_table for app in OUR_APPS for model in apps.get_app_config(app).get_models()]
    with connection.cursor() as cursor:
        for name in names:
            cursor.execute(f"SELECT * FROM {connection.ops.quote_name(name)}")
            yield name, [column[0] for column in cursor.description], cursor.fetchall()


def new_cast(queue):
    """Call it inside the test's transaction, where the references between the rows are checked only at the end."""
    if not _first:
        _first.append((Cast(queue), list(_tables()), dict(queue.jobs)))
        _first[0][0].queue = Queue()
    else:
        for table in _first[0][1]:
            copy_rows(*table)
        queue.jobs.update(_first[0][2])
    cast = deepcopy(_first[0][0])
    cast.queue = queue
    return cast
