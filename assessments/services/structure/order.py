"""Positions: one line of numbers for the rows, and for the parts that have no row yet."""

from django.db.models import F, Max

from assessments.models import Element, Failure, FailureMode, Function, Project

PLACED = (FailureMode, Element, Function, Failure)


def last_position(project: Project) -> int:
    return max(model.objects.filter(project=project).aggregate(last=Max("position"))["last"] or 0 for model in PLACED)


def make_room(project: Project, after: int, count: int = 1) -> int:
    """Frees the `count` positions that follow `after`, and returns the first."""
    for model in PLACED:
        model.objects.filter(project=project, position__gt=after).update(position=F("position") + count)
    return after + 1
