"""The default installation: one server on SQLite, with no broker."""

import re
import signal
import sqlite3
import stat
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import count, pairwise

import psutil
import pytest
import requests

from fmea_site.environment import WAL_LIMIT_BYTES
from tests.operations.processes import wait_until
from tests.operations.visitors import PASSWORD, Study, Visitor

pytestmark = pytest.mark.standalone


def test_a_new_server_prints_a_link_that_works_once_and_then_ranks_by_itself(install):
    installation = install(FMEA_SWEEP_SECONDS=3600)  # so that it is the save which starts the work
    server = installation.serve()
    link = re.search(rf"{server.url}(/setup/\S+)", server.output)[1]
    visitor = Visitor.first_of(server)
    assert Visitor(server.url).get(link).status_code == 404
    assert visitor.page("/administration/")

    study = Study(installation, visitor)
    study.rate_all(7)
    study.expect_to_catch_up()
    assert {stat.S_IMODE(file.stat().st_mode) for file in installation.data.iterdir()} == {0o600}

    refusal = installation.run("serve", "--port", server.port, expect=2).stderr
    assert f"port {server.port} is in use" in refusal
    assert "ERROR" not in server.output
    if hasattr(psutil, "RLIMIT_FSIZE"):
        expect_to_outlast_a_full_disk(server, study)
    assert server.stop(signal.SIGTERM) == 0
    assert "Traceback" not in server.output


def expect_to_outlast_a_full_disk(server, study):
    def cap_files(size):
        for process in server.family():
            process.rlimit(psutil.RLIMIT_FSIZE, (size, psutil.RLIM_INFINITY))

    reader = Visitor(server.url, study.visitor.api("POST", "account/tokens/", {"name": "Unused"})["token"])
    cap_files(2**14)  # room for the log alone
    refusal, health = study.try_to_rate(study.modes[0], 9), reader.get("/healthz")
    assert (refusal.status_code, "disk is full" in refusal.json()["detail"]) == (503, True)
    assert (health.status_code, health.json()["status"], health.json()["database"]) == (503, "read_only", "full")
    assert reader.api("GET", f"{study.route}/failure-modes/")["count"] == len(study.modes)
    cap_files(psutil.RLIM_INFINITY)
    study.rate_all(9)


def test_the_user_command_prints_a_link_or_only_a_token_and_the_log_holds_neither(install):
    installation = install()
    # Together on a new folder, so that both want to migrate.
    with ThreadPoolExecutor() as pool:
        linked = pool.submit(installation.run, "user", "Expert 1")
        printed = installation.run("user", "Expert 2", "--token")
    token = printed.stdout
    assert printed.stderr.startswith('There was no account "Expert 2", so it has been made.')
    assert re.fullmatch(r"qf_[\w-]{43}\n", token)
    link = re.search(r"/reset/(\S+)/", linked.result().stdout)

    server = installation.serve()
    assert "/setup/" not in server.output
    client, visitor = Visitor(server.url, token.strip()), Visitor(server.url)
    assert client.api("GET", "projects/")["count"] == 0
    assert Visitor(server.url).send("POST", link[0]).status_code == 403  # no CSRF token: logged, with its path
    visitor.submit(link[0], password=PASSWORD)
    assert "Expert 1" in visitor.page("/account/")
    assert Visitor(server.url).get(link[0]).status_code == 404
    Visitor(server.url).submit("/sign-in/", username="Expert 1", password=PASSWORD)

    typo = installation.run("user", "Łxpert 1田", PYTHONIOENCODING="cp1252")
    assert ("\\u0141xpert" in typo.stdout, 'If you meant "Expert 1"' in typo.stderr) == (True, True)
    assert typo.stdout.splitlines()[-1].startswith(f"{server.url}/reset/")

    assert server.press_ctrl_c() == 0
    assert "/reset/***" in server.output
    for unwanted in (link[1], token.strip(), PASSWORD, "Traceback", "ERROR"):
        assert unwanted not in server.output


def write_lock_is_held(installation):
    with closing(sqlite3.connect(installation.data / "quorum.sqlite3", timeout=0)) as connection:
        try:
            connection.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError:
            return True
    return False


def test_a_server_killed_in_mid_write_keeps_every_acknowledged_rating(installation):
    server = installation.serve()
    study = Study(installation, Visitor.first_of(server))
    in_flight, saves = {}, []

    def keep_saving(mode):
        visitor = Visitor(server.url)
        visitor.session.cookies.update(study.visitor.session.cookies)
        for number in count():
            in_flight[mode] = number % 9 + 2
            try:
                saves.append(study.try_to_rate(mode, in_flight[mode], visitor).status_code)
            except requests.RequestException:
                return

    def caught_writing_with_the_ranking_behind():
        server.freeze()
        if write_lock_is_held(installation) and study.is_behind():
            return True
        server.thaw()
        return False

    savers = [threading.Thread(target=keep_saving, args=(mode,), daemon=True) for mode in study.modes]
    for saver in savers:
        saver.start()
    wait_until(lambda: len(saves) > 20, "some saves are acknowledged")
    wait_until(caught_writing_with_the_ranking_behind, "the server is in a write")
    server.kill()
    for saver in savers:
        saver.join()
    assert set(saves) == {200}

    server = installation.serve(port=server.port)
    assert installation.query("PRAGMA integrity_check") == [("ok",)]
    # A save can commit without its answer arriving; then it is there whole, with its line of history.
    stored = installation.query("SELECT failure_mode_id, CAST(severity AS int) FROM assessments_rating")
    unanswered = {mode: severity for mode, severity in stored if severity != study.acknowledged[mode]}
    assert unanswered.items() <= in_flight.items()
    changes = installation.query("SELECT count(*) FROM assessments_event WHERE kind = 'rating' AND verb = 'changed'")
    assert changes == [(len(saves) + len(unanswered),)]
    study.acknowledged |= unanswered
    study.expect_to_catch_up()

    # `kill -9` of the pid that the operator sees must take the web process with it, and free the port.
    assert server.stop(signal.SIGKILL) == -signal.SIGKILL
    with pytest.raises(requests.ConnectionError):
        study.visitor.get("/healthz")


def test_the_write_ahead_log_stays_bounded_while_people_write_and_read(installation):
    server = installation.serve()
    study = Study(installation, Visitor.first_of(server), modes=10)
    log, sizes = installation.data / "quorum.sqlite3-wal", [0]

    def restarts():
        return sum(later < earlier for earlier, later in pairwise(sizes))

    for number in count():
        reasons = {f"{factor}_reason": f"{number:9} " * 999 for factor in ("severity", "occurrence", "detection")}
        ratings = [{"failure_mode": mode, **reasons} for mode in study.modes]
        study.visitor.api("POST", f"{study.route}/ratings/", {"ratings": ratings})
        sizes.append(log.stat().st_size)
        study.dashboard()
        assert sizes[-1] < 12 * WAL_LIMIT_BYTES
        if restarts() == 2:
            break
    study.expect_to_catch_up()
