"""Fixtures that every test can use. The shared cast is in tests/cast.py."""

import gc
import os
import time
from functools import partial
from pathlib import Path

import pytest
from django.db import connection

from scoring import queueing
from tests.cast import Cast, Queue, new_cast
from tests.frames import with_room
from tests.operations.installation import Installation

pytest_plugins = ["tests.browser.fixtures", "tests.ci", "tests.kept_schema"]

SERVER_FIXTURES = {"postgres", "new_redis"}
PROCESS_FIXTURES = {"install", "installation", *SERVER_FIXTURES}
PROCESS_FOLDER = Path(__file__).parent / "operations"


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="no browser or real-process tests, and thinner sweeps")
    parser.addoption(
        "--schema-examples", type=int, help="requests that Schemathesis makes per operation (10, or 2 with --quick)"
    )


def pytest_configure(config):
    gc.set_threshold(20_000)  # the default of 700 has the collector run several times in each request
    config.addinivalue_line("markers", "process: runs the product as real processes")
    config.addinivalue_line("markers", "no_process: in tests/operations, but only reads files")


def implied_markers(item):
    """Taken from a test's fixtures and folder, so that a new test cannot lack them."""
    fixtures = set(item.fixturenames)
    among_processes = item.path.is_relative_to(PROCESS_FOLDER) and not item.get_closest_marker("no_process")
    if "chromium" in fixtures:
        yield "browser"
    if fixtures & SERVER_FIXTURES:
        yield "services"
    if among_processes or fixtures & PROCESS_FIXTURES or item.get_closest_marker("services"):
        yield "process"
    if not (fixtures & {"db", "transactional_db"} or item.get_closest_marker("django_db")):
        yield "standalone"  # the same result on either database, so CI runs it once


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    kept, left_out = [], []
    for item in items:
        for name in implied_markers(item):
            item.add_marker(name)
        slow = item.get_closest_marker("browser") or item.get_closest_marker("process")
        (left_out if slow and config.option.quick else kept).append(item)
    if left_out:
        config.hook.pytest_deselected(items=left_out)
        items[:] = kept


def pytest_collection_finish():
    """What is imported by now lives for good, so spare the collector from searching it again and again."""
    gc.freeze()


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    item.setup, item.runtest = partial(with_room, item.setup), partial(with_room, item.runtest)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """CI has a browser and the servers, so there a skip means that something is broken."""
    report = yield
    if report.skipped and os.environ.get("FMEA_TEST_NO_SKIPS") and not hasattr(report, "wasxfail"):
        report.outcome, report.longrepr = "failed", f"Skipped in CI: {report.longrepr[-1]}"
    return report


@pytest.fixture(autouse=True)
def no_unmarked_installation(request, monkeypatch):
    """Catches a real-process test that `implied_markers` does not know, before it slows the quick run."""
    if not (request.node.get_closest_marker("process") or request.node.get_closest_marker("browser")):
        advice = "This test runs real processes: add its fixture to PROCESS_FIXTURES in tests/conftest.py"
        monkeypatch.setattr(Installation, "__init__", lambda *_, **__: pytest.fail(advice))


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
    return new_cast(queue) if connection.in_atomic_block else Cast(queue)


@pytest.fixture
def fresh_cast(db, queue):
    """For a test that minds how old the rows are: replayed ones keep the times of the test that first made them."""
    return Cast(queue)
