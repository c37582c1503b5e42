"""Hands tasks on without ever making the caller wait.

A request only notes the task in a lane. The lane's thread then runs it (no Redis) or publishes it (Redis). Equal tasks
collapse while they wait, and a lost one costs only time: reads and the sweep queue it again.
"""

import logging
import threading
import time
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import close_old_connections

from fmea_site.core.celery import app

logger = logging.getLogger(__name__)

Job = tuple[str, tuple[Any, ...]]

RANKINGS, ANALYSES, PLANS = "rankings", "analyses", "plans"
PAUSE_AFTER_FAILURE_SECONDS = 1.0
LONGEST_GAP_SECONDS = 2.0


class Lane:
    """Tasks of one urgency. Each lane has its own thread, so a slow plan never holds up a ranking."""

    def __init__(self, name: str, *, gap_seconds: float, worker_slots: int, delay_seconds: float = 0) -> None:
        self.name = name
        self.gap_seconds, self.delay_seconds = gap_seconds, delay_seconds
        self.slots = threading.Semaphore(worker_slots)
        self._waiting: dict[Job, None] = {}
        self._not_before: dict[Job, float] = {}
        self._changed = threading.Condition()
        self._thread: threading.Thread | None = None
        self._running: dict[Job, bool] = {}

    def put(self, job: Job) -> None:
        with self._changed:
            if job not in self._waiting:
                self._not_before.setdefault(job, time.monotonic() + self.delay_seconds)
            self._waiting[job] = None
            if self._thread is None or not self._thread.is_alive():
                self._thread = threading.Thread(target=self._serve, name=f"lane-{self.name}", daemon=True)
                self._thread.start()
            self._changed.notify()

    def _take(self) -> Job:
        with self._changed:
            while True:
                now = time.monotonic()
                self._not_before = {job: moment for job, moment in self._not_before.items() if moment > now}
                for job in self._waiting:
                    if job not in self._not_before:
                        del self._waiting[job]
                        return job
                self._changed.wait(min(self._not_before.values()) - now if self._waiting else None)

    def _gap(self, job: Job) -> float:
        """Before a job may go again. Busy projects share one pace, or their rankings would crowd out their saves."""
        with self._changed:
            busy = len({job, *self._not_before})
        return min(self.gap_seconds * busy, LONGEST_GAP_SECONDS)

    def _serve(self) -> None:
        complaint = ""
        while True:
            job = self._take()
            started = time.thread_time()
            try:
                _hand_on(job)
                pause = max(self._gap(job), _rest_after(started))
                complaint = ""
            except Exception as error:
                if complaint != repr(error):  # one line for an outage, not one a second
                    logger.warning("%s%s is delayed: %s", *job, error)
                complaint = repr(error)
                pause = PAUSE_AFTER_FAILURE_SECONDS
                if settings.REDIS_URL:
                    self.put(job)
                    time.sleep(pause)
            self._not_before[job] = time.monotonic() + pause

    def run(self, job: Job, work: Callable[[], object]) -> None:
        """Run `work` for a delivered job. A worker has more threads than a lane has slots, so none waits for one."""
        with self._changed:
            if job in self._running:
                self._running[job] = True  # it may have read the database already, so it must go again
                return
            if not self.slots.acquire(blocking=False):
                self.put(job)
                return
            self._running[job] = False
        started = time.thread_time()
        try:
            work()
        except DatabaseError as error:
            logger.warning("%s%s waits for the database: %s", *job, error)
        finally:
            self.slots.release()
            if settings.REDIS_URL and self._running[job]:
                time.sleep(_rest_after(started))  # in a worker; otherwise the lane's own thread rests
            with self._changed:
                if self._running.pop(job):
                    self.put(job)


def _rest_after(started: float) -> float:
    """While ratings pour in, a task takes about a sixth of a core, and leaves the rest to the saves."""
    return min(5 * (time.thread_time() - started), 0.6)


def _hand_on(job: Job) -> None:
    name, arguments = job
    if settings.REDIS_URL:
        app.tasks[name].apply_async(arguments)
    else:
        close_old_connections()
        try:
            app.tasks[name].apply(arguments, throw=True)
        finally:
            close_old_connections()


LANES = {
    RANKINGS: Lane(RANKINGS, gap_seconds=0.15, worker_slots=3),
    # The delay lets the page that asks for one be drawn first.
    ANALYSES: Lane(ANALYSES, gap_seconds=0.5, worker_slots=1, delay_seconds=0.2),
    PLANS: Lane(PLANS, gap_seconds=1.0, worker_slots=2),
}


def enqueue(lane: str, task_name: str, *arguments: Any) -> None:
    LANES[lane].put((task_name, arguments))


def queue_ranking(round_id: int) -> None:
    enqueue(RANKINGS, "scoring.update_ranking", round_id)


def queue_analysis(round_id: int, kind: str) -> None:
    enqueue(ANALYSES, "scoring.update_analysis", round_id, kind)
