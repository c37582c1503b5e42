"""The worksheet: adding, editing, ordering, archiving and proposing failure modes."""

import re
from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from itertools import count
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import F, Max, Q, QuerySet
from django.http import Http404
from django.utils.translation import gettext as _

from assessments import limits
from assessments.models import Event, Failure, FailureMode
from assessments.models.failure_mode import STRUCTURE_TEXTS
from assessments.services.access import CONTRIBUTE, EDIT, FACILITATE, Access
from assessments.services.baseline.columns import hidden_columns, keeping
from assessments.services.changes import Change, Difference, apply, changing
from assessments.services.scope import widen_scope
from assessments.services.structure import branches, parts
from assessments.services.structure.flat import adopt_rows, follow_texts
from assessments.services.structure.order import last_position, make_room
from assessments.services.structure.outdated import mark_outdated, rewrites_between
from assessments.services.structure.upkeep import UNACCEPTED, effects_by_failure, settle
from fmea_site.core.database import one_or_none
from fmea_site.core.errors import Conflict
from fmea_site.core.prepared import prepared_objects

Status = FailureMode.Status


class EditConflict(Conflict):
    """Someone else changed the failure mode since the editor read it."""


def visible_modes(access: Access) -> QuerySet[FailureMode]:
    """A proposal is between its author and the facilitators until it is accepted."""
    modes = access.project.failure_modes.all()
    return modes if access.facilitates else modes.filter(~Q(status__in=UNACCEPTED) | Q(proposed_by=access.member))


@prepared_objects(FailureMode)
def _modes(mode_id: int) -> QuerySet[FailureMode]:
    return FailureMode.objects.filter(pk=mode_id).order_by()


def find_mode(access: Access, mode_id: int) -> FailureMode:
    if (mode := one_or_none(_modes(mode_id))) is None:
        raise Http404("No FailureMode matches the given query.")
    hidden = mode.status in UNACCEPTED and not access.facilitates and mode.proposed_by_id != access.member.pk
    if mode.project_id != access.project.pk or hidden:
        raise Http404
    mode.project = access.project
    return mode


def find_active_mode(access: Access, mode_id: int) -> FailureMode:
    mode = find_mode(access, mode_id)
    if mode.status != Status.ACTIVE:
        raise Conflict(_("“%s” is not on the worksheet now, so this was not saved.") % mode)
    return mode


def fresh_refs(taken: Iterable[str]) -> Iterator[str]:
    """FM1, FM2, ... carrying on after the highest in use."""
    numbers = [int(match[1]) for ref in taken if (match := re.fullmatch(r"FM(\d+)", ref, re.ASCII))]
    return (f"FM{number}" for number in count(max(numbers, default=0) + 1))


def add_failure_mode(access: Access, *, position: int | None = None, **fields: Any) -> FailureMode:
    """Another cause of a `failure`, after its others. Without one, a flat row at the end."""
    with changing(access, EDIT) as change:
        mode = _add(
            change, FailureMode(project=access.project, position=position or 0), fields, Event.Kind.FAILURE_MODE
        )
        _take_in(change, mode)
    return mode


def propose_failure_mode(access: Access, **fields: Any) -> FailureMode:
    with changing(access, CONTRIBUTE, private=True) as change:
        proposal = FailureMode(project=access.project, status=Status.PROPOSED, proposed_by=access.member)
        return _add(change, proposal, fields, Event.Kind.PROPOSAL)


def _add(change: Change, mode: FailureMode, fields: dict[str, Any], kind: Event.Kind) -> FailureMode:
    limits.check_failure_modes(mode.project.failure_modes.count() + 1)
    mode.failure = parts.referenced(change.access, "failure", fields.pop("failure", None))
    differences = apply(mode, {"name": "", **fields, **_inherited(mode.failure, fields)})
    if not mode.position:
        beside = mode.failure and mode.status == Status.ACTIVE and _last_of(mode.failure)
        mode.position = make_room(mode.project, beside) if beside else last_position(mode.project) + 1
    _save(mode)
    added = [(field, None, new) for field, _old, new in differences]
    change.record(kind, Event.Verb.ADDED, added, failure_mode=mode, subject=mode.proposed_by)
    return mode


def _last_of(failure: Failure) -> int:
    return failure.rows.filter(status=Status.ACTIVE).aggregate(last=Max("position"))["last"] or 0


def _inherited(failure: Failure | None, given: Mapping[str, Any]) -> dict[str, str]:
    """The texts that a row has from its failure. Other ones beside it would be lost, so they are refused."""
    if failure is None:
        return {}
    function, effects = failure.function, effects_by_failure([failure.pk])[failure.pk]
    texts = {
        "item": function.element.name if function and function.element else "",
        "function": function.name if function else "",
        "name": failure.name,
        "effect": "\n".join(effect.name for effect in effects if effect.name),
    }
    if differing := [field for field in texts if given.get(field) and given[field] != texts[field]]:
        raise ValidationError(dict.fromkeys(differing, _("A cause takes this from its failure. Leave it out.")))
    return texts


def _take_in(change: Change, mode: FailureMode) -> None:
    """For a row that has just come onto the worksheet."""
    if mode.failure_id:
        branches.restore_above(mode)
        settle(change, [mode.failure_id])
    else:
        adopt_rows(change)
    widen_scope(change.access.round, [mode.pk])
    mode.refresh_from_db()


def edit_failure_mode(
    access: Access, mode_id: int, *, version: int | None = None, rewording: bool = False, **fields: Any
) -> FailureMode:
    """`version` is the one that the editor read. It may be left out unless someone else made the last edit.

    A changed item, function, name or effect changes this row alone. A `rewording` leaves its ratings done.
    """
    with changing(access, EDIT) as change:
        mode = find_mode(access, mode_id)
        if mode.status in UNACCEPTED:
            access.require(FACILITATE)
        if "extra" in fields and (hidden := hidden_columns(access)):
            fields["extra"] = keeping(hidden, mode.extra, fields["extra"])
        before, moved = copy(mode), _move_to_failure(change, mode, fields)
        differences = moved + apply(mode, fields)
        if not differences:
            return mode
        if version != mode.version and (version is not None or mode.edited_by_id not in (None, access.member.pk)):
            who = mode.edited_by if access.sees_names or not mode.edited_by else _("Someone")
            message = _("%(who)s changed this failure mode in the meantime. It is now at version %(version)s.")
            raise EditConflict(message % {"who": who or _("An import"), "version": mode.version})
        mode.version += 1
        mode.edited_by = access.member
        _save(mode)
        if moved and mode.failure_id:
            settle(change, list(filter(None, (mode.failure_id, before.failure_id))))
        elif any(field in STRUCTURE_TEXTS for field, _old, _new in differences):
            follow_texts(change, [mode], rewording=rewording)
        if not rewording:
            mark_outdated(access.round, {mode.pk: rewrites_between(before, mode)})
        change.record(Event.Kind.FAILURE_MODE, Event.Verb.CHANGED, differences, failure_mode=mode)
        mode.refresh_from_db()
    return mode


def _move_to_failure(change: Change, mode: FailureMode, fields: dict[str, Any]) -> list[Difference]:
    """Takes `failure` out of `fields`. The row then has that failure's texts, and so its severity."""
    failure_id, old = fields.pop("failure", None) or mode.failure_id, mode.failure
    changed = {field: text for field, text in fields.items() if text != getattr(mode, field)}
    if failure_id == mode.failure_id:
        _inherited(old if mode.status in UNACCEPTED else None, changed)
        return []
    if mode.status == Status.ARCHIVED:
        raise Conflict(_("Restore this row before moving it to another failure mode."))
    failure = parts.referenced(change.access, "failure", failure_id)
    fields |= _inherited(failure, changed)
    if mode.status == Status.ACTIVE:
        if beside := _last_of(failure):
            mode.position = make_room(mode.project, beside)
        if old and not old.rows.filter(status=Status.ACTIVE).exclude(pk=mode.pk).exists():
            Failure.objects.filter(pk=old.pk).update(status=Status.ARCHIVED, archived_in=change.revision)
        widen_scope(change.access.round, [mode.pk])
    mode.failure = failure
    return [("failure", old and old.name, failure.name)]


# What each step may start from, and where it leads.
STEPS = {
    "archive": ((Status.ACTIVE,), Status.ARCHIVED),
    "restore": ((Status.ARCHIVED,), Status.ACTIVE),
    "accept": (UNACCEPTED, Status.ACTIVE),
    "decline": ((Status.PROPOSED,), Status.DECLINED),
}


def take_step(access: Access, mode_id: int, step: str) -> FailureMode:
    sources, target = STEPS[step]
    with changing(access, EDIT if step in ("archive", "restore") else FACILITATE) as change:
        mode = find_mode(access, mode_id)
        if mode.status == target:
            return mode
        if mode.status not in sources:
            raise Conflict(_("This failure mode is %s, so that is not possible.") % mode.get_status_display().lower())
        if step in ("archive", "restore"):
            (branches.archive_branch if step == "archive" else branches.restore_branch)(change, mode)
        differences = apply(mode, {"status": target})
        if step == "accept" and mode.failure and (beside := _last_of(mode.failure)):
            mode.position = make_room(mode.project, beside)
        if step in ("accept", "decline"):
            _save(mode)
        if step == "accept":
            _take_in(change, mode)
        change.record(Event.Kind.FAILURE_MODE, Event.Verb.CHANGED, differences, failure_mode=mode)
    return mode


def move_failure_mode(access: Access, mode_id: int, place: int) -> FailureMode:
    """Put it at `place` (from 1) among the active failure modes."""
    with changing(access, EDIT) as change:
        mode = find_active_mode(access, mode_id)
        modes = access.project.failure_modes
        positions = list(modes.filter(status=Status.ACTIVE).values_list("position", flat=True))
        old_place, place = positions.index(mode.position) + 1, min(max(place, 1), len(positions))
        if place != old_place:
            target = positions[place - 1]
            between = modes.filter(position__range=sorted((mode.position, target)))
            between.update(position=F("position") + (1 if place < old_place else -1))
            mode.position = target
            mode.save(update_fields=["position"])
            change.record(Event.Kind.FAILURE_MODE, Event.Verb.CHANGED, [("place", old_place, place)], failure_mode=mode)
    return mode


def _save(mode: FailureMode) -> None:
    others = mode.project.failure_modes.exclude(pk=mode.pk)
    if mode.ref and others.filter(ref=mode.ref).exists():
        raise ValidationError({"ref": _("Another failure mode, perhaps an archived one, has the ID %s.") % mode.ref})
    if not mode.ref and mode.status not in UNACCEPTED:
        mode.ref = next(fresh_refs(others.filter(ref__startswith="FM").order_by().values_list("ref", flat=True)))
    mode.save()
