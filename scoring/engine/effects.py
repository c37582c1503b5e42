"""Rows that take their severity from the worst of their effects."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Self

import numpy as np

from scoring.engine import safety
from scoring.engine.cells import baseline_values, blocks
from scoring.engine.flags import HIGH_SEVERITY, PRIORITY_UNDERSTATED
from scoring.engine.methods import d_topsis
from scoring.engine.panel import Panel
from scoring.engine.priority import whole_levels
from scoring.engine.ranking import comparable, ranks_of
from scoring.engine.rows import score_method, score_rows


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
    panel.baseline[:, 0] = stored.baseline[sources, 0]
    return panel


def score_with_effects(stored: Panel, links: Links, methods: Iterable[str] | None = None) -> np.ndarray:
    """The rows' records. A warning about safety may come from any of a row's effects, not only from the worst."""
    records = score_rows(with_worst_effects(stored, links), methods)
    if links and (stored.baseline >= 0).any():  # before the team rated, another effect may have been the worst
        np.maximum.at(records["baseline"][:, 0], links.row, whole_levels(baseline_values(stored))[links.effect, 0])
    several = np.bincount(links.row, minlength=len(records))[links.row] > 1
    if several.any():
        row, (effects, place) = links.row[several], np.unique(links.effect[several], return_inverse=True)
        scored = score_rows(stored.select(effects), ["rpn"])[place]
        records["flags"][row[scored["flags"][:, 0] & HIGH_SEVERITY > 0]] |= HIGH_SEVERITY
        if (below := safety.is_below_high(records)[row]).any():
            understated = _understated(stored, records, row[below], effects[place[below]], scored["pooled"][below, 0])
            records["flags"][understated] |= PRIORITY_UNDERSTATED
    return records


def _understated(
    stored: Panel, records: np.ndarray, row: np.ndarray, effect: np.ndarray, pooled: np.ndarray
) -> np.ndarray:
    """The rows for which one effect makes H likely, or for which the experts reach H each by their own worst effect."""
    rows, starts, place = np.unique(row, return_index=True, return_inverse=True)
    chances = (safety.chance_of_high_by_severity(records[rows], stored)[place] * pooled).sum(axis=1)
    effects, at = np.unique(effect, return_inverse=True)
    views, of_effects = _roster_views(stored.select(rows)), _roster_views(stored.select(effects))
    views.values[..., 0] = np.fmax.reduceat(of_effects.values[:, at, 0], starts, axis=1)
    views.rated[..., 0] = np.logical_or.reduceat(of_effects.rated[:, at, 0], starts, axis=1)
    shares = views.share_with_high(stored, stored.weights.T[:, None])
    return rows[(shares >= safety.HALF) | (np.fmax.reduceat(chances, starts) >= safety.HALF)]


def _roster_views(panel: Panel) -> safety.OwnViews:
    """With each expert in their place on the roster, which a block does not keep."""
    shape = panel.experts, panel.modes, 3
    views = safety.OwnViews(np.empty(shape), np.zeros(shape, bool))
    for modes, block in blocks(panel) if panel.experts else ():
        views.values[:, modes] = block.rpn_team.average.reshape(-1, 3)
        places = block.roster, modes.start + np.arange(block.modes)
        views.values[places], views.rated[places] = safety.own_views(block)
    return views


def ranks_choosing_again(stored: Panel, links: Links, method: str, importance: d_topsis.Importance) -> np.ndarray:
    """As `ranks_without_each`. Without an expert, another of a row's effects may be the worst."""
    ranks = np.zeros((stored.experts, len(links.linked)), np.int32)
    for expert in range(stored.experts):
        others = with_worst_effects(stored.without(expert), links)
        values, score, _ = score_method(others, method)
        if method == "d_topsis":
            score = d_topsis.closeness_in(others, values, importance)
        ranks[expert] = ranks_of(score)
    return ranks
