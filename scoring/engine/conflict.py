"""How far apart the experts are in each cell, measured on their own beliefs whatever the team decided."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from scoring.engine.cells import Block, Cells
from scoring.engine.methods.cfrpn import extremes
from scoring.engine.ranges import ranges_of
from scoring.engine.wording import gettext_noop

# Experts who agree get exactly 0, not rounding error.
NOISE = 1e-13
# Larger matrix products wake BLAS's threads, which cost more than they save and take cores from web requests.
EXPERTS_PER_PRODUCT = 20


@dataclass(frozen=True)
class Measure:
    key: str
    name: str
    description: str
    calculate: Callable[[Cells], np.ndarray] = field(repr=False)
    in_rating_points: bool = False

    def maximum(self, scale: int) -> float:
        return float(scale - 1) if self.in_rating_points else 1.0


def measure_conflict(block: Block) -> np.ndarray:
    """(measures, cells); NaN where fewer than two experts rated. The published measures keep doubt on the frame."""
    contested = block.own.raters >= 2
    conflict = np.full((len(MEASURES), len(contested)), np.nan)
    if contested.any():
        for row, measure in zip(conflict, MEASURES.values(), strict=True):
            cells = block.rpn_own if measure.in_rating_points else block.own
            values = np.minimum(measure.calculate(cells), measure.maximum(cells.scale))
            row[contested] = np.where(values > NOISE, values, 0)[contested]
    return conflict


def cumulative(cells: Cells) -> np.ndarray:
    """The earth mover's distance between two experts is the sum of the absolute differences of these."""
    return cells.pignistic[:-1].cumsum(axis=0)


def _gap(cells: Cells) -> np.ndarray:
    below = np.where(cells.present, cumulative(cells), np.nan)
    largest = np.zeros(len(cells.raters))
    for offset in range(1, len(cells.present)):
        difference = below[:, offset:] - below[:, :-offset]
        largest = np.fmax(largest, np.fmax.reduce(np.abs(difference, out=difference).sum(axis=0), axis=0))
    return largest


def _dempster_k(cells: Cells) -> np.ndarray:
    return 1 - cells.ranges.combine(cells.resolved.copy()).agreement


def _jousselme(cells: Cells) -> np.ndarray:
    masses = np.ascontiguousarray(cells.resolved.transpose(2, 1, 0))
    present = cells.present.T
    experts = present.shape[1]
    bands = [slice(start, start + EXPERTS_PER_PRODUCT) for start in range(0, experts, EXPERTS_PER_PRODUCT)]
    weighted = np.concatenate([masses[:, band] @ _jaccard(cells.scale) for band in bands], axis=1)
    half_own = np.einsum("cer,cer->ce", weighted, masses) / 2
    total = np.zeros(len(masses))
    for band in bands:
        earlier = slice(0, band.stop)
        squared = half_own[:, band, None] + half_own[:, None, earlier]
        squared -= weighted[:, band] @ masses[:, earlier].transpose(0, 2, 1)
        counted = np.tri(experts, k=-1, dtype=bool)[band, earlier] & present[:, band, None] & present[:, None, earlier]
        total += np.sqrt(np.where(counted & (squared > NOISE / 10), squared, 0)).sum(axis=(1, 2))
    return total / np.maximum(cells.raters * (cells.raters - 1) // 2, 1)


@cache
def _jaccard(scale: int) -> np.ndarray:
    ranges = ranges_of(1, scale)
    shared = np.maximum(np.minimum.outer(ranges.high, ranges.high) - np.maximum.outer(ranges.low, ranges.low) + 1, 0)
    return shared / (np.add.outer(ranges.width, ranges.width) - shared)


def _empty_set(cells: Cells) -> np.ndarray:
    """Each pair is judged alone, so one expert's outside mass cannot hide a clash between two others."""
    lowest, highest = extremes(cells)
    plain = cells.present & (cells.outside == 0)
    apart = np.zeros(len(cells.raters))
    # |a| + |b| is the larger of |a + b| and |a - b|, so the farthest pair is found without trying all pairs.
    for key in (highest + lowest, highest - lowest):
        apart = np.maximum(apart, np.where(plain, key, 0).max(axis=0) - np.where(plain, key, 99).min(axis=0))
    return np.maximum(apart / (2 * cells.scale), np.sort(cells.outside, axis=0)[-2:].prod(axis=0))


MEASURES = {
    measure.key: measure
    for measure in (
        Measure(
            "gap",
            gettext_noop("Gap in points"),
            gettext_noop("How many rating points lie between the two experts who are farthest apart."),
            _gap,
            in_rating_points=True,
        ),
        Measure(
            "dempster_k",
            gettext_noop("Dempster's K"),
            gettext_noop(
                "How much of the experts' belief has no level in common, from 0 to 1. A near miss counts as much as "
                "a wide one, and it grows with the size of the team."
            ),
            _dempster_k,
        ),
        Measure(
            "jousselme",
            gettext_noop("Jousselme distance"),
            gettext_noop(
                "How little two experts' ratings overlap, from 0 to 1, averaged over all pairs. A lone dissenter "
                "fades in a large team."
            ),
            _jousselme,
        ),
        Measure(
            "empty_set",
            gettext_noop("Conflict share"),
            gettext_noop(
                "The largest share, from 0 to 1, that the conflict-adjusted RPN would set aside for any two experts. "
                "It compares only their highest and lowest levels, or their shares outside the scale."
            ),
            _empty_set,
        ),
    )
}
