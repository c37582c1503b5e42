"""The form's history column: the revision in which each row last changed."""

from assessments.models import Project
from documents.services.record.changes import Changes
from documents.services.record.content import Record
from documents.services.releases.reading import record_in, valid_release


def with_history(record: Record, project: Project, label: str) -> Record:
    """Empty for what has been as it is since the first release."""
    if (valid := valid_release(project)) is None:
        return record
    last = record_in(valid)
    changes = Changes(last, record)
    history = {pk: row["history"] for pk, row in zip(last.row_ids, last.content["rows"], strict=True) if pk}
    history |= {row["failure_mode"]: label for row in (*changes.added, *changes.changed)}
    placed = zip(record.row_ids, record.content["rows"], strict=True)
    rows = [row | {"history": history.get(pk or 0, "")} for pk, row in placed]
    return Record(record.content | {"rows": rows}, record.row_ids)
