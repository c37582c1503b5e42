"""Evidence theory on ranges of levels.

Two ranges overlap in a range or not at all, so 55 numbers describe any belief on ten levels and no power set is needed.
Every array here has the ranges on its first axis, narrowest first; the other axes are free.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

# Below this, a product of commonalities may have lost digits to underflow and is redone with logarithms.
UNDERFLOW_RISK = 1e-200


class Combination(NamedTuple):
    masses: np.ndarray
    """Add up to 1; all 0 on total conflict."""
    agreement: np.ndarray
    """1 - K. May underflow to 0, so only `total_conflict` tells the two apart."""
    total_conflict: np.ndarray


class Ranges:
    def __init__(self, first: int, last: int) -> None:
        self.levels = np.arange(first, last + 1)
        count = len(self.levels)
        self.low = np.concatenate([self.levels[: count - extra] for extra in range(count)])
        self.high = np.concatenate([self.levels[extra:] for extra in range(count)])
        self.width = self.high - self.low + 1
        self.middle = (self.low + self.high) / 2
        self.size = len(self.low)
        self.singles = slice(0, count)
        self._starts = np.searchsorted(self.width, np.arange(1, count + 2))
        # For each width: the ranges one level wider, those they cover by growing down, and by growing up.
        self._steps = [
            (slice(end, wider_end), slice(start + 1, end), slice(start, end - 1))
            for start, end, wider_end in zip(self._starts, self._starts[1:], self._starts[2:], strict=False)
        ]
        self._offsets = self._starts - first

    def index(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        return self._offsets.take(high - low) + low

    def to_commonality(self, masses: np.ndarray) -> np.ndarray:
        """In place: each range gets the mass of all ranges that contain it. Only adds, so zeros stay exact."""
        for wider, same_high, _ in reversed(self._steps):
            masses[same_high] += masses[wider]
        for wider, _, same_low in reversed(self._steps):
            masses[same_low] += masses[wider]
        return masses

    def to_masses(self, commonality: np.ndarray) -> np.ndarray:
        """In place: the inverse of `to_commonality`."""
        for wider, _, same_low in self._steps:
            commonality[same_low] -= commonality[wider]
        for wider, same_high, _ in self._steps:
            commonality[same_high] -= commonality[wider]
        return np.maximum(commonality, 0, out=commonality)

    def log_total(self, log_commonality: np.ndarray) -> np.ndarray:
        """The logarithm of the total mass. Every range holds one more level than it holds pairs of neighbours."""
        count = len(self.levels)
        peak = log_commonality[:count].max(axis=0)
        narrow = np.exp(log_commonality[: 2 * count - 1] - peak)
        return peak + np.log(narrow[:count].sum(axis=0) - narrow[count:].sum(axis=0))

    def pignistic(self, masses: np.ndarray) -> np.ndarray:
        per_level = masses / self.width.reshape(-1, *[1] * (masses.ndim - 1))
        return self.to_commonality(per_level)[self.singles]

    def mean(self, masses: np.ndarray) -> np.ndarray:
        """Of the pignistic distributions of (ranges, cells)."""
        return (masses * self.middle[:, None]).sum(axis=0)

    def combine(self, masses: np.ndarray) -> Combination:
        """Dempster's rule over the experts of (ranges, experts, cells). Overwrites `masses`."""
        commonality = self.to_commonality(masses)
        product = commonality.prod(axis=1)
        rescale = np.ones(product.shape[1])
        small = np.flatnonzero(product[self.singles].max(axis=0) < UNDERFLOW_RISK)
        small = small[(commonality[self.singles, :, small] > 0).all(axis=1).any(axis=0)]
        if len(small):
            with np.errstate(divide="ignore"):
                logarithms = np.log(commonality[:, :, small]).sum(axis=1)
            peak = logarithms.max(axis=0)
            product[:, small] = np.exp(logarithms - peak)
            rescale[small] = np.exp(peak)
        fused = self.to_masses(product)
        total = fused.sum(axis=0)
        total_conflict = total == 0
        fused /= np.where(total_conflict, 1, total)
        return Combination(fused, total * rescale, total_conflict)


@cache
def ranges_of(first: int, last: int) -> Ranges:
    return Ranges(first, last)
