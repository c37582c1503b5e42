"""What every ranking method has in common."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from assessments.beliefs.belief import FACTORS
from scoring.engine.cells import Block, Cells
from scoring.engine.flags import MINORITY_OUTCOME
from scoring.engine.trace import Trace
from scoring.engine.wording import show

ROUNDING = 1e-9


class Scores(NamedTuple):
    values: np.ndarray
    """(modes, 3)"""
    score: np.ndarray
    flags: np.ndarray


@dataclass(frozen=True)
class Method:
    key: str
    name: str
    guidance: str
    source: str
    calculate: Callable[[Block, Trace | None], Scores] = field(repr=False)
    # What a member's weight does, in a sentence or two.
    weighting: str = ""


def per_mode(cell_flags: np.ndarray) -> np.ndarray:
    return np.bitwise_or.reduce(cell_flags.reshape(-1, 3), axis=1)


def multiply(block: Block, cell_values: np.ndarray, cell_flags: np.ndarray, trace: Trace | None) -> Scores:
    values = cell_values.reshape(-1, 3)
    score = values[:, : block.factors].prod(axis=1)
    if trace and not np.isnan(score[0]):
        names, product = " × ".join(FACTORS[: block.factors]), " × ".join(map(show, values[0, : block.factors]))
        trace.step("Score", f"{names.capitalize()} = {product} = {show(score[0])}.")
    return Scores(values, score, per_mode(cell_flags))


def minority_flags(cells: Cells, fused_mean: np.ndarray) -> np.ndarray:
    beyond = np.maximum(cells.lowest_mean - fused_mean, fused_mean - cells.highest_mean)
    return (beyond > 1 + ROUNDING) * MINORITY_OUTCOME
