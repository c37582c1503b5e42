"""Results where severity is on effects, with numbers that can be checked by hand."""

from datetime import timedelta

import pytest
from django.utils import timezone

from assessments.models import Rating
from scoring.models import Plan
from scoring.services.before_actions import before_and_after_actions
from scoring.services.standings import Standings
from tests import planning
from tests.replay import replayed
from tests.structure import add, brake, effects_of, rate_effect, rate_row


@replayed
def rated_brake(cast):
    """Noise is 2 against 10, so 6. Loss of braking is 7 against 8, so 7.5, and governs all three rows.

    O × D is 20 for rust, 6 for dirt and 25 for fatigue.
    """
    it = brake(cast)
    for expert, noise, no_braking in ((cast.expert, 2, 7), (cast.other_expert, 10, 8)):
        rate_effect(expert, it.noise, noise, reason=f"Noise is {noise}")
        rate_effect(expert, it.no_braking, no_braking, reason=f"Braking is {no_braking}")
        for row, occurrence, detection in ((it.rust, 4, 5), (it.dirt, 2, 3), (it.fatigue, 5, 5)):
            rate_row(expert, row, occurrence=occurrence, detection=detection)
    cast.reveal()
    cast.queue.run()
    return it


@pytest.fixture
def it(cast):
    return rated_brake(cast)


def results(cast, route, **query):
    return cast.facilitator.settled(route, **query)["results"]


def pick(rows, *fields):
    return [tuple(row[field] for field in fields) for row in rows]


def link(cast, failure, *effects):
    cast.facilitator.call("patch", f"failures/{failure}/", {"effects": list(effects)}, expect=200)


def test_conflicts_list_each_effect_once_with_a_row_that_matches_the_search(cast, it):
    fields = "effect", "failure_mode", "value", "row_count"
    found = results(cast, "conflicts/", at_least=0.5)
    assert pick(found, *fields) == [(it.noise, it.rust, 8, 2), (it.no_braking, it.rust, 1, 3)]
    assert len(results(cast, "conflicts/")) == 3 * 3 + 3 * 2 + 2
    found = results(cast, "conflicts/", search="fatigue", factor="severity")
    assert pick(found, *fields) == [(it.no_braking, it.fatigue, 1, 3)]


def test_an_effect_that_governs_nothing_is_discussed_for_the_row_that_it_would_move_most(cast, it):
    fields = "effect_name", "cause", "score_if_low", "score_if_high", "rank_if_low", "rank_if_high"
    assert pick(results(cast, "discuss-next/"), *fields) == [
        ("Noise", "Rust", 150, 200, 2, 1),
        ("Loss of braking", "Rust", 140, 160, 2, 2),  # its priority is understated
    ]


def test_agreement_counts_an_effect_once(cast, it):
    other = results(cast, "agreement/")[0]["others"][1]
    assert (other["shared_cells"], other["distance"]) == (8, (8 + 1) / 8)


def test_the_summary_between_rounds_counts_an_effect_once_and_follows_it_off_its_flat_row(cast, it):
    cast.expert.rate(cast.leak, 3, 2, 2)
    cast.other_expert.rate(cast.leak, 6, 2, 2)
    cast.next_round()
    link(cast, it.cracks, it.no_braking, *effects_of(cast, cast.leak.pk))
    rate_effect(cast.expert, it.noise, 10)
    cast.reveal()
    cast.queue.run()
    summary = cast.facilitator.page("movement").context["summary"]
    assert (summary["wide_before"], summary["wide_after"]) == (2, 1)
    assert (summary["gap_before"], summary["gap_after"]) == pytest.approx(((8 + 1 + 3) / 11, (1 + 3) / 11))


def test_the_explanation_names_the_effects_and_chooses_again_without_each_expert(cast, it):
    fire = add(cast, "effects", name="Fire", where="end")
    link(cast, it.binds, fire, it.noise, it.no_braking)
    why = cast.facilitator.settled(f"failure-modes/{it.rust}/explanation/")
    assert (why["cause"], why["severity"], why["rank"]) == ("Rust", 7.5, 2)
    assert why["governing_effect"] == {"id": it.no_braking, "name": "Loss of braking"}
    assert why["unrated_effects"] == [{"id": fire, "name": "Fire"}]
    assert pick(why["effects"], "name", "severity", "governs", "high_severity") == [
        ("Fire", None, False, False),
        ("Noise", 6, False, True),
        ("Loss of braking", 7.5, True, False),
    ]
    # Without Expert 1, noise is 10, and rust ties with fatigue at 200.
    assert [each["rank"] for each in why["without_each_expert"]] == [1, 2]
    flat = cast.facilitator.settled(f"failure-modes/{cast.leak.pk}/explanation/")
    assert (flat["governing_effect"], flat["unrated_effects"], flat["effects"]) == (None, [], [])


@pytest.mark.parametrize("route", ["ranking/", "stability/", "comparison/", "movement/"])
def test_a_row_is_named_with_its_cause(cast, it, route):
    cast.next_round()
    cast.reveal()
    assert [row["cause"] for row in results(cast, route)][:3] == ["Fatigue", "Rust", "Dirt"]


def test_after_actions_an_effect_is_one_rating_and_moves_its_other_rows_too(cast, it):
    cast.next_round(failure_modes=[it.rust], after_actions=True)

    def state():
        cast.queue.run()
        access = cast.facilitator.access
        standings = Standings(access.round)
        before = before_and_after_actions(access, standings)
        return standings.not_rerated, {row: each["score"] for row, each in before.items()}

    cast.reveal()
    assert state() == (2 * 3, {it.rust: 150})
    rate_effect(cast.expert, it.no_braking, 5)
    assert state() == (5, {it.rust: 150, it.dirt: 45, it.fatigue: 187.5})


def test_a_severity_that_moves_to_an_effect_does_not_make_the_ranking_look_late(cast):
    cast.rate_all()
    long_ago = timezone.now() - timedelta(hours=1)
    cast.project.rounds.update(opened_at=long_ago)
    Rating.objects.update(updated_at=long_ago)
    cast.queue.run()
    add(cast, "failure-modes", failure=cast.leak.failure_id, cause="Silt")
    standings = Standings(cast.facilitator.access.round)
    assert (standings.stale, standings.lagging) == (True, False)


def fix_fatigue(cast, it):
    action = planning.add_action(cast, "Thicken the wall", cost=10, failure_modes=[it.fatigue])
    cast.expert.call("put", f"actions/{action.pk}/estimates/{it.fatigue}/", {"low": 0.8, "high": 0.8}, expect=200)
    return planning.solved(cast, limit=100)


def test_a_plan_reads_effects_and_notices_one_that_is_not_rated(cast, it):
    plan = fix_fatigue(cast, it)
    assert pick(plan["choices"], "cause", "risk", "risk_removed") == [("Fatigue", 187.5, 150)]
    assert pick(plan["untouched"], "cause", "high_severity") == [("Rust", True), ("Dirt", True)]
    assert any("Piston binds · Dirt" in each["message"] for each in plan["missing"])
    assert cast.facilitator.get("chances/")["results"][0]["cause"] == "Fatigue"
    assert "not dealt with: 2 causes of 1 failure mode" in cast.facilitator.page("plan", plan["id"]).text

    link(cast, it.cracks, it.no_braking, add(cast, "effects", name="Fire"))
    assert cast.facilitator.settled(f"plans/{plan['id']}/")["changes"] == ["risks"]
    again = planning.solved(cast, limit=100)
    assert (plan["with_unrated_effects"], again["with_unrated_effects"]) == ([], [it.fatigue])
    assert "has an effect that is not rated" in cast.facilitator.page("plan", again["id"]).text
    Plan.objects.get(pk=again["id"]).full_clean()


def test_on_a_short_scale_any_effect_can_make_a_row_serious(cast):
    cast.configure(scale=5, method="mvrpn")
    it = brake(cast)
    for expert, noise in ((cast.expert, "1:90% 5:10%"), (cast.other_expert, "2:90% 5:10%")):
        rate_effect(expert, it.noise, noise)  # their only common ground is 5
        rate_effect(expert, it.no_braking, 3)
        for row in (it.rust, it.fatigue):
            rate_row(expert, row, occurrence=2, detection=2)
    cast.reveal()
    plan = fix_fatigue(cast, it)
    assert pick(plan["untouched"], "cause", "severity") == [("Rust", 3), ("Dirt", 3)]
    assert pick(plan["choices"], "high_severity") == [(False,)]
