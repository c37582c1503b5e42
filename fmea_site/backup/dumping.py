"""Writing a backup. It only reads the database, so a server can go on, and an old schema is saved as it is."""

from collections.abc import Iterator
from importlib.metadata import version
from typing import IO

from django.conf import settings
from django.db import connection, models
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from fmea_site.backup import BackupError, archive, schema, values
from fmea_site.core.database import read_snapshot

BATCH_BYTES = 2**20
BATCH_ROWS = 2000


def dump(file: IO[bytes]) -> archive.Manifest:
    with read_snapshot():
        loader = MigrationLoader(connection)
        applied = sorted(loader.applied_migrations)
        if not applied:
            raise BackupError("the database is empty. Are FMEA_DATA_DIR and DATABASE_URL those of the server?")
        if unknown := schema.unknown_migrations(loader, applied):
            raise BackupError(f"a newer release has migrated this database ({unknown}); back it up with that release")
        tables = schema.tables_after(loader, schema.targets_of(loader, applied))
        manifest = archive.Manifest(
            release=version("quorum-fmea"),
            created_at=timezone.now().isoformat(timespec="seconds"),
            secret_key=settings.SECRET_KEY,
            migrations=applied,
            tables=[
                archive.Table(name, list(schema.columns_of(model)), _rows(model).count())
                for name, model in sorted(tables.items())
            ],
        )
        with archive.packed(file) as stream:
            stream.write(archive.manifest_line(manifest))
            for table in manifest.tables:
                for batch in _batches(tables[table.name]):
                    stream.write(batch)
    return manifest


def _rows(model: type[models.Model]) -> models.QuerySet:
    """Failed sign-ins are left out: in a database that is not yet migrated, they hold mistyped passwords."""
    return model._base_manager.none() if model._meta.app_label == "axes" else model._base_manager.all()


def _batches(model: type[models.Model]) -> Iterator[bytes]:
    """A rating is a few bytes and a stored ranking some megabytes, so each batch is sized by the one before."""
    fields = schema.columns_of(model).values()
    encoders = [values.encoder(field) for field in fields]
    key = model._meta.pk.attname
    everything = _rows(model).order_by(key).values_list(*map(values.selected, fields))
    rest, size = everything, 1
    while rows := list(rest[:size]):
        batch = b"".join(map(archive.line, values.converted(rows, encoders)))
        yield batch
        rest = everything.filter(**{f"{key}__gt": rows[-1][0]})
        size = max(1, min(size * 2, BATCH_ROWS, len(rows) * BATCH_BYTES // len(batch)))
