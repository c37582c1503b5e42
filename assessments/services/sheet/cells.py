"""Steps that change what a cell holds. Each names the value that it started from, and is refused if that has gone."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments import limits, title_block
from assessments.models import Event, FailureMode
from assessments.numbers import read_number, write_number
from assessments.services import failure_modes
from assessments.services.access import EDIT
from assessments.services.baseline.columns import hidden_columns
from assessments.services.project_settings import change_settings
from assessments.services.sheet import limits as sheet_limits
from assessments.services.sheet.batch import Batch
from assessments.services.sheet.outline import key_of
from assessments.services.sheet.reading import EXTRA, FIELDS
from assessments.services.structure import parts
from fmea_site.core.errors import Conflict
from fmea_site.core.text import caseless

Texts = Mapping[str, str]


def tidy(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n").strip()


def shown(node: Any, field: str) -> str:
    if field.startswith(EXTRA):
        return str(dict(node.extra).get(field.removeprefix(EXTRA), ""))
    value = getattr(node, field)
    return "" if value is None else value if isinstance(value, str) else write_number(value)


def stored_values(kind: str, node: Any, values: Texts) -> dict[str, Any]:
    """Typed texts as the model's fields."""
    fields: dict[str, Any] = {}
    for field, text in values.items():
        header = field.removeprefix(EXTRA)
        if len(text) > limits.TEXT_LENGTH:
            raise ValidationError(_("A cell holds at most %s characters.") % f"{limits.TEXT_LENGTH:,}")
        if kind == "r" and header != field and header:
            extra = dict(fields.get("extra", node.extra)) | {header: tidy(text)}
            fields["extra"] = [[name, each] for name, each in extra.items() if each or name != header]
        elif field not in FIELDS[kind]:
            raise ValidationError(_("There is no column “%s” here.") % field[:40])
        elif field == "saving":
            fields[field] = read_number(text) if text.strip() else None
        else:
            fields[field] = tidy(text)
    if kind == "m" and not fields.get("name"):
        raise ValidationError(_("A failure mode needs a name. To take it off the worksheet, archive it."))
    return fields


def _same(field: str, stored: str, typed: str) -> bool:
    if field == "saving" and stored and typed.strip():
        try:
            return read_number(stored) == read_number(typed)
        except ValidationError:
            return False
    return tidy(stored) == tidy(typed)


def refuse_clashes(stored: Texts, was: Texts) -> None:
    if clashing := {field: text for field, text in stored.items() if not _same(field, text, was.get(field, ""))}:
        raise Conflict(_("It was changed elsewhere in the meantime."), current=clashing)


def _refuse_hidden(batch: Batch, *headers: str) -> None:
    if hidden := hidden_columns(batch.access).intersection(headers):
        raise Conflict(_("The column “%s” is hidden until the ratings are revealed.") % min(hidden)[:40])


def set_cells(batch: Batch, *, key: str, values: Texts, was: Texts, rewording: bool = False) -> None:
    batch.access.require(EDIT)
    node = batch.find(key, "efmxr")
    key = key_of(node)
    _refuse_hidden(batch, *(field.removeprefix(EXTRA) for field in values if field.startswith(EXTRA)))
    fields = stored_values(key[0], node, values)
    old = {field: text for field in values if not _same(field, text := shown(node, field), values[field])}
    refuse_clashes(old, was)
    if not old:
        return
    if isinstance(node, FailureMode):
        node = failure_modes.edit_failure_mode(
            batch.access, node.pk, version=node.version, rewording=rewording, **fields
        )
    else:
        node = parts.edit_part(batch.access, type(node), node.pk, rewording=rewording, **fields)
    new = {field: shown(node, field) for field in old}
    batch.undo.append({"do": "set", "key": key, "values": old, "was": new, "rewording": rewording})


def set_column(batch: Batch, *, text: str = "", header: str = "") -> None:
    """Adds a column, or renames `header`. Without a text, it removes that column if it is empty."""
    batch.access.require(EDIT)
    project, text = batch.project, " ".join(text.split())
    _refuse_hidden(batch, header, text)
    rows = list(project.failure_modes.exclude(extra=[]).only("extra", "version", "project"))
    headers = list(dict.fromkeys([*project.columns, *(name for row in rows for name, _text in row.extra)]))
    if len(text) > sheet_limits.HEADER_LENGTH or not (text or header):
        raise ValidationError(_("A column's name has 1 to %s characters.") % sheet_limits.HEADER_LENGTH)
    if any(caseless(name) == caseless(text) for name in headers if name != header):
        raise ValidationError(_("There is a column “%s” already.") % text)
    if header and header not in headers:
        raise Conflict(_("There is no column “%s” here.") % header[:40])
    if not header and len(headers) >= sheet_limits.COLUMNS:
        raise ValidationError(_("A project has at most %s columns of its own.") % sheet_limits.COLUMNS)
    holding = [row for row in rows if header and header in dict(row.extra)]
    if not text and any(dict(row.extra)[header] for row in holding):
        raise Conflict(_("“%s” holds texts, perhaps in archived rows. Empty it first, or hide it.") % header)
    for row in holding:
        row.extra = [[text if name == header else name, each] for name, each in row.extra if text or name != header]
        row.version += 1
    FailureMode.objects.bulk_update(holding, ["extra", "version"], 200)
    renamed = [text if name == header else name for name in headers] if header else [*headers, text]
    project.columns = list(filter(None, renamed))
    project.imported_columns = [
        [role, *((text, text) if header and kept == header else (title, kept))]
        for role, title, kept in project.imported_columns
        if text or kept != header or role != "extra"
    ]
    renamed = [text if name == header else name for name in project.baseline_columns]
    project.baseline_columns = list(filter(None, renamed))
    project.save(update_fields=["columns", "imported_columns", "baseline_columns"])
    batch.change.record(Event.Kind.PROJECT, Event.Verb.CHANGED, [("column", header or None, text or None)])
    batch.undo.append({"do": "column", "header": text, "text": header})


def set_header(batch: Batch, *, values: Texts, was: Texts) -> None:
    """Fields of the title block. An empty text takes one away."""
    batch.access.require(EDIT)
    stored = dict(batch.project.header)
    keys = {name: title_block.key_for(name) for name in values}
    old = {name: text for name, key in keys.items() if (text := stored.get(key, "")) != tidy(values[name])}
    refuse_clashes(old, was)
    new = {name: tidy(values[name]) for name in old}
    change_settings(batch.change, {"header": list(new.items())})
    batch.undo.append({"do": "header", "values": old, "was": new})
