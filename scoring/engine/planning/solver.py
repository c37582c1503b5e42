"""Solving a Selection exactly with HiGHS.

HiGHS works to tolerances that are worth hundreds when costs run to billions, so its answer is never trusted as it
stands. It is first given a slightly generous capacity, which cannot lose the optimum. If the rounded answer does not
really fit, the capacity is stated again digit by digit, in small whole numbers that no tolerance can blur.
"""

import math
import time
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from scoring.engine.planning.selection import Selection

GENEROSITY = 1e-6
DIGIT_BITS, DIGITS = 13, 4
LARGEST_GAIN_BITS = 24
OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-8,
}


class Outcome(NamedTuple):
    chosen: np.ndarray
    proven: bool
    shortfall: float
    """The most that any choice could add to this one's value."""


def maximise(selection: Selection, deadline: float, starts: Iterable[np.ndarray] = ()) -> Outcome:
    """`deadline` is on the `time.monotonic` clock. The answer is never worse than any of `starts` that fits."""
    chosen = np.zeros(len(selection.gain), bool)
    useful = (selection.added_gains(chosen) > 0) & (selection.weight <= selection.capacity)
    core = selection.only(useful)
    everything = np.ones(len(core.gain), bool)
    if core.fits(everything) and (core.gain >= 0).all():
        outcome = Outcome(everything, True, 0.0)
    else:
        candidates = [core.greedy(), *(start[useful] for start in starts)]
        outcome = _search(core, max(filter(core.fits, candidates), key=core.value), deadline)
    chosen[useful] = core.without_idle(outcome.chosen)
    return outcome._replace(chosen=chosen)


def _search(selection: Selection, best: np.ndarray, deadline: float) -> Outcome:
    bound = selection.ceiling()
    model = None
    while (seconds := deadline - time.monotonic()) > 0:
        model = model or _Model(selection)
        finished, chosen, claimed = model.run(seconds, best)
        bound = min(bound, claimed)
        fits = chosen is not None and selection.fits(chosen)
        if chosen is not None and fits and selection.value(chosen) > selection.value(best):
            best = chosen
        if not finished:
            break
        if chosen is None or bound <= selection.value(best) + model.noise:
            return Outcome(best, True, 0.0)
        if fits or model.in_digits:
            # The claim rests on a variable that was not quite whole. This choice has now been judged exactly.
            model.forbid(chosen)
        else:
            model.state_capacity_in_digits()
    return Outcome(best, False, max(bound - selection.value(best), 0.0))


class _Model:
    """Columns: one 0/1 per item, one 0..1 per offer, then any carries. Each solve has its own, so threads are safe."""

    def __init__(self, selection: Selection) -> None:
        import highspy

        self.selection = selection
        self.in_digits = self.has_cuts = False
        self.items = np.arange(len(selection.gain))
        self.highs: Any = highspy.Highs()
        for option, value in OPTIONS.items():
            self.highs.setOptionValue(option, value)

        gains = np.concatenate([selection.gain, selection.offer_gain])
        self.unit = 2.0 ** (math.frexp(np.abs(gains).max())[1] - LARGEST_GAIN_BITS)
        self.noise = 1e-6 * self.unit + 1e-14 * selection.ceiling()
        self.highs.addVars(len(gains), np.zeros(len(gains)), np.ones(len(gains)))
        self.highs.changeColsCost(len(gains), np.arange(len(gains), dtype=np.int32), -gains / self.unit)
        self._make_whole(self.items)

        if not selection.fits(np.ones(len(self.items), bool)):
            heaviest = selection.weight.max()
            self._add_row(self.items, selection.weight / heaviest, selection.capacity / heaviest + GENEROSITY)
        count = len(selection.offer_item)
        if count:
            offers = len(self.items) + np.arange(count)
            needs_item = np.column_stack([offers, selection.offer_item]).ravel()
            self._add_rows(np.arange(count) * 2, needs_item, np.tile([1.0, -1.0], count), 0)
            by_mode = np.argsort(selection.offer_mode, kind="stable")
            starts = np.flatnonzero(np.diff(selection.offer_mode[by_mode], prepend=-1))
            self._add_rows(starts, offers[by_mode], np.ones(count), 1)

    def run(self, seconds: float, start: np.ndarray) -> tuple[bool, np.ndarray | None, float]:
        """Whether the search finished, its rounded choice if it has one, and its upper bound on the value."""
        import highspy

        self.highs.setOptionValue("time_limit", seconds)
        if not self.has_cuts:
            self.highs.setSolution(len(self.items), self.items.astype(np.int32), start.astype(float))
        self.highs.run()
        status, statuses = self.highs.getModelStatus(), highspy.HighsModelStatus
        if status == statuses.kInfeasible and self.has_cuts:
            return True, None, -math.inf
        if status not in (statuses.kOptimal, statuses.kTimeLimit):
            raise RuntimeError(f"HiGHS stopped with: {self.highs.modelStatusToString(status)}.")
        solution = self.highs.getSolution()
        chosen = np.array(solution.col_value[: len(self.items)]) > 0.5 if solution.value_valid else None
        bound = -self.highs.getInfo().mip_dual_bound * self.unit
        return status == statuses.kOptimal, chosen, bound if solution.value_valid else math.inf

    def forbid(self, chosen: np.ndarray) -> None:
        self.has_cuts = True
        self._add_row(self.items, np.where(chosen, 1.0, -1.0), chosen.sum() - 1)

    def state_capacity_in_digits(self) -> None:
        """Long addition: one row per digit of the weights, with a whole-number carry into the next."""
        self.in_digits = True
        unit = 2.0 ** (math.frexp(self.selection.capacity)[1] - DIGIT_BITS * DIGITS)
        weights, capacity = (self.selection.weight / unit).astype(np.int64), int(self.selection.capacity / unit)
        carries = self.highs.getNumCol() + np.arange(DIGITS - 1)
        self.highs.addVars(len(carries), np.zeros(len(carries)), np.full(len(carries), len(self.items), float))
        self._make_whole(carries)
        base = 1 << DIGIT_BITS
        for place in range(DIGITS):
            carried = np.zeros(DIGITS + 1)
            carried[place : place + 2] = 1, -base
            coefficients = np.concatenate([weights // base**place % base, carried[1:-1]])
            self._add_row(np.concatenate([self.items, carries]), coefficients, capacity // base**place % base)

    def _make_whole(self, columns: np.ndarray) -> None:
        self.highs.changeColsIntegrality(len(columns), columns.astype(np.int32), np.ones(len(columns), np.uint8))

    def _add_row(self, columns: np.ndarray, coefficients: np.ndarray, most: float) -> None:
        kept = coefficients != 0
        self._add_rows(np.zeros(1), columns[kept], coefficients[kept], most)

    def _add_rows(self, starts: np.ndarray, columns: np.ndarray, coefficients: np.ndarray, most: float) -> None:
        lower, upper = np.full(len(starts), -np.inf), np.full(len(starts), most, float)
        self.highs.addRows(
            len(starts), lower, upper, len(columns), starts.astype(np.int32), columns.astype(np.int32), coefficients
        )
