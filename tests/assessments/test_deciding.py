"""The proposed number, when a decision needs a reason, and when it lapses."""

import random

import pytest

from assessments.beliefs import format_belief
from assessments.services import actions, discussion
from assessments.services.proposed_levels import proposed_level
from assessments.services.setup import setup_of
from assessments.services.team_values import said_about
from tests.documents.studies import own_project
from tests.planning import add_action
from tests.scoring.engine.cases import random_belief
from tests.structure import brake, rate_effect, rate_row


def decide(cast, factor, belief, expect=200, **more):
    route = f"failure-modes/{cast.leak.pk}/decisions/{factor}/"
    return cast.facilitator.call("put", route, {"belief": belief, **more}, expect=expect).json()


@pytest.mark.parametrize(
    ("first", "second", "factor", "belief", "refusal"),
    [
        (2, 5, "occurrence", "4", ""),
        (2, 5, "occurrence", "3", "departs from the average, 4"),
        (2, 5, "occurrence", "4:60%", "departs from the average, 4"),
        (7, 8, "severity", "8", ""),
        ("6-8", 7, "severity", "7", ""),
        (4, 8, "severity", "6", "overrules a severity of 8"),
        ("7:90% 9:10%", 7, "severity", "7", "overrules a severity of 9"),
        ("?", "?", "detection", "5", "nobody has rated"),
    ],
)
def test_a_reason_is_needed_only_to_depart_or_to_overrule_a_severity(cast, first, second, factor, belief, refusal):
    rate_row(cast.expert, cast.leak.pk, **{factor: first})
    rate_row(cast.other_expert, cast.leak.pk, **{factor: second})
    if refusal:
        assert refusal in decide(cast, factor, belief, 400)["reason"][0]
    assert decide(cast, factor, belief, **({"reason": "Field data"} if refusal else {}))["belief"] == belief


@pytest.mark.parametrize("doubt", ["frame", "own"])
def test_the_proposed_number_is_the_rankings_rating_of_record(cast, doubt):
    cast.configure(doubt=doubt)
    rng, modes = random.Random(3), (cast.leak, cast.crack, cast.clog)
    for mode in modes:
        for expert in (cast.expert, cast.other_expert):
            expert.rate(mode, *(format_belief(random_belief(rng, 1, 10, 0.7)) for _ in range(3)))
    round = cast.facilitator.access.round
    setup = setup_of(round)
    for row in cast.facilitator.settled("ranking/")["results"]:
        for factor in setup.rated_factors:
            [said] = said_about(round, setup, [row["failure_mode"]], factor).values()
            assert proposed_level(said, setup) == row["record"][factor]


@pytest.mark.parametrize(
    ("first", "second", "choices"),
    [(2, 8, [8, 2]), ("1-3", "7:60% 9:40%", [9, 7, 2]), (4, 5, []), ("2-6", 8, [])],
)
def test_an_average_that_nobody_gave_is_not_the_suggested_decision(cast, first, second, choices):
    rate_row(cast.expert, cast.leak.pk, occurrence=first)
    rate_row(cast.other_expert, cast.leak.pk, occurrence=second)
    page = cast.facilitator.page("cell", cast.leak.pk, "occurrence")
    assert [level for level, _wording in page.context["proposal"]["choices"]] == choices
    assert ("Accept " in page.text, "Which is right?" in page.text) == (not choices, bool(choices))


def start_rerating(cast, row):
    action = add_action(cast, "Fit a better seal", failure_modes=[row])
    actions.edit_action(cast.facilitator.access, action.pk, status="done")
    cast.close()
    actions.rerate(cast.facilitator.access)


@pytest.fixture
def rerating(cast):
    cast.rate_all()
    decide(cast, "occurrence", "5", reason="Field data")
    decide(cast, "severity", "8")
    start_rerating(cast, cast.leak.pk)
    return cast


def leak_in_ranking(cast, **query):
    return next(row for row in cast.facilitator.settled("ranking/", **query)["results"] if row["name"] == "Seal leaks")


@pytest.mark.parametrize("way", ["one by one", "in bulk", "from a sheet"])
def test_after_actions_a_decision_lapses_once_its_cell_is_rerated(rerating, way):
    cast, row = rerating, rerating.leak.pk
    assert "2 team decisions from before the actions still stand" in cast.facilitator.page("ranking").text
    if way == "one by one":
        rate_row(cast.other_expert, row, occurrence=2)
    elif way == "in bulk":
        cast.other_expert.call("post", "ratings/", {"ratings": [{"failure_mode": row, "occurrence": "2"}]}, expect=200)
    else:
        own_project(cast.facilitator).upload(
            f"ID,Item,Failure mode,Expert,S,O,D\n{cast.leak.ref},Pump,Seal leaks,Expert 2,8,2,5"
        )
    assert leak_in_ranking(cast)["record"] == {"severity": 8, "occurrence": 2, "detection": 5, "rpn": 80}
    assert leak_in_ranking(cast, round=1)["occurrence"] == 5
    assert [each["factor"] for each in cast.facilitator.get("decisions/")["results"]] == ["severity"]
    assert "1 team decision from before the actions has lapsed" in cast.facilitator.page("ranking").text
    assert "the team decided 5. That lapsed" in cast.facilitator.page("cell", row, "occurrence").text
    assert "<del>5</del>" in cast.facilitator.page("discuss").text
    assert "so the decision from before the actions lapsed" in cast.facilitator.page("history").text


def test_a_decision_made_after_the_actions_is_only_marked_for_review(rerating):
    rate_row(rerating.other_expert, rerating.leak.pk, occurrence=3)
    decide(rerating, "occurrence", "3")
    rate_row(rerating.other_expert, rerating.leak.pk, occurrence=1)
    assert rerating.facilitator.get(f"failure-modes/{rerating.leak.pk}/decisions/occurrence/")["needs_review"]
    assert "lapsed" not in rerating.facilitator.page("cell", rerating.leak.pk, "occurrence").text


def test_in_an_ordinary_round_it_stands(cast):
    cast.rate_all()
    decide(cast, "occurrence", "4")
    cast.next_round()
    rate_row(cast.other_expert, cast.leak.pk, occurrence=2)
    assert leak_in_ranking(cast)["occurrence"] == 4


def test_a_lapse_tells_a_blind_expert_nothing_and_gives_no_name_away(rerating):
    cast = rerating
    cast.configure(anonymous=True)
    rate_row(cast.other_expert, cast.leak.pk, occurrence=2)
    assert cast.other_expert.get("history/", kind="decision", round=2)["results"] == []
    cast.reveal()
    assert [line["by"] for line in cast.expert.get("history/", kind="decision", round=2)["results"]] == [
        "A team member"
    ]


def test_an_export_from_before_the_lapse_does_not_bring_the_decision_back(rerating):
    project = own_project(rerating.facilitator)
    export = project.download("export.csv")
    rate_row(rerating.other_expert, rerating.leak.pk, occurrence=2)
    assert any("has lapsed" in each["message"] for each in project.upload(export)["problems"])
    assert not discussion.decisions_of(project.access.round).filter(factor="occurrence").exists()


def test_the_decision_on_a_shared_effect_lapses_too(cast):
    it = brake(cast)
    rate_effect(cast.expert, it.no_braking, 9)
    cast.facilitator.call("put", f"effects/{it.no_braking}/decision/", {"belief": "9"}, expect=200)
    start_rerating(cast, it.fatigue)
    rate_effect(cast.expert, it.no_braking, 4)
    cast.facilitator.call("get", f"effects/{it.no_braking}/decision/", expect=404)
