"""Notes what an import changes.

By table, the journal holds `last`, the highest id before the import; the rows that it `deleted`; and by column's place,
[old value, id] for what it `changed`. Ids only rise, so the rows that it added are those after `last`.
"""

import json
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import connection

from assessments.models import Event, Member
from assessments.services.changes import Change
from documents.models import LastImport
from documents.services.undoing.tables import project_tables, schema_digest
from fmea_site.core.database import retire_ids

Rows = dict[int, tuple[Any, ...]]


@contextmanager
def undoable(change: Change) -> Iterator[None]:
    """Around all that an import stores. The last thing in it must be the import's own line of the history."""
    project_id, round_id, importer = change.access.project.pk, change.access.round.pk, change.access.member.pk
    last = {table.name: table.highest_id(project_id) for table in project_tables()}
    before = {table.name: table.read(project_id, round_id, last[table.name]) for table in project_tables()}
    seats = Member.with_baseline.filter(project=project_id)
    removed = dict(seats.values_list("id", "removed_at"))
    yield
    journal, highest = {}, {table.name: table.highest_id(project_id) for table in project_tables()}
    for table in project_tables():
        after = table.read(project_id, round_id, last[table.name])
        journal[table.name] = {"last": last[table.name], **_difference(before.pop(table.name), after)}
    earlier = LastImport.objects.filter(pk=project_id).values_list("highest_ids", flat=True).first() or {}
    LastImport(
        project_id=project_id,
        revision=change.revision,
        line=highest[Event._meta.label],
        importer=importer,
        seats=[pk for pk, at in seats.values_list("id", "removed_at") if pk not in removed or (removed[pk] and not at)],
        schema=schema_digest(),
        journal=zlib.compress(json.dumps(journal, separators=(",", ":"), default=str).encode(), 1),
        highest_ids={name: max(pk, last[name], earlier.get(name, 0)) for name, pk in highest.items()},
    ).save()


def _difference(before: Rows, after: Rows) -> dict[str, Any]:
    changed = defaultdict(list)
    for pk, now in after.items():
        if now != (old := before[pk]):
            for at in (at for at, value in enumerate(old) if value != now[at]):
                changed[at].append((old[at], pk))
    return {"deleted": [row for pk, row in before.items() if pk not in after], "changed": changed}


def read_journal(last: LastImport) -> dict[str, dict[str, Any]]:
    journal: dict[str, dict[str, Any]] = json.loads(zlib.decompress(last.journal))
    return journal


def retire_imported_ids(**kwargs: Any) -> None:
    """An undone row's id may still come with a late save, and a deleted row may come back under its own."""
    present = set(connection.introspection.table_names())
    if LastImport._meta.db_table not in present:
        return
    noted = list(LastImport.objects.values_list("highest_ids", flat=True))
    for table in project_tables():
        if table.columns[0] == "id" and table.model._meta.db_table in present:
            retire_ids(table.model, max((each.get(table.name, 0) for each in noted), default=0))
