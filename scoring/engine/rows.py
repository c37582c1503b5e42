"""One record per failure mode, holding all that follows from its own ratings alone.

So a record can be stored, and replaced by itself when its ratings change.
"""

from collections.abc import Iterable

import numpy as np

from scoring.engine import distribution
from scoring.engine.cells import Block, blocks
from scoring.engine.conflict import MEASURES, measure_conflict
from scoring.engine.flags import HIGH_SEVERITY, UNRATED
from scoring.engine.methods import METHODS, method_index
from scoring.engine.methods.base import Scores
from scoring.engine.panel import Panel
from scoring.engine.priority import PRIORITY_SCALE, action_priorities

# Raise this whenever the record's layout or any calculation changes, or when stored records may be wrong, so that
# they are made again.
ROW_VERSION = 2
ROW_DTYPE = np.dtype(
    [
        ("values", "<f8", (len(METHODS), 3)),
        ("score", "<f8", (len(METHODS),)),
        ("conflict", "<f8", (len(MEASURES), 3)),
        ("lowest_mean", "<f8", (3,)),
        ("highest_mean", "<f8", (3,)),
        ("pooled", "<f8", (3, 10)),
        ("chance_high", "<f8"),
        ("rpn_interval", "<f8", (2,)),
        ("action_priority", "<U1"),
        ("raters", "<i2", (3,)),
        ("flags", "u1", (len(METHODS),)),
        ("decided", "?", (3,)),
    ]
)
HIGH_SEVERITY_LEVEL = 9


def score_rows(panel: Panel, methods: Iterable[str] | None = None) -> np.ndarray:
    """Records of `ROW_DTYPE`. `methods` defaults to all; `rpn` is always scored, as Action Priority rests on it."""
    chosen = {key: method_index(key) for key in ("rpn", *(METHODS if methods is None else methods))}
    rows = np.zeros(panel.modes, ROW_DTYPE)
    rows["values"] = rows["score"] = rows["chance_high"] = np.nan
    for modes, block in blocks(panel):
        records = rows[modes]
        records["flags"] = shared_flags(block)[:, None]
        for key, index in chosen.items():
            scores = METHODS[key].calculate(block, None)
            records["values"][:, index] = scores.values
            records["score"][:, index] = scores.score
            records["flags"][:, index] |= scores.flags.astype(np.uint8)
        _describe_experts(records, block)
        _describe_pooled(records, block)
    return rows


def score_method(panel: Panel, method: str) -> Scores:
    """One method's values, scores and own flags, without the rest of a record."""
    method_index(method)
    scores = Scores(np.empty((panel.modes, 3)), np.empty(panel.modes), np.empty(panel.modes, np.uint8))
    for modes, block in blocks(panel):
        scores.values[modes], scores.score[modes], scores.flags[modes] = METHODS[method].calculate(block, None)
    return scores


def shared_flags(block: Block) -> np.ndarray:
    flags = (block.team.raters == 0).reshape(-1, 3).any(axis=1) * UNRATED
    if block.team.scale == PRIORITY_SCALE:
        # A decision for a lower severity does not erase an expert's warning.
        severity = np.maximum(block.own.frame_high, block.team.frame_high)[::3]
        flags |= (severity >= HIGH_SEVERITY_LEVEL) * HIGH_SEVERITY
    return flags


def _describe_experts(records: np.ndarray, block: Block) -> None:
    records["conflict"] = measure_conflict(block.own).reshape(len(MEASURES), -1, 3).transpose(1, 0, 2)
    records["raters"] = block.own.raters.reshape(-1, 3)
    records["lowest_mean"] = block.own.lowest_mean.reshape(-1, 3)
    records["highest_mean"] = block.own.highest_mean.reshape(-1, 3)
    records["decided"] = block.decided.reshape(-1, 3)


def _describe_pooled(records: np.ndarray, block: Block) -> None:
    team = block.team
    pooled = np.zeros((len(team.raters), 10))
    pooled[:, : team.scale] = team.pooled.T
    pooled[team.raters == 0] = np.nan
    records["pooled"] = pooled.reshape(-1, 3, 10)
    joint = distribution.joint_chances(records["pooled"])
    records["rpn_interval"] = distribution.rpn_interval(joint)
    if team.scale == PRIORITY_SCALE:
        records["action_priority"] = action_priorities(team.average.reshape(-1, 3))
        records["chance_high"] = distribution.chance_of_high_priority(joint)
