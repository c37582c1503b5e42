"""Rows that take their severity from the worst of their effects."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Self

import numpy as np

from scoring.engine.methods import d_topsis
from scoring.engine.panel import Panel
from scoring.engine.ranking import comparable, ranks_of
from scoring.engine.rows import score_method


@dataclass(frozen=True)
class Links:
    """An entry for each effect of each row: row by row, and in the row's order. A flat row has none."""

    row: np.ndarray
    effect: np.ndarray
    # For each row, whether it has any.
    linked: np.ndarray

    @classmethod
    def of(cls, effects: Sequence[Sequence[int]]) -> Self:
        """From each row's effects, as indices into whatever holds their values."""
        counts = np.fromiter(map(len, effects), np.intp, len(effects))
        return cls(np.arange(len(counts)).repeat(counts), np.fromiter(chain(*effects), np.intp), counts > 0)

    @classmethod
    def flat(cls, rows: int) -> Self:
        return cls(np.empty(0, np.intp), np.empty(0, np.intp), np.zeros(rows, bool))

    def __len__(self) -> int:
        return len(self.row)

    def _worst_entries(self, values: np.ndarray) -> np.ndarray:
        order = np.lexsort((-np.nan_to_num(comparable(values)[self.effect], nan=-1), self.row))
        return order[np.diff(self.row, prepend=-1) > 0]

    def worst(self, values: np.ndarray) -> np.ndarray:
        """Each row's effect of the highest value: the earlier on a tie, the first if none has one, -1 if it is flat."""
        worst = np.full(len(self.linked), -1)
        worst[self.linked] = self.effect[self._worst_entries(values)]
        return worst

    def highest_other(self, values: np.ndarray) -> np.ndarray:
        """For each entry, the highest value among its row's other effects; NaN if there is none."""
        own, worst = values[self.effect], self._worst_entries(values)
        first, second = np.full((2, len(self.linked)), np.nan)
        first[self.linked] = own[worst]
        own[worst] = np.nan
        np.fmax.at(second, self.row, own)
        others = first[self.row]
        others[worst] = second[self.linked]
        return others

    def any(self, marked: np.ndarray) -> np.ndarray:
        """For each row, whether one of its effects is marked."""
        return np.bincount(self.row, marked[self.effect], len(self.linked)) > 0


def with_worst_effects(stored: Panel, links: Links) -> Panel:
    """`stored` holds the rows first. Those rows alone, each with its worst effect's cell as its severity."""
    if not links:
        return stored
    effects, values = np.unique(links.effect), np.full(stored.modes, np.nan)
    values[effects] = score_method(stored.select(effects), "rpn").values[:, 0]
    rows = np.arange(len(links.linked))
    panel, sources = stored.select(rows), np.where(links.linked, links.worst(values), rows)
    panel.codes[:, 0], panel.decisions[:, 0] = stored.codes[sources, 0], stored.decisions[sources, 0]
    return panel


def ranks_choosing_again(stored: Panel, links: Links, method: str, importance: d_topsis.Importance) -> np.ndarray:
    """As `ranks_without_each`. Without an expert, another of a row's effects may be the worst."""
    ranks = np.zeros((stored.experts, len(links.linked)), np.int32)
    for expert in range(stored.experts):
        others = with_worst_effects(stored.without(expert), links)
        values, score, _ = score_method(others, method)
        if method == "d_topsis":
            score = d_topsis.closeness(values, d_topsis.factor_weights(importance, others.weights))
        ranks[expert] = ranks_of(score)
    return ranks
