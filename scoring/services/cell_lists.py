"""A worksheet's cells, each once: a shared effect's severity is one cell, however many rows have it."""

from typing import Any, NamedTuple

import numpy as np

from assessments.beliefs import FACTORS
from assessments.services.worksheet import Worksheet
from scoring import engine
from scoring.services.standings import Standings, number


class Cell(NamedTuple):
    """Places in the worksheet's rows and effects. A shared effect is shown with one `row` of those that have it."""

    row: int
    factor: int
    effect: int = -1


class CellList:
    """Of these rows (by default, all), in their order. An effect comes just before the first of them that has it."""

    def __init__(self, standings: Standings, indices: np.ndarray | None = None) -> None:
        self.standings, links = standings, standings.links
        indices = np.arange(len(standings.ids)) if indices is None else indices
        factors = standings.setup.factors
        row, factor = indices.repeat(factors), np.tile(np.arange(factors), len(indices))
        self.row, self.factor, self.effect = row, factor, np.full(len(row), -1)
        if links:
            place = np.full(len(standings.ids), -1)
            place[indices] = np.arange(len(indices))
            entries = np.flatnonzero(place[links.row] >= 0)
            entries = entries[np.argsort(place[links.row[entries]], kind="stable")]
            entries = entries[np.sort(np.unique(links.effect[entries], return_index=True)[1])]
            own = np.stack([row, factor, self.effect])[:, (factor > 0) | ~links.linked[row]]
            cells = np.hstack([np.stack([links.row[entries], np.zeros_like(entries), links.effect[entries]]), own])
            self.row, self.factor, self.effect = cells[:, np.argsort(place[cells[0]], kind="stable")]

    def __getitem__(self, place: int) -> Cell:
        return Cell(int(self.row[place]), int(self.factor[place]), int(self.effect[place]))

    def conflict(self, measure: str = "gap") -> np.ndarray:
        """NaN where fewer than two experts rated."""
        values, shared = self.standings.conflict(measure)[self.row, self.factor], self.effect >= 0
        values[shared] = self.standings.effect_conflict(measure)[self.effect[shared]]
        return values

    def ids(self) -> np.ndarray:
        """The row or stand-in that each is stored under."""
        ids, shared = self.standings.ids[self.row], self.effect >= 0
        ids[shared] = self.standings.effect_ids[self.effect[shared]]
        return ids


def cell_at(standings: Standings, index: int, factor: int, stored_under: int) -> Cell:
    return Cell(index, factor, standings.effect_index.get(stored_under, -1))


def stored_under(standings: Standings, cell: Cell) -> int:
    return int(standings.ids[cell.row] if cell.effect < 0 else standings.effect_ids[cell.effect])


def about_effect(worksheet: Worksheet, cell_id: int) -> dict[str, Any]:
    """What tells a shared effect's cell from the row that it is shown with."""
    if (effect := worksheet.effects.get(cell_id)) is None:
        return {"effect": None, "effect_name": None, "row_count": 1}
    return {"effect": effect.id, "effect_name": effect.name, "row_count": len(worksheet.rows_with[cell_id])}


def describe_cell(standings: Standings, cell: Cell, measure: str = "gap") -> dict[str, Any]:
    record = standings.rows[cell.row] if cell.effect < 0 else standings.effect_rows[cell.effect]
    return {
        **standings.identify(cell.row),
        "factor": FACTORS[cell.factor],
        **about_effect(standings.worksheet, stored_under(standings, cell)),
        "value": number(record["conflict"][list(engine.MEASURES).index(measure), cell.factor]),
        "ratings": int(record["raters"][cell.factor]),
        "lowest_mean": number(record["lowest_mean"][cell.factor]),
        "highest_mean": number(record["highest_mean"][cell.factor]),
        "decided": bool(record["decided"][cell.factor]),
        "on_baseline": bool(record["on_baseline"][cell.factor]),
        "baseline": int(record["baseline"][cell.factor]) or None,
        "rating_of_record": int(record["record"][cell.factor]) or None,
    }
