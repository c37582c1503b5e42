"""Ratings and decisions as one member is shown them: the same shapes for pages and API."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

from django.db.models import QuerySet

from assessments.beliefs import FACTORS
from assessments.models import Decision, Rating, Round
from assessments.models.rating import NO_OPINION
from assessments.services.access import Access
from assessments.services.baseline.seat import baseline_ratings
from assessments.services.names import Names
from assessments.services.ratings import visible_ratings
from assessments.services.setup import Setup, worksheet_of
from assessments.services.stored_beliefs import RATING_TEXTS, REASONS, opinion
from assessments.services.structure.severities import with_severity
from assessments.services.worksheet import Worksheet
from fmea_site.core.database import batches


def describe_rating(rating: Rating, names: Names, frozen_name: str | None = None) -> dict[str, Any]:
    return {
        "failure_mode": rating.failure_mode_id,
        "round": rating.round.number,
        "member": names.id_of(rating.member_id),
        "expert": names.of(rating.member_id, frozen_name),
        **dict(zip(FACTORS, map(opinion, rating.beliefs), strict=True)),
        **dict(zip(REASONS, rating.reasons, strict=True)),
        "no_opinion": [factor for factor, text in zip(FACTORS, rating.beliefs, strict=True) if text == NO_OPINION],
        "done": rating.settled,
        "changed_since_rated": [factor for factor in FACTORS if factor in rating.outdated],
        "entered_by": names.of_scribe(rating.entered_by_id, rating.member_id) or None,
        "updated_at": rating.updated_at if rating.revision else None,
    }


def describe_effect_rating(
    rating: Rating, effect_id: int, names: Names, frozen_name: str | None = None
) -> dict[str, Any]:
    """`rating` is the stand-in's or, for a flat row's effect, the whole row's."""
    whole, changed = describe_rating(rating, names, frozen_name), "severity" in rating.outdated
    return {key: whole[key] for key in ("round", "member", "expert", "severity", "entered_by", "updated_at")} | {
        "effect": effect_id,
        "reason": rating.severity_reason,
        "no_opinion": rating.severity == NO_OPINION,
        "done": bool(rating.severity) and not rating.carried_over and not changed,
        "changed_since_rated": changed,
    }


def whole_ratings(ratings: Sequence[Rating], round: Round, worksheet: Worksheet) -> list[Rating]:
    """Ratings of the worksheet's rows, each with the severity of its author's own highest-rated effect."""
    rows = [worksheet.find(rating.failure_mode_id) for rating in ratings]
    cells, members = {cell for row in rows if row for cell in row.effect_cells}, {each.member_id for each in ratings}
    stored = {
        (each.failure_mode_id, each.member_id): each
        for ids in batches(cells)
        for each in Rating.objects.filter(round=round, failure_mode__in=ids, member__in=members)
    }
    wholes = []
    for rating, row in zip(ratings, rows, strict=True):
        rating.round = round
        effects = [stored.get((cell, rating.member_id), Rating()) for cell in (row.effect_cells if row else ())]
        wholes.append(with_severity(rating, effects))
    return wholes


def describe_decision(decision: Decision, names: Names, worksheet: Worksheet) -> dict[str, Any]:
    return {
        **worksheet.place_of(decision.failure_mode_id),
        "factor": decision.factor,
        "belief": decision.belief,
        "reason": decision.reason,
        "needs_review": decision.needs_review,
        "decided_by": names.of_facilitator(decision.decided_by_id),
        "decided_at": decision.decided_at,
    }


def roster_ratings(access: Access, round: Round, setup: Setup) -> QuerySet[Rating]:
    """The visible ratings of those on the round's roster."""
    return visible_ratings(access, round).filter(member__in=[rater.id for rater in setup.roster])


def opinions_by_cell(
    access: Access, round: Round, setup: Setup, mode_ids: Collection[int], names: Names
) -> dict[tuple[int, str], list[dict[str, Any]]]:
    """For each (id of a row or a stand-in, factor), what each expert who answered it said."""
    roster = {rater.id: rater for rater in setup.roster}
    ratings = roster_ratings(access, round, setup).filter(failure_mode__in=mode_ids)
    cells = defaultdict(list)
    for rating in sorted(ratings, key=lambda rating: names.sort_key(rating.member_id)):
        rater = roster[rating.member_id]
        for factor, belief, reason, weight in zip(FACTORS, rating.beliefs, rating.reasons, rater.weights, strict=True):
            if belief or reason:
                cells[rating.failure_mode_id, factor].append(
                    {
                        "expert": names.of(rater.id, rater.name),
                        "own": rater.id == access.member.pk and (not access.facilitates or not names.hidden),
                        "belief": opinion(belief),
                        "reason": reason,
                        "weight": weight,
                        "outdated": factor in (rating.rated_texts or {}) and not round.closed,
                        "entered_by": names.of_scribe(rating.entered_by_id, rating.member_id),
                    }
                )
    return cells


def baseline_by_cell(access: Access, round: Round, ids: Collection[int]) -> dict[tuple[int, str], dict[str, Any]]:
    """For each (id of a row or a stand-in, factor) that the baseline has."""
    ratings = baseline_ratings(round).filter(failure_mode__in=ids if access.sees_results_of(round) else ())
    return {
        (rating.failure_mode_id, factor): {"belief": belief, "reason": reason, "outdated": factor in rating.outdated}
        for rating in ratings.select_related("round")
        for factor, belief, reason in zip(FACTORS, rating.beliefs, rating.reasons, strict=True)
        if opinion(belief)
    }


def list_baseline(access: Access, round_number: int | None) -> list[dict[str, Any]]:
    """The rows in the worksheet's order, and then the shared effects."""
    round = access.results_round(round_number)
    worksheet = worksheet_of(round)
    stored = {row[0]: row[1:] for row in baseline_ratings(round).values_list("failure_mode", *RATING_TEXTS)}
    return [
        worksheet.place_of(cell) | dict(zip(RATING_TEXTS, stored[cell], strict=True))
        for cell in (*worksheet.index, *worksheet.effects)
        if cell in stored
    ]
