"""Pooling the experts' intervals for the chance that an action solves a failure mode (Lolli et al.)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

Interval = tuple[float, float]


@dataclass(frozen=True)
class PooledEstimate:
    """The equal mixture of uniform intervals. The steps' area and the points' masses add up to 1."""

    mean: float
    steps: list[tuple[float, float, float]]
    """(low, high, density), rising; stretches that no interval covers are left out."""
    points: list[tuple[float, float]]
    """(value, mass), from experts who gave a single number."""


def pooled_mean(intervals: Sequence[Interval]) -> float:
    if len(intervals) == 0:
        raise ValueError("There is no estimate to pool.")
    for low, high in intervals:
        if not 0 <= low <= high <= 1:
            raise ValueError(f"An estimate needs 0 <= low <= high <= 1, not {low} to {high}.")
    return math.fsum(end for interval in intervals for end in interval) / (2 * len(intervals))


def pool_estimates(intervals: Sequence[Interval]) -> PooledEstimate:
    mean = pooled_mean(intervals)
    wide = [(float(low), float(high)) for low, high in intervals if low < high]
    exact = [float(low) for low, high in intervals if low == high]
    steps = []
    for start, end in pairwise(sorted({end for interval in wide for end in interval})):
        density = math.fsum(1 / (high - low) for low, high in wide if low <= start and end <= high) / len(intervals)
        if density:
            steps.append((start, end, density))
    return PooledEstimate(mean, steps, [(value, exact.count(value) / len(intervals)) for value in sorted(set(exact))])
