"""Steps that add an action to a row, and change one in place."""

from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.models import Action
from assessments.models.action import TARGETS
from assessments.services import actions
from assessments.services.access import FACILITATE
from assessments.services.action_owners import owner_label
from assessments.services.names import Names
from assessments.services.sheet.batch import Batch
from assessments.services.sheet.cells import Texts, refuse_clashes, tidy
from assessments.services.sheet.outline import key_of
from assessments.services.sheet.reading import ACTION_FIELDS, action_texts
from fmea_site.core.errors import Conflict


def link_action(
    batch: Batch, *, key: str, text: str, linked: bool = True, values: Texts | None = None, made: bool = False
) -> None:
    """An action of exactly this text is linked, and otherwise one is made. Unlinked, it stays in the list.

    `made` undoes the making: the action goes, unless it has come to be used elsewhere.
    """
    batch.access.require(FACILITATE)
    batch.settle()
    row, text, fields = batch.find(key, "r"), tidy(text), _stored(values or {})
    named = batch.project.actions.filter(name=text)
    action = named.filter(failure_modes=row).first() or (named.first() if linked else None)
    undo: dict[str, Any] = {"do": "action", "key": key_of(row), "text": text, "linked": not linked}
    if action and made and _is_only_on_its_row(action):
        undo["values"] = {field: said for field, said in action_texts(action).items() if said and field != "name"}
        actions.delete_action(batch.access, action.pk)
    elif action:
        if any(getattr(action, field) != value for field, value in fields.items()):
            raise Conflict(_("There is an action of this text with other details. Link it by its text alone."))
        rows = set(actions.linked_modes(batch.project)[action.pk])
        if (row.pk in rows) == linked:
            return
        actions.edit_action(batch.access, action.pk, failure_modes=sorted(rows ^ {row.pk}))
    elif linked:
        actions.add_action(batch.access, failure_modes=[row.pk], **fields | {"name": text})
        undo["made"] = True
    else:
        raise Conflict(_("This action has been renamed or unlinked in the meantime."))
    batch.undo.append(undo)


def _is_only_on_its_row(action: Action) -> bool:
    has_more = action.description or action.cost is not None or action.on_record or action.estimates.exists()
    return not has_more and action.failure_modes.count() == 1


def set_action(
    batch: Batch, *, values: Texts, was: Texts, action: int = 0, key: str | None = None, text: str = ""
) -> None:
    """An action that the page has only just added has no id there, and is named by its row and its text."""
    if key:
        linked = batch.project.actions.filter(name=tidy(text), failure_modes=batch.find(key, "r"))
        action = linked.values_list("id", flat=True).first() or 0
    stored, fields = actions.find_action(batch.access, action), _stored(values)
    before = action_texts(stored) | {"owner": owner_label(stored, Names(batch.access))}
    refuse_clashes({field: before[field] for field in values if before[field] != tidy(values[field])}, was)
    unchanged = action_texts(stored)
    after = action_texts(actions.edit_action(batch.access, action, **fields))
    if old := {field: text for field, text in unchanged.items() if text != after[field]}:
        batch.undo.append({"do": "detail", "action": action, "values": old, "was": {name: after[name] for name in old}})


def _stored(values: Texts) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for field, typed in values.items():
        text = tidy(typed)
        if field not in ACTION_FIELDS:
            raise ValidationError(_("There is no column “%s” here.") % field[:40])
        try:
            if field in ("due", "completed_on"):
                fields[field] = date.fromisoformat(text) if text else None
            else:
                fields[field] = (int(text) if text else None) if field in TARGETS else text
        except ValueError:
            message = _("“%s” is not a level.") if field in TARGETS else _("“%s” is not a date like 2027-03-31.")
            raise ValidationError(message % text[:40]) from None
    return fields
