"""The Celery tasks. Each takes ids, reads the database, and is harmless when delivered twice or late."""

from celery import Task

from fmea_site.core.celery import app
from scoring import queueing
from scoring.models import Plan
from scoring.queueing import ANALYSES, LANES, PLANS, RANKINGS
from scoring.services import analyses, backlog, recompute
from scoring.services.planning import plans, solving


@app.task(bind=True, name="scoring.update_ranking")
def update_ranking(task: Task, round_id: int) -> None:
    LANES[RANKINGS].run((task.name, (round_id,)), lambda: recompute.update_ranking(round_id))


@app.task(bind=True, name="scoring.update_analysis")
def update_analysis(task: Task, round_id: int, kind: str) -> None:
    LANES[ANALYSES].run((task.name, (round_id, kind)), lambda: analyses.update_analysis(round_id, kind))


@app.task(bind=True, name="scoring.solve_plan")
def solve_plan(task: Task, plan_id: int) -> None:
    LANES[PLANS].run((task.name, (plan_id,)), lambda: solving.solve_plan(plan_id))


@app.task(bind=True, name="scoring.draw_curve")
def draw_curve(task: Task, plan_id: int) -> None:
    LANES[PLANS].run((task.name, (plan_id,)), lambda: solving.draw_curve(plan_id))


def sweep() -> None:
    """Queue whatever is behind, in case its message was lost."""
    for round_id in backlog.rounds_behind().values_list("id", flat=True):
        queueing.queue_ranking(round_id)
    plans.queue_unfinished(Plan.objects.all())
