"""The classic risk priority number, on each factor's weighted average."""

import numpy as np

from scoring.engine.cells import Block, Cells
from scoring.engine.methods.base import Method, Scores, multiply
from scoring.engine.trace import Trace, show_masses
from scoring.engine.wording import gettext_noop, show


def calculate(block: Block, trace: Trace | None = None) -> Scores:
    values = block.team.average
    if trace:
        for cell, name in trace.rated_cells():
            record_average(trace, block.team, cell, f"{name}: average the ratings")
    return multiply(values, np.zeros(len(values), int), trace)


def record_average(trace: Trace, cells: Cells, cell: int, title: str) -> None:
    speakers = trace.speakers(cell)
    weights, means, resolved = cells.weights[:, cell], cells.means[:, cell], cells.resolved[:, :, cell]
    terms = " + ".join(f"{show(weights[row])} × {show(means[row])}" for row, _ in speakers)
    trace.step(
        title,
        f"{trace.frame_text(cell)} Any share left unassigned or outside the scale goes to the frame, and a range "
        f"counts as its middle. Weighted average of the means = ({terms}) / {show(weights.sum())} = "
        f"{show(cells.average[cell])}.",
        ["Expert", "Rating", "Mean", "Weight"],
        [[name, show_masses(cells.ranges, resolved[:, row]), means[row], weights[row]] for row, name in speakers],
    )
    pooled = (resolved * cells.say[:, cell]).sum(axis=1)
    trace.fused(cell, cells.ranges, pooled, "The weighted average of the ratings.")


METHOD = Method(
    key="rpn",
    name=gettext_noop("Average RPN"),
    guidance=gettext_noop(
        "Averages the ratings and multiplies them: the safe first choice, but an average can hide a lone warning."
    ),
    source="The classic risk priority number, severity × occurrence × detection.",
    calculate=calculate,
)
