"""Moves one seat's ratings, estimates and importance to another. Where both answered, the caller says which stands."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.beliefs import FACTORS
from assessments.models import Estimate, Event, Factor, FailureMode, Member, Rating, Round
from assessments.services.changes import Change, Difference
from assessments.services.lapsing import unsettle
from assessments.services.stored_beliefs import RATING_TEXTS, REASONS, count_ratings, is_opinion
from assessments.services.structure.severities import factors_by_id
from fmea_site.core.database import insert_rows

IMPORTANCE = tuple(f"{factor}_importance" for factor in FACTORS)


@dataclass(frozen=True)
class Clash:
    """Something that both seats answered, differently."""

    kind: str
    failure_mode: FailureMode | None
    topic: str
    member: str
    duplicate: str


def clashes_between(round: Round, member: Member, duplicate: Member) -> list[Clash]:
    found, ours = [], _ratings(round, member)
    for theirs in round.ratings.filter(member=duplicate).select_related("failure_mode").order_by("failure_mode"):
        if rating := ours.get(theirs.failure_mode_id):
            for factor in _clashing_factors(rating, theirs):
                said = _cell(rating, factor), _cell(theirs, factor)
                found.append(Clash(Event.Kind.RATING, theirs.failure_mode, str(Factor(factor).label), *said))
    for estimate, other in _clashing_estimates(member, duplicate):
        said = _interval(estimate), _interval(other)
        found.append(Clash(Event.Kind.ESTIMATE, other.failure_mode, other.action.name, *said))
    for label, a, b in zip(Factor.labels, member.importance, duplicate.importance, strict=True):
        if _differ(a, b):
            found.append(Clash(Event.Kind.IMPORTANCE, None, _("Importance of %s") % label.lower(), a, b))
    return found


def move_ratings(change: Change) -> None:
    """Give the open round's ratings of merged seats to the seats that they became.

    A closed round keeps both seats, so call this whenever a round opens: it finishes the merges made in the meantime.
    """
    if not change.access.round.closed:
        merged = change.access.project.members.exclude(merged_into=None).select_related("merged_into")
        for duplicate in merged.order_by("removed_at"):
            assert duplicate.merged_into is not None
            _move_ratings(change, duplicate.merged_into, duplicate)


def _move_ratings(change: Change, member: Member, duplicate: Member) -> None:
    round, now = change.access.round, timezone.now()
    moving = {mode: each for mode, each in _ratings(round, duplicate).items() if any(each.beliefs + each.reasons)}
    if not moving:
        return
    rated_on = factors_by_id(change.access.project)
    ratings, gained, contested = _ratings(round, member), 0, set()
    for mode, theirs in moving.items():
        ours = ratings.get(mode, Rating())
        first, second = (theirs, ours) if duplicate.prevails else (ours, theirs)
        both = ratings[mode] = _combined(first, second, round, rated_on[mode])
        both.revision = change.revision
        gained += _opinions(both) - _opinions(ours) - _opinions(theirs)
        if factors := _clashing_factors(ours, theirs):
            contested |= {(mode, factor) for factor in factors}
            fields = [field for factor in factors for field in (factor, f"{factor}_reason")]
            dropped = [(field, getattr(second, field), getattr(both, field)) for field in fields]
            _record_choice(change, Event.Kind.RATING, dropped, member, mode)

    # Nothing refers to a rating's id, so replacing rows is the quick way to update many.
    round.ratings.filter(member=member).delete()
    fields = [*RATING_TEXTS, "done", "entered_by_id", "updated_at", "revision", "rated_texts"]
    rows = ((round.pk, mode, member.pk, *(getattr(each, name) for name in fields)) for mode, each in ratings.items())
    insert_rows(Rating, ["round_id", "failure_mode_id", "member_id", *fields], rows)
    emptied = dict.fromkeys(RATING_TEXTS, "")
    round.ratings.filter(member=duplicate).update(**emptied, done=False, revision=change.revision, updated_at=now)
    round.ratings.filter(member=member, entered_by__in=[member, duplicate]).update(entered_by=None)
    count_ratings(round, gained)
    unsettle(change, contested)


def _combined(first: Rating, second: Rating, round: Round, factors: Sequence[str]) -> Rating:
    """`first`, with its gaps filled from `second`. A reason never ends up beside a belief that it was not given for."""
    main = first if any(first.beliefs) else second
    both = Rating(entered_by_id=main.entered_by_id, updated_at=main.updated_at)
    for factor, reason in zip(FACTORS, REASONS, strict=True):
        belief = getattr(first, factor) or getattr(second, factor)
        reasons = (getattr(each, reason) for each in (first, second) if getattr(each, factor) in ("", belief))
        setattr(both, factor, belief)
        setattr(both, reason, next(filter(None, reasons), ""))
    # In a later round, a full row may be only a copy from the last one.
    confirmed = any(each.done and each.beliefs == both.beliefs for each in (first, second))
    both.rated_texts = {
        factor: text
        for each in (second, first)
        for factor, text in (each.rated_texts or {}).items()
        if getattr(each, factor) == getattr(both, factor)
    } or None
    both.done = all(getattr(both, factor) for factor in factors) and (confirmed or round.number == 1)
    return both


def move_estimates(change: Change, member: Member, duplicate: Member) -> None:
    for ours, theirs in _clashing_estimates(member, duplicate):
        stands, falls = (theirs, ours) if duplicate.prevails else (ours, theirs)
        dropped = [("low", falls.low, stands.low), ("high", falls.high, stands.high)]
        _record_choice(change, Event.Kind.ESTIMATE, dropped, member, theirs.failure_mode_id, theirs.action.name)
    winner, loser = (duplicate, member) if duplicate.prevails else (member, duplicate)
    answered = set(winner.estimates.values_list("action", "failure_mode"))
    for estimate in loser.estimates.all():
        if (estimate.action_id, estimate.failure_mode_id) in answered:
            estimate.delete()
    duplicate.estimates.update(member=member)
    member.estimates.filter(entered_by__in=[member, duplicate]).update(entered_by=None)


def move_importance(change: Change, member: Member, duplicate: Member) -> None:
    changes = []
    for field, ours, theirs in zip(IMPORTANCE, member.importance, duplicate.importance, strict=True):
        stands = (theirs or ours) if duplicate.prevails else (ours or theirs)
        changes.append((field, ours if stands != ours else theirs or ours, stands))
        setattr(member, field, stands)
    member.save(update_fields=IMPORTANCE)
    _record_choice(change, Event.Kind.IMPORTANCE, changes, member)


def _record_choice(
    change: Change,
    kind: Event.Kind,
    choices: list[Difference],
    member: Member,
    mode: int | None = None,
    topic: str = "",
) -> None:
    """From the answer that was dropped to the one that stands."""
    if differences := [each for each in choices if each[1] != each[2]]:
        change.record(kind, Event.Verb.CHANGED, differences, failure_mode=mode, subject=member, topic=topic)


def _ratings(round: Round, member: Member) -> dict[int, Rating]:
    return {rating.failure_mode_id: rating for rating in round.ratings.filter(member=member)}


def _differ(a: str, b: str) -> bool:
    return bool(a and b and a != b)


def _clashing_factors(a: Rating, b: Rating) -> list[str]:
    cells = zip(FACTORS, a.beliefs, b.beliefs, a.reasons, b.reasons, strict=True)
    return [factor for factor, x, y, why_x, why_y in cells if _differ(x, y) or _differ(why_x, why_y)]


def _clashing_estimates(member: Member, duplicate: Member) -> list[tuple[Estimate, Estimate]]:
    ours = {(each.action_id, each.failure_mode_id): each for each in member.estimates.all()}
    theirs = duplicate.estimates.select_related("action", "failure_mode").order_by("action", "failure_mode")
    pairs = ((ours.get((each.action_id, each.failure_mode_id)), each) for each in theirs)
    return [(a, b) for a, b in pairs if a and (a.low, a.high) != (b.low, b.high)]


def _opinions(rating: Rating) -> int:
    return sum(map(is_opinion, rating.beliefs))


def _cell(rating: Rating, factor: str) -> str:
    belief, reason = getattr(rating, factor), getattr(rating, f"{factor}_reason")
    return f"{belief} “{reason}”".strip() if reason else str(belief)


def _interval(estimate: Estimate) -> str:
    def percent(chance: Decimal) -> str:
        return format((chance * 100).normalize(), "f")

    return f"{percent(estimate.low)}–{percent(estimate.high)}%"
