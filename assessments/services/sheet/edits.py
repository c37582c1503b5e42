"""An edit is a list of steps that is saved whole or not at all. Its receipt makes it safe to send twice."""

import inspect
import logging
import re
from collections.abc import Callable
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import InterfaceError, OperationalError
from django.http import Http404
from django.utils.translation import gettext as _

from assessments.models import Project, TypingTimes
from assessments.models.fields import new_stamp
from assessments.services.access import BELONG, CONTRIBUTE, Access, refresh
from assessments.services.changes import changing
from assessments.services.sheet import cells, effects, limits, proposing, rating, row_actions, shaping
from assessments.services.sheet.batch import Batch
from fmea_site.core.errors import Conflict

logger = logging.getLogger(__name__)

STEPS: dict[str, Callable[..., None]] = {
    "set": cells.set_cells,
    "rate": rating.rate,
    "join": rating.join_roster,
    "column": cells.set_column,
    "header": cells.set_header,
    "action": row_actions.link_action,
    "detail": row_actions.set_action,
    "link": effects.link,
    "add": shaping.add,
    "move": shaping.move,
    "copy": shaping.copy,
    "archive": shaping.archive,
    "restore": shaping.restore,
    "propose": proposing.propose,
    "decide": proposing.decide,
}
# What a blind expert must not notice.
PRIVATE = ("rate", "propose")

_SIGNATURES = {name: inspect.signature(step) for name, step in STEPS.items()}
_KEY = re.compile(r"root|[efmrx](?:[0-9]{1,9}|~[a-z0-9]{1,24})")
_EDIT_ID = re.compile(r"[a-z0-9]{1,24}")


def _is_valid(name: str, value: Any, default: Any) -> bool:
    if value is None:
        return default is None
    if name in ("key", "parent", "before", "old", "new"):
        return isinstance(value, str) and bool(_KEY.fullmatch(value))
    if name in ("values", "was"):
        return isinstance(value, dict) and all(map(_is_text, [*value, *value.values()]))
    if name in ("round", "project", "action"):
        return type(value) is int and 0 <= value < 2**31
    return _is_text(value) if name in ("text", "header") else isinstance(value, bool)


def _is_text(value: Any) -> bool:
    return isinstance(value, str) and not re.search(r"[\x00\ud800-\udfff]", value)


def _take(batch: Batch, step: dict[str, Any]) -> None:
    arguments = dict(step)
    try:
        signature = _SIGNATURES[name := arguments.pop("do")]
        signature.bind(batch, **arguments)
    except (KeyError, TypeError) as error:
        raise ValidationError(_("This step is not known. Reload the page.")) from error
    if not all(_is_valid(each, value, signature.parameters[each].default) for each, value in arguments.items()):
        raise ValidationError(_("This holds a value that cannot be stored, such as a NUL character."))
    if name != "rate":
        batch.store_ratings()
    if name not in ("add", "link", "rate"):
        batch.added.clear()
    STEPS[name](batch, **arguments)


def save_edits(access: Access, edits: Any) -> list[dict[str, Any]]:
    """Each is {id, steps}, or {id, undo} with the id of an earlier one. One that is refused does not stop the rest."""
    if not isinstance(edits, list) or len(edits) > limits.EDITS_PER_REQUEST or not all(map(_is_edit, edits)):
        raise ValidationError(_("Send at most %s edits, each with an id and steps.") % limits.EDITS_PER_REQUEST)
    known: dict[str, str] = {}
    results = []
    for edit in edits:
        results.append({"id": edit["id"], **_attempt(access, edit, known)})
        known |= results[-1].get("made", {})
    return results


def _is_edit(edit: Any) -> bool:
    if not isinstance(edit, dict):
        return False
    ids, steps = [edit.get("id"), edit.get("undo", "0")], edit.get("steps", [])
    named = all(isinstance(each, str) and _EDIT_ID.fullmatch(each) for each in ids)
    return named and isinstance(steps, list) and all(isinstance(step, dict) for step in steps)


def _attempt(access: Access, edit: dict[str, Any], known: dict[str, str]) -> dict[str, Any]:
    """{made}: the keys of what it added. Or {refused, step, current}: why, where, and what stood in the way."""
    progress: dict[str, Any] = {}
    refusal: dict[str, Any]
    try:
        return {"made": (_receipt(access, edit["id"]) or _save(access, edit, known, progress))["made"]}
    except Conflict as error:
        refusal = {"refused": str(error), "current": error.current}
    except ValidationError as error:
        refusal = {"refused": " ".join(error.messages), "invalid": True}
    except (PermissionDenied, Http404) as error:
        refusal = {"refused": str(error) or _("It is not there any more.")}
    except (OperationalError, InterfaceError):
        raise
    except Exception:  # sent again and again, it would hold up all that was typed after it
        logger.exception("An edit of project %s failed", access.project.pk)
        refusal = {"refused": _("The server failed. The cause is in its log.")}
    refresh(access)
    return refusal | progress


def _save(access: Access, edit: dict[str, Any], known: dict[str, str], progress: dict[str, Any]) -> dict[str, Any]:
    steps = edit.get("steps", [])
    if "undo" in edit:
        if not (steps := (_receipt(access, edit["undo"]) or {}).get("undo")):
            raise Conflict(_("That edit was not saved, changed nothing, or is too long ago to undo."))
    elif not 0 < len(steps) <= limits.STEPS_PER_EDIT:
        raise ValidationError(_("An edit has 1 to %s steps.") % f"{limits.STEPS_PER_EDIT:,}")
    private = all(step.get("do") in PRIVATE for step in steps)
    # An action's owner may be a viewer.
    rule = BELONG if all(step.get("do") == "detail" for step in steps) else CONTRIBUTE
    with changing(access, rule, private=private) as change:
        if receipt := _receipt(access, edit["id"]):  # its first sending was still under way
            return receipt
        batch = Batch(change, known)
        for progress["step"], step in enumerate(steps):
            _take(batch, step)
        batch.flush()
        if not private:  # a step may have cached the half-changed worksheet under the stamp
            Project.objects.filter(pk=access.project.pk).update(stamp=new_stamp())
        receipt = {"made": batch.made, "undo": batch.undo[::-1]}
        _keep(access, edit["id"], receipt)
    return receipt


def _target(access: Access, edit_id: str = "") -> str:
    return f"edit {access.member.pk} {edit_id}"


def _receipt(access: Access, edit_id: str) -> dict[str, Any] | None:
    stored = TypingTimes.objects.filter(project=access.project, target=_target(access, edit_id))
    return stored.values_list("times", flat=True).first()


def _keep(access: Access, edit_id: str, receipt: dict[str, Any]) -> None:
    TypingTimes.objects.create(project=access.project, target=_target(access, edit_id), times=receipt)
    own = TypingTimes.objects.filter(project=access.project, target__startswith=_target(access))
    for oldest in own.order_by("-id").values_list("id", flat=True)[limits.RECEIPTS : limits.RECEIPTS + 1]:
        own.filter(pk__lte=oldest).delete()
