import re

import pytest

from assessments.models import ActionLink, Estimate, Event, FailureMode
from assessments.services import actions, failure_modes, members, projects
from tests.planning import add_action, estimate


@pytest.fixture
def seal(cast):
    return add_action(cast, "New seal", cost=10, failure_modes=[cast.leak.pk])


def route(action, mode):
    return f"actions/{action.pk}/estimates/{mode.pk}/"


def test_an_estimate_is_given_changed_and_withdrawn_even_unlinked_in_a_closed_round(cast, seal):
    cast.close()
    here = route(seal, cast.crack)
    cast.expert.call("put", here, {"low": 0.1, "high": 0.2}, expect=200)
    answer = cast.expert.call("put", here, {"low": 1 / 3, "high": 0.1 + 0.7}, expect=200).json()
    assert (answer["low"], answer["high"]) == (0.333333, 0.8)
    assert cast.expert.call("put", here, answer, expect=200).json() == answer == cast.expert.get(here)
    assert ActionLink.objects.count() == 1
    for _again in range(2):
        cast.expert.call("delete", here, expect=204)
    cast.expert.call("get", here, expect=404)
    assert [event.verb for event in Event.objects.filter(kind="estimate")] == ["removed", "changed", "added"]


def test_a_bad_interval_or_a_wrong_target_is_refused(cast, seal):
    for low, high, field in [
        (0.6, 0.5, "low"),
        (-0.1, 0.5, "low"),
        (0, 60, "high"),
        (0, "nan", "high"),
        (0, None, "high"),
    ]:
        answer = cast.expert.call("put", route(seal, cast.leak), {"low": low, "high": high}, expect=400)
        assert list(answer.json()) == [field]
    other = projects.create_project(cast.expert.user, name="Other")
    theirs, their_mode = actions.add_action(other, name="Theirs"), failure_modes.add_failure_mode(other, name="Theirs")
    failure_modes.take_step(cast.facilitator.access, cast.clog.pk, "archive")
    for action, mode, status in [(theirs, cast.leak, 404), (seal, their_mode, 404), (seal, cast.clog, 409)]:
        cast.expert.call("put", route(action, mode), {"low": 0, "high": 1}, expect=status)
    cast.expert.call("get", f"actions/{10**30}/estimates/{cast.leak.pk}/", expect=404)
    assert not Estimate.objects.exists()


def test_estimates_come_from_the_roster_or_through_a_facilitator(cast, seal):
    here, body = route(seal, cast.leak), {"low": 0, "high": 0}
    for person in (cast.viewer, cast.facilitator):
        person.call("put", here, body, expect=403)
    for_expert = f"{here}?member={cast.expert.member_id}"
    cast.other_expert.call("put", for_expert, body, expect=403)
    cast.other_expert.call("get", for_expert, expect=403)
    cast.facilitator.call("put", f"{here}?member={cast.viewer.member_id}", body, expect=400)
    answer = cast.facilitator.call("put", for_expert, body, expect=200).json()
    assert (answer["expert"], answer["entered_by"]) == ("Expert 1", "Facilitator 1")
    members.remove_member(cast.facilitator.access, cast.expert.member_id)
    assert cast.facilitator.get("estimates/")["count"] == 0


def test_a_facilitator_who_rates_is_held_back_from_the_estimates(cast, seal):
    members.update_member(cast.facilitator.access, cast.facilitator.member_id, rates=True)
    estimate(cast.expert, seal, cast.crack, 0.37, 0.37)
    pages = [("chances",), ("action", seal.pk), ("new-plan",)]
    assert [card["row"].ref for card in cast.facilitator.page("estimate").context["cards"]] == ["FM1"]
    assert not any("Shaft cracks" in cast.facilitator.page(*page).text for page in pages)
    assert "still blind" in cast.facilitator.page("estimate", member=cast.expert.member_id).text
    cast.facilitator.post("show-results")
    assert "37%" in cast.facilitator.page("chances").text


def test_anonymous_estimates_carry_aliases_only(cast, seal):
    cast.configure(anonymous=True)
    estimate(cast.other_expert, seal, cast.leak, 0.1, 0.2)
    cast.reveal()
    (seen,) = cast.expert.get("estimates/")["results"]
    assert seen["member"] is None
    assert re.fullmatch("Expert [AB]", seen["expert"])
    assert cast.expert.get("estimates/", member=cast.other_expert.member_id)["count"] == 0
    assert cast.facilitator.get("estimates/", member=cast.other_expert.member_id)["count"] == 1
    assert "Expert 2" not in cast.viewer.page("chances").text + str(cast.viewer.get("chances/"))


def test_the_worked_example_of_lolli_et_al_comes_through_the_api(cast, seal):
    team, other = [cast.expert, cast.other_expert, cast.join("Expert 3")], add_action(cast, "Inspect", cost=1)
    given = {seal: [(0.5, 0.7), (0.4, 0.7), (0.55, 0.8)], other: [(0.35, 0.55), (0.3, 0.6), (0.4, 0.6)]}
    for action, intervals in given.items():
        for person, interval in zip(team, intervals, strict=True):
            estimate(person, action, cast.leak, *interval)
    (mode,) = cast.facilitator.get("chances/")["results"]
    assert mode["best_action"] == seal.pk
    assert mode["actions"][0]["chance"] == pytest.approx(0.6083, abs=1e-4)
    assert [round(step["density"], 2) for step in mode["actions"][0]["steps"]] == [1.11, 2.78, 4.11, 1.33]


def test_the_page_asks_about_open_actions_and_offers_any_other_pair(cast, seal):
    add_action(cast, "Given up", status="dropped", failure_modes=[cast.crack.pk])

    def asked(**query):
        return [card["row"].ref for card in cast.expert.page("estimate", **query).context["cards"]]

    assert asked() == ["FM1"]
    assert asked(action=seal.pk, find="filter") == ["FM3"]
    assert "No failure mode matches" in cast.expert.page("estimate", action=seal.pk, find="turbine").text


def test_many_savings_are_set_at_once_or_not_at_all(cast):
    def send(*pairs, expect):
        body = {"savings": [{"failure_mode": mode_id, "saving": saving} for mode_id, saving in pairs]}
        return cast.facilitator.call("post", "savings/", body, expect=expect).json()

    assert send((cast.leak.pk, 10.5), (cast.crack.pk, 0), (cast.clog.pk, None), expect=200) == {"changed": 2}
    for bad in [(cast.crack.pk, -1), (cast.clog.pk + 1000, 1), (cast.leak.pk, 8)]:
        assert "savings" in send((cast.leak.pk, 7), bad, expect=400)
    assert list(FailureMode.objects.values_list("saving", "version")) == [(10.5, 2), (0, 2), (None, 1)]
    assert list(cast.project.failure_modes.values_list("saving", flat=True)) == [10.5, 0, None]
