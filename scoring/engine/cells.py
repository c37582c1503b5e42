"""A run of failure modes, laid out for array arithmetic. Cell number = 3 × failure mode + factor."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scoring.engine.panel import Panel
from scoring.engine.ranges import Ranges, ranges_of
from scoring.engine.table import BeliefTable

# Small enough to stay in the processor's cache, large enough to make NumPy's cost per call unimportant.
RATINGS_PER_BLOCK = 6_000
MODES_PER_BLOCK = 500
SPREAD = ((-1, 0.1), (0, 0.8), (1, 0.1))
# Under `doubt: own`, an open share reaches this many levels beyond those that its expert named.
DOUBT_REACH = 2


class Shares(NamedTuple):
    """The shares of many beliefs, flat. `slot` is the belief's place in a flattened (experts, cells) array."""

    slot: np.ndarray
    low: np.ndarray
    high: np.ndarray
    mass: np.ndarray


class Cells:
    """Arrays are (experts, cells) unless they describe a whole cell. Weight 0 is the same as no opinion."""

    def __init__(self, table: BeliefTable, scale: int, codes: np.ndarray, weights: np.ndarray) -> None:
        self.table = table
        self.scale = scale
        self.ranges = ranges_of(1, scale)
        self.present = (codes >= 0) & (weights > 0)
        self.codes = np.where(self.present, codes, np.intp(-1))
        self.weights = weights * self.present
        self.raters = self.present.sum(axis=0)
        self.lowest = table.lowest.take(self.codes)
        self.highest = table.highest.take(self.codes)
        self.unassigned = table.unassigned.take(self.codes)
        self.outside = table.outside.take(self.codes)
        self.missing = self.unassigned + self.outside
        self.frame_high = self.highest.max(axis=0)
        self.frame_low = np.minimum(self.lowest.min(axis=0), self.frame_high)

    @cached_property
    def shares(self) -> Shares:
        codes = self.codes.ravel()
        counts = self.table.share_count.take(codes)
        slot = np.repeat(np.arange(len(codes)), counts)
        rows = (self.table.first_share.take(codes) - counts.cumsum() + counts).take(slot) + np.arange(len(slot))
        table = self.table
        return Shares(slot, table.share_low.take(rows), table.share_high.take(rows), table.share_mass.take(rows))

    def total(self, per_share: np.ndarray) -> np.ndarray:
        """Add up a quantity over each belief's shares."""
        totals = np.bincount(self.shares.slot, per_share, self.codes.size)
        return totals.astype(float, copy=False).reshape(self.codes.shape)

    def masses(self, ranges: Ranges, per_share: np.ndarray, on_frame: np.ndarray) -> np.ndarray:
        """(ranges, experts, cells), with the given mass on each share's range and on the cell's frame."""
        slots = self.codes.size
        masses = np.zeros((ranges.size, *self.codes.shape))
        masses.ravel()[ranges.index(self.shares.low, self.shares.high) * slots + self.shares.slot] = per_share
        self.add_to_range(masses, ranges.index(self.frame_low, self.frame_high), on_frame)
        return masses

    def add_to_range(self, masses: np.ndarray, index: np.ndarray, amount: np.ndarray) -> None:
        slots = self.codes.size
        masses.ravel()[index * slots + np.arange(slots).reshape(self.codes.shape)] += amount

    @cached_property
    def resolved(self) -> np.ndarray:
        """(ranges, experts, cells). An absent expert has everything on the frame, which Dempster's rule ignores."""
        return self.masses(self.ranges, self.shares.mass, self.missing + ~self.present)

    @cached_property
    def pignistic(self) -> np.ndarray:
        """(levels, experts, cells), of the resolved beliefs; 0 for an absent expert."""
        return self.ranges.pignistic(self.resolved) * self.present

    @cached_property
    def means(self) -> np.ndarray:
        """Of the resolved beliefs; 0 for an absent expert."""
        shares = self.shares
        doubled = self.total(shares.mass * (shares.low + shares.high))
        return (doubled + self.missing * (self.frame_low + self.frame_high)) / 2

    @cached_property
    def named_means(self) -> np.ndarray:
        """Over the levels that each expert named; 0 for an absent one. The clip only removes rounding error."""
        shares = self.shares
        doubled = self.total(shares.mass * (shares.low + shares.high))
        named = np.where(self.missing > 0, self.total(shares.mass), 1)
        return np.clip(doubled / named / 2, self.lowest, self.highest) * self.present

    @cached_property
    def median(self) -> np.ndarray:
        """Of the named means, by weight. Halfway between two of them where the weight is split evenly."""
        order = np.argsort(np.where(self.present, self.named_means, np.inf), axis=0)
        means, reached = (
            np.take_along_axis(self.named_means, order, 0),
            np.take_along_axis(self.say, order, 0).cumsum(0),
        )
        middle = np.stack([(reached < 0.5 + margin).sum(axis=0) for margin in (-1e-12, 1e-12)])
        return np.where(self.raters > 0, np.take_along_axis(means, middle * (self.raters > 0), 0).mean(axis=0), np.nan)

    @cached_property
    def lowest_mean(self) -> np.ndarray:
        return np.fmin.reduce(np.where(self.present, self.means, np.nan), axis=0)

    @cached_property
    def highest_mean(self) -> np.ndarray:
        return np.fmax.reduce(np.where(self.present, self.means, np.nan), axis=0)

    @cached_property
    def say(self) -> np.ndarray:
        """The weights, scaled to add up to 1 in each rated cell."""
        return self.weights / np.where(self.raters > 0, self.weights.sum(axis=0), 1)

    @cached_property
    def average(self) -> np.ndarray:
        """The weighted average of the means. The clip only removes rounding error, and gives NaN where unrated."""
        return np.clip((self.say * self.means).sum(axis=0), self.lowest_mean, self.highest_mean)

    @cached_property
    def pooled(self) -> np.ndarray:
        """(levels, cells): the weighted average of the pignistic distributions."""
        return np.where(self.raters > 0, (self.pignistic * self.say).sum(axis=1), np.nan)

    @cached_property
    def certain(self) -> np.ndarray:
        """Whether the resolved belief sits wholly on one level, and so gets spread."""
        return (
            self.present & (self.lowest == self.highest) & ((self.missing == 0) | (self.frame_low == self.frame_high))
        )


class CellsWithOwnDoubt(Cells):
    """For `doubt: own`: an open share widens its expert's distribution, and leaves their mean where they put it."""

    @cached_property
    def doubt_span(self) -> tuple[np.ndarray, np.ndarray]:
        low, high = np.maximum(self.lowest - DOUBT_REACH, 1), np.minimum(self.highest + DOUBT_REACH, self.scale)
        return np.minimum(low, high), high

    @cached_property
    def resolved(self) -> np.ndarray:
        masses = self.masses(self.ranges, self.shares.mass, ~self.present)
        self.add_to_range(masses, self.ranges.index(*self.doubt_span), self.missing)
        return masses

    @cached_property
    def means(self) -> np.ndarray:
        return self.named_means


CELLS_BY_DOUBT = {"frame": Cells, "own": CellsWithOwnDoubt}


class Block:
    """`own` holds what the experts said; `team` is the same with one belief alone in each `settled` cell.

    That belief is the decision or, where no rating counts, the baseline. The published methods read those two. `rpn`,
    and all that rests on it, reads `rpn_own` and `rpn_team`, which follow the panel's rule for doubt.
    """

    def __init__(self, panel: Panel) -> None:
        self.panel, self.modes, self.factors = panel, panel.modes, panel.factors
        self.conflict_level = panel.conflict_level
        self._codes, self.weights, self.roster = _without_idle_experts(panel)
        self.decided = panel.decisions.ravel() >= 0
        is_rated = ((self._codes >= 0) & (self.weights > 0)).any(axis=0)
        self.on_baseline = (panel.baseline.ravel() >= 0) & ~self.decided & ~is_rated
        self.settled = self.decided | self.on_baseline
        self.own, self.team = self._cells(Cells)
        kind = CELLS_BY_DOUBT[panel.doubt]
        self.rpn_own, self.rpn_team = (self.own, self.team) if kind is Cells else self._cells(kind)

    def _cells(self, kind: type[Cells]) -> tuple[Cells, Cells]:
        panel, settled = self.panel, self.settled
        own = kind(panel.table, panel.scale, self._codes, self.weights)
        if not settled.any():
            return own, own
        codes = np.where(settled, -1, self._codes)
        codes[0, settled] = np.where(self.decided, panel.decisions.ravel(), panel.baseline.ravel())[settled]
        return own, kind(panel.table, panel.scale, codes, np.where(settled, 1.0, self.weights))


def baseline_values(panel: Panel) -> np.ndarray:
    """(modes, 3): the baseline's own `rpn` values, whether or not it stands. NaN where there is none."""
    codes = panel.baseline.reshape(1, -1)
    if not (codes >= 0).any():
        return np.full(panel.baseline.shape, np.nan)
    return CELLS_BY_DOUBT[panel.doubt](panel.table, panel.scale, codes, np.ones(codes.shape)).average.reshape(-1, 3)


def blocks(panel: Panel) -> Iterator[tuple[slice, Block]]:
    size = min(max(RATINGS_PER_BLOCK // (3 * max(panel.experts, 1)), 1), MODES_PER_BLOCK)
    for start in range(0, panel.modes, size):
        modes = slice(start, start + size)
        yield modes, Block(panel.select(modes))


def _without_idle_experts(panel: Panel) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Codes and weights as (rows, cells), and each row's expert as (rows, modes).

    A failure mode's raters move up in roster order, so the work follows the ratings given and not the roster's length.
    """
    codes, weights = panel.codes.transpose(2, 0, 1), panel.weights.T
    if panel.experts == 0:
        codes, weights = np.full((1, panel.modes, 3), -1), np.zeros((1, 3))
    roster = np.repeat(np.arange(len(codes))[:, None], panel.modes, axis=1)
    if codes.min() < 0:
        active = (codes >= 0).any(axis=2)
        roster = np.argsort(~active, axis=0, kind="stable")[: max(active.sum(axis=0).max(), 1)]
        codes = codes[roster, np.arange(panel.modes)]
    return codes.reshape(len(roster), -1), weights.take(roster, axis=0).reshape(len(roster), -1), roster
