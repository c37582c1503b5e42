"""What a round's results say beyond the ranking: conflicts, what to discuss, agreement, and movement."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from assessments.beliefs import FACTORS
from assessments.services.access import Access
from assessments.services.names import Names
from scoring import engine
from scoring.services.analyses import Analysis
from scoring.services.records import places_in
from scoring.services.selection import largest
from scoring.services.standings import Standings, number, standings_for


def conflict_cell(standings: Standings, measure: str, index: int, factor: int) -> dict[str, Any]:
    record = standings.rows[index]
    return {
        **standings.identify(index),
        "factor": FACTORS[factor],
        "value": number(standings.conflict(measure)[index, factor]),
        "ratings": int(record["raters"][factor]),
        "lowest_mean": number(record["lowest_mean"][factor]),
        "highest_mean": number(record["highest_mean"][factor]),
        "decided": bool(record["decided"][factor]),
    }


def agenda_of(standings: Standings) -> engine.DiscussList:
    return engine.discuss_next(standings.rows, standings.setup.top_n, standings.setup.scale)


def agenda_entry(standings: Standings, agenda: engine.DiscussList, place: int) -> dict[str, Any]:
    cell = conflict_cell(standings, "gap", int(agenda.mode[place]), int(agenda.factor[place]))
    cell["gap"] = cell.pop("value")
    return cell | {
        "rank_if_low": int(agenda.rank_if_low[place]) or None,
        "rank_if_high": int(agenda.rank_if_high[place]) or None,
        "score_if_low": number(agenda.score_if_low[place]),
        "score_if_high": number(agenda.score_if_high[place]),
        "priority_if_low": str(agenda.priority_if_low[place]) or None,
        "priority_if_high": str(agenda.priority_if_high[place]) or None,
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
        gaps = np.stack([self.before.conflict()[self.places[shared]], self.after.conflict()[shared]]).reshape(2, -1)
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

    def _side(self, standings: Standings, index: int, gaps: np.ndarray) -> dict[str, Any]:
        row = standings.ranking_row(index, self.method)
        return {key: row[key] for key in ("rank", "score", *FACTORS, "action_priority")} | {"gap": number(gaps[index])}


def movement_of(access: Access, standings: Standings, since: int | None = None) -> Movement | None:
    number = standings.round.number
    if number == 1 and since is None:
        return None
    return Movement(standings_for(access, since or number - 1), standings)


def before_and_after_actions(
    access: Access, standings: Standings, method: str | None = None
) -> dict[int, dict[str, Any]]:
    """By failure mode id: its ranking row from before its first re-rating after actions, up to this round.

    While an earlier round's ranking is behind, its rows are left out and `standings` counts as behind too.
    """
    before: dict[int, dict[str, Any]] = {}
    for round in access.project.rounds.filter(after_actions=True, number__lte=standings.round.number):
        earlier = standings_for(access, round.number - 1)
        if earlier.stale:
            standings.stale = True
            break
        for mode_id in round.scope:
            if mode_id in earlier.worksheet.index and mode_id not in before:
                row = earlier.ranking_row(earlier.worksheet.index[mode_id], method or standings.setup.method)
                before[mode_id] = row | {"round": earlier.round.number}
    return before
