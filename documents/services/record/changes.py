"""What differs between two states of an FMEA, field by field and in words."""

import re
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop, ngettext

from assessments import title_block
from assessments.models import Action, Form
from assessments.models.action import TARGETS
from assessments.worksheets import form_cells
from documents.services.record.content import RISK, ROW_TEXTS, Data, Record

LABELS = {
    "ref": gettext_noop("ID"),
    "item": gettext_noop("Item or step"),
    "function": gettext_noop("Function"),
    "requirement": gettext_noop("Requirement"),
    "name": gettext_noop("Failure mode"),
    "effect": gettext_noop("Effects"),
    "effect_severities": gettext_noop("Each effect's severity"),
    "severity": gettext_noop("Severity"),
    "cause": gettext_noop("Cause"),
    "cause_element": gettext_noop("Cause's element"),
    "cause_type": gettext_noop("4M type"),
    "cause_function": gettext_noop("Cause's function or characteristic"),
    "prevention": gettext_noop("Prevention controls"),
    "occurrence": gettext_noop("Occurrence"),
    "detection_controls": gettext_noop("Detection controls"),
    "detection": gettext_noop("Detection"),
    "rpn": gettext_noop("RPN"),
    "action_priority": gettext_noop("Action Priority"),
    "acceptability": gettext_noop("Risk class"),
    "understated": gettext_noop("To be treated as high priority"),
    "special_characteristic": gettext_noop("Special characteristic"),
    "filter_code": gettext_noop("Filter code"),
    "actions": gettext_noop("Actions"),
    "no_action_reason": gettext_noop("Why no action is needed"),
    "remarks": gettext_noop("Remarks"),
}
_ORDER = {field: place for place, field in enumerate(LABELS)}
_EXTRA = "extra:"


class Changes:
    """`added`, `removed` and `changed` are rows. `general` is the title block, and all else that is on no row."""

    def __init__(self, old: Record, new: Record) -> None:
        then, now = _rows_by_id(old), _rows_by_id(new)
        self.added = [_named(pk, row) for pk, row in now.items() if pk not in then]
        self.removed = [_named(pk, row) for pk, row in then.items() if pk not in now]
        labels = {field: _(label) for field, label in LABELS.items()}
        self.changed = [
            _named(pk, row) | {"changes": _differences(then[pk], row, labels)}
            for pk, row in now.items()
            if pk in then and then[pk] != row
        ]
        self.general = _differences(_general(old.content), _general(new.content), {})

    def __bool__(self) -> bool:
        return bool(self.added or self.removed or self.changed or self.general)

    def in_words(self) -> str:
        if not self:
            return _("Nothing has changed.")
        counted = [
            (len(self.added), ngettext("%s row is new.", "%s rows are new.", len(self.added))),
            (len(self.removed), ngettext("%s row is gone.", "%s rows are gone.", len(self.removed))),
            (len(self.changed), ngettext("%s row has changed.", "%s rows have changed.", len(self.changed))),
        ]
        letters = [each for row in self.changed for each in row["changes"] if each["field"] == "action_priority"]
        risen, fallen = (sum(each[side] == "H" for each in letters) for side in ("new", "old"))
        counted.append((risen, ngettext("%s has risen to H.", "%s have risen to H.", risen)))
        counted.append((fallen, ngettext("%s is no longer H.", "%s are no longer H.", fallen)))
        sentences = [sentence % f"{count:,}" for count, sentence in counted if count]
        if self.general:
            sentences.append(_("Changed on no row: %s.") % ", ".join(each["label"] for each in self.general))
        return " ".join(sentences)


def sentence(change: Data) -> str:
    old, new = change["old"], change["new"]
    if isinstance(old, int) and isinstance(new, int):
        return (
            _("%(label)s rose from %(old)s to %(new)s.") if new > old else _("%(label)s fell from %(old)s to %(new)s.")
        ) % change
    if change["field"] == "actions" and not (old and new):
        return (_("New action: %(new)s") if new else _("No longer on this row: %(old)s")) % change
    if old is None or new is None:
        return (
            _("%(label)s is now “%(new)s”.") if old is None else _("%(label)s was “%(old)s”, and is empty.")
        ) % change
    return _("%(label)s changed from “%(old)s” to “%(new)s”.") % change


def _named(pk: int | str, row: Data) -> Data:
    named = {field: row.get(field, "") for field in ("ref", "name", "cause")}
    return {"failure_mode": pk if isinstance(pk, int) else None, **named, "values": row}


def _differences(old: Data, new: Data, labels: dict[str, str]) -> list[Data]:
    fields = [field for field in old | new if old.get(field) != new.get(field)]
    if "actions" in fields:  # of a row's actions, only those that differ
        then, now = (re.split("\n(?=• )", side.get("actions", "")) for side in (old, new))
        old = old | {"actions": "\n".join(each for each in then if each not in now) or None}
        new = new | {"actions": "\n".join(each for each in now if each not in then) or None}
    return [
        {
            "field": field,
            "label": labels.get(field) or field.removeprefix(_EXTRA),
            "old": old.get(field),
            "new": new.get(field),
        }
        for field in sorted(fields, key=lambda field: _ORDER.get(field, len(_ORDER)))
    ]


def _rows_by_id(record: Record) -> dict[int | str, Data]:
    actions = list(map(_action_text, record.content["actions"]))
    rows = zip(record.row_ids, record.content["rows"], strict=True)
    yes, rerated = _("yes"), f" · {_('re-rated')}"
    return {pk or row["ref"]: _fields(row, actions, yes, rerated) for pk, row in rows if row["ref"]}


def _fields(row: Data, actions: list[str], yes: str, rerated: str) -> Data:
    """Those that are filled."""
    effects = row["effects"]
    fields: dict[str, Any] = {field: row[field] for field in (*ROW_TEXTS, "function", "requirement")}
    fields |= {field: row["risk"][field] for field in RISK} | {_EXTRA + header: text for header, text in row["extra"]}
    fields["understated"] = fields["understated"] and yes
    fields["item"] = _path_text(row)
    fields["effect"] = "\n".join(form_cells.effect_text(each["name"], each["where"]) for each in effects)
    if len(effects) > 1:
        fields["effect_severities"] = ", ".join(str(each["severity"] or "–") for each in effects)
    fields["actions"] = "\n".join(
        sorted(actions[link["action"]] + rerated * link["rerated"] for link in row["actions"])
    )
    return {field: value for field, value in fields.items() if value}


def _path_text(row: Data) -> str:
    return " › ".join(f"{number} {name}".strip() for number, name in row["path"])


def _action_text(action: Data) -> str:
    targets = " ".join(
        f"{letter} {action[field]}" for letter, field in zip("SOD", TARGETS, strict=True) if action[field]
    )
    facts = [
        action["kind"] and str(Action.Kind(action["kind"]).label).lower(),
        action["description"],
        action["owner"],
        action["due"] and _("due %s") % action["due"],
        targets and _("target %s") % targets,
        str(Action.Status(action["status"]).label).lower(),
        action["completed_on"] and _("completed %s") % action["completed_on"],
        *(action[field] for field in ("evidence", "drop_reason")),
    ]
    return " · ".join(filter(None, [f"• {action['name']}", *facts]))


def _general(content: Data) -> Data:
    """By label."""
    parts = [row for row in content["rows"] if not row["ref"]]
    texts = [(_path_text(row), row["function"], row["requirement"], row["name"]) for row in parts]
    fields = {
        _("Project name"): content["name"],
        _("Scope and description"): content["description"],
        _("Form"): str(Form(content["form"]).label),
        _("Rating team"): ", ".join(content["team"]),
        _("Parts without a row"): "\n".join(" › ".join(filter(None, each)) for each in texts),
        _("Actions without a row"): "\n".join(_action_text(each) for each in content["actions"] if not each["refs"]),
        _("Risk matrix"): " ".join("".join(name[0].upper() for name in row) for row in content["acceptability"]),
    }
    for factor, lines in content["levels"].items():
        fields |= {f"{_(LABELS[factor])} {level}": line for level, line in enumerate(lines, 1)}
    fields |= {_("Title block: %s") % title_block.LABELS.get(key, key): text for key, text in content["header"]}
    return {label: text for label, text in fields.items() if text}
