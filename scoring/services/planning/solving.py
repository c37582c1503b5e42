"""Working a plan out. Each step stores its result only if it is still wanted, so running twice does no harm."""

import logging
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.db import Error as DatabaseError

from assessments.models import Round
from fmea_site.core.database import read_snapshot, write_transaction
from scoring.engine import planning
from scoring.models import Plan
from scoring.services import recompute
from scoring.services.planning import plans
from scoring.services.planning.inputs import Inputs, Usable, with_risks
from scoring.services.standings import Standings, number

logger = logging.getLogger(__name__)

SOLVE_SECONDS = CURVE_SECONDS = 8.0
TOTALS = ("cost", "risk_removed", "expected_saving")
FAILED = {"status": Plan.Status.FAILED, "curve": []}


def solve_plan(plan_id: int) -> None:
    pending = Plan.objects.filter(pk=plan_id, status=Plan.Status.PENDING)
    if (plan := pending.select_related("round__project").first()) is None:
        return
    try:
        if (inputs := _ranked_inputs(plan)) is None:
            return plans.queue_plan(plan_id, plan.status)
        plan.inputs = inputs
        outcome = _outcome(plan)
    except DatabaseError:
        raise
    except Exception:
        logger.exception("Solving plan %s failed", plan_id)
        outcome = FAILED
    with write_transaction():
        pending.update(inputs=plan.inputs, **outcome)
    if "curve" not in outcome:
        plans.queue_plan(plan_id, outcome["status"])


def _ranked_inputs(plan: Plan) -> Inputs | None:
    """With risks that reflect every write up to the start of this task; None if something got in the way."""
    wanted = plan.round.revision
    recompute.update_ranking(plan.round_id)
    with read_snapshot():
        if (round := Round.objects.select_related("project").filter(pk=plan.round_id).first()) is None:
            return None
        standings = Standings(round)
        if recompute.is_readable(standings.result) and standings.revision >= wanted:
            return with_risks(plan.inputs, standings)
    if standings.failed:
        raise RuntimeError("The ranking that gives the risks has failed.")
    return None


def _outcome(plan: Plan) -> dict[str, Any]:
    usable = Usable(plan)
    if usable.nothing:
        return FAILED
    problem = usable.problem
    found = planning.solve(problem, plan.model, plan.limit, plan.objective, SOLVE_SECONDS)
    # P1 may choose failure modes that no action is known for. Their cost and effect are unknown, not 0.
    measured = found.status != "infeasible" and bool(found.actions or not found.modes)
    profit = planning.profit_range(problem, found)
    solution = {
        **(_totals(found) if measured else dict.fromkeys(TOTALS)),
        "gap": number(found.gap),
        "reachable_limit": found.reachable_limit,
        "actions": found.actions,
        "modes": [
            {"mode": usable.modes[mode], "action": None if action < 0 else action}
            for mode, action in found.action_of.items()
        ],
        "profit": vars(profit) if measured and not math.isnan(profit.mean) else None,
        "baseline": _baseline(plan, problem) if measured else None,
    }
    return {"status": found.status, "value": number(found.value), "solution": solution}


def _totals(found: Any, names: Sequence[str] = TOTALS) -> dict[str, float | None]:
    return {name: number(getattr(found, name)) for name in names}


def _baseline(plan: Plan, problem: planning.Problem) -> dict[str, Any] | None:
    if plan.model != "budget":
        return None
    # The most profit needs no risks, but a failure mode without one has no place in the ranking.
    ranked = {key: given for key, given in problem.estimates.items() if not math.isnan(problem.risk[key[0]])}
    if not ranked:
        return None
    habit = planning.work_down_ranking(
        replace(problem, estimates=ranked), math.inf if plan.limit is None else plan.limit
    )
    return {**_totals(habit), "actions": habit.actions}


def draw_curve(plan_id: int) -> None:
    undrawn = Plan.objects.filter(pk=plan_id, curve__isnull=True).exclude(status=Plan.Status.PENDING)
    if (plan := undrawn.first()) is None:
        return
    try:
        curve = _curve(plan)
    except Exception:
        logger.exception("Drawing the trade-off curve of plan %s failed", plan_id)
        curve = []
    with write_transaction():
        undrawn.update(curve=curve)


def _curve(plan: Plan) -> list[dict[str, Any]]:
    usable = Usable(plan)
    problem = usable.problem
    # Without a limit P3 needs no risks, but its curve runs over the risk removed.
    if usable.nothing or (plan.model == "p3" and any(map(math.isnan, problem.risk[problem.links.mode]))):
        return []
    side = ("cost", "risk_removed")
    return [
        {"limit": point.limit, "value": point.value, "exact": point.exact}
        | (dict.fromkeys(side) if plan.model == "p1" else _totals(point, side))
        for point in planning.trade_off(problem, plan.model, plan.objective, time_limit=CURVE_SECONDS)
        if not math.isnan(point.value)
    ]
