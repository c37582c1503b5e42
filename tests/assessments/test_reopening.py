import pytest

from assessments.models import Round
from assessments.services import actions, failure_modes, members, ratings
from scoring.engine import effects
from scoring.models import Result
from tests import planning
from tests.documents.studies import Target, own_project

REOPEN, DISCARD = "rounds/current/reopen/", "rounds/current/discard/"


def refusal(cast, route):
    return cast.facilitator.call("post", route, expect=409).json()["detail"]


def top_score(cast, **query):
    return cast.facilitator.settled("ranking/", **query)["results"][0]["score"]


def test_a_reopened_round_takes_ratings_again_and_closes_with_them(cast):
    cast.rate_all()
    cast.close()
    assert top_score(cast) == 150
    answer = cast.facilitator.call("post", REOPEN, expect=200).json()
    assert (answer["number"], answer["phase"], answer["closed_at"]) == (1, "revealed", None)
    cast.expert.rate(cast.leak, 8, 6, 5)
    cast.add_mode("Added")
    cast.close()
    assert top_score(cast) == 240
    assert cast.viewer.get("ranking/")["count"] == 4
    assert "reopened the round" in cast.viewer.page("history").text


def test_what_changed_while_it_was_closed_counts_and_can_be_rated(cast):
    cast.rate_all()
    cast.next_round(failure_modes=[cast.crack.pk])
    cast.close()
    members.update_member(cast.facilitator.access, cast.expert.member_id, occurrence_weight="0")
    added = cast.add_mode("Added")
    assert top_score(cast) == 150
    assert cast.facilitator.call("post", REOPEN, expect=200).json()["scope"] == [cast.crack.pk, added.pk]
    assert top_score(cast) == 7.5 * 6 * 5
    assert top_score(cast, round=1) == 150


def test_a_second_tap_changes_nothing(cast):
    cast.next_round()
    cast.close()
    assert [cast.facilitator.post("move-round", step="reopen", round=2).status_code for _ in range(2)] == [302, 409]
    assert [cast.facilitator.post("move-round", step="discard", round=2).status_code for _ in range(2)] == [302, 409]
    assert list(cast.project.rounds.values_list("number", "phase")) == [(1, "closed")]


def test_an_adopted_plan_rests_on_its_round_and_another_plan_does_not(cast):
    planning.prepare(cast).close()
    plan = planning.solved(cast, limit=500)
    cast.facilitator.call("post", REOPEN, expect=200)
    cast.close()
    cast.facilitator.call("post", f"plans/{plan['id']}/adopt/", expect=200)
    assert "the adopted plan “What removes the most risk" in refusal(cast, REOPEN)
    room = cast.facilitator.page("room").text
    assert "the adopted plan" in room
    assert "Reopen the round" not in room


def test_a_later_round_rests_on_it_until_that_is_taken_back(cast):
    cast.rate_all()
    cast.next_round()
    cast.queue.run()
    added = cast.add_mode("Added meanwhile")
    assert "round 2 rests on it. Nothing has been done in round 2" in refusal(cast, REOPEN)
    assert "round 2 rests on it" in refusal(cast, f"{REOPEN}?round=1")
    answer = cast.facilitator.call("post", DISCARD, expect=200).json()
    assert (answer["number"], answer["phase"], Result.objects.count()) == (1, "closed", 1)
    cast.facilitator.call("post", REOPEN, expect=200)
    assert top_score(cast) == 150
    assert cast.viewer.get("history/", failure_mode=added.pk)["count"] == 1
    assert "took back a round" in cast.viewer.page("history").text
    Target(cast.outsider).upload(own_project(cast.facilitator).download("export.json"), "study.json")
    cast.next_round()
    assert top_score(cast, round=2) == 150


WORK = {
    "ratings": lambda cast: cast.expert.call("patch", f"failure-modes/{cast.clog.pk}/rating/", {"severity": ""}),
    "ratings kept": lambda cast: ratings.save_rating(cast.expert.access, cast.leak.pk, {}),
    "factor importance": lambda cast: ratings.save_importance(cast.expert.access, {"severity": "7"}),
    "team decisions": lambda cast: cast.facilitator.post("cell", cast.leak.pk, "severity", belief="5", reason="So"),
    "comments": lambda cast: cast.facilitator.post("cell", cast.leak.pk, "severity", text="Low?"),
    "estimates": lambda cast: planning.estimate(cast.expert, cast.seal, cast.leak, 0, 1),
    "proposals": lambda cast: failure_modes.propose_failure_mode(cast.expert.access, name="Rust"),
    "plans": lambda cast: planning.ask(cast, limit=500),
}


@pytest.mark.parametrize("work", WORK)
def test_a_round_with_work_in_it_stays(cast, work):
    planning.prepare(cast).next_round()
    WORK[work](cast)
    assert refusal(cast, DISCARD) == f"Round 2 cannot be taken back: it holds work ({work.removesuffix(' kept')})."
    assert refusal(cast, REOPEN).endswith("round 2 rests on it.")


def test_the_first_round_and_a_closed_one_cannot_be_taken_back(cast):
    assert "no round before it" in refusal(cast, DISCARD)
    cast.next_round()
    cast.close()
    assert "Round 2 is closed" in refusal(cast, DISCARD)


def test_actions_wait_for_their_rerating_again(cast):
    planning.prepare(cast).close()
    actions.edit_action(cast.facilitator.access, cast.seal.pk, status="done")
    actions.rerate(cast.facilitator.access)
    cast.facilitator.call("post", DISCARD, expect=200)
    assert actions.rerate(cast.facilitator.access).scope == [cast.leak.pk]


def test_a_task_in_flight_leaves_nothing_of_a_round_that_was_taken_back(cast, monkeypatch):
    cast.close()
    cast.queue.run()
    cast.facilitator.call("post", "rounds/", expect=201)
    score_rows = effects.score_rows
    monkeypatch.setattr(
        effects, "score_rows", lambda *given: cast.facilitator.call("post", DISCARD) and score_rows(*given)
    )
    cast.queue.run()
    assert list(Result.objects.values_list("round", flat=True)) == [Round.objects.get().pk]
