"""D numbers fuse the experts, and TOPSIS ranks the failure modes against each other.

Bian, Zheng, Yin, Deng and Mahadevan (2016), "Failure mode and effects analysis based on D numbers and TOPSIS".
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from assessments.beliefs.belief import Belief
from scoring.engine.cells import Block, Cells
from scoring.engine.flags import INCOMPLETE, TRUNCATED
from scoring.engine.methods import d_numbers
from scoring.engine.methods.base import Method, Scores, per_mode
from scoring.engine.panel import Panel
from scoring.engine.trace import FACTOR_NAMES, CellBelief, Trace
from scoring.engine.wording import gettext_noop, show

IMPORTANCE_SCALE = 7
EQUAL_WEIGHTS = (1 / 3, 1 / 3, 1 / 3)
MOST_VALUES_SHOWN = 12

Importance = Sequence[Sequence[Belief | None] | None]


def calculate(block: Block, trace: Trace | None = None) -> Scores:
    """The score stays NaN here: `closeness` needs every failure mode's values."""
    cells = block.team
    stages = d_numbers.fold(cells)
    result = stages[-1].result
    values = np.where(cells.raters > 0, result.value, np.nan)
    flags = result.incomplete * INCOMPLETE | (cells.raters > d_numbers.MOST_EXPERTS) * TRUNCATED
    if trace:
        for cell, name in trace.rated_cells():
            _record_fold(trace, [stage for stage in stages if stage.present[cell]], cell, name)
    return Scores(values.reshape(-1, 3), np.full(block.modes, np.nan), per_mode(flags))


def factor_weights(importance: Importance, weights: ArrayLike, factors: int = 3) -> tuple[float, float, float]:
    """From each expert's (S, O, D) importance on 1..7. Equal unless every factor has a rating that counts."""
    values = np.full(3, np.nan)
    if len(importance):
        panel = Panel.build([importance], scale=IMPORTANCE_SCALE, weights=weights, mode_names=["Importance"])
        values = calculate(Block(panel)).values[0]
    if np.isnan(values[:factors]).any():
        values[:] = 1
    values[factors:] = 0
    severity, occurrence, detection = (values / values.sum()).tolist()
    return severity, occurrence, detection


def closeness_in(panel: Panel, values: np.ndarray, importance: Importance) -> np.ndarray:
    return closeness(values[:, : panel.factors], factor_weights(importance, panel.weights, panel.factors))


def closeness(
    values: np.ndarray, weights: Sequence[float] | None = None, trace: Trace | None = None, traced: int = 0
) -> np.ndarray:
    """TOPSIS on (modes, factors). A failure mode with a missing value gets NaN and has no effect on the others."""
    scaled, factors = np.array(EQUAL_WEIGHTS if weights is None else weights, float), values.shape[1]
    is_sound = scaled.shape in ((3,), (factors,)) and np.isfinite(scaled).all() and scaled.min() >= 0
    if not is_sound or scaled[:factors].max() == 0:
        raise ValueError(f"Factor weights are three numbers, none negative and not all 0, not {weights!r}.")
    scaled = scaled[:factors]
    scaled /= scaled.sum()
    rated = ~np.isnan(values).any(axis=1)
    if not rated.any():
        return np.full(len(values), np.nan)
    norms = np.sqrt((values[rated] ** 2).sum(axis=0))
    weighted = values / norms * scaled
    highest, lowest = weighted[rated].max(axis=0), weighted[rated].min(axis=0)
    to_highest, to_lowest = _distance(weighted, highest), _distance(weighted, lowest)
    both = to_highest + to_lowest
    score = np.divide(to_lowest, both, out=np.full(len(values), 0.5), where=both != 0)
    if trace and rated[traced]:
        trace.step(
            "Compare with the other failure modes",
            f"A factor's norm is the square root of the sum of its squared values over all {rated.sum()} fully rated "
            "failure modes. Weighted value = value / norm × factor weight. The highest and the lowest weighted value "
            "of any failure mode are the ideals.",
            ["Factor", "Value", "Norm", "Factor weight", "Weighted value", "Highest", "Lowest"],
            list(zip(FACTOR_NAMES, values[traced], norms, scaled, weighted[traced], highest, lowest, strict=False)),
        )
        _record_score(trace, weighted[traced], highest, lowest, to_highest[traced], to_lowest[traced], score[traced])
    return score


def _distance(weighted: np.ndarray, ideal: np.ndarray) -> np.ndarray:
    # Closeness is a ratio, so rounding error between equal values would grow into a score of 0 against 1.
    difference = np.abs(weighted - ideal)
    difference[difference <= 1e-12 * ideal] = 0
    return np.sqrt((difference**2).sum(axis=1))


def _record_score(
    trace: Trace, own: np.ndarray, highest: np.ndarray, lowest: np.ndarray, up: float, down: float, score: float
) -> None:
    def root(ideal: np.ndarray) -> str:
        return "√(" + " + ".join(f"({show(a)} − {show(b)})²" for a, b in zip(own, ideal, strict=True)) + ")"

    ratio = f"{show(down)} / ({show(down)} + {show(up)})" if up + down else "halfway, as both are 0"
    trace.step(
        "Score",
        f"Distance to the lowest = {root(lowest)} = {show(down)}. Distance to the highest = {root(highest)} = "
        f"{show(up)}. Higher is riskier: closeness = {ratio} = {show(score)}.",
    )


def _record_fold(trace: Trace, stages: list[d_numbers.Stage], cell: int, name: str) -> None:
    cells = trace.block.team
    numbers = [_d_number(cells, stage.row[cell], cell) for stage in stages]
    divisors = [float(stage.divisor[cell]) for stage in stages[1:]]
    table = []
    for place, stage in enumerate(stages):
        number = d_numbers.written_out(numbers[: place + 1], divisors[:place])
        table.append(
            [
                trace.speaker(stage.row[cell], cell),
                _show_number(numbers[place]),
                stage.divisor[cell] if place else "",
                _show_number(number),
                stage.result.share[cell],
                stage.result.value[cell],
            ]
        )
    result, left_out = stages[-1].result, cells.raters[cell] - len(stages)
    trace.step(
        f"{name}: combine as D numbers",
        trace.decision_text(cell)
        + "A range is shared evenly among its levels; a share left unassigned or outside the scale stays missing. "
        + "Experts come by rising weight, then in roster order"
        + (f", leaving out the first {left_out}. " if left_out else ". ")
        + "In each step, every level b₁ with share v₁ so far and every level b₂ with share v₂ of the next rating add "
        "(v₁ + v₂) / 2 / C at (b₁ + b₂) / 2. C is half the number of levels on the two sides, counting one more for a "
        f"side whose shares add up to less than 1. The value is the last Σ level × share = {show(result.value[cell])}.",
        ["Expert", "Rating (level: share)", "C", "Result so far", "Σ share", "Σ level × share"],
        table,
    )
    levels = np.arange(1, cells.scale + 1)
    nearness = np.maximum(1 - np.abs(levels[:, None] - np.array(list(number))), 0)
    shares = (nearness * np.array(list(number.values()))).sum(axis=1)
    missing = max(1 - result.share[cell], 0) if result.incomplete[cell] else 0
    note = "The combined D number, with a value between two levels shared between them."
    if missing:
        note += f" A share of {show(missing)} is missing: it could lie on any level, and counts as 0 in the value."
    trace.cells[cell] = CellBelief(
        levels.tolist(), shares.tolist(), shares.tolist(), np.minimum(shares + missing, 1).tolist(), note
    )


def _d_number(cells: Cells, row: int, cell: int) -> dict[float, float]:
    own = cells.shares.slot == row * cells.codes.shape[1] + cell
    number: dict[float, float] = {}
    for _, low, high, mass in zip(*(column[own].tolist() for column in cells.shares), strict=True):
        for level in range(low, high + 1):
            number[level] = number.get(level, 0) + mass / (high - low + 1)
    return number


def _show_number(number: dict[float, float]) -> str:
    if len(number) > MOST_VALUES_SHOWN:
        return f"{len(number)} levels from {show(min(number))} to {show(max(number))}"
    return ", ".join(f"{show(level)}: {show(share)}" for level, share in sorted(number.items()))


METHOD = Method(
    key="d_topsis",
    name=gettext_noop("Closeness to worst (TOPSIS)"),
    guidance=gettext_noop(
        "Lets severity, occurrence and detection differ in importance, but scores shift when the list changes, the "
        "last expert has half the say, and an incomplete rating lowers the risk sharply."
    ),
    source="Bian, Zheng, Yin, Deng and Mahadevan (2016), FMEA based on D numbers and TOPSIS.",
    calculate=calculate,
    weighting=gettext_noop(
        "Weights only set the order. The member with the highest weight has half the say, the next a quarter, and so "
        "on, however small the difference. Among equal weights, whoever joined later has more."
    ),
)
