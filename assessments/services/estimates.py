"""Estimates of the chance that an action solves a failure mode, and the savings that solving it would bring."""

import math
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db.models import FloatField, QuerySet
from django.db.models.functions import Cast
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.models import ActionLink, Estimate, Event, FailureMode, Member, Project
from assessments.services.access import FACILITATE, RATE_OR_FACILITATE, Access
from assessments.services.changes import Change, apply, changing
from assessments.services.failure_modes import find_active_mode, find_mode
from assessments.services.ratings import rater
from assessments.services.save_order import UNORDERED, SaveOrder

ACTIVE = FailureMode.Status.ACTIVE
PRECISION = Decimal("0.000001")


@dataclass
class Pair:
    """An action and a failure mode that it may solve, with the intervals that count, by member id."""

    action_id: int
    mode_id: int
    linked: bool = False
    intervals: dict[int, tuple[float, float]] = field(default_factory=dict)

    @property
    def chance(self) -> float | None:
        ends = [end for interval in self.intervals.values() for end in interval]
        return math.fsum(ends) / len(ends) if ends else None


def links_of(project: Project) -> QuerySet[ActionLink, tuple[int, int]]:
    """(action id, failure mode id), in the worksheet's order."""
    links = ActionLink.objects.filter(action__project=project, failure_mode__status=ACTIVE)
    return links.order_by("failure_mode__position", "failure_mode_id").values_list("action", "failure_mode")


def visible_estimates(access: Access) -> QuerySet[Estimate]:
    """Those that count and that this member may see. Like ratings, they count while their author is on the roster."""
    counting = Estimate.objects.filter(
        action__project=access.project, failure_mode__status=ACTIVE, member__rates=True, member__removed_at=None
    )
    return counting if access.sees_current_results else counting.filter(member=access.member)


def pairs_in_play(access: Access, *, actions: Collection[int] | None = None, mode_id: int | None = None) -> list[Pair]:
    """The links, plus the pairs with an estimate that this member may see; by action, then by failure mode id."""
    wanted = {"action__in": actions, "failure_mode": mode_id}
    lookups = {lookup: value for lookup, value in wanted.items() if value is not None}
    pairs = {key: Pair(*key, linked=True) for key in links_of(access.project).filter(**lookups)}
    ends = Cast("low", FloatField()), Cast("high", FloatField())  # making decimals would take most of the time
    given = visible_estimates(access).filter(**lookups).values_list("action", "failure_mode", "member", *ends)
    for action, mode, member, low, high in given:
        if (action, mode) not in pairs:
            pairs[action, mode] = Pair(action, mode)
        # SQLite's own reading of a decimal can be off in the last bit.
        pairs[action, mode].intervals[member] = round(low, 6), round(high, 6)
    return [pairs[key] for key in sorted(pairs)]


def done_counts(pairs: Collection[Pair]) -> Counter[int]:
    """By member id: how many of these pairs they have estimated."""
    return Counter(member_id for pair in pairs for member_id in pair.intervals)


def estimator(access: Access, member_id: int | None) -> Member:
    """Whose estimates are being read: one's own, or an absent member's by a facilitator who may see them."""
    member = rater(access, member_id)
    if member != access.member:
        access.results_round()
    return member


def find_estimate(access: Access, action_id: int, mode_id: int, *, member_id: int | None = None) -> Estimate:
    own = Estimate.objects.filter(action__project=access.project, member=estimator(access, member_id))
    return get_object_or_404(own, action__id=action_id, failure_mode=find_mode(access, mode_id))


def save_estimate(
    access: Access,
    action_id: int,
    mode_id: int,
    *,
    low: float,
    high: float,
    member_id: int | None = None,
    order: SaveOrder = UNORDERED,
) -> Estimate:
    """It makes no link, which a blind expert would notice."""
    with changing(access, RATE_OR_FACILITATE, private=True) as change:
        member = rater(access, member_id)
        action, mode = get_object_or_404(access.project.actions, pk=action_id), find_active_mode(access, mode_id)
        key = {"action": action, "failure_mode": mode, "member": member}
        estimate, interval = Estimate.objects.filter(**key).first() or Estimate(**key), _interval(low, high)
        _admit(change, order, estimate, interval)
        if differences := apply(estimate, interval):
            verb = Event.Verb.CHANGED if estimate.pk else Event.Verb.ADDED
            estimate.entered_by = None if member == access.member else access.member
            estimate.updated_at = timezone.now()
            estimate.save()
            change.record(Event.Kind.ESTIMATE, verb, differences, failure_mode=mode, subject=member, topic=action.name)
    return estimate


def _admit(change: Change, order: SaveOrder, estimate: Estimate, wanted: Mapping[str, Decimal | None]) -> None:
    target = f"estimate {estimate.action_id} {estimate.failure_mode_id} {estimate.member_id}"
    order = replace(order, was=_interval(**order.was) if order.was else {})
    order.admit_to(change, target, {"low": estimate.low, "high": estimate.high}, wanted)


def _interval(low: float, high: float) -> dict[str, Decimal]:
    ends = {"low": low, "high": high}
    if errors := {name: _("Give a chance from 0 to 1.") for name, end in ends.items() if not 0 <= end <= 1}:
        raise ValidationError(errors)
    if low > high:
        raise ValidationError({"low": _("The lowest chance cannot be above the highest.")})
    return {name: abs(Decimal(str(end))).quantize(PRECISION) for name, end in ends.items()}


def withdraw_estimate(
    access: Access, action_id: int, mode_id: int, *, member_id: int | None = None, order: SaveOrder = UNORDERED
) -> None:
    """Withdrawing twice is no error, so that a save which is sent again does no harm."""
    with changing(access, RATE_OR_FACILITATE, private=True) as change:
        member = rater(access, member_id)
        action, mode = get_object_or_404(access.project.actions, pk=action_id), find_active_mode(access, mode_id)
        key = {"action": action, "failure_mode": mode, "member": member}
        estimate = Estimate.objects.filter(**key).first() or Estimate(**key)
        _admit(change, order, estimate, {"low": None, "high": None})
        if estimate.pk:
            was = [("low", estimate.low, None), ("high", estimate.high, None)]
            change.record(
                Event.Kind.ESTIMATE, Event.Verb.REMOVED, was, failure_mode=mode, subject=member, topic=action.name
            )
            estimate.delete()


def set_saving(access: Access, mode_id: int, saving: Decimal | None, *, order: SaveOrder = UNORDERED) -> None:
    with changing(access, FACILITATE) as change:
        mode = find_active_mode(access, mode_id)
        order.admit_to(change, f"saving {mode_id}", {"saving": mode.saving}, {"saving": saving})
        _store_saving(change, mode, saving)


def set_savings(access: Access, savings: Mapping[int, Decimal | None]) -> int:
    """By failure mode id, all or nothing. Returns how many changed."""
    with changing(access, FACILITATE) as change:
        modes = access.project.failure_modes.filter(status=ACTIVE).in_bulk(list(savings))
        if strangers := savings.keys() - modes.keys():
            raise ValidationError({"savings": _("This project's worksheet has no failure mode %s.") % min(strangers)})
        return sum(_store_saving(change, modes[mode_id], saving) for mode_id, saving in savings.items())


def _store_saving(change: Change, mode: FailureMode, saving: Decimal | None) -> bool:
    if differences := apply(mode, {"saving": saving}):
        mode.version, mode.edited_by = mode.version + 1, change.access.member
        mode.save(update_fields=["saving", "version", "edited_by"])
        change.record(Event.Kind.FAILURE_MODE, Event.Verb.CHANGED, differences, failure_mode=mode)
    return bool(differences)
