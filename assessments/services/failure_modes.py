"""The worksheet: adding, editing, ordering, archiving and proposing failure modes."""

import re
from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import F, Max, Q, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from assessments import limits
from assessments.models import Event, FailureMode, Project, Round
from assessments.services.access import CONTRIBUTE, FACILITATE, Access
from assessments.services.changes import Change, apply, changing
from fmea_site.core.errors import Conflict

Status = FailureMode.Status
UNACCEPTED = (Status.PROPOSED, Status.DECLINED)


class EditConflict(Conflict):
    """Someone else changed the failure mode since the editor read it."""


def visible_modes(access: Access) -> QuerySet[FailureMode]:
    """A proposal is between its author and the facilitators until it is accepted."""
    modes = access.project.failure_modes.all()
    return modes if access.facilitates else modes.filter(~Q(status__in=UNACCEPTED) | Q(proposed_by=access.member))


def find_mode(access: Access, mode_id: int) -> FailureMode:
    mode = get_object_or_404(FailureMode, pk=mode_id)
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


def last_position(project: Project) -> int:
    return project.failure_modes.aggregate(last=Max("position"))["last"] or 0


def widen_scope(round: Round, mode_ids: Iterable[int]) -> None:
    """A failure mode that joins the worksheet needs rating, even in a round that re-rates only some."""
    if round.scope and not round.closed:
        round.scope = list(dict.fromkeys([*round.scope, *mode_ids]))
        round.save(update_fields=["scope"])


def add_failure_mode(access: Access, **fields: Any) -> FailureMode:
    with changing(access, FACILITATE) as change:
        mode = _add(change, FailureMode(project=access.project), fields, Event.Kind.FAILURE_MODE)
        widen_scope(access.round, [mode.pk])
    return mode


def propose_failure_mode(access: Access, **fields: Any) -> FailureMode:
    with changing(access, CONTRIBUTE, private=True) as change:
        proposal = FailureMode(project=access.project, status=Status.PROPOSED, proposed_by=access.member)
        return _add(change, proposal, fields, Event.Kind.PROPOSAL)


def _add(change: Change, mode: FailureMode, fields: dict[str, Any], kind: Event.Kind) -> FailureMode:
    limits.check_failure_modes(mode.project.failure_modes.count() + 1)
    differences = apply(mode, {"name": "", **fields})
    mode.position = last_position(mode.project) + 1
    _save(mode)
    added = [(field, None, new) for field, _old, new in differences]
    change.record(kind, Event.Verb.ADDED, added, failure_mode=mode, subject=mode.proposed_by)
    return mode


def edit_failure_mode(access: Access, mode_id: int, *, version: int | None = None, **fields: Any) -> FailureMode:
    """`version` is the one that the editor read. It may be left out unless someone else made the last edit."""
    with changing(access, FACILITATE) as change:
        mode = find_mode(access, mode_id)
        differences = apply(mode, fields)
        if not differences:
            return mode
        if version != mode.version and (version is not None or mode.edited_by_id not in (None, access.member.pk)):
            message = _("%(who)s changed this failure mode in the meantime. It is now at version %(version)s.")
            raise EditConflict(message % {"who": mode.edited_by or _("An import"), "version": mode.version})
        mode.version += 1
        mode.edited_by = access.member
        _save(mode)
        change.record(Event.Kind.FAILURE_MODE, Event.Verb.CHANGED, differences, failure_mode=mode)
    return mode


# What each step may start from, and where it leads.
STEPS = {
    "archive": ((Status.ACTIVE,), Status.ARCHIVED),
    "restore": ((Status.ARCHIVED,), Status.ACTIVE),
    "accept": (UNACCEPTED, Status.ACTIVE),
    "decline": ((Status.PROPOSED,), Status.DECLINED),
}


def take_step(access: Access, mode_id: int, step: str) -> FailureMode:
    sources, target = STEPS[step]
    with changing(access, FACILITATE) as change:
        mode = find_mode(access, mode_id)
        if mode.status == target:
            return mode
        if mode.status not in sources:
            raise Conflict(_("This failure mode is %s, so that is not possible.") % mode.get_status_display().lower())
        differences = apply(mode, {"status": target})
        _save(mode)
        if target == Status.ACTIVE:
            widen_scope(access.round, [mode.pk])
        else:
            Project.objects.filter(pk=mode.project_id, focus=mode).update(focus=None)
        change.record(Event.Kind.FAILURE_MODE, Event.Verb.CHANGED, differences, failure_mode=mode)
    return mode


def move_failure_mode(access: Access, mode_id: int, place: int) -> FailureMode:
    """Put it at `place` (from 1) among the active failure modes."""
    with changing(access, FACILITATE) as change:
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
