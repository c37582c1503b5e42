"""A cell's `rpn` value, worked out from the stored ratings for a write that cannot wait for the ranking."""

import math
from collections.abc import Sequence
from fractions import Fraction

from assessments.beliefs import FACTORS, Belief, parse_belief
from assessments.models import Doubt, Rating, Round
from assessments.services.setup import Setup

# Each belief with its weight.
Said = Sequence[tuple[Belief, float]]


def said_about(round: Round, setup: Setup, cells: Sequence[int], factor: str) -> dict[int, Said]:
    """By row or stand-in, the ratings that count."""
    weights = {rater.id: weight for rater in setup.roster if (weight := rater.weights[FACTORS.index(factor)])}
    said: dict[int, list[tuple[Belief, float]]] = {cell: [] for cell in cells}
    ratings = Rating.objects.filter(round=round, failure_mode__in=cells, member__in=weights)
    for cell, member, text in ratings.values_list("failure_mode", "member", factor):
        if belief := parse_belief(text):
            said[cell].append((belief, weights[member]))
    return dict(said)


def named_mean(belief: Belief) -> Fraction:
    return _named_sum(belief) / sum(share.mass for share in belief.shares)


def _named_sum(belief: Belief) -> Fraction:
    return sum((mass * Fraction(low + high, 2) for low, high, mass in belief.shares), Fraction(0))


def team_mean(said: Said, doubt: str) -> float:
    """0 if nobody has rated."""
    if not said:
        return 0
    middle = Fraction(min(belief.lowest for belief, _ in said) + max(belief.highest for belief, _ in said), 2)

    def mean(belief: Belief) -> Fraction:
        open_share = belief.unassigned + belief.outside
        return named_mean(belief) if doubt == Doubt.OWN else _named_sum(belief) + middle * open_share

    return float(sum(mean(belief) * weight for belief, weight in said) / sum(weight for _, weight in said))


def whole(value: float | Fraction) -> int:
    """Rounded half up, with the engine's margin for a half that floats hold just below it."""
    return math.floor(value + 0.5 + 1e-11)
