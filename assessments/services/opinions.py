"""Ratings and decisions as one member is shown them: the same shapes for pages and API."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

from django.db.models import QuerySet

from assessments.beliefs import FACTORS
from assessments.models import Decision, Rating, Round
from assessments.models.rating import NO_OPINION
from assessments.services.access import Access
from assessments.services.names import Names
from assessments.services.ratings import REASONS, opinion, visible_ratings
from assessments.services.setup import Setup


def describe_rating(rating: Rating, names: Names, frozen_name: str | None = None) -> dict[str, Any]:
    return {
        "failure_mode": rating.failure_mode_id,
        "round": rating.round.number,
        "member": names.id_of(rating.member_id),
        "expert": names.of(rating.member_id, frozen_name),
        **dict(zip(FACTORS, map(opinion, rating.beliefs), strict=True)),
        **dict(zip(REASONS, rating.reasons, strict=True)),
        "no_opinion": [factor for factor, text in zip(FACTORS, rating.beliefs, strict=True) if text == NO_OPINION],
        "done": rating.done,
        "entered_by": names.of_scribe(rating.entered_by_id, rating.member_id) or None,
        "updated_at": rating.updated_at if rating.revision else None,
    }


def describe_decision(decision: Decision, names: Names) -> dict[str, Any]:
    return {
        "failure_mode": decision.failure_mode_id,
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
    """For each (failure mode id, factor), what each expert who answered it said."""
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
                        "entered_by": names.of_scribe(rating.entered_by_id, rating.member_id),
                    }
                )
    return cells
