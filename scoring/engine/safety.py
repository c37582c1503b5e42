"""The warnings that do not depend on a method's own rules: what a score or a letter would otherwise hide."""

from typing import NamedTuple

import numpy as np

from scoring.engine import distribution
from scoring.engine.cells import Block
from scoring.engine.flags import BASELINE, FAR_FROM_MAJORITY, HIGH_SEVERITY, PRIORITY_UNDERSTATED, UNRATED
from scoring.engine.methods.base import ROUNDING, per_mode
from scoring.engine.panel import Panel
from scoring.engine.priority import PRIORITY_SCALE, look_up

HALF = 0.5 - ROUNDING
FARTHEST_FROM_MEDIAN = 2


class OwnViews(NamedTuple):
    """Each expert's own means, as (experts, modes, 3), with decisions and the team's values where they have none."""

    values: np.ndarray
    rated: np.ndarray
    """Whether the expert has a rating that counts there."""

    def priorities(self, panel: Panel) -> np.ndarray:
        return look_up(panel.priorities, self.values[..., : panel.factors])

    def share_with_high(self, panel: Panel, weights: np.ndarray) -> np.ndarray:
        """Of the weight of those who rated any of the row's cells. Each has the mean of their factors' weights."""
        say = weights[..., : panel.factors].mean(axis=-1) * self.rated.any(axis=-1)
        total = say.sum(axis=0)
        return (say * (self.priorities(panel) == "H")).sum(axis=0) / np.where(total > 0, total, 1)


def own_views(block: Block) -> OwnViews:
    """In the block's rows of experts."""
    own, shape = block.rpn_own, (-1, block.modes, 3)
    values = np.where(own.present & ~block.decided, own.means, block.rpn_team.average)
    return OwnViews(values.reshape(shape), own.present.reshape(shape))


def share_with_high(block: Block) -> np.ndarray:
    return own_views(block).share_with_high(block.panel, block.weights.reshape(-1, block.modes, 3))


def high_severity_level(scale: int) -> int:
    return 9 if scale == PRIORITY_SCALE else scale


def shared_flags(block: Block, records: np.ndarray) -> np.ndarray:
    """The same under every method. `records` must have their priority and its chance."""
    flags = (block.team.raters == 0).reshape(-1, 3)[:, : block.factors].any(axis=1) * UNRATED
    flags |= per_mode(block.on_baseline * BASELINE)
    # A decision for a lower severity does not erase an expert's warning.
    severity = np.maximum(block.own.frame_high, block.team.frame_high)[::3]
    flags |= (severity >= high_severity_level(block.team.scale)) * HIGH_SEVERITY
    if (below_high := is_below_high(records)).any():
        is_likely = (records["chance_high"] >= HALF) | (share_with_high(block) >= HALF)
        flags |= (below_high & is_likely) * PRIORITY_UNDERSTATED
    return flags


def is_below_high(records: np.ndarray) -> np.ndarray:
    return (records["priority"] == "M") | (records["priority"] == "L")


def is_far_from_majority(block: Block, values: np.ndarray) -> np.ndarray:
    """For each cell."""
    return ~block.decided & (np.abs(values.ravel() - block.own.median) > FARTHEST_FROM_MEDIAN + ROUNDING)


def majority_flags(block: Block, values: np.ndarray) -> np.ndarray:
    return per_mode(is_far_from_majority(block, values) * FAR_FROM_MAJORITY)


def treated_priorities(records: np.ndarray) -> np.ndarray:
    """The letter that each row is counted, filtered and planned for under: H also where its own is understated."""
    return np.where(records["flags"][..., 0] & PRIORITY_UNDERSTATED, "H", records["priority"])


def chance_of_high_by_severity(records: np.ndarray, panel: Panel) -> np.ndarray:
    """(modes, 10): the chance of H if the severity were each level."""
    pooled = distribution.factor_chances(records)
    return np.einsum("sod,mo,md->ms", panel.priorities == "H", pooled[:, 1], pooled[:, 2])
