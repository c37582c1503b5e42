"""Why a failure mode has its score: the scoring calculation, run once more with a trace."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assessments.beliefs.belief import FACTORS
from scoring.engine.cells import Block
from scoring.engine.methods import METHODS, d_topsis, method_index
from scoring.engine.panel import Panel
from scoring.engine.rows import shared_flags
from scoring.engine.trace import CellBelief, Step, Trace


@dataclass(frozen=True)
class Explanation:
    score: float
    values: tuple[float, ...]
    flags: int
    steps: list[Step]
    cells: list[CellBelief | None]


def explain(
    panel: Panel,
    method: str,
    *,
    experts: Sequence[str],
    rows: np.ndarray | None = None,
    index: int | None = None,
    factor_weights: Sequence[float] | None = None,
) -> Explanation:
    """For a panel of one failure mode. `d_topsis` compares it with `rows`, where it takes the place of `index`."""
    position = method_index(method)
    if panel.modes != 1:
        raise ValueError(f"explain needs a panel of one failure mode, not {panel.modes}.")
    if len(experts) != panel.experts:
        raise ValueError(f"There are {len(experts)} labels for {panel.experts} experts.")
    if rows is not None and (index is None or not 0 <= index < len(rows)):
        raise ValueError(f"index must give the failure mode's place among the {len(rows)} rows, not {index!r}.")

    block = Block(panel)
    trace = Trace(block, list(experts))
    values, score, flags = METHODS[method].calculate(block, trace)
    if method == "d_topsis":
        everyone, place = (values, 0) if rows is None else (rows["values"][:, position].copy(), index or 0)
        everyone[place] = values[0]
        score = d_topsis.closeness(everyone, factor_weights, trace, place)[place:]
    if unrated := [factor for factor, raters in zip(FACTORS, block.team.raters, strict=True) if not raters]:
        trace.step("No score yet", f"There is no rating that counts for {' or '.join(unrated)}.")
    return Explanation(
        float(score[0]), tuple(values[0].tolist()), int((flags | shared_flags(block))[0]), trace.steps, trace.cells
    )
