"""Getting Django and the database ready for a command."""

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import OperationalError, connection

from fmea_site.commands import CommandError

MIGRATION_LOCK = 0x51464D45


def start_django() -> None:
    try:
        django.setup()
    except ImproperlyConfigured as error:
        raise CommandError(str(error)) from error


def migrate() -> None:
    """Bring the schema up to date. Servers that start together on PostgreSQL take turns."""
    start_django()
    try:
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
        call_command("migrate", interactive=False, verbosity=0)
    except OperationalError as error:
        raise CommandError(f"the database cannot be used: {error}") from error
    finally:
        connection.close()  # also releases the lock
