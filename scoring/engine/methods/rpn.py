"""The classic risk priority number, on each factor's weighted average."""

import numpy as np

from scoring.engine.cells import DOUBT_REACH, Block, Cells, CellsWithOwnDoubt
from scoring.engine.methods.base import Method, Scores, multiply
from scoring.engine.trace import Trace, show_masses
from scoring.engine.wording import gettext_noop, show


def calculate(block: Block, trace: Trace | None = None) -> Scores:
    values = block.rpn_team.average
    if trace:
        for cell, name in trace.rated_cells():
            record_average(trace, block.rpn_team, cell, f"{name}: average the ratings")
    return multiply(block, values, np.zeros(len(values), int), trace)


def record_average(trace: Trace, cells: Cells, cell: int, title: str) -> None:
    speakers = trace.speakers(cell)
    weights, means, resolved = cells.weights[:, cell], cells.means[:, cell], cells.resolved[:, :, cell]
    shown = resolved
    rule = (
        f"{trace.frame_text(cell)} Any share left unassigned or outside the scale goes to the frame, and a range "
        "counts as its middle."
    )
    if isinstance(cells, CellsWithOwnDoubt):
        shown = cells.masses(cells.ranges, cells.shares.mass, np.zeros(cells.codes.shape))[:, :, cell]
        rule = (
            f"{trace.decision_text(cell)}A mean is taken over the levels that its expert named, and a range counts as "
            "its middle. A share left open does not move the mean. It widens the RPN range instead, where it lies "
            f"evenly on the levels named and {DOUBT_REACH} more each way."
        )
    terms = " + ".join(f"{show(weights[row])} × {show(means[row])}" for row, _ in speakers)
    trace.step(
        title,
        f"{rule} Weighted average of the means = ({terms}) / {show(weights.sum())} = {show(cells.average[cell])}.",
        ["Expert", "Rating", "Mean", "Weight"],
        [[name, show_masses(cells.ranges, shown[:, row]), means[row], weights[row]] for row, name in speakers],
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
    weighting=gettext_noop(
        "A weight is the member's share of the average: at 0.5, their rating counts half as much as one of weight 1."
    ),
)
