"""Plans, and the pooled chances that they are chosen by."""

from typing import Any

from django.db.models import F
from rest_framework.request import Request
from rest_framework.response import Response

from assessments.api.base import ProjectEndpoint
from assessments.services.access import BELONG, FACILITATE, SEE_RESULTS, Access
from fmea_site.core.api.base import documented, page_of
from scoring.api.planning.schemas import ChancesQuery, ModeChances, NewPlan, PlanDetail, PlanQuery, PlanSummary
from scoring.models import Plan
from scoring.services.planning import plans
from scoring.services.planning.chances import Chances
from scoring.services.planning.inputs import changes_between
from scoring.services.planning.reading import PlanReading, question_of


def summarise(plan: Plan, adopted_id: int | None) -> dict[str, Any]:
    plain = ("id", "model", "limit", "status", "value", "adopted_at", "created_at")
    return {field: getattr(plan, field) for field in plain} | {
        "round": plan.round.number,
        "objective": plan.objective if plan.model == "budget" else None,
        "question": question_of(plan.model, plan.objective),
        "adopted": plan.pk == adopted_id,
    }


def describe(plan: Plan, access: Access) -> Any:
    reading, (now, stale) = PlanReading(plan), plans.current_inputs(access)
    changes = changes_between(plan.inputs, now) if now else []
    chosen = {
        choice: [each["id"] for each in reading.chosen(choice) if each["id"]] for choice in ("pinned", "excluded")
    }
    answer = {
        **summarise(plan, plans.adopted_plan_id(access)),
        "failure_modes": sorted(mode["failure_mode"] for mode in reading.modes),
        "actions": [step["action"] for step in reading.actions if step["action"]],
        **chosen,
        **{name: plan.inputs[name] for name in ("method", "currency", "not_rerated")},
        **reading.totals,
        **reading.silence,
        **{name: (plan.solution or {}).get(name) for name in ("gap", "reachable_limit")},
        **{name: getattr(reading, name) for name in ("profit", "baseline", "untouched", "missing")},
        "steps": [
            step | {"failure_modes": [mode["failure_mode"] for mode in step["failure_modes"]]}
            for step in reading.actions
        ],
        "choices": reading.modes,
        "with_unrated_effects": [mode["failure_mode"] for mode in reading.with_unrated_effects],
        "curve": plan.curve,
        "inputs_changed": bool(changes) if now else None,
        "changes": changes,
        "stale": stale,
    }
    return PlanDetail(answer).data


class Plans(ProjectEndpoint):
    rules = {"get": BELONG, "post": FACILITATE}

    @documented("list_plans", page_of(PlanSummary), query=PlanQuery)
    def get(self, request: Request) -> Response:
        """Those of the rounds whose results the caller may see, the newest first."""
        query, adopted_id = self.query(PlanQuery), plans.adopted_plan_id(self.access)
        lookups = {"model": "model", "status": "status", "round": "round__number"}
        found = plans.visible_plans(self.access).filter(**{lookups[k]: v for k, v in query.items() if k in lookups})
        if "adopted" in query:
            found = found.filter(pk=adopted_id or 0) if query["adopted"] else found.exclude(pk=adopted_id or 0)
        plans.queue_unfinished(found)
        ordering = query.get("ordering", "-id")
        column = F(ordering.removeprefix("-"))
        found = found.order_by((column.desc if ordering.startswith("-") else column.asc)(nulls_last=True), "-id")
        return self.paged(found.defer("inputs", "solution", "curve"), lambda plan: summarise(plan, adopted_id))

    @documented("make_plan", PlanDetail, body=NewPlan, status=201)
    def post(self, request: Request) -> Response:
        """It is solved in the background: read it until its status is no longer `pending`.

        What the model cannot use is left out and named in `missing`. If nothing is left, the answer is 400.
        """
        plan = plans.ask_for_plan(self.access, **self.body(NewPlan))
        return Response(describe(plan, self.access), status=201)


class OnePlan(ProjectEndpoint):
    rules = {"get": BELONG, "delete": FACILITATE}

    @documented("get_plan", PlanDetail)
    def get(self, request: Request, plan_id: int) -> Response:
        return Response(describe(plans.find_plan(self.access, plan_id), self.access))

    @documented("delete_plan")
    def delete(self, request: Request, plan_id: int) -> Response:
        """A plan that has been adopted cannot be deleted."""
        plans.delete_plan(self.access, plan_id)
        return Response(status=204)


class Adopt(ProjectEndpoint):
    rules = {"post": FACILITATE}

    @documented("adopt_plan", PlanDetail)
    def post(self, request: Request, plan_id: int) -> Response:
        """Its proposed actions become planned, and it becomes the plan in force."""
        return Response(describe(plans.adopt_plan(self.access, plan_id), self.access))


class PooledChances(ProjectEndpoint):
    rules = {"get": SEE_RESULTS}

    @documented("list_chances", page_of(ModeChances), query=ChancesQuery)
    def get(self, request: Request) -> Response:
        """For each failure mode with an open action: the intervals, their pooled density, and the best action."""
        query = self.query(ChancesQuery)
        chances = Chances(self.access, query.get("silence", "skip"))
        rows = chances.rows(query.get("search", ""), query.get("action"), query.get("failure_mode"))
        return self.paged(rows, chances.describe)
