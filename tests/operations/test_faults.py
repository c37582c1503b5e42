"""Break the worker, Redis and PostgreSQL under a running server. Nothing acknowledged is lost; rankings catch up."""

import secrets
from contextlib import closing, contextmanager
from statistics import median
from types import SimpleNamespace

import pytest

from tests.operations.installation import Installation
from tests.operations.processes import wait_until
from tests.operations.visitors import PASSWORD, Study, Visitor

pytestmark = [pytest.mark.services, pytest.mark.standalone]

# A save that waited for a frozen Redis would take at least its shortest time-out, which is 2 seconds.
NOT_WAITING_SECONDS = 1.5
LOCK_RANKINGS = "SELECT 1 FROM scoring_result WHERE kind = 'ranking' FOR UPDATE"
OUR_BACKENDS = "SELECT 1 FROM pg_stat_activity WHERE datname = current_database()"


@pytest.fixture(scope="module")
def running(postgres, new_redis, tmp_path_factory):
    redis = new_redis(password=secrets.token_hex(12))
    settings = {"DATABASE_URL": postgres.new_database(), "REDIS_URL": redis.url, "FMEA_SWEEP_SECONDS": 0.5}
    with closing(Installation(tmp_path_factory.mktemp("faults"), **settings)) as installation:
        web = installation.serve()
        installation.start("sweep")
        visitor = Visitor.first_of(web)
        yield SimpleNamespace(installation=installation, postgres=postgres, redis=redis, visitor=visitor, worker=None)


@pytest.fixture
def site(running):
    """A web server, the sweep, one worker, and a study whose ranking is up to date."""
    installation = running.installation
    if running.worker is None or running.worker.popen.poll() is not None:
        running.worker = installation.worker("--no-sweep")
    running.study = Study(installation, running.visitor)
    running.study.expect_to_catch_up()
    yield running
    running.postgres.start()
    running.redis.start()
    running.worker.thaw()
    logs = installation.logs
    print(logs)
    key = (installation.data / "secret-key").read_text()
    for secret in (running.postgres.password, running.redis.password, key, PASSWORD):
        assert secret not in logs
    assert running.visitor.session.cookies["sessionid"] not in logs


@contextmanager
def holding(site, lock):
    with site.installation.connect() as connection, connection.transaction():
        connection.execute(lock)
        yield


def wait_until_blocked(site, statement):
    blocked = f"{OUR_BACKENDS} AND wait_event_type = 'Lock' AND query LIKE '{statement}'"
    wait_until(lambda: site.installation.query(blocked), f"the worker has reached {statement}")


def health(site):
    response = site.visitor.get("/healthz")
    return response.status_code, response.json()["database"], response.json()["queue"]


def test_a_worker_killed_in_mid_task_loses_nothing(site):
    # The lock stops the task at its last step, with the new ranking computed and not yet stored.
    with holding(site, LOCK_RANKINGS):
        site.study.rate_all(7)
        wait_until_blocked(site, 'UPDATE "scoring_result"%')
        site.worker.kill()
    assert median(site.study.rate_all(8)) < NOT_WAITING_SECONDS
    site.study.expect_the_page_to_say_behind()
    site.worker = site.installation.worker("--no-sweep")
    site.study.expect_to_catch_up()


def test_with_redis_stopped_saves_go_on_and_health_reports_a_lagging_queue(site):
    site.redis.process.kill()
    assert median(site.study.rate_all(7)) < NOT_WAITING_SECONDS
    site.study.expect_the_page_to_say_behind()
    wait_until(lambda: health(site) == (200, "ok", "lagging"), "health reports the lag")
    site.redis.start()
    site.study.expect_to_catch_up()
    wait_until(lambda: health(site) == (200, "ok", "ok"), "health reports no lag")


def test_with_redis_frozen_saves_do_not_wait_for_it(site):
    site.redis.process.freeze()
    assert median(site.study.rate_all(7)) < NOT_WAITING_SECONDS
    site.study.expect_the_page_to_say_behind()
    assert median(site.study.rate_all(8)) < NOT_WAITING_SECONDS
    site.redis.process.thaw()
    site.study.expect_to_catch_up()


def test_tasks_lost_in_a_flush_of_redis_are_queued_again(site):
    site.worker.freeze()
    # Ends its pending read, which would otherwise carry one task past the flush.
    site.redis.client.client_kill_filter(_type="normal", skipme=True)
    site.study.rate_all(7)
    site.study.expect_the_page_to_say_behind()
    site.redis.wait_for_messages()
    site.redis.client.flushall()
    site.worker.thaw()
    site.study.expect_to_catch_up()

    site.redis.client.flushall()  # and now under a connected worker
    site.study.rate_all(8)
    site.study.expect_to_catch_up()


def test_a_crash_of_postgresql_refuses_saves_clearly_and_keeps_those_acknowledged(site):
    study = site.study
    with site.installation.connect() as connection:
        connection.execute(f"BEGIN; {LOCK_RANKINGS}")
        study.rate_all(7)
        wait_until_blocked(site, 'UPDATE "scoring_result"%')
        study.expect_the_page_to_say_behind()
        site.postgres.crash()
    assert health(site) == (503, "down", "unknown")
    refused = study.try_to_rate(study.modes[0], 9)
    assert (refused.status_code, refused.headers["Retry-After"]) == (503, "2")
    page = site.visitor.get(f"/{study.route}/ranking/")
    assert page.status_code == 503
    assert "The database is not answering" in page.text

    site.postgres.start()
    study.expect_to_catch_up()
    study.rate_all(8)
    study.expect_to_catch_up()
    assert health(site)[:2] == (200, "ok")


def test_tasks_delivered_twice_and_out_of_order_never_put_an_older_ranking_back(site):
    study, installation, redis, slow = site.study, site.installation, site.redis, site.worker
    # The sweep would mend an overwritten result before we saw it, so the database notes every revision stored.
    installation.query(
        "CREATE TABLE stored (number serial, revision bigint);"
        "CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql"
        " AS 'BEGIN INSERT INTO stored (revision) VALUES (NEW.revision); RETURN NEW; END';"
        "CREATE TRIGGER note AFTER UPDATE ON scoring_result FOR EACH ROW WHEN (NEW.kind = 'ranking' AND NEW.round_id ="
        f" {installation.query('SELECT max(id) FROM assessments_round')[0][0]}) EXECUTE FUNCTION note()"
    )
    slow.freeze()
    study.rate_all(4)
    with holding(site, "LOCK TABLE assessments_decision"):
        slow.thaw()
        wait_until_blocked(site, "%assessments_decision%")
        slow.freeze()  # in mid-task, with a snapshot in which every severity is 4

    study.rate_all(9)
    study.expect_the_page_to_say_behind()
    redis.wait_for_messages(2)
    messages = redis.client.lrange(redis.queue, 0, -1)
    redis.client.rpush(redis.queue, *messages, *reversed(messages))
    site.worker = installation.worker("--no-sweep")
    study.expect_to_catch_up()
    wait_until(lambda: not redis.client.llen(redis.queue), "every copy is delivered")

    slow.thaw()
    assert slow.stop() == 0  # it first finishes the task
    assert installation.query("SELECT revision FROM stored ORDER BY number") == [study.revisions()[1:]]
    study.expect_to_catch_up()


def test_a_plan_asked_for_while_redis_is_down_is_solved_by_the_worker_afterwards(site):
    study, api = site.study, site.visitor.api
    action = api("POST", f"{study.route}/actions/", {"name": "New seal", "cost": 100})["id"]
    api("PUT", f"{study.route}/actions/{action}/estimates/{study.modes[0]}/", {"low": 0.4, "high": 0.6})
    site.redis.process.kill()
    study.rate_all(7)
    plan = api("POST", f"{study.route}/plans/", {"model": "budget", "limit": 100})
    assert plan["status"] == "pending"
    site.redis.start()
    route = f"{study.route}/plans/{plan['id']}/"
    wait_until(lambda: api("GET", route)["status"] != "pending", "the plan is solved")
    solved = api("GET", route)
    assert (solved["status"], solved["actions"], solved["value"]) == ("optimal", [action], 0.5 * 42)
