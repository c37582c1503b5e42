"""Loading a backup: rebuild the schema that it was made from, fill it, and migrate forward, all in one transaction."""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import islice
from typing import IO, Any

from django.apps import apps
from django.core.exceptions import ValidationError
from django.core.management.color import no_style
from django.core.management.sql import emit_post_migrate_signal
from django.db import DatabaseError, DataError, IntegrityError, OperationalError, connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from fmea_site.backup import BackupError, archive, schema, values
from fmea_site.core.database import copy_rows
from fmea_site.environment import APPLICATION_NAME

# What migrating, or a visit to a server without accounts, leaves behind. Rows anywhere else are somebody's work.
BOOKKEEPING = ("django_", "auth_permission", "axes_", "accounts_attempt")
PATIENCE_SECONDS = 2
IN_USE = "the database is in use. Stop every Quorum FMEA server, worker and sweep first"


def load(file: IO[bytes], manifest: archive.Manifest, *, replace: bool) -> None:
    """`manifest` is what `archive.check` gave for this file."""
    loader = MigrationLoader(None)
    if unknown := schema.unknown_migrations(loader, manifest.migrations):
        raise archive.from_newer_release(manifest.release, unknown)
    tables = schema.tables_after(loader, schema.targets_of(loader, manifest.migrations))
    _check_columns(manifest, tables)
    with _sole_transaction():
        present = _our_tables()
        if not replace and any(_has_rows(name) for name in present if not name.startswith(BOOKKEEPING)):
            raise BackupError("this installation already holds data. Add --replace to discard all of it")
        cascade = " CASCADE" if connection.vendor == "postgresql" else ""
        for name in present:
            _execute(f"DROP TABLE {connection.ops.quote_name(name)}{cascade}")
        _migrate(manifest.migrations)
        _fill(file, manifest, tables)
        _migrate(None)
        emit_post_migrate_signal(0, False, connection.alias)


def _check_columns(manifest: archive.Manifest, tables: dict[str, type[models.Model]]) -> None:
    saved = {table.name: sorted(table.columns) for table in manifest.tables}
    expected = {name: sorted(schema.columns_of(model)) for name, model in tables.items()}
    if odd := sorted(name for name in saved | expected if saved.get(name) != expected.get(name)):
        raise BackupError(f"the backup's tables do not match the migrations that it lists ({', '.join(odd)})")


def _execute(sql: str, *parameters: Any) -> Any:
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters or None)
        return cursor.fetchone() if cursor.description else None


@contextmanager
def _sole_transaction() -> Iterator[None]:
    """A running process would keep the old secret key, and could store a ranking of the old ratings."""
    if connection.vendor == "sqlite":
        _execute(f"PRAGMA busy_timeout={PATIENCE_SECONDS * 1000}")
        _execute("SELECT count(*) FROM sqlite_master")
        _execute("PRAGMA locking_mode=EXCLUSIVE")  # granted only when no other connection is open
        try:
            _execute("BEGIN EXCLUSIVE")
        except OperationalError as error:
            raise BackupError(IN_USE) from error
        _execute("COMMIT")
    else:
        others = "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
        deadline = time.monotonic() + PATIENCE_SECONDS
        while _execute(f"{others} AND application_name = %s", APPLICATION_NAME):
            if time.monotonic() > deadline:
                raise BackupError(IN_USE)
            time.sleep(0.1)
    # SQLite can alter tables only with foreign keys off, and cannot turn them off inside a transaction.
    with connection.constraint_checks_disabled(), transaction.atomic():
        try:
            yield
        except DatabaseError as error:
            raise BackupError(f"the database refused: {str(error).strip()}") from error


def _our_tables() -> list[str]:
    """By prefix, so that going back to an older release also removes the tables that a newer one added."""
    prefixes = ("django_", *(f"{app.label}_" for app in apps.get_app_configs() if app.models_module))
    return [name for name in connection.introspection.table_names() if name.startswith(prefixes)]


def _has_rows(table: str) -> bool:
    return _execute(f"SELECT 1 FROM {connection.ops.quote_name(table)} LIMIT 1") is not None


def _migrate(migrations: list[schema.Key] | None) -> None:
    """Forward to `migrations`, or to the latest."""

    def settle(action: str, *details: Any) -> None:
        # PostgreSQL will not alter a table while checks on it are still deferred.
        if action == "apply_success" and connection.vendor == "postgresql":
            connection.check_constraints()

    executor = MigrationExecutor(connection, settle)
    loader = executor.loader
    targets = loader.graph.leaf_nodes() if migrations is None else schema.targets_of(loader, migrations)
    # A target that another one depends on would mean "go back to here".
    implied = {parent.key for key in targets for parent in loader.graph.node_map[key].parents}
    executor.migrate([key for key in targets if key not in implied])


def _fill(file: IO[bytes], manifest: archive.Manifest, tables: dict[str, type[models.Model]]) -> None:
    for name in tables:  # a migration may have made rows, which the backup holds too
        _execute(f"DELETE FROM {connection.ops.quote_name(name)}")
    with closing(archive.rows_in(file)) as rows:
        for table in manifest.tables:
            fields = schema.columns_of(tables[table.name])
            decoders = [values.decoder(fields[column]) for column in table.columns]
            try:
                copy_rows(table.name, table.columns, values.converted(islice(rows, table.rows), decoders))
            except (DataError, IntegrityError, ValidationError, ValueError, TypeError, IndexError) as error:
                raise BackupError(f"a row of {table.name} cannot be loaded: {error}") from error
    try:
        connection.check_constraints(table_names=list(tables))
    except IntegrityError as error:
        raise BackupError(f"the backup refers to a row that it lacks: {error}") from error
    for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
        _execute(statement)
