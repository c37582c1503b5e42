"""Getting Django and the database ready for a command."""

import argparse
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import django
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.files import locks
from django.core.management import call_command
from django.db import Error as DatabaseError
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from fmea_site import environment
from fmea_site.backup.schema import unknown_migrations
from fmea_site.commands import CommandError
from fmea_site.logs import without_secrets

SCHEMA_LOCK = 0x51464D45


def heartbeat_file(text: str) -> Path:
    path = Path(text)
    if not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
        raise argparse.ArgumentTypeError(f"cannot write in {path.parent}")
    return path


def load_settings() -> None:
    try:
        environment.check_plain_values()
        settings.INSTALLED_APPS  # noqa: B018  the first use reads them
    except ImproperlyConfigured as error:
        raise CommandError(str(error)) from error
    # Only web processes pool. The others have a fixed set of threads, and a pool would hide why it cannot connect.
    database = settings.DATABASES["default"]
    if database["OPTIONS"].pop("pool", None):
        database["CONN_MAX_AGE"] = None


def start_django() -> None:
    os.umask(0o077)  # the database holds password hashes and sessions, and its folder may be open to others
    load_settings()
    django.setup()


@contextmanager
def using_database() -> Iterator[None]:
    """Turns a database that cannot be reached or read into a message."""
    try:
        yield
    except (DatabaseError, ImproperlyConfigured) as error:
        place = connection.settings_dict["NAME"] if connection.vendor == "sqlite" else "in DATABASE_URL"
        raise CommandError(without_secrets(f"the database {place} cannot be used: {error}".strip())) from error
    finally:
        connection.close()


@contextmanager
def changing_schema() -> Iterator[None]:
    """Commands that start together take turns. The lock ends with the connection or the file."""
    if connection.vendor == "postgresql":
        with using_database():
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_lock(%s)", [SCHEMA_LOCK])
            yield
        return
    try:
        lock = (settings.DATA_DIR / "schema.lock").open("a")
    except OSError as error:
        raise CommandError(f"FMEA_DATA_DIR: cannot write in {settings.DATA_DIR} ({error.strerror})") from error
    with lock, using_database():
        locks.lock(lock, locks.LOCK_EX)
        yield


def migrate() -> None:
    start_django()
    with changing_schema():
        executor = MigrationExecutor(connection)
        loader = executor.loader
        if unknown := unknown_migrations(loader, loader.applied_migrations):
            raise CommandError(
                f"a newer release has migrated this database ({unknown}). Run that release, or restore a backup"
            )
        if executor.migration_plan(loader.graph.leaf_nodes()):
            call_command("migrate", interactive=False, verbosity=0)
