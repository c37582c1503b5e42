"""Beliefs as flat arrays: the one place where exact shares become floats."""

import math
import struct
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from typing import Any, NoReturn

import numpy as np

from assessments.beliefs.belief import Belief

# A share above 0 has to stay above 0, or near-total conflict would turn into total conflict.
SMALLEST_MASS = 1e-150
# Whole numbers below this are exact as floats, and many of them add up within 64 bits.
_EXACT_BELOW = 2**50
_NOTHING_OUTSIDE = Belief(()).outside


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
    chosen = beliefs if len(used) == len(beliefs) else [beliefs[code] for code in used.tolist()]
    shares = [belief.shares for belief in chosen]
    counts = np.fromiter(map(len, shares), np.intp, len(shares))
    starts = np.cumsum(counts) - counts
    flat: list[Any] = list(chain.from_iterable(chain.from_iterable(shares)))
    share_low, share_high = _levels(flat[0::3]), _levels(flat[1::3])
    numerators, denominators, common = _ratios(flat[2::3])
    in_order = (share_low >= 1) & (share_low <= share_high) & (share_high <= scale)
    if not (counts.all() and in_order.all() and ((numerators > 0) & (numerators <= denominators)).all()):
        _refuse(beliefs, used, scale)

    # Whole numbers keep "complete" an exact test.
    whole = np.full(len(chosen), common) if common else np.multiply.reduceat(denominators, starts)
    left = whole - np.add.reduceat(numerators * (np.repeat(whole, counts) // denominators), starts)
    unassigned, outside = np.where(left == 0, 0, _above_zero(left / whole)), np.zeros(len(chosen))
    is_sound = left >= 0
    for place in [place for place, belief in enumerate(chosen) if belief.outside is not _NOTHING_OUTSIDE]:
        if beyond := chosen[place].outside:
            rest = chosen[place].unassigned
            is_sound[place] = beyond > 0 and rest >= 0
            outside[place], unassigned[place] = max(float(beyond), SMALLEST_MASS), rest and max(rest, SMALLEST_MASS)
    if not is_sound.all():
        _refuse(beliefs, used, scale)

    def per_belief(values: Sequence[float] | np.ndarray, dtype: type, empty: int = 0) -> np.ndarray:
        column: np.ndarray = np.full(len(beliefs) + 1, empty, dtype)
        column[used] = values
        return column

    return BeliefTable(
        first_share=per_belief(starts, np.intp),
        share_count=per_belief(counts, np.intp),
        lowest=per_belief(np.minimum.reduceat(share_low, starts), np.int8, empty=scale),
        highest=per_belief(np.maximum.reduceat(share_high, starts), np.int8, empty=1),
        unassigned=per_belief(unassigned, float),
        outside=per_belief(outside, float),
        share_low=share_low,
        share_high=share_high,
        share_mass=_above_zero(numerators / denominators),
    )


def _above_zero(masses: np.ndarray) -> np.ndarray:
    return np.maximum(masses.astype(float), SMALLEST_MASS)


def _levels(levels: list[int]) -> np.ndarray:
    """By way of bytes, which is the quickest. What is no byte is no level either, and becomes 0."""
    try:
        return np.frombuffer(bytes(levels), np.int8)
    except (ValueError, TypeError):
        return np.array([level if 0 < level < 128 else 0 for level in levels], np.int8)


def _ratios(masses: list[Fraction]) -> tuple[np.ndarray, np.ndarray, int | None]:
    """Numerators, denominators, and a common denominator if a small one exists. Without, they are Python's integers."""
    ratios: list[int] = []
    for mass in masses:
        ratios += mass.as_integer_ratio()
    with suppress(struct.error):  # at a number beyond 64 bits
        numerators, denominators = np.frombuffer(struct.pack(f"{len(ratios)}q", *ratios), np.int64).reshape(-1, 2).T
        if (common := math.lcm(*set(ratios[1::2]))) < _EXACT_BELOW:
            return numerators, denominators, common
    return np.array(ratios[0::2], object), np.array(ratios[1::2], object), None


def _refuse(beliefs: Sequence[Belief], used: np.ndarray, scale: int) -> NoReturn:
    """Names the first belief that is at fault."""
    for code in used.tolist():
        belief = beliefs[code]
        for low, high, mass in belief.shares:
            if not 1 <= low <= high <= scale:
                raise ValueError(f"Belief {code} names levels {low} to {high}, but the scale is 1 to {scale}.")
            if mass <= 0:
                raise ValueError(f"Belief {code} has a share that is not above 0.")
        if belief.unassigned < 0 or belief.outside < 0 or not belief.shares:
            break
    raise ValueError(f"Belief {code} needs shares that add up to more than 0% and at most 100%.")
