import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.apps import apps
from django.db import connection
from django.http import Http404

from assessments.models import Project
from assessments.services import deleting, projects, ratings
from fmea_site.accounts.models import AccountEvent
from fmea_site.accounts.services import ensure_account
from scoring import engine
from scoring.engine import effects
from scoring.engine import planning as solver
from scoring.services import analyses, recompute, records
from scoring.services.planning import solving
from tests import planning
from tests.cast import Cast
from tests.documents.studies import Target, own_project
from tests.permissions.world import World


def row_counts():
    models = [model for app in ("assessments", "scoring") for model in apps.get_app_config(app).get_models()]
    return {model.__name__: model.objects.count() for model in models}


def delete(cast):
    deleting.delete_project(cast.facilitator.access, name="Pump study")


def test_everything_goes_and_another_project_stays_whole(cast):
    World(cast, "blind again")
    own = row_counts()
    assert all(own.values()), "the world must fill every table"
    other = Target(cast.facilitator)
    other.upload(own_project(cast.facilitator).download("export.json"), "study.json")
    rankings, document, both = other.rankings(), other.document(), row_counts()
    cast.facilitator.call("post", "delete/", {"name": " Pump  study"}, expect=204)
    connection.check_constraints()
    assert row_counts() == {name: both[name] - own[name] for name in own}
    assert other.document() | {"exported_at": None} == document | {"exported_at": None}
    assert other.rankings() == rankings


@pytest.mark.parametrize("name", ["Pump", "pump study", ""])
def test_another_name_deletes_nothing(cast, name):
    before = row_counts()
    assert "name" in cast.facilitator.call("post", "delete/", {"name": name}, expect=400).json()
    assert 'id="id_name_error"' in cast.facilitator.post("delete-project", name=name).text
    assert row_counts() == before
    assert not AccountEvent.objects.filter(kind="project_deleted").exists()


def test_the_administrator_sees_who_deleted_what(cast):
    projects.set_archived(cast.facilitator.access, True)
    delete(cast)
    ensure_account(cast.outsider.name, admin=True)
    entries = cast.outsider.api.get("/api/v1/accounts/log/").json()["results"]
    [entry] = [each for each in entries if each["kind"] == "project_deleted"]
    detail = f"“Pump study” (project {cast.project_id}; failure modes: 3, rounds: 1, members: 4)"
    assert (entry["by"], entry["detail"]) == ("Facilitator 1", detail)
    assert detail in cast.outsider.browser.get("/administration/").text


def test_open_pages_and_saves_under_way_find_nothing(cast):
    under_way = cast.expert.access
    delete(cast)
    with pytest.raises(Http404):
        ratings.save_rating(under_way, cast.leak.pk, {"severity": "5"})
    assert cast.expert.page("pulse").status_code == 404
    assert not any(row_counts().values())


def test_a_later_project_under_the_same_id_sees_nothing_of_it(cast):
    cast.rate_all()
    cast.facilitator.settled("ranking/")
    etag = cast.facilitator.call("get", "ranking/")["ETag"]
    delete(cast)
    later = Project.objects.create(pk=cast.project_id, name="Later")
    later.current_round = later.rounds.create(pk=cast.leak.project.current_round_id, number=1)
    later.save()
    later.members.create(user=cast.facilitator.user, name="Facilitator 1", role="facilitator", rates=False)
    later.failure_modes.create(pk=cast.leak.pk, ref="FM1", name="Other")
    cast.queue.run()
    answer = cast.facilitator.call("get", "ranking/", headers={"If-None-Match": etag}, expect=200).json()
    assert [(row["name"], row["score"]) for row in answer["results"]] == [("Other", None)]


@pytest.mark.parametrize("task", ["first ranking", "later ranking", "analysis", "plan", "plan's ranking"])
def test_a_task_in_flight_ends_quietly(transactional_db, queue, monkeypatch, caplog, task):
    cast = planning.prepare(Cast(queue))
    round_id = cast.project.current_round_id
    if task != "first ranking":
        recompute.update_ranking(round_id)
    cast.expert.rate(cast.leak, 1, 1, 1)
    module, name = {"analysis": (engine, "stability"), "plan": (solver, "solve")}.get(task, (effects, "score_rows"))
    plan_id, work = planning.ask(cast, limit=500)["id"], getattr(module, name)

    def overtaken(*arguments):
        monkeypatch.setattr(module, name, work)
        delete(cast)
        return work(*arguments)

    monkeypatch.setattr(module, name, overtaken)
    if task == "analysis":
        analyses.update_analysis(round_id, "stability")
    elif task.startswith("plan"):
        solving.solve_plan(plan_id)
    else:
        recompute.update_ranking(round_id)
    queue.run()
    assert not any(row_counts().values())
    assert [line.message for line in caplog.records if line.levelname != "INFO"] == []


@pytest.mark.parametrize("first", [True, False])
def test_deleting_while_a_task_is_storing_its_records(transactional_db, queue, monkeypatch, first):
    cast = Cast(queue)
    round_id, insert_rows = cast.project.current_round_id, records.insert_rows
    if not first:
        recompute.update_ranking(round_id)
    cast.rate_all()
    storing, deleted = threading.Event(), threading.Event()

    def slowly(*arguments):
        insert_rows(*arguments)
        storing.set()
        deleted.wait(1)

    def task():
        try:
            recompute.update_ranking(round_id)
        finally:
            connection.close()

    monkeypatch.setattr(records, "insert_rows", slowly)
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(task)
        assert storing.wait(20)
        delete(cast)
        deleted.set()
        running.result()
    assert not any(row_counts().values())
