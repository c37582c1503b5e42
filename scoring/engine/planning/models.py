"""Solving a model at one limit, or along all of them."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from scoring.engine.planning import budget, lolli
from scoring.engine.planning.problem import Problem, Solution

MODELS = ("p1", "p2", "p3", "budget")
OBJECTIVES = ("risk", "profit")


@dataclass(frozen=True)
class CurvePoint:
    limit: float
    value: float
    cost: float
    risk_removed: float
    exact: bool


def solve(
    problem: Problem, model: str, limit: float | None = None, objective: str = "risk", time_limit: float = 8.0
) -> Solution:
    """No `limit` means no constraint. `objective` matters to "budget" only. `time_limit` is in seconds."""
    deadline = time.monotonic() + time_limit
    solution = _solve(problem, model, limit, objective, deadline)
    if (model, objective, solution.status) == ("budget", "risk", "optimal"):
        return budget.cheapest_equal(problem, solution, deadline)
    return solution


def trade_off(
    problem: Problem, model: str, objective: str = "risk", points: int = 12, time_limit: float = 8.0
) -> list[CurvePoint]:
    """At most `points` plans, by rising limit, evenly over the stretch where the limit makes a difference."""
    if points < 2:
        raise ValueError(f"A curve needs at least 2 points, not {points}.")
    deadline = time.monotonic() + time_limit
    free = _solve(problem, model, None, objective, time.monotonic() + time_limit / points)
    limits = _useful_limits(problem, model, free, points)

    # From the tightest limit to the loosest, every plan still fits the next limit, so the curve never turns back.
    curve: list[CurvePoint] = []
    previous = None
    for limit in reversed(limits) if model == "p3" else limits:
        now = time.monotonic()
        share = (deadline - now) / (len(limits) - len(curve))
        found = _solve(problem, model, limit, objective, now + share, previous.actions if previous else ())
        if previous and previous.value > found.value:
            found = replace(previous, status=found.status)
        curve.append(CurvePoint(limit, found.value, found.cost, found.risk_removed, found.status == "optimal"))
        previous = found
    return sorted(curve, key=lambda point: point.limit)


def _useful_limits(problem: Problem, model: str, free: Solution, points: int) -> list[float]:
    if model == "p3":
        best = problem.links.best()
        problem.require("risk", best.mode)
        most = math.fsum(best.chance * problem.risk[best.mode])
        # Up to the risk that the most profitable plan removes anyway, the curve is flat: one point at 0 shows that.
        if free.risk_removed > 0:
            return sorted({0.0, most, *np.linspace(free.risk_removed, most, points - 1)[:-1].tolist()})
        least = 0.0
    elif model == "budget":
        least, most = math.fsum(problem.cost[problem.is_pinned]), free.cost
    else:
        least = _solve(problem, model, 0, "risk", -math.inf).reachable_limit or 0.0
        most = math.fsum(problem.risk[free.modes]) if model == "p1" else free.risk_removed
    return sorted(set(np.linspace(least, most, points).tolist()))


def _solve(
    problem: Problem, model: str, limit: float | None, objective: str, deadline: float, known: Sequence[int] = ()
) -> Solution:
    if model not in MODELS:
        raise ValueError(f"There is no model {model!r}. Choose from {', '.join(MODELS)}.")
    if objective not in OBJECTIVES:
        raise ValueError(f"There is no objective {objective!r}. Choose from {', '.join(OBJECTIVES)}.")
    if limit is not None and not limit >= 0:
        raise ValueError(f"The limit must be 0 or more, not {limit}.")
    if model == "p3":
        return lolli.choose_actions(problem, None if limit is None else float(limit), deadline)
    limit = math.inf if limit is None else float(limit)
    if model == "budget":
        return budget.spend(problem, limit, objective, deadline, known)
    return lolli.choose_modes(problem, limit, deadline, expected=model == "p2")
