"""Pooling the experts' intervals for the chance that an action solves a failure mode (Lolli et al.)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

Interval = tuple[float, float]

# What to make of an expert who gave no estimate: leave them out, or count them as 0, as the paper does.
SILENCES = ("skip", "zero")


@dataclass(frozen=True)
class PooledEstimate:
    """The equal mixture of uniform intervals. The steps' area and the points' masses add up to 1."""

    mean: float
    steps: list[tuple[float, float, float]]
    """(low, high, density), rising; stretches that no interval covers are left out."""
    points: list[tuple[float, float]]
    """(value, mass), from experts who gave a single number."""
    count: int = 0
    """How many experts gave an estimate."""


def counted(intervals: Sequence[Interval], silence: str = "skip", experts: int | None = None) -> list[Interval]:
    """The estimates that are pooled. `experts` is the size of the team, which `silence="zero"` needs."""
    if silence not in SILENCES:
        raise ValueError(f"silence is {' or '.join(map(repr, SILENCES))}, not {silence!r}.")
    if silence == "skip":
        return list(intervals)
    if experts is None or experts < len(intervals):
        raise ValueError(f'silence="zero" needs the number of experts, at least {len(intervals)}, not {experts!r}.')
    return [*intervals, *[(0.0, 0.0)] * (experts - len(intervals) if len(intervals) else 0)]


def pooled_mean(intervals: Sequence[Interval]) -> float:
    if len(intervals) == 0:
        raise ValueError("There is no estimate to pool.")
    for low, high in intervals:
        if not 0 <= low <= high <= 1:
            raise ValueError(f"An estimate needs 0 <= low <= high <= 1, not {low} to {high}.")
    return math.fsum(end for interval in intervals for end in interval) / (2 * len(intervals))


def pool_estimates(intervals: Sequence[Interval], silence: str = "skip", experts: int | None = None) -> PooledEstimate:
    given, intervals = len(intervals), counted(intervals, silence, experts)
    mean = pooled_mean(intervals)
    wide = [(float(low), float(high)) for low, high in intervals if low < high]
    exact = [float(low) for low, high in intervals if low == high]
    steps = []
    for start, end in pairwise(sorted({end for interval in wide for end in interval})):
        density = math.fsum(1 / (high - low) for low, high in wide if low <= start and end <= high) / len(intervals)
        if density:
            steps.append((start, end, density))
    points = [(value, exact.count(value) / len(intervals)) for value in sorted(set(exact))]
    return PooledEstimate(mean, steps, points, given)


def deals_with(chance: float | None) -> bool:
    """A serious failure mode is dealt with only by an action that is more likely to work than not."""
    return chance is not None and chance > 0.5 + 1e-12
