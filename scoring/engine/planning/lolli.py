"""The models P1, P2 and P3, in which a failure mode can only use its best action.

Lolli, Gamberini, Balugani, Rimini and Mai, "FMECA-based optimization approaches under an evidential reasoning
framework".
"""

import math
from dataclasses import replace

import numpy as np

from scoring.engine.planning.problem import Problem, Solution, infeasible, plan
from scoring.engine.planning.selection import Selection
from scoring.engine.planning.solver import Outcome, maximise

# Risks are computed, so a limit that is met exactly may be missed by rounding error.
RISK_ROUNDING = 1e-12


def finish(solution: Solution, value: float, outcome: Outcome) -> Solution:
    size = max(abs(value), abs(value + outcome.shortfall))
    gap = min(outcome.shortfall / size, 1.0) if size else 0.0
    return replace(solution, status="optimal" if outcome.proven else "time_limit", value=value, gap=gap)


def choose_modes(problem: Problem, limit: float, deadline: float, *, expected: bool) -> Solution:
    """P1, or P2 if `expected`. The failure modes whose best action is pinned are always in."""
    best = problem.links.best()
    modes = best.mode if expected else np.arange(len(problem.risk))
    problem.require("risk", modes)
    problem.require("saving", modes)
    chance = best.chance if expected else 1
    gain, weight = chance * problem.saving[modes], chance * problem.risk[modes]
    forced = np.isin(modes, best.mode[problem.is_pinned[best.action]])
    room = limit * (1 + RISK_ROUNDING) - math.fsum(weight[forced])
    if room < 0:
        return infeasible(math.fsum(weight[forced]))

    outcome = maximise(Selection(np.where(forced, 0, gain), weight, room), deadline)
    chosen = outcome.chosen | forced
    solution = plan(problem, best.where(np.isin(best.mode, modes[chosen])), modes[chosen].tolist())
    return finish(solution, math.fsum(gain[chosen]), outcome)


def choose_actions(problem: Problem, limit: float | None, deadline: float) -> Solution:
    """P3. No saving is negative, so an action that is bought serves every failure mode whose best action it is.

    Profitable actions are always bought. Of the rest, the search picks those to *leave out*: the most loss avoided,
    within the risk that can be spared.
    """
    best, count = problem.links.best(), len(problem.cost)
    problem.require("saving", best.mode)
    problem.require("cost", np.concatenate([best.action, np.flatnonzero(problem.is_pinned)]))
    saved = np.bincount(best.action, best.chance * problem.saving[best.mode], count)
    candidates = np.isin(np.arange(count), best.action) | problem.is_pinned
    optional = candidates & ~problem.is_pinned & (saved <= problem.cost * (1 + 1e-14))
    outcome = Outcome(optional, True, 0.0)

    if limit:
        problem.require("risk", best.mode)
        removed = best.chance * problem.risk[best.mode]
        spare = math.fsum(removed) - limit * (1 - RISK_ROUNDING)
        if spare < 0:
            return infeasible(math.fsum(removed))
        loss = np.where(optional, np.maximum(problem.cost - saved, 0), 0)
        selection = Selection(loss, np.bincount(best.action, removed, count).astype(float), spare)
        outcome = maximise(selection, deadline)
        left_out = outcome.chosen
        # An action that only breaks even stays out too, unless the limit needs it.
        for action in np.flatnonzero(optional & ~left_out):
            left_out[action] = True
            left_out[action] = selection.fits(left_out)

    solution = plan(problem, best.where(~outcome.chosen[best.action]))
    return finish(solution, solution.expected_saving - solution.cost, outcome)
