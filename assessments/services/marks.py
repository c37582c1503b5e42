"""The stamp and focus of the projects whose pages are polling. One query, ten times a second, serves them all."""

import threading
import time
from typing import NamedTuple

from django.db import Error as DatabaseError
from django.db.models import QuerySet

from assessments.models import Project
from fmea_site.core.prepared import LONGEST_LIST, prepared_values

HOLDS_SECONDS = 0.1
WATCHED_SECONDS = 5


class Mark(NamedTuple):
    """As a page names them. Both are empty for a project that cannot be read."""

    stamp: str = ""
    focus: str = ""


@prepared_values(Project, "id", "stamp", "focus")
def _projects(ids: list[int]) -> QuerySet[Project]:
    return Project.objects.filter(pk__in=ids).order_by()


class Marks:
    def __init__(self) -> None:
        self._asked_at: dict[int, float] = {}
        self._latest: tuple[float, dict[int, Mark]] = (0, {})
        self._guard = threading.Lock()

    def recent(self, project_id: int) -> Mark | None:
        """Needs no database."""
        looked_at, marks = self._latest
        now = time.monotonic()
        with self._guard:
            if project_id in self._asked_at:
                self._asked_at[project_id] = now
        return marks.get(project_id) if now - looked_at < HOLDS_SECONDS else None

    def look(self, project_id: int) -> Mark:
        now = time.monotonic()
        with self._guard:
            others = [each for each in self._asked_at.items() if each[1] > now - WATCHED_SECONDS]
            self._asked_at = dict(others[1 - LONGEST_LIST :]) | {project_id: now}
            watched = list(self._asked_at)
        try:
            marks = {pk: Mark(stamp, str(focus or "")) for pk, stamp, focus in _projects(watched)}
        except DatabaseError:
            return Mark()
        self._latest = now, marks
        return marks.get(project_id, Mark())
