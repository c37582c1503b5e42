"""Ways in which a wrong result could pass for a current one, each spelt out."""

import pytest
from django.core.management.color import no_style
from django.core.management.sql import emit_post_migrate_signal
from django.db import connection

from assessments.models import Action
from assessments.services import actions, failure_modes, members, ratings, reopening, rounds
from assessments.services.setup import worksheet_of
from scoring import engine
from scoring.models import Record, Result
from scoring.services import analyses, backlog, recompute
from scoring.services.standings import Standings
from tests import planning
from tests.permissions.world import undone


def scores(answer):
    return {row["name"]: row["score"] for row in answer["results"]}


def rank(cast):
    recompute.update_ranking(cast.project.current_round_id)


@pytest.mark.parametrize("close", [False, True])
def test_a_row_archived_before_its_new_rating_was_scored_comes_back_with_it(cast, close):
    cast.expert.rate(cast.leak, 2, 2, 2)
    rank(cast)
    cast.expert.rate(cast.leak, 10, 10, 10)
    failure_modes.take_step(cast.facilitator.access, cast.leak.pk, "archive")
    rank(cast)
    failure_modes.take_step(cast.facilitator.access, cast.leak.pk, "restore")
    if close:
        cast.close()
    assert scores(cast.facilitator.settled("ranking/"))["Seal leaks"] == 1000


def test_what_the_first_release_stored_wrong_is_stale_until_the_sweep_alone_repairs_it(cast, monkeypatch):
    monkeypatch.setattr(analyses, "REST_FACTOR", 0)
    cast.rate_all()
    cast.next_round()
    with monkeypatch.context() as patch:
        patch.setattr(engine, "ROW_VERSION", 1)
        cast.queue.run()
        Record.objects.filter(mode_id=cast.leak.pk).update(data=Record.objects.filter(mode_id=cast.clog.pk)[0].data)
        Result.objects.update(stamp="released", epoch="released")
        assert scores(cast.facilitator.settled("stability/", round=1) and cast.viewer.get("ranking/", round=1)) == {
            "Seal leaks": 30,
            "Shaft cracks": 72,
            "Filter clogs": 30,
        }
    for route in ("ranking/", "stability/", "conflicts/", "comparison/"):
        assert cast.viewer.get(route, round=1)["stale"]
    assert cast.viewer.get("ranking/", round=1)["results"][0]["score"] is None
    cast.queue.jobs.clear()
    assert backlog.rounds_behind().count() == 2
    cast.queue.run()
    answer = cast.viewer.get("ranking/", round=1)
    assert (answer["stale"], scores(answer)["Seal leaks"]) == (False, 150)
    assert cast.viewer.settled("stability/", round=1)["results"][0]["rank_low"] == 1


def test_an_analysis_of_a_weight_that_was_changed_back_is_not_current(cast, monkeypatch):
    monkeypatch.setattr(analyses, "REST_FACTOR", 0)
    cast.rate_all()
    rank(cast)
    members.update_member(cast.facilitator.access, cast.expert.member_id, occurrence_weight="0")
    analyses.update_analysis(cast.project.current_round_id, "without:rpn")
    members.update_member(cast.facilitator.access, cast.expert.member_id, occurrence_weight="1")
    rank(cast)
    route = f"failure-modes/{cast.leak.pk}/explanation/"
    assert cast.facilitator.get(route)["stale"]
    assert [each["rank"] for each in cast.facilitator.settled(route)["without_each_expert"]] == [1, 2]


def test_a_reader_who_was_overtaken_does_not_call_the_mixture_current(cast):
    cast.rate_all()
    round = cast.facilitator.access.round
    worksheet_of(round)
    failure_modes.take_step(cast.facilitator.access, cast.leak.pk, "archive")
    rank(cast)
    assert Standings(round).stale


def test_a_worksheet_read_after_its_stamp_moved_on_is_not_kept_under_that_stamp(cast):
    round = cast.facilitator.access.round
    with undone():
        cast.add_mode("Added")
        assert len(worksheet_of(round).rows) == 4
    assert len(worksheet_of(round).rows) == 3  # what a task sees whose snapshot is from before


def test_a_reader_who_saw_the_round_closed_survives_its_reopening(cast):
    cast.close()
    round = cast.facilitator.access.round
    reopening.reopen_round(cast.facilitator.access)
    standings = Standings(round)
    assert (len(standings.ranking_rows()), standings.stale) == (3, True)


@pytest.mark.parametrize("write", ["setting", "importance"])
def test_an_etag_from_before_a_restore_does_not_match_another_state_at_the_same_revision(cast, write):
    def state(choice):
        with undone():
            if write == "setting":
                cast.configure(method=["mvrpn", "cfrpn"][choice])
            else:
                ratings.save_importance(
                    cast.expert.access, {"severity": "17"[choice], "occurrence": "4", "detection": "4"}
                )
            rank(cast)
            response = cast.facilitator.call("get", "ranking/")
        return response.json()["revision"], response["ETag"]

    cast.rate_all()
    cast.facilitator.settled("ranking/")
    (revision, etag), (other_revision, other_etag) = state(0), state(1)
    assert revision == other_revision
    assert etag != other_etag


def test_before_actions_never_shows_a_score_that_is_behind(cast):
    cast.rate_all()
    rank(cast)
    cast.other_expert.rate(cast.leak, 7, 2, 5)
    cast.close()
    rounds.start_round(cast.facilitator.access, failure_modes=[cast.leak.pk], after_actions=True)
    rank(cast)
    page = cast.facilitator.page("ranking").text
    assert "before actions" not in page
    assert "Up to date" not in page
    cast.queue.run()
    assert "70 before actions" in cast.facilitator.page("ranking").text.replace(".0 ", " ")


def test_the_rating_page_shows_the_last_round_as_it_closed_although_its_ranking_is_behind(cast):
    cast.expert.rate(cast.leak, 2, 2, 2)
    rank(cast)
    cast.expert.rate(cast.leak, 9, 8, 7)
    cast.next_round()
    assert cast.expert.answers(cast.leak.pk)["severity"]["last"]["mean"] == 9


def test_a_new_action_never_takes_the_id_of_a_deleted_one_that_a_plan_names(cast):
    planning.prepare(cast)
    plan = planning.solved(cast, limit=1000)
    assert cast.flush.pk in plan["actions"]
    actions.delete_action(cast.facilitator.access, cast.flush.pk)
    with connection.cursor() as cursor:  # as a restore leaves the counter
        for statement in connection.ops.sequence_reset_sql(no_style(), [Action]):
            cursor.execute(statement)
        if connection.vendor == "sqlite":
            cursor.execute("UPDATE sqlite_sequence SET seq = %s WHERE name = 'assessments_action'", [cast.inspect.pk])
    emit_post_migrate_signal(0, False, connection.alias)
    assert planning.add_action(cast, "Something else", cost=200).pk > cast.flush.pk
    assert "dropped or deleted" in cast.facilitator.call("post", f"plans/{plan['id']}/adopt/", expect=409).text
