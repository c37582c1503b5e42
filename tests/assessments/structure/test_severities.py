"""Severity is rated once for each effect."""

import pytest

from assessments.models import Rating
from assessments.services.stored_beliefs import is_opinion
from tests.structure import add, brake, effects_of, rate_effect, rate_row


def row_rating(person, row, **query):
    return person.get(f"failure-modes/{row}/rating/", **query)


def progress(person):
    [own] = person.get("progress/")["results"]
    return own["done"], own["total"]


@pytest.fixture(autouse=True)
def ratings_are_counted_right(cast):
    yield
    for round in cast.project.rounds.all():
        stored = Rating.objects.filter(round=round).values_list("severity", "occurrence", "detection")
        assert round.rating_count == sum(is_opinion(belief) for beliefs in stored for belief in beliefs)


def test_a_row_reads_and_writes_the_callers_own_highest_effect(cast):
    it, expert = brake(cast), cast.expert
    rate_row(expert, it.rust, severity=3)
    assert expert.get(f"effects/{it.noise}/rating/")["severity"] == "3"
    rate_effect(expert, it.no_braking, "9:40%", reason="Crash")
    rate_effect(cast.other_expert, it.noise, 10)
    assert [row_rating(expert, row)["severity"] for row in (it.rust, it.dirt, it.fatigue)] == ["9:40%"] * 3
    assert row_rating(expert, it.dirt)["severity_reason"] == "Crash"
    answer = rate_row(expert, it.dirt, severity=8, occurrence=2, detection=4)
    assert (answer["severity"], answer["done"], row_rating(expert, it.fatigue)["severity"]) == ("8", True, "8")
    [listed] = expert.get("ratings/")["results"]
    assert listed == answer


def test_replacing_a_rows_rating_leaves_a_shared_severity_that_it_does_not_name(cast):
    it = brake(cast)
    rate_effect(cast.expert, it.no_braking, 10)
    answer = cast.expert.call("put", f"failure-modes/{it.fatigue}/rating/", {"occurrence": "2"}, expect=200).json()
    assert (answer["severity"], answer["occurrence"]) == ("10", "2")


def test_progress_counts_an_effect_once(cast):
    it = brake(cast)
    assert progress(cast.expert) == (0, 8)
    cast.expert.rate(cast.leak, 1, 2, 3)
    rate_effect(cast.expert, it.no_braking, 10)
    rate_row(cast.expert, it.rust, occurrence=2, detection=3)
    assert (progress(cast.expert), row_rating(cast.expert, it.rust)["done"]) == ((3, 8), False)
    cast.facilitator.call("delete", f"functions/{it.function}/", expect=204)
    assert progress(cast.expert) == (1, 3)


def test_in_bulk_a_severity_goes_to_the_effect_and_two_for_one_effect_are_refused(cast):
    it = brake(cast)
    entries = [{"failure_mode": row, "severity": "4", "occurrence": "2"} for row in (it.rust, it.dirt)]
    cast.expert.call("post", "ratings/", {"ratings": entries}, expect=200)
    assert cast.expert.get(f"effects/{it.noise}/rating/")["severity"] == "4"
    entries[1]["severity"] = "5"
    assert "ratings[1].severity" in cast.expert.call("post", "ratings/", {"ratings": entries}, expect=400).json()


def test_a_flat_rows_effect_keeps_its_ratings_and_decision_when_it_becomes_shared(cast):
    cast.expert.rate(cast.leak, 7, 2, 5, severity_reason="Wet floor")
    [effect], lead = effects_of(cast, cast.leak.pk), cast.facilitator
    lead.call("put", f"effects/{effect}/decision/", {"belief": "8", "reason": "Agreed"}, expect=200)
    before = row_rating(cast.expert, cast.leak.pk)
    row = add(cast, "failure-modes", failure=add(cast, "failures", name="Hose bursts", effects=[effect]))
    assert row_rating(cast.expert, cast.leak.pk) == before
    assert row_rating(cast.expert, row)["severity_reason"] == "Wet floor"
    assert lead.get(f"failure-modes/{row}/decisions/severity/")["belief"] == "8"
    assert [(each["failure_mode"], each["effect"]) for each in lead.get("decisions/")["results"]] == [
        (cast.leak.pk, effect)
    ]
    assert progress(cast.expert) == (2, 5)


@pytest.mark.parametrize("step", ["rounds/", "rounds/current/reopen/"])
def test_a_closed_round_stays_as_it_was_and_the_next_has_the_new_structure(cast, step):
    cast.rate_all()
    cast.close()
    lead, [effect] = cast.facilitator, effects_of(cast, cast.leak.pk)
    routes = ["ratings/", "decisions/", f"effects/{effect}/ratings/"]
    before = [lead.get(route, round=1) for route in routes]
    second = add(cast, "failure-modes", failure=lead.get(f"failure-modes/{cast.leak.pk}/")["failure"], cause="Age")
    lead.call("patch", f"effects/{effect}/", {"name": "Flood"}, expect=200)
    assert [lead.get(route, round=1) for route in routes] == before
    lead.call("post", step)
    rating = row_rating(cast.expert, second)
    assert (rating["severity"], rating["changed_since_rated"]) == ("7", ["severity"])
    rate_effect(cast.expert, effect, 2)
    assert row_rating(cast.expert, cast.leak.pk)["severity"] == "2"
    assert not Rating.objects.filter(round=cast.project.current_round, failure_mode=cast.leak).exclude(severity="")


def test_a_round_whose_ratings_followed_the_worksheet_cannot_be_taken_back(cast):
    cast.rate_all()
    cast.next_round()
    add(cast, "failures", name="Hose bursts", effects=effects_of(cast, cast.leak.pk))
    assert "followed changes" in cast.facilitator.call("post", "rounds/current/discard/", expect=409).text


@pytest.mark.parametrize(
    ("field", "marked"),
    [
        ("effect", ["severity"]),
        ("cause", ["occurrence", "detection"]),
        ("prevention", ["occurrence"]),
        ("detection_controls", ["detection"]),
        ("name", []),
    ],
)
def test_a_rating_older_than_its_text_counts_but_is_not_done_until_it_is_kept(cast, field, marked):
    cast.expert.rate(cast.leak, 7, 2, 5)
    cast.facilitator.call("patch", f"failure-modes/{cast.leak.pk}/", {field: "New"}, expect=200)
    rating = row_rating(cast.expert, cast.leak.pk)
    assert (rating["changed_since_rated"], rating["done"], rating["severity"]) == (marked, not marked, "7")
    assert progress(cast.expert)[0] == (not marked)
    assert cast.facilitator.settled("ranking/")["results"][0]["score"] == 70
    assert rate_row(cast.expert, cast.leak.pk)["done"]
    assert progress(cast.expert)[0] == 1


def test_a_rewording_marks_nothing_and_going_back_takes_the_mark_off(cast):
    it = brake(cast)
    rate_effect(cast.expert, it.noise, 3)
    rate_row(cast.expert, it.rust, occurrence=2, detection=3)

    def edit(route, **body):
        cast.facilitator.call("patch", route, body, expect=200)
        return row_rating(cast.expert, it.rust)["changed_since_rated"]

    effect, row = f"effects/{it.noise}/", f"failure-modes/{it.rust}/"
    assert edit(effect, name="Squeal", rewording=True) == edit(row, cause=" RUST") == []
    assert edit(effect, name="Fire") == ["severity"]
    assert edit(effect, name="Squeal") == []
    assert edit(row, cause="Salt") == ["occurrence", "detection"]
    assert rate_row(cast.expert, it.rust, occurrence=2)["changed_since_rated"] == ["detection"]


def test_a_rows_severity_is_decided_and_discussed_on_its_worst_effect(cast):
    it, lead = brake(cast), cast.facilitator
    rate_effect(cast.expert, it.noise, 3)
    rate_effect(cast.expert, it.no_braking, 9)
    cast.reveal()
    decision = lead.call("put", f"failure-modes/{it.rust}/decisions/severity/", {"belief": "10", "reason": "Crash"})
    assert (decision.json()["effect"], lead.get(f"effects/{it.no_braking}/decision/")["belief"]) == (
        it.no_braking,
        "10",
    )
    rate_effect(cast.other_expert, it.no_braking, 7)
    assert lead.get(f"effects/{it.no_braking}/decision/")["needs_review"]
    cast.expert.call("post", f"failure-modes/{it.dirt}/comments/", {"factor": "severity", "text": "Hills"}, expect=201)
    [comment] = cast.viewer.get(f"failure-modes/{it.fatigue}/comments/")["results"]
    assert (comment["text"], comment["effect"], comment["failure_mode"]) == ("Hills", it.no_braking, it.fatigue)
    cast.expert.call("delete", f"failure-modes/{it.fatigue}/comments/{comment['id']}/", expect=204)
    assert "Hills" not in lead.call("get", "history/").text


def test_a_round_for_some_rows_takes_their_effects_and_no_others(cast):
    it = brake(cast)
    cast.next_round(failure_modes=[it.fatigue])
    assert progress(cast.expert) == (0, 2)
    rate_effect(cast.expert, it.no_braking, 9)
    cast.expert.call("put", f"effects/{it.noise}/rating/", {"severity": "2"}, expect=409)


def test_merged_seats_bring_their_severities(cast):
    it = brake(cast)
    rate_effect(cast.other_expert, it.no_braking, 9)
    body = {"duplicate": cast.other_expert.member_id}
    cast.facilitator.call("post", f"members/{cast.expert.member_id}/merge/", body, expect=200)
    assert (row_rating(cast.expert, it.fatigue)["severity"], progress(cast.expert)[0]) == ("9", 1)


def test_a_row_is_scored_with_its_worst_effect_and_warns_of_any(cast):
    it = brake(cast)
    for row in (it.rust, it.fatigue):
        rate_row(cast.expert, row, occurrence=2, detection=3)

    def scored():
        rows = cast.facilitator.settled("ranking/")["results"]
        return {row["failure_mode"]: (row["score"], row["flags"]) for row in rows if row["score"]}

    rate_effect(cast.expert, it.noise, 6)
    assert scored() == {it.rust: (36, [])}
    rate_effect(cast.expert, it.no_braking, 9)
    rate_effect(cast.other_expert, it.no_braking, 1)
    assert scored() == {it.rust: (36, ["high_severity"]), it.fatigue: (30, ["high_severity"])}
    cast.facilitator.call("patch", f"failures/{it.cracks}/", {"effects": [it.noise]}, expect=200)
    assert scored()[it.fatigue] == (36, [])


def test_a_rows_decision_is_found_again_after_it_made_another_effect_the_worst(cast):
    it, lead = brake(cast), cast.facilitator
    rate_effect(cast.expert, it.noise, 5)
    rate_effect(cast.expert, it.no_braking, 9)
    route, body = f"failure-modes/{it.rust}/decisions/severity/", {"belief": "2", "reason": "Second circuit"}
    assert [lead.call("put", route, body).json()["effect"] for _ in range(2)] == [it.no_braking] * 2
    assert lead.get(route)["effect"] == it.no_braking
    lead.call("put", f"effects/{it.noise}/decision/", {"belief": "6", "reason": "Loud"}, expect=200)
    lead.call("delete", route, expect=409)
    lead.call("delete", f"effects/{it.noise}/decision/", expect=204)
    lead.call("delete", route, expect=204)
    assert lead.get("decisions/")["results"] == []
