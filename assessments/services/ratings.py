"""Saving ratings, and finding those that a member may see."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.beliefs import FACTORS
from assessments.levels import IMPORTANCE_SCALE
from assessments.models import Event, FailureMode, Member, Rating, Round
from assessments.services.access import FACILITATE, RATE, RATE_OR_FACILITATE, Access
from assessments.services.changes import Change, apply, changing
from assessments.services.failure_modes import find_active_mode
from assessments.services.lapsing import unsettle
from assessments.services.save_order import UNORDERED, SaveOrder
from assessments.services.stored_beliefs import (
    RATING_TEXTS,
    canonical,
    canonical_rating,
    count_ratings,
    is_opinion,
    opinion,
)
from assessments.services.structure.outdated import still_outdated
from assessments.services.structure.severities import effect_cells_in, highest, with_severity
from fmea_site.core.database import one_or_none
from fmea_site.core.errors import Conflict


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
    with changing(access, RATE_OR_FACILITATE, private=True) as change:
        member, round = rater(access, member_id), access.round
        key = {"round_id": round.pk, "failure_mode__id": mode_id, "member_id": member.pk}
        # Most saves change a stored rating, and finding that proves its row too.
        stored = Rating.objects.filter(**key, failure_mode__status=FailureMode.Status.ACTIVE)
        rating: Any = one_or_none(stored.annotate(cells=F("failure_mode__effect_cells")))
        if rating:
            cells = rating.cells
        else:
            rating = Rating(failure_mode=find_active_mode(access, mode_id), member=member)
            cells = rating.failure_mode.effect_cells
        rating.round = round
        change.require_open_round(round_number)
        if round.scope and mode_id not in round.scope:
            raise Conflict(_("“%s” is not being re-rated in this round.") % rating.failure_mode)
        keeps, factors = not values, access.project.rated_factors
        values = canonical_rating(values, access.project)
        if not (values or keeps or whole):
            return with_severity(rating, [rating_of(round, cell, member) for cell in cells])
        if not cells:
            return store(change, rating, member, factors, (_blank(factors) if whole else {}) | values, order)

        effects = [rating_of(round, cell, member) for cell in cells]
        severity, rest = _of_factors(values, FACTORS[:1]), _of_factors(values, FACTORS[1:])
        if not values and not whole:
            for each in effects:
                store(change, each, member, FACTORS[:1], {}, order)
        elif severity:
            severity = (_blank(FACTORS[:1]) if whole and "severity" in severity else {}) | severity
            store(change, highest(effects), member, FACTORS[:1], severity, order)
        if rest or whole or not values:
            store(change, rating, member, factors[1:], (_blank(factors[1:]) if whole else {}) | rest, order)
        return with_severity(rating, effects)


def _blank(factors: Sequence[str]) -> dict[str, str]:
    return _of_factors(dict.fromkeys(RATING_TEXTS, ""), factors)


def _of_factors(values: Mapping[str, Any], factors: Sequence[str]) -> dict[str, Any]:
    return {field: value for field, value in values.items() if field.removesuffix("_reason") in factors}


def store(
    change: Change, rating: Rating, member: Member, factors: Sequence[str], values: dict[str, Any], order: SaveOrder
) -> Rating:
    """`factors` are those that are rated here, and `values` are canonical."""
    round, cell = rating.round, rating.failure_mode_id
    present = {field: getattr(rating, field) for field in _blank(factors)}
    known = rating.typing_times or {field: rating.updated_at.timestamp() for field in present if present[field]}
    order = replace(order, was=canonical_rating(_of_factors(order.was, factors), change.access.project))
    rating.typing_times = order.admit(known, present, values)

    before, standing = rating.beliefs, (rating.done, rating.rated_texts)
    differences = apply(rating, values)
    rating.done = all(getattr(rating, factor) for factor in factors)
    rating.rated_texts = still_outdated(rating.rated_texts, values)
    if not differences and (rating.done, rating.rated_texts) == standing:
        # Typing the same value again still comes after whatever is on its way.
        if values and (rating.pk or order.typed_at):
            rating.save(update_fields=["typing_times"] if rating.pk else None)
        return rating

    verb = Event.Verb.ADDED if rating.pk is None else Event.Verb.CHANGED if differences else Event.Verb.KEPT
    rating.entered_by = None if member == change.access.member else change.access.member
    rating.revision, rating.updated_at = change.revision, timezone.now()
    touched = [field for field, _old, _new in differences]
    touched += ["done", "entered_by", "revision", "updated_at", "typing_times", "rated_texts"]
    rating.save(update_fields=touched if rating.pk else None)
    change.record(Event.Kind.RATING, verb, differences, failure_mode=cell, subject=member)
    count_ratings(round, sum(map(is_opinion, rating.beliefs)) - sum(map(is_opinion, before)))
    pairs = zip(FACTORS, before, rating.beliefs, strict=True)
    unsettle(change, {(cell, factor) for factor, old, new in pairs if opinion(old) != opinion(new)})
    return rating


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
