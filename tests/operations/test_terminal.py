"""What someone who runs it on their own computer meets."""

import signal
from contextlib import closing

import psutil
import pytest

from tests.operations.installation import Installation
from tests.operations.visitors import Study, Visitor

pytestmark = pytest.mark.standalone


@pytest.fixture(scope="module")
def installation(tmp_path_factory):
    with closing(Installation(tmp_path_factory.mktemp("terminal"))) as installation:
        installation.server = installation.serve()
        installation.visitor = Visitor.first_of(installation.server)
        yield installation


def test_user_prints_the_servers_port_and_any_name_under_a_legacy_code_page(installation):
    done = installation.run("user", "Łukasz 田中", PYTHONIOENCODING="cp1252")
    assert "\\u0141ukasz" in done.stdout
    assert done.stdout.splitlines()[-1].startswith(f"{installation.server.url}/reset/")


def test_user_says_when_it_makes_an_account_and_which_may_have_been_meant(installation):
    done = installation.run("user", "Facilitater 1", "--token")
    assert ("has been made" in done.stderr, 'If you meant "Facilitator 1"' in done.stderr) == (True, True)
    assert Visitor(installation.server.url, done.stdout.strip()).api("GET", "account/")["username"] == "Facilitater 1"


@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_FSIZE"), reason="this system cannot cap another process's files")
def test_on_a_full_disk_saves_and_health_say_so_and_a_new_token_reads(installation):
    visitor = installation.visitor
    study = Study(installation, visitor)
    reader = Visitor(visitor.url, visitor.api("POST", "account/tokens/", {"name": "Unused"})["token"])
    for process in installation.server.family():
        process.rlimit(psutil.RLIMIT_FSIZE, (2**14, psutil.RLIM_INFINITY))  # room for the log alone
    refusal = study.try_to_rate(study.modes[0], 9)
    assert (refusal.status_code, "disk is full" in refusal.json()["detail"]) == (503, True)
    health = visitor.get("/healthz")
    assert (health.status_code, health.json()["status"], health.json()["database"]) == (503, "read_only", "full")
    assert reader.api("GET", f"{study.route}/failure-modes/")["count"] == len(study.modes)
    for process in installation.server.family():
        process.rlimit(psutil.RLIMIT_FSIZE, (psutil.RLIM_INFINITY,) * 2)
    study.rate_all(9)


def test_closing_the_terminal_stops_the_server(installation):
    """Last, since it ends the server that the others share."""
    assert installation.server.stop(signal.SIGHUP) == 0
