import threading

import pytest
from django.db import connection

from assessments.services import members, rounds
from assessments.services.ratings import save_rating
from fmea_site.core.errors import Conflict
from tests.cast import Cast


def test_a_round_goes_blind_revealed_closed_and_only_in_that_order(cast):
    def step(route, status):
        return cast.facilitator.call("post", route, expect=status).json()

    assert cast.facilitator.get("rounds/current/")["phase"] == "blind"
    step("rounds/current/close/", 409)
    step("rounds/", 409)
    assert step("rounds/current/reveal/", 200)["phase"] == "revealed"
    step("rounds/current/reveal/", 409)
    assert step("rounds/current/close/", 200)["phase"] == "closed"
    started = step("rounds/", 201)
    assert (started["number"], started["phase"]) == (2, "blind")


def test_a_page_left_open_from_the_last_round_cannot_reveal_the_next(cast):
    cast.next_round()
    assert cast.facilitator.post("move-round", step="reveal", round=1).status_code == 409
    assert cast.facilitator.access.round.blind


def test_a_new_round_starts_from_a_copy_that_each_expert_confirms(cast):
    cast.rate_all()
    cast.facilitator.call("put", f"failure-modes/{cast.leak.pk}/decisions/severity/", {"belief": "8", "reason": "Test"})
    cast.next_round()
    assert [row["score"] for row in cast.facilitator.settled("ranking/")["results"]] == [160, 72, 30]
    assert cast.expert.get("progress/")["results"][0]["done"] == 0
    cast.expert.call("patch", f"failure-modes/{cast.leak.pk}/rating/", {}, expect=200)
    assert cast.expert.get("progress/")["results"][0]["done"] == 1
    assert cast.expert.get("history/")["results"][0]["verb"] == "kept"


def test_while_rerating_an_expert_sees_the_last_round_and_not_this_one(cast):
    cast.rate_all()
    cast.next_round()
    cast.other_expert.rate(cast.leak, 1, 1, 1)
    cast.queue.run()
    last = {"own": "7", "mean": 7.5, "decided": False, "shares": [0, 0, 0, 0, 0, 0, 50, 50, 0, 0]}
    assert cast.expert.answers(cast.leak.pk)["severity"] == {"belief": "7", "reason": "", "last": last}
    assert "Team, last round: 7.5 · 4 · 5" in cast.expert.page("grid").text


def test_a_round_for_some_failure_modes_locks_the_others_and_takes_in_new_ones(cast):
    cast.rate_all()
    cast.next_round(failure_modes=[cast.leak.pk])
    added = cast.add_mode("Bearing seizes")
    cast.expert.rate(cast.leak, 1, 1, 1)
    cast.expert.rate(added, 1, 1, 1)
    with pytest.raises(Conflict):
        cast.expert.rate(cast.crack, 1, 1, 1)
    assert cast.expert.get("progress/")["results"][0] | {"member": 0} == {
        "member": 0,
        "name": "Expert 1",
        "done": 2,
        "total": 2,
    }


@pytest.mark.parametrize("computed_before_the_edits", [True, False])
def test_a_closed_round_stays_as_it_was_whatever_is_edited_later(cast, computed_before_the_edits):
    def record():
        routes = ["ranking/", "conflicts/", "discuss-next/", "comparison/", "agreement/", "stability/"]
        results = [cast.viewer.settled(route, round=1)["results"] for route in routes]
        return [*results, cast.viewer.get("ratings/", round=1)["results"]]

    cast.rate_all()
    cast.reveal()
    before = record()
    if not computed_before_the_edits:
        cast.facilitator.access.round.results.all().delete()
    cast.close()
    if computed_before_the_edits:
        cast.queue.run()
    facilitator = cast.facilitator
    cast.configure(method="mvrpn", top_n=1, conflict_level=2)
    facilitator.call("patch", f"failure-modes/{cast.leak.pk}/", {"name": "Renamed", "ref": "X"}, expect=200)
    facilitator.call("delete", f"failure-modes/{cast.crack.pk}/", expect=204)
    facilitator.call("patch", f"members/{cast.expert.member_id}/", {"severity_weight": 0, "name": "New"}, expect=200)
    members.remove_member(facilitator.access, cast.other_expert.member_id)
    cast.add_mode("Bearing seizes")
    rounds.start_round(facilitator.access)
    cast.expert.rate(cast.leak, 1, 1, 1)

    assert record() == before
    assert cast.viewer.get("ranking/", round=1)["method"] == "rpn"
    assert "Seal leaks" in cast.viewer.page("why", cast.leak.pk, round=1).text


def test_a_closed_round_refuses_ratings_decisions_and_comments(cast):
    cast.close()
    mode = f"failure-modes/{cast.leak.pk}"
    cast.expert.call("patch", f"{mode}/rating/", {"severity": "6"}, expect=409)
    cast.expert.call("post", "ratings/", {"ratings": [{"ref": "FM1", "severity": "6"}]}, expect=409)
    cast.expert.call("post", f"{mode}/comments/", {"factor": "severity", "text": "Late"}, expect=409)
    cast.facilitator.call("put", f"{mode}/decisions/severity/", {"belief": "8", "reason": "Late"}, expect=409)


def test_a_rating_authorised_before_the_close_is_still_refused_after_it(cast):
    early = cast.expert.access
    cast.close()
    with pytest.raises(Conflict):
        save_rating(early, cast.leak.pk, {"severity": "6"})


def test_ratings_that_race_with_the_close_are_in_the_frozen_result_or_refused(transactional_db, queue):
    cast = Cast(queue)
    modes = [cast.add_mode(f"Mode {number}") for number in range(40)]
    cast.reveal()
    saved, refused, under_way = set(), set(), threading.Semaphore(0)

    def rate(expert, own_modes):
        try:
            for mode in own_modes:
                try:
                    expert.rate(mode, 2, 3, 4)
                    saved.add(mode.pk)
                except Conflict:
                    refused.add(mode.pk)
                under_way.release()
        finally:
            connection.close()

    threads = [
        threading.Thread(target=rate, args=(expert, modes[start::2]))
        for start, expert in enumerate([cast.expert, cast.other_expert])
    ]
    for thread in threads:
        thread.start()
    for _ in range(4):
        assert under_way.acquire(timeout=30)
    cast.close()
    for thread in threads:
        thread.join()

    frozen = {row["failure_mode"] for row in cast.viewer.settled("ranking/")["results"] if row["score"] == 24}
    assert frozen == saved
    assert saved | refused == {mode.pk for mode in modes}
    round = cast.facilitator.access.round
    assert not round.ratings.filter(revision__gt=round.closed_revision).exists()


def test_movement_shows_both_rounds(cast):
    cast.rate_all()
    cast.next_round()
    for expert in (cast.expert, cast.other_expert):
        expert.rate(cast.leak, 7, 2, 2)
    cast.reveal()
    leak = cast.viewer.settled("movement/")["results"][-1]
    assert [(leak[side]["rank"], leak[side]["score"], leak[side]["gap"]) for side in ("before", "after")] == [
        (1, 150, 4),
        (3, 28, 0),
    ]
    page = cast.viewer.page("movement")
    assert "down 2" in page.text
    assert (page.context["summary"]["moved"], page.context["summary"]["wide_after"]) == (3, 0)


def test_a_round_after_actions_keeps_decisions_and_says_what_is_not_rerated(cast):
    lead = cast.facilitator
    cast.rate_all()
    lead.call("put", f"failure-modes/{cast.leak.pk}/decisions/severity/", {"belief": "8", "reason": "Test"})
    lead.call("post", "actions/", {"name": "New seal", "cost": 1, "status": "done", "failure_modes": [cast.leak.pk]})
    cast.close()
    lead.call("post", "actions/rerate/", {}, expect=201)
    assert lead.settled("ranking/")["results"][0]["score"] == 160
    assert '"actions": ["New seal"]' in cast.expert.page("rate-mode", cast.leak.pk).text
    cast.expert.rate(cast.leak, 7, 1, 5)
    assert "1 rating from before the actions" in lead.page("ranking").text
    assert "1 rating from before the actions" in lead.page("report").text
    cast.other_expert.rate(cast.leak, 8, 1, 5)
    assert "rating from before the actions" not in lead.page("ranking").text
