"""Mean value RPN: Dempster's rule on discounted beliefs.

Yang, Huang, He, Zhu and Wen (2011), "Risk evaluation in failure mode and effects analysis of aircraft turbine rotor
blades using Dempster-Shafer evidence theory under uncertainty", Engineering Failure Analysis.
"""

import numpy as np

from scoring.engine.cells import Block
from scoring.engine.flags import TOTAL_CONFLICT
from scoring.engine.methods.base import Method, Scores, minority_flags, multiply
from scoring.engine.methods.rpn import record_average
from scoring.engine.ranges import Combination, Ranges
from scoring.engine.trace import Trace, held, show_masses, show_mean
from scoring.engine.wording import gettext_noop, show, show_range


def calculate(block: Block, trace: Trace | None = None) -> Scores:
    cells = block.team
    weights = cells.weights
    discounted = cells.masses(
        cells.ranges, cells.shares.mass * weights.take(cells.shares.slot), cells.missing * weights + (1 - weights)
    )
    return fuse(block, cells.ranges, discounted, trace)


def fuse(block: Block, ranges: Ranges, discounted: np.ndarray, trace: Trace | None, spreading: str = "") -> Scores:
    cells, inputs = block.team, discounted.copy() if trace else discounted
    combination = ranges.combine(discounted)
    mean = np.clip(ranges.mean(combination.masses), 1, cells.scale)
    values = np.where(combination.total_conflict | (cells.raters == 0), cells.average, mean)
    flags = combination.total_conflict * TOTAL_CONFLICT | minority_flags(cells, values)
    if trace:
        for cell, name in trace.rated_cells():
            _record_inputs(trace, ranges, inputs[:, :, cell], cell, name, spreading)
            _record_result(trace, ranges, combination, values[cell], cell, name)
    return multiply(block, values, flags, trace)


def _record_inputs(trace: Trace, ranges: Ranges, inputs: np.ndarray, cell: int, name: str, spreading: str) -> None:
    cells = trace.block.team
    trace.step(
        f"{name}: prepare the ratings",
        f"{trace.frame_text(cell)} Any share left unassigned or outside the scale goes to the frame. {spreading}"
        "Each share is then multiplied by the expert's weight, and what that takes away goes to the frame.",
        ["Expert", "Rating", "Weight", "As combined"],
        [
            [
                speaker,
                show_masses(cells.ranges, cells.resolved[:, row, cell]),
                cells.weights[row, cell],
                show_masses(ranges, inputs[:, row]),
            ]
            for row, speaker in trace.speakers(cell)
        ],
    )


def _record_result(trace: Trace, ranges: Ranges, combination: Combination, value: float, cell: int, name: str) -> None:
    if combination.total_conflict[cell]:
        record_average(trace, trace.block.team, cell, f"{name}: no level suits every expert, so average the ratings")
        return
    masses, agreement = combination.masses[:, cell], combination.agreement[cell]
    trace.step(
        f"{name}: combine by Dempster's rule",
        "Take one share from each expert, in every possible way. Their product goes to the levels that they all "
        "contain, or is dropped if there are none. The products that remain add up to "
        f"{show(agreement) if agreement else 'less than 1e-300'}; dividing by that gives the fused shares. "
        f"With each range at its middle, the mean = {show_mean(ranges, masses)} = {show(value)}.",
        ["Levels", "Sum of products", "Fused share"],
        [[show_range(ranges.low[i], ranges.high[i]), masses[i] * agreement, masses[i]] for i in held(masses)],
    )
    trace.fused(cell, ranges, masses, "What the ratings have in common, by Dempster's rule.")


METHOD = Method(
    key="mvrpn",
    name=gettext_noop("Common ground (MVRPN)"),
    guidance=gettext_noop(
        "Keeps the levels that all the experts allow: good for independent evidence, but one certain expert can "
        "overrule the rest."
    ),
    source="Yang, Huang, He, Zhu and Wen (2011), Engineering Failure Analysis.",
    calculate=calculate,
    weighting=gettext_noop(
        "A weight is no share of the vote here. Below 1, it turns that part of the member's rating into “any of the "
        "levels named”. At exactly 1 they can rule levels out, so one certain member of weight 1 overrules any number"
        " of weight 0.9."
    ),
)
