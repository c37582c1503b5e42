"""Which disagreements matter: those whose outcome would change the top of the list or an Action Priority."""

from dataclasses import dataclass

import numpy as np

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

    def __len__(self) -> int:
        return len(self.mode)


def discuss_next(rows: np.ndarray, top_n: int, scale: int) -> DiscussList:
    rpn = method_index("rpn")
    mode, factor = np.nonzero((rows["highest_mean"] - rows["lowest_mean"] > ROUNDING) & ~rows["decided"])
    values = np.stack([rows["values"][mode, rpn]] * 2)
    values[:, np.arange(len(mode)), factor] = rows["lowest_mean"][mode, factor], rows["highest_mean"][mode, factor]
    score = values[..., 0] * values[..., 1] * values[..., 2]

    current, supposed = -comparable(rows["score"][:, rpn]), -comparable(score)
    others_above = np.searchsorted(np.sort(current), supposed) - (current[mode] < supposed)
    rank = np.where(np.isnan(score), 0, others_above + 1)
    priority = action_priorities(values) if scale == PRIORITY_SCALE else np.full(score.shape, "")
    crosses_top = (rank[0] > top_n) & (rank[1] <= top_n)
    changes_priority = priority[0] != priority[1]

    swing = np.nan_to_num(comparable(score[1] - score[0]), nan=-1)
    order = np.lexsort((-swing, ~(crosses_top | changes_priority)))
    columns = (mode, factor, *rank, *score, *priority, crosses_top, changes_priority)
    return DiscussList(*(column[order] for column in columns))
