"""tests/operations/test_faults.py asks the same of a server whose database and queue are really down."""

from contextlib import contextmanager
from datetime import timedelta

from django.db import connection
from django.utils import timezone

from assessments.models import Project, Rating, Round
from fmea_site.accounts.models import ApiToken
from fmea_site.core import storage
from tests.permissions.routes import READABLE
from tests.permissions.world import World, client_of, undone


def a_minute_ago():
    return timezone.now() - timedelta(minutes=1)


def test_health_needs_no_account_and_is_ok_when_nothing_is_behind(cast, client):
    cast.queue.run()
    answer = client.get("/healthz").json()
    assert answer == {"status": "ok", "database": "ok", "queue": "ok", "rankings_behind": 0, "lag_seconds": 0}


def test_a_ranking_that_is_a_moment_behind_is_not_a_lag(cast, client):
    Project.objects.update(changed_at=timezone.now() + timedelta(minutes=1))  # however slow this test runs
    answer = client.get("/healthz").json()
    assert (answer["status"], answer["rankings_behind"], answer["lag_seconds"]) == ("ok", 1, 0)


def test_new_saves_do_not_hide_how_long_the_oldest_has_waited(cast, client):
    cast.queue.run()
    cast.expert.rate(cast.leak, 7, 2, 5)
    Round.objects.update(opened_at=a_minute_ago())
    Rating.objects.update(updated_at=a_minute_ago())
    cast.expert.rate(cast.crack, 9, 2, 4)
    response = client.get("/healthz")
    assert (response.status_code, response.json()["status"], response.json()["queue"]) == (200, "degraded", "lagging")
    assert response.json()["lag_seconds"] >= 60
    cast.queue.run()
    assert client.get("/healthz").json()["status"] == "ok"


def test_a_closed_round_is_not_behind_when_its_project_moves_on(cast, client):
    cast.rate_all()
    cast.next_round()
    cast.queue.run()
    cast.expert.rate(cast.leak, 1, 1, 1)
    assert client.get("/healthz").json()["rankings_behind"] == 1


@contextmanager
def storing_nothing():
    is_sqlite = connection.vendor == "sqlite"
    with undone(), connection.cursor() as cursor:  # which ends PostgreSQL's setting
        cursor.execute("PRAGMA query_only = 1" if is_sqlite else "SET LOCAL transaction_read_only = 1")
        try:
            yield
        finally:
            if is_sqlite:
                cursor.execute("PRAGMA query_only = 0")


def test_when_nothing_can_be_stored_health_and_saves_say_so_and_all_can_be_read(cast, client, monkeypatch):
    monkeypatch.setattr(storage, "_last_seen", {})
    world, lead = World(cast, "blind again"), cast.facilitator
    cast.reveal()
    cast.facilitator.call("patch", f"members/{lead.member_id}/", {"rates": True}, expect=200)
    pages = {world.url(route): client_of(lead, route) for route in READABLE}
    ApiToken.objects.update(last_used_at=None)
    with storing_nothing():
        statuses = {url: reader.get(url).status_code for url, reader in pages.items()}
        refusal = lead.call("patch", "", {"name": "New"}, expect=503).json()["detail"]
        health = client.get("/healthz")
    assert {url: status for url, status in statuses.items() if status >= 500} == {}
    assert "read-only. Nothing was saved" in refusal
    assert (health.status_code, health.json()["status"], health.json()["database"]) == (503, "read_only", "read_only")
