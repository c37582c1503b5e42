"""Why a failure mode has its score: the scoring calculation, run once more with a trace."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from assessments.beliefs.belief import FACTORS
from scoring.engine.cells import Block
from scoring.engine.methods import METHODS, d_topsis, method_index
from scoring.engine.panel import Panel
from scoring.engine.record_steps import record_steps
from scoring.engine.rows import score_rows
from scoring.engine.trace import CellBelief, Step, Trace


@dataclass(frozen=True)
class Explanation:
    score: float
    values: tuple[float, ...]
    flags: int
    steps: list[Step]
    cells: list[CellBelief | None]
    record_steps: list[Step] = field(default_factory=list)
    """Beside the score: the ratings of record, the priority, and the reasons for a warning about either."""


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
    values, score, _flags = METHODS[method].calculate(block, trace)
    if method == "d_topsis":
        everyone, place = (values, 0) if rows is None else (rows["values"][:, position].copy(), index or 0)
        everyone[place] = values[0]
        score = d_topsis.closeness(everyone[:, : panel.factors], factor_weights, trace, place)[place:]
    if unrated := [FACTORS[cell] for cell in range(panel.factors) if not block.team.raters[cell]]:
        trace.step("No score yet", f"There is no rating that counts for {' or '.join(unrated)}.")
    record = score_rows(panel, [method])[0]
    beside = record_steps(Trace(block, list(experts)), record, values[0])
    flags = int(record["flags"][position])
    return Explanation(float(score[0]), tuple(values[0].tolist()), flags, trace.steps, trace.cells, beside)
