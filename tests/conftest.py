"""Fixtures that every test can use. The shared cast is in tests/cast.py."""

import os
import time

import pytest

from scoring import queueing
from tests.cast import Cast, Queue

pytest_plugins = ["tests.browser.fixtures"]


def pytest_addoption(parser):
    parser.addoption("--schema-examples", type=int, default=10, help="requests that Schemathesis makes per operation")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A test that uses no database gives the same result on either, so CI runs it once."""
    for item in items:
        if not ({"db", "transactional_db"} & set(item.fixturenames) or item.get_closest_marker("django_db")):
            item.add_marker(pytest.mark.standalone)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """CI has a browser and the servers, so there a skip means that something is broken."""
    report = yield
    if report.skipped and os.environ.get("FMEA_TEST_NO_SKIPS") and not hasattr(report, "wasxfail"):
        report.outcome, report.longrepr = "failed", f"Skipped in CI: {report.longrepr[-1]}"
    return report


@pytest.fixture(autouse=True)
def queue(request, monkeypatch):
    """Holds tasks back until a test calls `queue.run()`. Tests that ask for `lanes` get the real threads."""
    held = Queue()
    if "lanes" not in request.fixturenames:
        monkeypatch.setattr(queueing.Lane, "put", lambda lane, job: held.put(job))
    return held


@pytest.fixture
def lanes(transactional_db, monkeypatch):
    yield queueing.LANES
    monkeypatch.setattr(queueing.Lane, "put", lambda lane, job: None)
    for lane in queueing.LANES.values():
        lane._waiting.clear()
    # A running task must not meet the emptying of the database.
    time.sleep(0.05)
    while any(lane._running for lane in queueing.LANES.values()):
        time.sleep(0.05)


@pytest.fixture
def cast(db, queue):
    return Cast(queue)
