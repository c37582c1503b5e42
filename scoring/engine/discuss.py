"""Which disagreements matter: those that hide a danger, or could change a priority or the top of the list."""

from dataclasses import dataclass, field

import numpy as np

from scoring.engine.conflict import MEASURES
from scoring.engine.effects import Links
from scoring.engine.flags import HIGH_SEVERITY, PRIORITY_UNDERSTATED
from scoring.engine.methods import method_index
from scoring.engine.methods.base import ROUNDING
from scoring.engine.priority import Matrix, look_up, priority_table
from scoring.engine.ranking import comparable
from scoring.engine.rows import factors_of
from scoring.engine.safety import high_severity_level

_GAP = list(MEASURES).index("gap")


def _no_marks() -> np.ndarray:
    return np.empty(0, bool)


@dataclass(frozen=True)
class DiscussList:
    """One entry per cell, in order of discussion. "If low" is with the lowest expert's mean as the cell's value.

    The cells of a failure mode that is not fully rated have rank 0, a NaN score and no priority.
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
    hides_severity: np.ndarray = field(default_factory=_no_marks)
    """Someone names a high severity, and the rating of record is below that class."""
    priority_understated: np.ndarray = field(default_factory=_no_marks)
    matters: np.ndarray = field(default_factory=_no_marks)
    """It is ahead of the rest for a reason, and is more than a gap of one level that changes no priority."""

    def __len__(self) -> int:
        return len(self.mode)


def discuss_next(rows: np.ndarray, top_n: int, scale: int, acceptability: Matrix | None = None) -> DiscussList:
    """`acceptability` matters with two factors, where its classes are the priorities."""
    return discuss_with_effects(rows, rows[:0], Links.flat(len(rows)), top_n, scale, acceptability)


def discuss_with_effects(
    rows: np.ndarray, effects: np.ndarray, links: Links, top_n: int, scale: int, acceptability: Matrix | None = None
) -> DiscussList:
    """`effects` are the records that `links` points at. Each is listed once, whether or not it governs a row."""
    rpn, factors = method_index("rpn"), factors_of(rows)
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
    values = values[..., :factors]
    score = values.prod(axis=-1)

    current, supposed = -comparable(rows["score"][:, rpn]), -comparable(score)
    above = np.searchsorted(np.sort(current), supposed)
    above[:, :own] -= current[mode[:own]] < supposed[:, :own]
    # All the rows of an effect move together, so they are counted where they would be and not where they are.
    for count, moved in zip(above[:, own:], supposed[:, own:], strict=True):
        count += _smaller(effect[own:], moved, moved) - _smaller(effect[own:], current[mode[own:]], moved)
    rank = np.where(np.isnan(score), 0, above + 1)
    priority = look_up(priority_table(scale, factors, acceptability), values)
    crosses_top = (rank[0] > top_n) & (rank[1] <= top_n)
    changes_priority = priority[0] != priority[1]

    gap = np.hstack([rows["conflict"][mode[:own], _GAP, factor[:own]], effects["conflict"][effect[own:], _GAP, 0]])
    hides = np.hstack([_hides_severity(rows, scale)[mode[:own]], _hides_severity(effects, scale)[effect[own:]]])
    hides &= factor == 0
    understated = rows["flags"][mode, rpn] & PRIORITY_UNDERSTATED > 0
    group = np.select([hides | understated, changes_priority, crosses_top], [0, 1, 2], 3)
    matters = changes_priority | ((group < 3) & (gap > 1 + ROUNDING))

    swing = np.nan_to_num(comparable(score[1] - score[0]), nan=-1)
    order = np.lexsort((mode * 3 + factor, -swing, group))
    if len(entries):
        matters[own:] = np.isin(effect[own:], effect[matters])  # for any of the effect's rows
        kept = effect[order] < 0
        kept[np.unique(effect[order], return_index=True)[1]] = True
        order = order[kept]
    columns: tuple[np.ndarray, ...] = (mode, factor, *rank, *score, *priority, crosses_top, changes_priority, effect)
    columns += (hides, understated, matters)
    return DiscussList(*(column[order] for column in columns))


def _disputed(records: np.ndarray) -> np.ndarray:
    return (records["conflict"][:, _GAP] > ROUNDING) & ~records["decided"]


def _hides_severity(records: np.ndarray, scale: int) -> np.ndarray:
    return (records["flags"][:, 0] & HIGH_SEVERITY > 0) & (records["record"][:, 0] < high_severity_level(scale))


def _smaller(group: np.ndarray, values: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """For each limit, how many values of its group and of earlier groups sort before it. NaN sorts last."""
    places = np.unique(np.hstack([values, limits]), return_inverse=True)[1].reshape(2, -1)
    keys = group * places.size + places
    return np.searchsorted(np.sort(keys[0]), keys[1])
