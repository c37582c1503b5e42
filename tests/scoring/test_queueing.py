"""A lane on its own. tests/operations has lanes with real workers."""

import threading
from queue import Queue

import pytest
from django.db import OperationalError

from scoring import queueing

PUT = queueing.Lane.put  # before the fixture that holds tasks back replaces it
FIRST, SECOND = ("task", (1,)), ("task", (2,))
PATIENCE = 30


@pytest.fixture
def lane():
    return queueing.Lane("test", gap_seconds=0.01, worker_slots=1)


@pytest.fixture
def threaded(lane, monkeypatch):
    monkeypatch.setattr(queueing.Lane, "put", PUT)
    monkeypatch.setattr(queueing, "PAUSE_AFTER_FAILURE_SECONDS", 0.01)
    return lane


def test_a_burst_collapses_and_the_caller_never_waits_for_a_running_task(threaded, monkeypatch):
    started, release, last = Queue(), threading.Event(), ("task", (3,))
    monkeypatch.setattr(queueing, "_hand_on", lambda job: (started.put(job), release.wait(PATIENCE)))
    threaded.put(FIRST)
    assert started.get(timeout=PATIENCE) == FIRST
    for job in [SECOND] * 50 + [last]:
        threaded.put(job)
    assert started.empty()
    release.set()
    assert [started.get(timeout=PATIENCE) for _job in range(2)] == [SECOND, last]


def test_a_task_is_published_once_the_broker_is_back_and_the_outage_is_logged_once(
    threaded, monkeypatch, settings, caplog
):
    settings.REDIS_URL = "set, but never used here"
    refusals, published = [ConnectionError("refused")] * 3, Queue()

    def publish(job):
        if refusals:
            raise refusals.pop()
        published.put(job)

    monkeypatch.setattr(queueing, "_hand_on", publish)
    threaded.put(FIRST)
    assert published.get(timeout=PATIENCE) == FIRST
    assert caplog.messages == ["task(1,) is delayed: refused"]


def test_a_task_delivered_while_it_runs_goes_again_afterwards(lane, queue):
    def work():
        lane.run(FIRST, pytest.fail)
        assert not queue.jobs

    lane.run(FIRST, work)
    assert list(queue.jobs) == [FIRST]


def test_a_task_that_finds_no_slot_goes_back_to_the_queue(lane, queue):
    lane.run(FIRST, lambda: lane.run(SECOND, pytest.fail))
    assert list(queue.jobs) == [SECOND]


def test_a_failing_task_gives_its_slot_back(lane):
    def lose_the_database():
        raise OperationalError("the connection is closed")

    lane.run(FIRST, lose_the_database)
    with pytest.raises(ZeroDivisionError):
        lane.run(FIRST, lambda: 1 / 0)
    ran = []
    lane.run(FIRST, lambda: ran.append(FIRST))
    assert ran == [FIRST]


def test_busy_projects_share_one_pace_up_to_a_longest_gap():
    lane = queueing.Lane("test", gap_seconds=0.25, worker_slots=1)
    gaps = []
    for busy in (0, 1, 4, 100):
        lane._not_before = {("task", (each,)): 0 for each in range(busy)}
        gaps.append(lane._gap(("task", (0,))))
    assert gaps == [0.25, 0.25, 1, queueing.LONGEST_GAP_SECONDS]
