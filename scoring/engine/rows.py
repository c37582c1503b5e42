"""One record per failure mode, holding all that follows from its own ratings alone.

So a record can be stored, and replaced by itself when its ratings change.
"""

import math
from collections.abc import Iterable

import numpy as np

from assessments.beliefs.belief import FACTORS
from scoring.engine import distribution
from scoring.engine.cells import Block, baseline_values, blocks
from scoring.engine.conflict import MEASURES, measure_conflict
from scoring.engine.methods import METHODS, method_index
from scoring.engine.methods.base import Scores
from scoring.engine.panel import Panel
from scoring.engine.priority import look_up, whole_levels
from scoring.engine.safety import majority_flags, shared_flags

# Raise this whenever the record's layout or any calculation changes, or when stored records may be wrong, so that
# they are made again.
ROW_VERSION = 4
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
        ("flags", "<u2", (len(METHODS),)),
        ("decided", "?", (3,)),
        ("two_factors", "?"),
        # The ratings of record; 0 where there is none.
        ("record", "u1", (3,)),
        # The matrix's class, as the letter that it stands in for.
        ("class", "<U1"),
        # Action Priority or, with two factors, the class. `chance_high` is the chance that this is H.
        ("priority", "<U1"),
        # The baseline as whole numbers, 0 where there is none, and the cells in which it stands.
        ("baseline", "u1", (3,)),
        ("on_baseline", "?", (3,)),
    ]
)


def score_rows(panel: Panel, methods: Iterable[str] | None = None) -> np.ndarray:
    """Records of `ROW_DTYPE`. `methods` defaults to all; `rpn` is always scored, as Action Priority rests on it."""
    chosen = {key: method_index(key) for key in ("rpn", *(METHODS if methods is None else methods))}
    rows = np.zeros(panel.modes, ROW_DTYPE)
    rows["values"] = rows["score"] = rows["chance_high"] = np.nan
    for modes, block in blocks(panel):
        records = rows[modes]
        _describe_experts(records, block)
        _describe_team(records, block)
        records["flags"] = shared_flags(block, records)[:, None]
        for key, index in chosen.items():
            scores = METHODS[key].calculate(block, None)
            records["values"][:, index] = scores.values
            records["score"][:, index] = scores.score
            records["flags"][:, index] |= (scores.flags | majority_flags(block, scores.values)).astype(np.uint16)
    return rows


def score_method(panel: Panel, method: str) -> Scores:
    """One method's values, scores and own flags, without the rest of a record."""
    method_index(method)
    scores = Scores(np.empty((panel.modes, 3)), np.empty(panel.modes), np.empty(panel.modes, np.uint8))
    for modes, block in blocks(panel):
        scores.values[modes], scores.score[modes], scores.flags[modes] = METHODS[method].calculate(block, None)
    return scores


def _describe_experts(records: np.ndarray, block: Block) -> None:
    records["conflict"] = measure_conflict(block).reshape(len(MEASURES), -1, 3).transpose(1, 0, 2)
    records["raters"] = block.own.raters.reshape(-1, 3)
    records["lowest_mean"] = block.rpn_own.lowest_mean.reshape(-1, 3)
    records["highest_mean"] = block.rpn_own.highest_mean.reshape(-1, 3)
    records["decided"] = block.decided.reshape(-1, 3)


def _describe_team(records: np.ndarray, block: Block) -> None:
    team, panel = block.rpn_team, block.panel
    pooled = np.zeros((len(team.raters), 10))
    pooled[:, : team.scale] = team.pooled.T
    pooled[team.raters == 0] = np.nan
    records["pooled"], records["two_factors"] = pooled.reshape(-1, 3, 10), panel.factors == 2
    joint = distribution.joint_chances(distribution.factor_chances(records))
    records["rpn_interval"] = distribution.rpn_interval(joint)
    values = team.average.reshape(-1, 3)
    records["record"] = whole_levels(values)
    records["baseline"], records["on_baseline"] = whole_levels(baseline_values(panel)), block.on_baseline.reshape(-1, 3)
    records["class"] = look_up(panel.classes, values[:, :2])
    records["priority"] = look_up(panel.priorities, values[:, : panel.factors])
    if panel.factors == 3:
        records["action_priority"] = records["priority"]
    if panel.priorities[0, 0, 0]:
        records["chance_high"] = distribution.chance_of_high_priority(joint, panel.priorities)


def factors_of(rows: np.ndarray) -> int:
    return 2 if rows["two_factors"].any() else 3


def ratings_of_record(record: np.void, part: str = "record") -> dict[str, int | None]:
    """S, O and D as a form holds them, and their product as `rpn`. None where there is no value.

    The `part` "baseline" gives the same for the baseline.
    """
    levels = record[part].tolist()
    rpn = math.prod(levels[:2] if record["two_factors"] else levels)
    return {name: level or None for name, level in zip((*FACTORS, "rpn"), (*levels, rpn), strict=True)}
