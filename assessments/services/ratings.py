"""Saving ratings, and finding those that a member may see."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from assessments.beliefs import FACTORS
from assessments.levels import IMPORTANCE_SCALE
from assessments.models import Event, FailureMode, Member, Rating, Round
from assessments.services.access import FACILITATE, RATE, RATE_OR_FACILITATE, Access
from assessments.services.changes import Change, apply, changing
from assessments.services.failure_modes import find_active_mode
from assessments.services.group_commit import Plan, commit
from assessments.services.ledger import Ledger
from assessments.services.save_order import UNORDERED, SaveOrder
from assessments.services.setup import StampedCache
from assessments.services.stored_beliefs import RATING_TEXTS, canonical, canonical_rating, of_factors
from assessments.services.structure.severities import effect_cells_in, highest, with_severity
from fmea_site.core.database import one_or_none
from fmea_site.core.errors import Conflict

T = TypeVar("T")

_places = StampedCache(64)


def rater(access: Access, member_id: int | None) -> Member:
    """Whose opinion is being given: the caller's own, or an absent member's through a facilitator."""
    if member_id is None or member_id == access.member.pk:
        access.require(RATE)
        return access.member
    access.require(FACILITATE)
    member = access.project.members.filter(pk=member_id, rates=True, removed_at=None).first()
    if member is None:
        raise ValidationError({"member": _("No such member is on this project's rating roster.")})
    return member


def rating_of(round: Round, cell: int, member: Member) -> Rating:
    """What is stored under a row or a stand-in, or an empty rating that is not saved yet."""
    key = {"round_id": round.pk, "failure_mode_id": cell, "member_id": member.pk}
    rating = one_or_none(Rating.objects.filter(**key)) or Rating(**key)
    rating.round = round
    return rating


def row_rating(round: Round, mode: FailureMode, member: Member) -> Rating:
    """With the severity of the member's own highest-rated effect."""
    cells = effect_cells_in(round, mode)
    return with_severity(rating_of(round, mode.pk, member), [rating_of(round, cell, member) for cell in cells])


def save_rating(
    access: Access,
    mode_id: int,
    values: Mapping[str, Any],
    *,
    member_id: int | None = None,
    round_number: int | None = None,
    order: SaveOrder = UNORDERED,
    whole: bool = False,
) -> Rating:
    """Change the given beliefs and reasons. With no values, it keeps a rating that is carried over or outdated.

    `whole` clears what is left out, except a severity that belongs to an effect and so to other rows too.
    """

    def plan(change: Change) -> Plan:
        member = rater(access, member_id)
        cells = known_while_unchanged(access, ("row", mode_id), lambda: find_active_mode(access, mode_id).effect_cells)
        change.require_open_round(round_number)
        if access.round.scope and mode_id not in access.round.scope:
            raise Conflict(_("“%s” is not being re-rated in this round.") % find_active_mode(access, mode_id))
        save = _RowSave(change, member, mode_id, cells, canonical_rating(values, access.project), order, whole)
        # Nothing is left of a body that only empties the detection of a project that has none.
        return Plan(member, [mode_id, *cells], save.enter if save.values or whole or not values else save.as_it_stands)

    return commit(access, plan)


def known_while_unchanged(access: Access, key: tuple[str, int], find: Callable[[], T]) -> T:
    """Where a row or an effect is rated. A room saves the same few again and again. For private writes only."""
    known: dict[tuple[str, int], T] = _places.get(access.project.pk, access.project.stamp, dict)
    if key not in known:
        known[key] = find()
    return known[key]


@dataclass
class _RowSave:
    change: Change
    member: Member
    row: int
    effect_cells: Sequence[int]
    values: dict[str, Any]
    order: SaveOrder
    whole: bool

    def enter(self, ledger: Ledger) -> Rating:
        factors, keeps = self.change.access.project.rated_factors, not self.values and not self.whole
        if not self.effect_cells:
            return self._revise(ledger, self.row, factors, self.whole)
        if keeps:
            for cell in self.effect_cells:
                self._revise(ledger, cell, FACTORS[:1], clears=False)
        elif of_factors(self.values, FACTORS[:1]):
            cell = highest(self._effects(ledger)).failure_mode_id
            self._revise(ledger, cell, FACTORS[:1], clears=self.whole and "severity" in self.values)
        if keeps or self.whole or of_factors(self.values, FACTORS[1:]):
            self._revise(ledger, self.row, factors[1:], self.whole)
        return self.as_it_stands(ledger)

    def as_it_stands(self, ledger: Ledger) -> Rating:
        return with_severity(ledger.rating(self.row, self.member), self._effects(ledger))

    def _effects(self, ledger: Ledger) -> list[Rating]:
        return [ledger.rating(cell, self.member) for cell in self.effect_cells]

    def _revise(self, ledger: Ledger, cell: int, factors: Sequence[str], clears: bool) -> Rating:
        values = of_factors(dict.fromkeys(RATING_TEXTS if clears else (), "") | self.values, factors)
        return ledger.revise(self.change, cell, self.member, factors, values, self.order)


def save_importance(
    access: Access, values: Mapping[str, Any], *, member_id: int | None = None, order: SaveOrder = UNORDERED
) -> Member:
    with changing(access, RATE_OR_FACILITATE, private=True) as change:
        member = rater(access, member_id)
        change.require_open_round()
        member.refresh_from_db(fields=[f"{factor}_importance" for factor in FACTORS])  # they change privately
        values, present = canonical(values, IMPORTANCE_SCALE), dict(zip(FACTORS, member.importance, strict=True))
        order = replace(order, was=canonical(order.was, IMPORTANCE_SCALE))
        order.admit_to(change, f"importance {member.pk}", present, values)
        fields = {f"{factor}_importance": text for factor, text in values.items()}
        if differences := apply(member, fields):
            member.save(update_fields=list(fields))
            change.record(Event.Kind.IMPORTANCE, Event.Verb.CHANGED, differences, subject=member)
    return member


def visible_ratings(access: Access, round: Round) -> QuerySet[Rating]:
    ratings = Rating.objects.filter(round=round)
    return ratings if access.sees_results_of(round) else ratings.filter(member=access.member)
