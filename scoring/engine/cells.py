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


class Block:
    """`own` holds what the experts said; `team` is the same with each decision as its cell's only belief."""

    def __init__(self, panel: Panel) -> None:
        self.modes = panel.modes
        self.conflict_level = panel.conflict_level
        codes, weights, self.roster = _without_idle_experts(panel)
        self.own = self.team = Cells(panel.table, panel.scale, codes, weights)
        decisions = panel.decisions.ravel()
        self.decided = decisions >= 0
        if self.decided.any():
            codes = np.where(self.decided, -1, codes)
            codes[0, self.decided] = decisions[self.decided]
            self.team = Cells(panel.table, panel.scale, codes, np.where(self.decided, 1.0, weights))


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
