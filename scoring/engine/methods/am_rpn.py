"""Each expert's own RPN, weighted by the ambiguity measure (an entropy) of their ratings.

Entropy 20, 864 (2018), doi 10.3390/e20110864.
"""

import math

import numpy as np

from scoring.engine.cells import SPREAD, Block, Cells
from scoring.engine.flags import PARTIAL
from scoring.engine.methods.base import Method, Scores
from scoring.engine.trace import FACTOR_NAMES, Trace, show_masses
from scoring.engine.wording import gettext_noop, show

SPREAD_ENTROPY = -sum(share * math.log2(share) for _, share in SPREAD)


def calculate(block: Block, trace: Trace | None = None) -> Scores:
    own, team, settled = block.own, block.team, block.settled
    shape = (-1, block.modes, 3)
    plain_average = own.means.sum(axis=0) / np.where(own.raters > 0, own.raters, np.nan)
    own_entropy = _entropy(own)
    team_entropy = own_entropy if team is own else _entropy(team)
    means = np.where(settled, team.means[0], np.where(own.present, own.means, plain_average)).reshape(shape)
    entropy = np.where(settled, team_entropy[0], own_entropy).reshape(shape)

    taking_part = own.present.reshape(shape).max(axis=2)
    # Where there are only decisions and the baseline, the first row speaks for the team.
    taking_part[0] |= ~taking_part.any(axis=0)
    filled = (~own.present & ~settled & (own.raters > 0)).reshape(shape) & taking_part[:, :, None]
    weights = entropy.sum(axis=2) * taking_part
    say = weights / np.where(weights.any(axis=0), weights.sum(axis=0), np.nan)
    rpns = means[..., : block.factors].prod(axis=2)
    score = _average(rpns, say)
    values = _average(means, say[:, :, None])
    if trace:
        rows = np.flatnonzero(taking_part[:, 0]).tolist()
        _record_cells(trace, rows, means[:, 0], entropy[:, 0], say[:, 0], values[0])
        if not np.isnan(score[0]):
            _record_score(trace, rows, means[:, 0], rpns[:, 0], weights[:, 0], score[0])
    return Scores(values, score, filled.any(axis=(0, 2)) * PARTIAL)


def _entropy(cells: Cells) -> np.ndarray:
    chances = cells.pignistic
    entropy = (chances * np.abs(np.log2(np.where(chances > 0, chances, 1)))).sum(axis=0)
    return np.where(cells.certain, SPREAD_ENTROPY, entropy)


def _average(values: np.ndarray, say: np.ndarray) -> np.ndarray:
    """The clip only removes rounding error: experts who all say 60 score exactly 60."""
    return np.clip((values * say).sum(axis=0), values.min(axis=0), values.max(axis=0))


def _name(trace: Trace, row: int) -> str:
    if trace.block.own.present[row].any():
        return trace.expert(row)
    return " and ".join(dict.fromkeys(trace.speaker(row, cell) for cell, _factor in trace.rated_cells()))


def _record_cells(
    trace: Trace, rows: list[int], means: np.ndarray, entropy: np.ndarray, say: np.ndarray, values: np.ndarray
) -> None:
    team = trace.block.team
    for cell, name in trace.rated_cells():
        table, mixture = [], np.zeros(team.ranges.size)
        for row in rows:
            source = 0 if trace.block.settled[cell] else row
            if team.present[source, cell]:
                masses = team.resolved[:, source, cell]
                rating = show_masses(team.ranges, masses)
            else:
                masses = team.resolved[:, team.present[:, cell], cell].mean(axis=1)
                rating = "none: the others' plain average"
            mixture += say[row] * masses
            table.append([_name(trace, row), rating, means[row, cell], entropy[row, cell]])
        trace.step(
            f"{name}: each expert's mean and doubt",
            f"{trace.frame_text(cell)} Any share left unassigned or outside the scale goes to the frame, and a range "
            "is shared evenly among its levels. Doubt is the entropy, −Σ p × log₂ p over the levels. A rating wholly "
            f"on one level counts as 10%, 80%, 10%, which gives {show(SPREAD_ENTROPY)}. Averaged with each expert's "
            f"total doubt as the weight, the means give {show(values[cell])}.",
            ["Expert", "Rating", "Mean", "Doubt"],
            table,
        )
        trace.fused(
            cell, team.ranges, mixture, "The average of the ratings, weighted by each expert's doubt. For display only."
        )


def _record_score(
    trace: Trace, rows: list[int], means: np.ndarray, rpns: np.ndarray, weights: np.ndarray, score: float
) -> None:
    terms = " + ".join(f"{show(weights[row])} × {show(rpns[row])}" for row in rows)
    factors = trace.block.factors
    count = "three" if factors == 3 else "two"
    trace.step(
        "Score",
        f"An expert's RPN is the product of their {count} means, and their weight is the sum of their {count} doubts, "
        f"so the less certain have more say. Score = ({terms}) / {show(weights.sum())} = {show(score)}.",
        ["Expert", *FACTOR_NAMES[:factors], "RPN", "Weight"],
        [[_name(trace, row), *means[row, :factors], rpns[row], weights[row]] for row in rows],
    )


METHOD = Method(
    key="am_rpn",
    name=gettext_noop("Doubt-weighted RPN"),
    guidance=gettext_noop(
        "Averages each expert's own RPN, but gives more say to the less certain expert and treats members' weights "
        "only as in or out."
    ),
    source="Entropy 20, 864 (2018), doi 10.3390/e20110864.",
    calculate=calculate,
    weighting=gettext_noop(
        "Every weight above 0 counts in full: 0.1 does the same as 1. A member's say comes from how unsure they are."
    ),
)
