"""The one shape that all four models take: choose items within a capacity, for the highest gain."""

import math
from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True)
class Selection:
    """An item brings its own `gain`. It may also make offers to failure modes, and each takes its best offer."""

    gain: np.ndarray
    weight: np.ndarray
    capacity: float
    offer_item: np.ndarray = field(default_factory=lambda: np.zeros(0, int))
    offer_mode: np.ndarray = field(default_factory=lambda: np.zeros(0, int))
    offer_gain: np.ndarray = field(default_factory=lambda: np.zeros(0))

    def fits(self, chosen: np.ndarray) -> bool:
        return math.fsum(self.weight[chosen].tolist()) <= self.capacity

    def value(self, chosen: np.ndarray) -> float:
        return math.fsum(self.gain[chosen].tolist() + self._taken(chosen).tolist())

    def added_gains(self, chosen: np.ndarray) -> np.ndarray:
        """What each item that is not chosen would add."""
        better = np.maximum(self.offer_gain - self._taken(chosen)[self.offer_mode], 0)
        return self.gain + np.bincount(self.offer_item, better, len(self.gain))

    def ceiling(self) -> float:
        """A quick upper bound on the value."""
        return math.fsum(self.gain[self.gain > 0]) + math.fsum(self._taken(np.ones(len(self.gain), bool)))

    def only(self, items: np.ndarray) -> "Selection":
        kept = items[self.offer_item]
        _, modes = np.unique(self.offer_mode[kept], return_inverse=True)
        renumbered = (items.cumsum() - 1)[self.offer_item[kept]]
        return Selection(self.gain[items], self.weight[items], self.capacity, renumbered, modes, self.offer_gain[kept])

    def greedy(self) -> np.ndarray:
        """A good choice to start from, and to fall back on: keep adding the most gain per weight."""
        chosen = np.zeros(len(self.gain), bool)
        room = self.capacity
        gains = self.added_gains(chosen)
        weight = np.maximum(self.weight, 1e-100)
        if not len(self.offer_item):
            for item in np.argsort(-gains / weight, kind="stable").tolist():
                if gains[item] > 0 and self.weight[item] <= room:
                    chosen[item], room = True, room - self.weight[item]
        else:
            while (open_items := ~chosen & (gains > 0) & (self.weight <= room)).any():
                item = np.where(open_items, gains / weight, -1).argmax()
                chosen[item], room = True, room - self.weight[item]
                gains = self.added_gains(chosen)
        return chosen if self.fits(chosen) else np.zeros_like(chosen)

    def without_idle(self, chosen: np.ndarray) -> np.ndarray:
        """Drop the items that other items make pointless, the heaviest first."""
        chosen = chosen.copy()
        if len(self.offer_item):
            for item in np.flatnonzero(chosen)[np.argsort(-self.weight[chosen], kind="stable")]:
                chosen[item] = False
                size = self.offer_gain[self.offer_item == item].sum()
                chosen[item] = self.added_gains(chosen)[item] > 1e-14 * size
        return chosen

    def _taken(self, chosen: np.ndarray) -> np.ndarray:
        taken = np.zeros(self.offer_mode.max(initial=-1) + 1)
        np.maximum.at(taken, self.offer_mode, self.offer_gain * chosen[self.offer_item])
        return taken
