"""The tables as they were after a given set of migrations, which need not be all that this release has."""

from collections.abc import Iterable
from typing import Any

from django.db import models
from django.db.migrations.loader import MigrationLoader

Key = tuple[str, str]


def unknown_migrations(loader: MigrationLoader, applied: Iterable[Key]) -> str:
    """Those that only a newer release can have run, as text for a message."""
    known = set(loader.disk_migrations)
    known.update(key for squashed in loader.replacements.values() for key in squashed.replaces)
    return ", ".join(sorted(".".join(key) for key in set(applied) - known))


def targets_of(loader: MigrationLoader, applied: Iterable[Key]) -> list[Key]:
    """The nodes of the loader's graph that stand for `applied`, whatever has been squashed since."""
    targets = set(applied)
    for key, squashed in loader.replacements.items():
        if key in targets or targets.issuperset(squashed.replaces):
            targets = targets.difference(squashed.replaces) | {key}
    if not targets.issubset(loader.graph.nodes):  # they end in the middle of a squashed run
        loader.replace_migrations = False  # type: ignore[attr-defined]
        loader.build_graph()
    return sorted(targets)


def tables_after(loader: MigrationLoader, targets: list[Key]) -> dict[str, type[models.Model]]:
    state = loader.graph.make_state(targets, real_apps=loader.unmigrated_apps)
    found = state.apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in found if model._meta.managed and not model._meta.proxy}


def columns_of(model: type[models.Model]) -> dict[str, Any]:
    """The stored fields by column name, the primary key first."""
    fields = sorted(model._meta.local_concrete_fields, key=lambda field: not field.primary_key)
    return {str(field.column): field for field in fields if not field.generated}
