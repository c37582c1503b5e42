"""The most risk removed, or the most profit, for a budget; and the habit that it is compared with."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scoring.engine.planning.lolli import finish
from scoring.engine.planning.problem import Problem, Solution, infeasible, plan
from scoring.engine.planning.selection import Selection
from scoring.engine.planning.solver import maximise

# Enough for 0.1 + 0.2 to fit in 0.3, and far less than a cent in a hundred billion.
MONEY_ROUNDING = 2e-15
# A plan counts as cheaper when it saves this share of the cost, which is well clear of the solver's tolerances.
NOTICEABLY_CHEAPER = 1e-5


def spend(problem: Problem, limit: float, objective: str, deadline: float, known: Sequence[int] = ()) -> Solution:
    """Any bought action may serve a failure mode. `known` is a plan to do at least as well as, if it fits."""
    selection = _selection(problem, limit, objective)
    if selection.capacity < 0:
        return infeasible(_pinned_cost(problem))
    starts = [np.isin(np.arange(len(problem.cost)), known), _down_the_ranking(problem, selection)]
    outcome = maximise(selection, deadline, starts)
    solution = _plan(problem, outcome.chosen)
    value = solution.risk_removed if objective == "risk" else solution.expected_saving - solution.cost
    return finish(solution, value, outcome)


def cheapest_equal(problem: Problem, solution: Solution, deadline: float) -> Solution:
    """Removing the most risk says nothing of cost, so look for the same result for less while there is time."""
    while solution.cost > _pinned_cost(problem) and time.monotonic() < deadline:
        cheaper = spend(problem, max(solution.cost * (1 - NOTICEABLY_CHEAPER), _pinned_cost(problem)), "risk", deadline)
        if cheaper.value < solution.value * (1 - 1e-14) or cheaper.cost >= solution.cost:
            break
        solution = replace(cheaper, status=solution.status, gap=solution.gap)
    return solution


def work_down_ranking(problem: Problem, budget: float) -> Solution:
    """Buy the pinned actions, then each failure mode's best action from the highest risk down.

    To be fair to the habit: an action that is too dear is skipped and the walk goes on, none is paid for twice, and
    every failure mode that a bought action helps is counted. The status is "baseline" (or "infeasible"), as nothing
    is optimised, and the value is the risk removed.
    """
    if not budget >= 0:
        raise ValueError(f"The budget must be 0 or more, not {budget}.")
    selection = _selection(problem, budget, "risk")
    if selection.capacity < 0:
        return infeasible(_pinned_cost(problem))
    solution = _plan(problem, _down_the_ranking(problem, selection))
    return replace(solution, status="baseline", value=solution.risk_removed)


def _pinned_cost(problem: Problem) -> float:
    return math.fsum(problem.cost[problem.is_pinned])


def _selection(problem: Problem, limit: float, objective: str) -> Selection:
    """Pinned actions are paid for first, so an offer is worth only what it adds to theirs."""
    links = problem.links
    worth = "risk" if objective == "risk" else "saving"
    problem.require(worth, links.mode)
    problem.require("cost", np.concatenate([links.action, np.flatnonzero(problem.is_pinned)]))
    pinned = links.where(problem.is_pinned[links.action]).best()
    assured = np.zeros(len(problem.risk))
    assured[pinned.mode] = pinned.chance
    gain = (links.chance - assured[links.mode]) * getattr(problem, worth)[links.mode]
    adds = (gain > 0) & (links.chance.round(12) > assured[links.mode].round(12))
    cost = np.where(problem.is_pinned, 0, np.nan_to_num(problem.cost))
    return Selection(
        gain=-cost if objective == "profit" else np.zeros(len(cost)),
        weight=cost,
        capacity=limit * (1 + MONEY_ROUNDING) - _pinned_cost(problem),
        offer_item=links.action[adds],
        offer_mode=links.mode[adds],
        offer_gain=gain[adds],
    )


def _down_the_ranking(problem: Problem, selection: Selection) -> np.ndarray:
    best = problem.links.best()
    best = best.where(problem.risk[best.mode] > 0)
    bought = np.zeros(len(problem.cost), bool)
    for action in dict.fromkeys(best.action[np.argsort(-problem.risk[best.mode], kind="stable")].tolist()):
        bought[action] = True
        bought[action] = selection.fits(bought)
    return bought


def _plan(problem: Problem, bought: np.ndarray) -> Solution:
    return plan(problem, problem.links.where((bought | problem.is_pinned)[problem.links.action]).best())
