"""How a plan could turn out."""

import math
from dataclasses import dataclass

import numpy as np

from scoring.engine.distribution import BAND
from scoring.engine.planning.problem import Problem, Solution

DRAWS = 20_000


@dataclass(frozen=True)
class ProfitRange:
    """`low` and `high` are the 5% and 95% points of the draws; `mean` is exact. All NaN if a number is missing."""

    low: float
    high: float
    mean: float
    chance_of_loss: float


def profit_range(problem: Problem, solution: Solution, seed: int = 0) -> ProfitRange:
    """Failure modes are solved independently; one without an action is never solved.

    Drawing a chance from the experts' mixture, and then the outcome from that chance, gives the same distribution as
    drawing the outcome from the mixture's mean, which is what this does.
    """
    mean = solution.expected_saving - solution.cost
    if math.isnan(mean) or solution.status == "infeasible":
        return ProfitRange(math.nan, math.nan, math.nan, math.nan)
    generator = np.random.default_rng(seed)
    saved = np.zeros(DRAWS)
    for mode, action in solution.action_of.items():
        if action >= 0:
            saved += problem.saving[mode] * (generator.random(DRAWS) < problem.chance(mode, action))
    low, high = (np.quantile(saved, BAND, method="inverted_cdf") - solution.cost).tolist()
    return ProfitRange(low, high, mean, float((saved < solution.cost * (1 - 1e-13)).mean()))
