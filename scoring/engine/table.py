"""Beliefs as flat arrays: the one place where exact shares become floats."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assessments.beliefs.belief import Belief

# A share above 0 has to stay above 0, or near-total conflict would turn into total conflict.
SMALLEST_MASS = 1e-150


@dataclass(frozen=True)
class BeliefTable:
    """One entry per belief and a last, empty one, which code -1 (no opinion) reaches by itself."""

    first_share: np.ndarray
    share_count: np.ndarray
    lowest: np.ndarray
    highest: np.ndarray
    unassigned: np.ndarray
    outside: np.ndarray
    share_low: np.ndarray
    share_high: np.ndarray
    share_mass: np.ndarray


def tabulate(beliefs: Sequence[Belief], used: np.ndarray, scale: int) -> BeliefTable:
    """Convert the beliefs at the rising indices `used`; the others cost nothing and stay empty."""
    lows, highs, masses, counts, unassigned_masses, outside_masses = [], [], [], [], [], []
    for code in used.tolist():
        belief = beliefs[code]
        # Plain integers keep "complete" an exact test at a fraction of the cost of adding Fractions.
        assigned, whole = belief.outside.as_integer_ratio()
        outside_masses.append(assigned and max(assigned / whole, SMALLEST_MASS))
        for low, high, mass in belief.shares:
            numerator, denominator = mass.as_integer_ratio()
            if not 1 <= low <= high <= scale:
                raise ValueError(f"Belief {code} names levels {low} to {high}, but the scale is 1 to {scale}.")
            if numerator <= 0:
                raise ValueError(f"Belief {code} has a share that is not above 0.")
            assigned, whole = assigned * denominator + numerator * whole, whole * denominator
            lows.append(low)
            highs.append(high)
            masses.append(numerator / denominator)
        if assigned > whole or belief.outside < 0 or not belief.shares:
            raise ValueError(f"Belief {code} needs shares that add up to more than 0% and at most 100%.")
        counts.append(len(belief.shares))
        unassigned_masses.append(0.0 if assigned == whole else max((whole - assigned) / whole, SMALLEST_MASS))

    def per_belief(values: Sequence[float] | np.ndarray, dtype: type, empty: int = 0) -> np.ndarray:
        column: np.ndarray = np.full(len(beliefs) + 1, empty, dtype)
        column[used] = values
        return column

    share_low, share_high = np.array(lows, np.int8), np.array(highs, np.int8)
    starts = np.cumsum(counts, dtype=np.intp) - np.array(counts, np.intp)
    return BeliefTable(
        first_share=per_belief(starts, np.intp),
        share_count=per_belief(counts, np.intp),
        lowest=per_belief(np.minimum.reduceat(share_low, starts), np.int8, empty=scale),
        highest=per_belief(np.maximum.reduceat(share_high, starts), np.int8, empty=1),
        unassigned=per_belief(unassigned_masses, float),
        outside=per_belief(outside_masses, float),
        share_low=share_low,
        share_high=share_high,
        share_mass=np.maximum(np.array(masses, float), SMALLEST_MASS),
    )
