"""Asking for plans, finding those that a member may see, and adopting one."""

import math
from collections.abc import Collection
from copy import copy
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.models import Action, Event, Round
from assessments.models.rating import NO_OPINION
from assessments.services import actions
from assessments.services.access import FACILITATE, Access, refresh
from assessments.services.changes import apply, changing
from assessments.services.discussion import decisions_of
from assessments.services.setup import StampedCache, worksheet_of
from fmea_site.core.database import read_snapshot
from fmea_site.core.errors import Conflict
from scoring import queueing
from scoring.models import Plan
from scoring.services.planning.inputs import Inputs, Usable, read_inputs, with_risks
from scoring.services.planning.reading import PlanReading, question_of
from scoring.services.recompute import is_readable
from scoring.services.standings import Standings

CAUSES_SHOWN = 20
UNFINISHED = Q(status=Plan.Status.PENDING) | Q(curve__isnull=True)

# A waiting client asks again and again. Everyone who sees the results sees the same inputs.
_current = StampedCache(4)


def visible_plans(access: Access) -> QuerySet[Plan]:
    plans = Plan.objects.filter(project=access.project).select_related("round").defer("round__scope")
    return plans if access.sees_current_results else plans.exclude(round=access.round)


def find_plan(access: Access, plan_id: int) -> Plan:
    plan = get_object_or_404(visible_plans(access), pk=plan_id)
    if plan.status == Plan.Status.PENDING or plan.curve is None:
        queue_plan(plan.pk, plan.status)
    return plan


def _adopted(access: Access) -> QuerySet[Plan]:
    return visible_plans(access).exclude(adopted_at=None).order_by("-adopted_at", "-id")


def adopted_plan(access: Access) -> Plan | None:
    """The plan in force, as far as this member may see. `PlanReading(plan)` gives its actions and totals."""
    return _adopted(access).first()


def adopted_plan_id(access: Access) -> int | None:
    return _adopted(access).values_list("id", flat=True).first()


def resting_on(round: Round) -> list[str]:
    """Why this round cannot go back a step. A plan that nobody adopted survives a reopening, and shows what changed."""
    if not round.closed:
        return [_("a plan has been made in it")] if round.plans.exists() else []
    adopted = round.plans.exclude(adopted_at=None).order_by("-adopted_at").values_list("model", "objective").first()
    return [_("the adopted plan “%s” rests on its ranking") % question_of(*adopted)] if adopted else []


def queue_plan(plan_id: int, status: str) -> None:
    task = "scoring.solve_plan" if status == Plan.Status.PENDING else "scoring.draw_curve"
    queueing.enqueue(queueing.PLANS, task, plan_id)


def queue_unfinished(plans: QuerySet[Plan]) -> None:
    for plan_id, status in plans.filter(UNFINISHED).order_by("id").values_list("id", "status"):
        queue_plan(plan_id, status)


def ask_for_plan(access: Access, **question: Any) -> Plan:
    plan = record_plan(access, **question)
    queue_plan(plan.pk, plan.status)
    return plan


def record_plan(
    access: Access,
    *,
    model: str,
    limit: float | None = None,
    objective: str = "risk",
    pinned: Collection[int] = (),
    excluded: Collection[int] = (),
    silence: str = "skip",
) -> Plan:
    """A pending plan with the costs, savings and estimates of this moment. The task that solves it adds the risks."""
    with changing(access, FACILITATE, private=True) as change:
        plan = Plan(project=access.project, round=access.results_round(), created_by=access.member)
        question = {"model": model, "limit": limit} | ({"objective": objective} if model == "budget" else {})
        if limit is not None and math.isnan(limit):
            raise ValidationError({"limit": _("Enter a number.")})
        apply(plan, question)
        plan.inputs = read_inputs(access, pinned, excluded, silence)
        _check_choices(plan.inputs, pinned, excluded)
        _require_something_usable(plan)
        plan.save()
        asked = [(field, None, value) for field, value in question.items()]
        asked += [("silence", None, silence)] if silence != "skip" else []
        change.record(Event.Kind.PLAN, Event.Verb.ADDED, asked, topic=_topic(plan))
    return plan


def _topic(plan: Plan) -> str:
    return PlanReading(plan).question


def _check_choices(inputs: Inputs, pinned: Collection[int], excluded: Collection[int]) -> None:
    names = {action["id"]: action["name"] for action in inputs["actions"]}
    for field, chosen in (("pinned", pinned), ("excluded", excluded)):
        if strangers := set(chosen) - names.keys():
            message = _("This project has no action %s, or it is done or dropped.")
            raise ValidationError({field: message % min(strangers)})
    if both := set(pinned) & set(excluded):
        raise ValidationError({"excluded": _("“%s” cannot be both pinned and ruled out.") % names[min(both)]})


def _require_something_usable(plan: Plan) -> None:
    reading = PlanReading(plan)
    reading.usable = Usable(plan, unrated={mode["id"] for mode in plan.inputs["modes"]} - _rated(plan.round))
    if reading.usable.nothing:
        causes = [missing["message"] for missing in reading.missing if missing["what"] != "action"]
        if len(causes) > CAUSES_SHOWN:
            causes[CAUSES_SHOWN:] = [_("And %s more.") % (len(causes) - CAUSES_SHOWN)]
        if not causes:
            causes = [_("A plan needs failure modes, and open actions that the experts think may solve them.")]
        raise ValidationError({"missing": [_("There is nothing to choose from yet."), *causes]})


def _rated(round: Round) -> set[int]:
    """From the ratings themselves, since the stored ranking may be behind and a request must not wait for it."""
    rated = []
    for factor in round.project.rated_factors:
        ratings = round.ratings.exclude(**{f"{factor}__in": ("", NO_OPINION)}).values_list("failure_mode", flat=True)
        decided = decisions_of(round).filter(factor=factor).values_list("failure_mode", flat=True)
        rated.append({*ratings.distinct(), *decided})
    rated[0] |= {row.id for row in worksheet_of(round).rows if not rated[0].isdisjoint(row.effect_cells)}
    return set.intersection(*rated)


def current_inputs(access: Access) -> tuple[Inputs | None, bool]:
    """What a plan would be made from now, and whether the ranking in it is behind. None while the round is blind."""
    with read_snapshot():
        access = copy(access)
        refresh(access)  # so that the settings, the inputs and the ranking are of one moment
        if not access.sees_current_results:
            return None, False
        project, standings = access.project, Standings(access.round)
        inputs = _current.get(
            project.pk, (project.stamp, project.changed_at, project.revision), lambda: read_inputs(access)
        )
        # Before a round's first ranking everything looks unrated, which is no change.
        return with_risks(inputs, standings) if is_readable(standings.result) else inputs, standings.stale


def adopt_plan(access: Access, plan_id: int) -> Plan:
    with changing(access, FACILITATE) as change:
        plan = find_plan(access, plan_id)
        if not plan.solved:
            raise Conflict(_("Only a plan that has been worked out can be adopted."))
        steps = PlanReading(plan).actions
        if not steps:
            raise Conflict(_("This plan has no actions to adopt."))
        stored = access.project.actions.exclude(status=Action.Status.DROPPED).in_bulk()
        chosen = {}
        for step in steps:
            if step["action"] not in stored:
                raise Conflict(_("“%s” has been dropped or deleted since. Make a new plan.") % step["name"])
            # New links would show a blind expert which pairs the others have estimated.
            modes = [] if plan.round.blind else [mode["failure_mode"] for mode in step["failure_modes"]]
            chosen[stored[step["action"]]] = modes
        actions.make_planned(change, chosen)
        if plan.pk != adopted_plan_id(access):
            plan.adopted_at = timezone.now()
            plan.save(update_fields=["adopted_at"])
            change.record(Event.Kind.PLAN, Event.Verb.CHANGED, [("adopted", False, True)], topic=_topic(plan))
    return plan


def delete_plan(access: Access, plan_id: int) -> None:
    with changing(access, FACILITATE, private=True) as change:
        plan = find_plan(access, plan_id)
        if plan.adopted_at:
            raise Conflict(_("A plan that has been adopted stays on record."))
        change.record(Event.Kind.PLAN, Event.Verb.REMOVED, topic=_topic(plan))
        plan.delete()
