"""The pages for pooled chances and plans."""

from collections import defaultdict
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from assessments.services import estimates, members
from assessments.services.access import BELONG, FACILITATE, Access
from assessments.views.base import FORM, WRITE, go, number_in, page_of, project_page, show
from fmea_site.core.forms import submit
from scoring import engine
from scoring.models import Plan
from scoring.services.planning import plans
from scoring.services.planning.chances import Chances
from scoring.services.planning.inputs import Inputs, changes_between
from scoring.services.planning.reading import PlanReading
from scoring.views.planning.charts import comparison_bars, curve_chart, density_chart
from scoring.views.planning.forms import CHOICES, QUESTIONS, PlanForm, exactly, question_for

CHANGE_WORDS = {
    "failure_modes": _("the list of failure modes"),
    "risks": _("ratings"),
    "savings": _("savings"),
    "actions": _("the open actions"),
    "costs": _("costs"),
    "estimates": _("estimates"),
}
MISSING_WORDS = {
    "cost": _("Cost unknown"),
    "saving": _("Saving unknown"),
    "rating": _("Not fully rated"),
    "estimate": _("No estimate"),
}


@project_page(BELONG)
def chances(request: HttpRequest, access: Access) -> HttpResponse:
    pooled = Chances(access)
    page = page_of(request, pooled.rows(request.GET.get("search", ""), number_in(request.GET, "action")), 20)
    modes = [mode | {"actions": list(map(density_chart, mode["actions"]))} for mode in map(pooled.describe, page)]
    done = estimates.done_counts(pooled.pairs)
    raters = members.present(access.project).filter(rates=True) if access.facilitates else ()
    return show(
        request,
        access,
        "planning/chances.html",
        page=page,
        modes=modes,
        total=len(pooled.pairs),
        progress=[(rater, done[rater.pk]) for rater in raters],
        candidates=pooled.actions.values(),
    )


def _changes(plan: Plan, now: Inputs | None) -> list[Any]:
    return [CHANGE_WORDS[name] for name in changes_between(plan.inputs, now)] if now else []


@project_page(BELONG)
def plan_list(request: HttpRequest, access: Access) -> HttpResponse:
    visible = plans.visible_plans(access)
    plans.queue_unfinished(visible)
    page, (now, stale) = page_of(request, visible, 10), plans.current_inputs(access)
    adopted_id = plans.adopted_plan_id(access)
    rows = [(PlanReading(plan), question_for(plan), _changes(plan, now), plan.pk == adopted_id) for plan in page]
    return show(
        request,
        access,
        "planning/plans.html",
        page=page,
        rows=rows,
        pending=bool(rows) and (stale or any(plan.status == Plan.Status.PENDING for plan in page)),
    )


@project_page(FACILITATE, FORM)
def new_plan(request: HttpRequest, access: Access) -> HttpResponse:
    access.results_round()
    like = plans.find_plan(access, like_id) if (like_id := number_in(request.GET, "like")) else None
    form = PlanForm(request.POST if request.method == "POST" else None, access, like, request.GET.get("limit", ""))
    made: list[Plan] = []
    if submit(form, lambda _data: made.append(plans.ask_for_plan(access, **form.asked()))):
        return go(access, "plan", made[0].pk)
    now, _stale = plans.current_inputs(access)
    assert now is not None
    return show(
        request,
        access,
        "planning/plan/form.html",
        form=form,
        questions=QUESTIONS.values(),
        choices=CHOICES,
        known=_known(now),
    )


def _known(inputs: Inputs) -> dict[str, Any]:
    """How complete the inputs are, and totals to choose a limit by."""
    columns = {
        "risks": [mode["risk"] for mode in inputs["modes"]],
        "savings": [mode["saving"] for mode in inputs["modes"]],
        "costs": [action["cost"] for action in inputs["actions"]],
        "estimates": [1 if pair["intervals"] else None for pair in inputs["pairs"]],
    }
    return {
        name: {"given": len(values) - values.count(None), "all": len(values), "sum": sum(filter(None, values))}
        for name, values in columns.items()
    }


@project_page(BELONG)
def one_plan(request: HttpRequest, access: Access, plan_id: int) -> HttpResponse:
    if not plans.visible_plans(access).filter(pk=plan_id).exists():
        access.results_round()  # while the round is blind, the waiting page, whether or not there is such a plan
    plan, (now, stale) = plans.find_plan(access, plan_id), plans.current_inputs(access)
    reading, missing = PlanReading(plan), defaultdict(list)
    for each in reading.missing:
        missing[each["what"]].append(each)
    return show(
        request,
        access,
        "planning/plan.html",
        plan=plan,
        reading=reading,
        question=question_for(plan),
        method=engine.METHODS.get(plan.inputs["method"]),
        existing=set(access.project.actions.values_list("id", flat=True)),
        in_force=plan.pk == plans.adopted_plan_id(access),
        changes=_changes(plan, now),
        pending=stale or plan.status == Plan.Status.PENDING or plan.curve is None,
        missing=[(what, words, missing[what]) for what, words in MISSING_WORDS.items() if missing[what]],
        without_action=missing["action"],
        unserved=[mode for mode in reading.modes if mode["chance"] is None],
        ruled_out=reading.chosen("excluded"),
        reachable=exactly((plan.solution or {}).get("reachable_limit")),
        chart=curve_chart(plan),
        comparison=_comparison(plan, reading.baseline),
    )


def _comparison(plan: Plan, habit: dict[str, Any] | None) -> dict[str, Any] | None:
    if habit is None:
        return None
    if plan.objective == "risk":
        return comparison_bars(plan.value, habit["risk_removed"])
    known = None not in (habit["expected_saving"], habit["cost"])
    return comparison_bars(plan.value, habit["expected_saving"] - habit["cost"] if known else None)


@project_page(FACILITATE, WRITE)
def adopt(request: HttpRequest, access: Access, plan_id: int) -> HttpResponse:
    plans.adopt_plan(access, plan_id)
    messages.success(request, _("The plan is adopted, and its actions are planned."))
    return go(access, "actions")


@project_page(FACILITATE, WRITE)
def delete(request: HttpRequest, access: Access, plan_id: int) -> HttpResponse:
    plans.delete_plan(access, plan_id)
    messages.success(request, _("The plan is deleted."))
    return go(access, "plans")
