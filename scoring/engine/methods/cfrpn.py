"""Conflict-free RPN: Dempster's rule, with disagreement kept as mass on the empty set.

Zhou, Liu and Tang, a model for fusing conflicting FMEA ratings by generalised evidence theory (in Chinese).
"""

from typing import NamedTuple

import numpy as np

from scoring.engine.cells import Block, Cells
from scoring.engine.flags import TOTAL_CONFLICT
from scoring.engine.methods.base import Method, Scores, minority_flags, multiply
from scoring.engine.ranges import Ranges
from scoring.engine.trace import Trace, show_masses, show_mean
from scoring.engine.wording import gettext_noop, show


class _Stage(NamedTuple):
    masses: np.ndarray
    empty: np.ndarray
    averaged: np.ndarray


def calculate(block: Block, trace: Trace | None = None) -> Scores:
    cells, ranges = block.team, block.team.ranges
    on_frame = cells.unassigned + ~cells.present
    inside = cells.total(cells.shares.mass) + on_frame
    masses = cells.masses(ranges, cells.shares.mass / inside.take(cells.shares.slot), on_frame / inside)
    inputs = masses.copy() if trace else masses
    # In logarithms, a level that a hundred experts barely allow stays distinct from one that is ruled out.
    commonality = ranges.to_commonality(masses)
    logarithms = np.log(commonality, out=np.full_like(commonality, -np.inf), where=commonality > 0)
    lowest, highest = extremes(cells)
    declared = cells.outside.max(axis=0) > 0

    fused = logarithms[:, 0]
    empty = cells.outside[0]
    folded = cells.present[0].astype(int)
    any_averaged = np.zeros(len(folded), bool)
    stages = [_Stage(_to_masses(ranges, fused), empty, any_averaged)] if trace else []
    for row in range(1, len(cells.present)):
        allowed = fused[ranges.singles] > -np.inf
        low, high = allowed.argmax(axis=0) + 1, cells.scale - allowed[::-1].argmax(axis=0)
        apart = (np.abs(high - highest[row]) + np.abs(low - lowest[row])) / (2 * cells.scale)
        replacement = np.where(folded == 0, cells.outside[row], np.where(declared, empty * cells.outside[row], apart))
        empty = np.where(cells.present[row], replacement, empty)
        fused, averaged = _fold(ranges, fused, logarithms[:, row], folded)
        any_averaged = any_averaged | averaged
        folded = folded + cells.present[row]
        if trace:
            stages.append(_Stage(_to_masses(ranges, fused), empty, averaged))

    mean = np.clip(ranges.mean(_to_masses(ranges, fused)), cells.frame_low, cells.frame_high)
    mean[cells.raters == 0] = np.nan
    values = (1 - empty) * mean + empty * block.conflict_level
    if trace:
        _record(trace, inputs, stages, declared, mean, values)
    return multiply(block, values, any_averaged * TOTAL_CONFLICT | minority_flags(cells, mean), trace)


def extremes(cells: Cells) -> tuple[np.ndarray, np.ndarray]:
    """Each belief's lowest and highest level, once its unassigned mass is on the frame."""
    vague = cells.unassigned > 0
    return np.where(vague, cells.frame_low, cells.lowest), np.where(vague, cells.frame_high, cells.highest)


def _fold(ranges: Ranges, fused: np.ndarray, added: np.ndarray, folded: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One step on logarithms of commonalities, which are only scaled to 100% when an average needs it."""
    combined = fused + added
    clash = combined[ranges.singles].max(axis=0) == -np.inf
    if clash.any():
        so_far = fused[:, clash]
        so_far += np.log(folded[clash]) - ranges.log_total(so_far)
        # The two have no range in common, so their sum is whichever is not 0.
        combined[:, clash] = np.maximum(so_far, added[:, clash])
    return combined, clash


def _to_masses(ranges: Ranges, logarithms: np.ndarray) -> np.ndarray:
    masses = ranges.to_masses(np.exp(logarithms - logarithms[ranges.singles].max(axis=0)))
    return masses / masses.sum(axis=0)


def _record(
    trace: Trace, inputs: np.ndarray, stages: list[_Stage], declared: np.ndarray, mean: np.ndarray, values: np.ndarray
) -> None:
    cells, ranges, last = trace.block.team, trace.block.team.ranges, stages[-1]
    for cell, name in trace.rated_cells():
        rule = (
            "A share was put outside the scale, so e starts as the first expert's outside share and is multiplied by "
            "each later expert's."
            if declared[cell]
            else "e starts at 0, and each step replaces it by (distance between the highest levels + distance between "
            f"the lowest levels) / {2 * cells.scale}, comparing the result so far with the next rating."
        )
        table = [
            [
                speaker,
                show_masses(ranges, inputs[:, row, cell]),
                cells.outside[row, cell],
                "start"
                if place == 0
                else f"average, {place} to 1"
                if stages[row].averaged[cell]
                else "Dempster's rule",
                show_masses(ranges, stages[row].masses[:, cell]),
                stages[row].empty[cell],
            ]
            for place, (row, speaker) in enumerate(trace.speakers(cell))
        ]
        trace.step(
            f"{name}: combine in roster order",
            f"{trace.frame_text(cell)} An unassigned share goes to the frame; a share outside the scale is set aside "
            "and the rest scaled to 100%. Dempster's rule multiplies each pair of shares, gives the product to the "
            "levels in both, and scales to 100%. If no level is in both, the two are averaged. "
            f"The conflict share is e. {rule}",
            ["Expert", "Rating", "Outside", "Step", "Result so far", "e"],
            table,
        )
        empty = show(last.empty[cell])
        trace.step(
            f"{name}: value",
            f"Mean = {show_mean(ranges, last.masses[:, cell])} = {show(mean[cell])}. The conflict share counts as the "
            f"project's conflict level: (1 − {empty}) × {show(mean[cell])} + {empty} × {trace.block.conflict_level} = "
            f"{show(values[cell])}.",
        )
        note = f"The ratings combined in roster order, before a share of {empty} moves to the conflict level."
        trace.fused(cell, ranges, last.masses[:, cell], note)


METHOD = Method(
    key="cfrpn",
    name=gettext_noop("Conflict-adjusted RPN"),
    guidance=gettext_noop(
        "Pulls a disputed rating towards the project's conflict level, but the result depends on the order of the "
        "experts and treats members' weights only as in or out."
    ),
    source="Zhou, Liu and Tang, a model for fusing conflicting FMEA ratings by generalised evidence theory.",
    calculate=calculate,
    weighting=gettext_noop("Every weight above 0 counts in full: 0.1 does the same as 1."),
)
