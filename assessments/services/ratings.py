"""Saving ratings, and finding those that a member may see."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Count, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments import limits
from assessments.beliefs import FACTORS, BeliefError, format_belief, parse_belief
from assessments.levels import IMPORTANCE_SCALE
from assessments.models import Decision, Event, FailureMode, Member, Rating, Round
from assessments.models.rating import NO_OPINION
from assessments.services.access import FACILITATE, RATE, RATE_OR_FACILITATE, Access
from assessments.services.changes import Change, apply, changing
from assessments.services.failure_modes import find_active_mode
from assessments.services.save_order import UNORDERED, SaveOrder
from assessments.services.setup import Row, Worksheet, worksheet_of
from fmea_site.core.database import one_or_none
from fmea_site.core.errors import Conflict

REASONS = tuple(f"{factor}_reason" for factor in FACTORS)
RATING_TEXTS = (*FACTORS, *REASONS)


def canonical(values: Mapping[str, Any], scale: int, fields: Iterable[str] = FACTORS) -> dict[str, Any]:
    """`values` with each belief among `fields` as it is stored. Refuses with every faulty field at once."""
    cleaned, errors = dict(values), {}
    for field in fields:
        if field in values:
            typed = (values[field] or "").strip()
            try:
                cleaned[field] = format_belief(parse_belief(typed, scale)) or (NO_OPINION if typed else "")
            except BeliefError as error:
                errors[field] = str(error)
    if errors:
        raise ValidationError(errors)
    return cleaned


def is_opinion(stored: str) -> bool:
    return stored not in ("", NO_OPINION)


def opinion(stored: str) -> str:
    return stored if is_opinion(stored) else ""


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


def rating_of(round: Round, mode_id: int, member: Member) -> Rating:
    """The stored rating, or an empty one that is not saved yet."""
    key = {"round_id": round.pk, "failure_mode_id": mode_id, "member_id": member.pk}
    rating = one_or_none(Rating.objects.filter(**key)) or Rating(**key)
    rating.round = round
    return rating


def save_rating(
    access: Access,
    mode_id: int,
    values: Mapping[str, Any],
    *,
    member_id: int | None = None,
    round_number: int | None = None,
    order: SaveOrder = UNORDERED,
) -> Rating:
    """Change the given beliefs and reasons. With no values, it keeps a rating carried over from the last round."""
    with changing(access, RATE_OR_FACILITATE, private=True) as change:
        member = rater(access, member_id)
        round = access.round
        key = {"round_id": round.pk, "failure_mode__id": mode_id, "member_id": member.pk}
        # Most saves change a stored rating, and finding that proves its row too.
        rating = one_or_none(Rating.objects.filter(**key, failure_mode__status=FailureMode.Status.ACTIVE))
        rating = rating or Rating(failure_mode=find_active_mode(access, mode_id), member=member)
        rating.round = round
        change.require_open_round(round_number)
        if round.scope and mode_id not in round.scope:
            raise Conflict(_("“%s” is not being re-rated in this round.") % rating.failure_mode)
        values = canonical(values, access.project.scale)
        present = {field: getattr(rating, field) for field in RATING_TEXTS}
        known = rating.typing_times or {field: rating.updated_at.timestamp() for field in present if present[field]}
        order = replace(order, was=canonical(order.was, access.project.scale))
        rating.typing_times = order.admit(known, present, values)
        return _store(change, rating, member, values, ordered=order.typed_at is not None)


def _store(change: Change, rating: Rating, member: Member, values: dict[str, Any], *, ordered: bool) -> Rating:
    round, mode_id = rating.round, rating.failure_mode_id
    before, was_done = rating.beliefs, rating.done
    differences = apply(rating, values)
    rating.done = all(rating.beliefs)
    if not differences and rating.done == was_done:
        # Typing the same value again still comes after whatever is on its way.
        if values and (rating.pk or ordered):
            rating.save(update_fields=["typing_times"] if rating.pk else None)
        return rating

    verb = Event.Verb.ADDED if rating.pk is None else Event.Verb.CHANGED if differences else Event.Verb.KEPT
    rating.entered_by = None if member == change.access.member else change.access.member
    rating.revision, rating.updated_at = change.revision, timezone.now()
    touched = [field for field, _old, _new in differences]
    touched += ["done", "entered_by", "revision", "updated_at", "typing_times"]
    rating.save(update_fields=touched if rating.pk else None)
    change.record(Event.Kind.RATING, verb, differences, failure_mode=mode_id, subject=member)
    count_ratings(round, sum(map(is_opinion, rating.beliefs)) - sum(map(is_opinion, before)))
    pairs = zip(FACTORS, before, rating.beliefs, strict=True)
    if moved := [factor for factor, old, new in pairs if opinion(old) != opinion(new)]:
        cells = {"round_id": round.pk, "failure_mode_id": mode_id, "factor__in": moved}
        Decision.objects.filter(**cells, belief__gt="").update(needs_review=True)
    return rating


def count_ratings(round: Round, added: int) -> None:
    if added:
        round.rating_count += added
        limits.check_ratings(round.rating_count)
        round.save(update_fields=["rating_count"])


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


def worksheet_to_rate(round: Round) -> Worksheet:
    whole, scope = worksheet_of(round), set(round.scope)
    return Worksheet([row for row in whole.rows if row.id in scope]) if scope else whole


def rows_to_rate(round: Round) -> list[Row]:
    return worksheet_to_rate(round).rows


def done_mode_ids(round: Round, member: Member) -> set[int]:
    return set(Rating.objects.filter(round=round, member=member, done=True).values_list("failure_mode", flat=True))


def done_counts(access: Access) -> dict[int, int]:
    """How many failure modes each member has finished in the current round."""
    round = access.round
    archived = access.project.failure_modes.filter(status=FailureMode.Status.ARCHIVED)
    done = Rating.objects.filter(round=round, done=True).exclude(failure_mode__in=archived)
    if not access.facilitates:
        done = done.filter(member=access.member)
    return dict(done.values_list("member").annotate(Count("failure_mode")))
