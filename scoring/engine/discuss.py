"""Which disagreements matter: those whose outcome would change the top of the list or an Action Priority."""

from dataclasses import dataclass, field

import numpy as np

from scoring.engine.effects import Links
from scoring.engine.methods import method_index
from scoring.engine.methods.base import ROUNDING
from scoring.engine.priority import PRIORITY_SCALE, action_priorities
from scoring.engine.ranking import comparable


@dataclass(frozen=True)
class DiscussList:
    """One entry per cell, in order of discussion. "If low" is with the lowest expert's mean as the cell's value.

    The cells of a failure mode that is not fully rated come last, with rank 0, a NaN score and no priority.
    """

    mode: np.ndarray
    factor: np.ndarray
    rank_if_low: np.ndarray
    rank_if_high: np.ndarray
    score_if_low: np.ndarray
    score_if_high: np.ndarray
    priority_if_low: np.ndarray
    priority_if_high: np.ndarray
    crosses_top: np.ndarray
    changes_priority: np.ndarray
    effect: np.ndarray = field(default_factory=lambda: np.empty(0, int))
    """The shared effect whose severity it is, or -1. `mode` is then the row that it would move most."""

    def __len__(self) -> int:
        return len(self.mode)


def discuss_next(rows: np.ndarray, top_n: int, scale: int) -> DiscussList:
    return discuss_with_effects(rows, rows[:0], Links.flat(len(rows)), top_n, scale)


def discuss_with_effects(rows: np.ndarray, effects: np.ndarray, links: Links, top_n: int, scale: int) -> DiscussList:
    """`effects` are the records that `links` points at. Each is listed once, whether or not it governs a row."""
    rpn = method_index("rpn")
    disputed = _disputed(rows)
    disputed[links.linked, 0] = False
    mode, factor = np.nonzero(disputed)
    tried = np.stack([rows["lowest_mean"][mode, factor], rows["highest_mean"][mode, factor]])
    own, effect = len(mode), np.full(len(mode), -1)
    if len(entries := np.flatnonzero(_disputed(effects)[links.effect, 0])):
        shared, others = links.effect[entries], links.highest_other(effects["values"][:, rpn, 0])[entries]
        ends = np.fmax([effects["lowest_mean"][shared, 0], effects["highest_mean"][shared, 0]], others)
        mode, factor = np.hstack([mode, links.row[entries]]), np.hstack([factor, np.zeros_like(entries)])
        effect, tried = np.hstack([effect, shared]), np.hstack([tried, ends])
    values = np.stack([rows["values"][mode, rpn]] * 2)
    values[:, np.arange(len(mode)), factor] = tried
    score = values[..., 0] * values[..., 1] * values[..., 2]

    current, supposed = -comparable(rows["score"][:, rpn]), -comparable(score)
    above = np.searchsorted(np.sort(current), supposed)
    above[:, :own] -= current[mode[:own]] < supposed[:, :own]
    # All the rows of an effect move together, so they are counted where they would be and not where they are.
    for count, moved in zip(above[:, own:], supposed[:, own:], strict=True):
        count += _smaller(effect[own:], moved, moved) - _smaller(effect[own:], current[mode[own:]], moved)
    rank = np.where(np.isnan(score), 0, above + 1)
    priority = action_priorities(values) if scale == PRIORITY_SCALE else np.full(score.shape, "")
    crosses_top = (rank[0] > top_n) & (rank[1] <= top_n)
    changes_priority = priority[0] != priority[1]

    swing = np.nan_to_num(comparable(score[1] - score[0]), nan=-1)
    order = np.lexsort((mode * 3 + factor, -swing, ~(crosses_top | changes_priority)))
    if len(entries):
        kept = effect[order] < 0
        kept[np.unique(effect[order], return_index=True)[1]] = True
        order = order[kept]
    columns = (mode, factor, *rank, *score, *priority, crosses_top, changes_priority, effect)
    return DiscussList(*(column[order] for column in columns))


def _disputed(records: np.ndarray) -> np.ndarray:
    return (records["highest_mean"] - records["lowest_mean"] > ROUNDING) & ~records["decided"]


def _smaller(group: np.ndarray, values: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """For each limit, how many values of its group and of earlier groups sort before it. NaN sorts last."""
    places = np.unique(np.hstack([values, limits]), return_inverse=True)[1].reshape(2, -1)
    keys = group * places.size + places
    return np.searchsorted(np.sort(keys[0]), keys[1])
