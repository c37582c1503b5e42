"""What a round's results say beyond the ranking: conflicts, what to discuss, agreement, and movement."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from assessments.beliefs import FACTORS
from assessments.models import Effect
from assessments.services.access import Access
from assessments.services.baseline.seat import baseline_ratings
from assessments.services.discussion import decisions_of
from assessments.services.names import Names
from scoring import engine
from scoring.engine.discuss import discuss_with_effects
from scoring.engine.priority import CLASSES
from scoring.services.analyses import Analysis
from scoring.services.baseline_standings import BaselineStandings
from scoring.services.cell_lists import Cell, CellList, describe_cell
from scoring.services.records import places_in
from scoring.services.selection import largest
from scoring.services.standings import Standings, number, standings_for


def agenda_of(standings: Standings) -> engine.DiscussList:
    setup, records = standings.setup, (standings.rows, standings.effect_rows, standings.links)
    return discuss_with_effects(*records, setup.top_n, setup.scale, setup.acceptability)


def still_open(standings: Standings, agenda: engine.DiscussList) -> np.ndarray:
    """The agenda's places, less those that were decided since the ranking was stored."""
    if not standings.stale:
        return np.arange(len(agenda))
    ids, shared = standings.ids[agenda.mode], agenda.effect >= 0
    ids[shared] = standings.effect_ids[agenda.effect[shared]]
    decided = decisions_of(standings.round).values_list("failure_mode", "factor")
    return np.flatnonzero(~np.isin(ids * 3 + agenda.factor, [cell * 3 + FACTORS.index(name) for cell, name in decided]))


def agenda_cell(agenda: engine.DiscussList, place: int) -> Cell:
    return Cell(int(agenda.mode[place]), int(agenda.factor[place]), int(agenda.effect[place]))


def place_on(agenda: engine.DiscussList, cell: Cell) -> int | None:
    same = (agenda.effect == cell.effect) & (agenda.factor == cell.factor)
    found = np.flatnonzero(same & (agenda.mode == cell.row) if cell.effect < 0 else same)
    return int(found[0]) if len(found) else None


def agenda_entry(standings: Standings, agenda: engine.DiscussList, place: int) -> dict[str, Any]:
    cell = describe_cell(standings, agenda_cell(agenda, place))
    cell["gap"] = cell.pop("value")
    low, high = (str(letters[place]) for letters in (agenda.priority_if_low, agenda.priority_if_high))
    by_matrix = standings.setup.goes_by_matrix
    return cell | {
        "rank_if_low": int(agenda.rank_if_low[place]) or None,
        "rank_if_high": int(agenda.rank_if_high[place]) or None,
        "score_if_low": number(agenda.score_if_low[place]),
        "score_if_high": number(agenda.score_if_high[place]),
        "priority_if_low": None if by_matrix else low or None,
        "priority_if_high": None if by_matrix else high or None,
        "acceptability_if_low": CLASSES.get(low) if by_matrix else None,
        "acceptability_if_high": CLASSES.get(high) if by_matrix else None,
        **{mark: bool(getattr(agenda, mark)[place]) for mark in ("hides_severity", "priority_understated", "matters")},
        "crosses_top": bool(agenda.crosses_top[place]),
        "changes_priority": bool(agenda.changes_priority[place]),
    }


def experts_in(analysis: Analysis, standings: Standings, names: Names) -> list[tuple[int, dict[str, Any]]]:
    """Each expert's place in the analysis's arrays, with what they may be called, in the order to show them."""
    frozen = standings.setup.rater_names()
    members = analysis.arrays["members"].tolist() if analysis.arrays else []
    return [
        (members.index(member), {"member": names.id_of(member), "name": names.of(member, frozen.get(member))})
        for member in sorted(members, key=names.sort_key)
    ]


def agreement_rows(analysis: Analysis, standings: Standings, names: Names) -> list[dict[str, Any]]:
    experts, arrays = experts_in(analysis, standings, names), analysis.arrays
    return [
        expert
        | {
            "tendency": dict(zip(FACTORS, map(number, arrays["tendency"][:, row]), strict=True)),
            "others": [
                other
                | {
                    "distance": number(arrays["distance"][row, column]),
                    "difference": number(arrays["difference"][row, column]),
                    "shared_cells": int(arrays["shared_cells"][row, column]),
                }
                for column, other in experts
            ],
        }
        for row, expert in experts
    ]


class Comparison:
    """Each failure mode's rank under every method, those that any method puts highest first."""

    def __init__(self, standings: Standings) -> None:
        self.standings = standings
        self.ranks = np.stack([standings.ranking(method).rank for method in engine.METHODS], axis=1)
        self.best, self.worst = self.ranks.min(axis=1), self.ranks.max(axis=1)
        order = np.lexsort((self.ranks.sum(axis=1), self.worst, self.best))
        self.order = order[self.best[order] > 0]
        top_n = standings.setup.top_n
        self.always_top = self.order[self.worst[self.order] <= top_n]
        self.sometimes_top = self.order[(self.best[self.order] <= top_n) & (self.worst[self.order] > top_n)]

    def row(self, index: int) -> dict[str, Any]:
        top_n = self.standings.setup.top_n
        return self.standings.identify(index) | {
            "ranks": dict(zip(engine.METHODS, self.ranks[index].tolist(), strict=True)),
            "best": int(self.best[index]),
            "worst": int(self.worst[index]),
            "in_top": "always" if self.worst[index] <= top_n else "sometimes" if self.best[index] <= top_n else "never",
        }


@dataclass
class Movement:
    """Two rounds side by side, both under the later one's method so that the ranks compare."""

    before: Standings
    after: Standings

    def __post_init__(self) -> None:
        self.method = self.after.setup.method
        self.places = places_in(self.before.ids, self.after.ids)
        self.gaps = largest(self.before.conflict()), largest(self.after.conflict())

    def row(self, index: int) -> dict[str, Any]:
        place = int(self.places[index])
        return self.after.identify(index) | {
            "before": None if place < 0 else self._side(self.before, place, self.gaps[0]),
            "after": self._side(self.after, index, self.gaps[1]),
        }

    def summary(self) -> dict[str, Any]:
        """Over the failure modes and cells that have a value in both rounds, so that like is compared with like."""
        shared = self.places >= 0
        gaps = self._gaps_of_shared_cells()
        gaps = gaps[:, ~np.isnan(gaps).any(axis=0)]
        means = gaps.mean(axis=1).tolist() if gaps.size else [None, None]
        wide = (gaps >= 2 - 1e-9).sum(axis=1).tolist()
        after = self.after.ranking(self.method).rank
        before = np.zeros_like(after)
        before[shared] = self.before.ranking(self.method).rank[self.places[shared]]
        was_top, is_top = ((rank > 0) & (rank <= self.after.setup.top_n) for rank in (before, after))
        return {
            "gap_before": means[0],
            "gap_after": means[1],
            "wide_before": wide[0],
            "wide_after": wide[1],
            "moved": int(np.count_nonzero((before != after) & (before > 0) & (after > 0))),
            "entered": int(np.count_nonzero(is_top & ~was_top)),
        }

    def _gaps_of_shared_cells(self) -> np.ndarray:
        """(2, cells). An effect is one cell, and the same cell as when its flat row still held it."""
        sides = CellList(self.before), CellList(self.after)
        ids = [cells.ids() for cells in sides]
        if self.before.links or self.after.links:
            moved = Effect.objects.filter(project=self.after.round.project_id).exclude(row=None).exclude(stand_in=None)
            rows = dict(moved.values_list("stand_in", "row"))
            ids = [np.array([rows.get(each, each) for each in side.tolist()], np.int64) for side in ids]
        places = places_in(ids[0] * 3 + sides[0].factor, ids[1] * 3 + sides[1].factor)
        return np.stack([sides[0].conflict()[places[places >= 0]], sides[1].conflict()[places >= 0]])

    def _side(self, standings: Standings, index: int, gaps: np.ndarray) -> dict[str, Any]:
        row = standings.ranking_row(index, self.method)
        keys = "rank", "score", *FACTORS, "action_priority", "acceptability", "record", "flags", "on_baseline"
        return {key: row[key] for key in keys} | {"gap": number(gaps[index])}


def movement_of(
    access: Access, standings: Standings, since: int | None = None, *, baseline: bool = False
) -> Movement | None:
    number = standings.round.number
    if baseline:
        return Movement(BaselineStandings(standings), standings) if baseline_ratings(standings.round).exists() else None
    if number == 1 and since is None:
        return None
    return Movement(standings_for(access, since or number - 1), standings)
