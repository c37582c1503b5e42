"""A form saves only what its author changed, and shows the other's change first if both changed one field."""

import pytest

from assessments.levels import wording
from assessments.services import actions, discussion, members
from tests.open_form import OpenForm
from tests.planning import add_action, ids


def test_an_old_settings_page_leaves_anonymity_on(cast):
    form = OpenForm.on(cast.facilitator, "currency", "settings")
    cast.configure(anonymous=True, description="Two\nlines", top_n=9, scale=7)
    assert form.send(currency="CHF").status_code == 302
    project = cast.project
    assert (project.anonymous, project.description, project.top_n, project.scale) == (True, "Two\nlines", 9, 7)
    assert project.currency == "CHF"


def test_a_tick_that_its_author_removes_is_saved(cast):
    cast.configure(anonymous=True)
    OpenForm.on(cast.facilitator, "currency", "settings").send(anonymous=[])
    assert not cast.project.anonymous


def test_a_field_that_both_changed_is_shown_first_and_nothing_is_half_saved(cast):
    form = OpenForm.on(cast.facilitator, "currency", "settings")
    cast.configure(currency="USD", top_n=9, name="Same")
    again = form.meet_conflict("Currency is now", "USD", currency="CHF", description="Mine", name="Same")
    assert (cast.project.currency, cast.project.description) == ("USD", "")
    cast.configure(top_n=3)
    assert again.send().status_code == 302
    assert (cast.project.currency, cast.project.description, cast.project.top_n) == ("CHF", "Mine", 3)


def test_a_refused_form_still_knows_what_was_changed_when_it_is_sent_again(cast):
    form = OpenForm.on(cast.facilitator, "currency", "settings")
    again = OpenForm(form.send(currency="CHF", top_n="many"), cast.facilitator.browser, "currency")
    cast.configure(anonymous=True)
    again.send(top_n="7")
    assert (cast.project.currency, cast.project.top_n, cast.project.anonymous) == ("CHF", 7, True)


def test_an_old_member_page_does_not_promote_again(cast):
    second = cast.join("Facilitator 2", "facilitator")
    form = OpenForm.on(cast.facilitator, "role", "member", second.member_id)
    members.update_member(cast.facilitator.access, second.member_id, role="expert", severity_weight="0.333")
    assert form.send(name="Second").status_code == 302
    member = second.access.member
    assert (member.name, member.role, member.rates, str(member.severity_weight)) == (
        "Second",
        "expert",
        True,
        "0.333000",
    )


def test_an_old_action_page_adds_and_drops_only_its_own_ticks(cast):
    action = add_action(cast, "Inspect", failure_modes=ids(cast.leak), cost=1200)
    form = OpenForm.on(cast.facilitator, "owner", "edit-action", action.pk)
    actions.edit_action(cast.facilitator.access, action.pk, failure_modes=ids(cast.leak, cast.crack), status="done")

    def stored():
        answer = cast.facilitator.get(f"actions/{action.pk}/")
        return answer["failure_modes"], answer["status"], answer["owner"], answer["cost"]

    form.send(owner="Maintenance")
    assert stored() == (ids(cast.leak, cast.crack), "done", "Maintenance", 1200)
    form.send(failure_modes=ids(cast.clog))
    assert stored() == (ids(cast.crack, cast.clog), "done", "Maintenance", 1200)


def test_an_old_list_does_not_set_a_status_back(cast):
    action = add_action(cast, "Inspect")
    form = OpenForm.on(cast.facilitator, "initial-status", "actions")
    actions.edit_action(cast.facilitator.access, action.pk, status="done")
    for changes in ({}, {"status": "planned"}):
        form.send(**changes)
        assert cast.facilitator.get(f"actions/{action.pk}/")["status"] == "done"
    assert "someone has set “Inspect” to done" in cast.facilitator.page("actions").text


def test_an_old_wording_page_changes_only_its_own_lines(cast):
    form = OpenForm.on(cast.facilitator, "severity_1", "levels")
    OpenForm.on(cast.facilitator, "severity_1", "levels").send(severity_10="Theirs", occurrence_2="Seldom")
    assert form.send(severity_1="Mine").status_code == 302
    lines = wording(cast.project)
    assert (lines["severity"][0], lines["severity"][9], lines["occurrence"][1]) == ("Mine", "Theirs", "Seldom")
    assert "detection" not in cast.project.levels
    form.meet_conflict("Severity 10 is now", "Theirs", severity_10="Mine too")
    cast.configure(scale=5)
    form.meet_conflict("Rating scale is now", "1 to 5", severity_9="Gone")


def test_an_old_method_page_keeps_the_method(cast):
    form = OpenForm.on(cast.facilitator, "conflict_level", "method")
    cast.configure(method="cfrpn")
    form.send(conflict_level="3")
    assert (cast.project.method, cast.project.conflict_level) == ("cfrpn", 3)
    form.meet_conflict("Ranking method is now", method="mvrpn")


@pytest.mark.parametrize("changes", [{}, {"reason": "Better said"}, {"belief": "5"}, {"withdraw": ""}])
def test_an_old_cell_page_neither_replaces_nor_withdraws_a_decision_unseen(cast, changes):
    def decide(belief):
        discussion.decide(cast.facilitator.access, cast.leak.pk, "severity", belief=belief, reason="Agreed")

    decide("7")
    form = OpenForm.on(cast.facilitator, "belief", "cell", cast.leak.pk, "severity")
    decide("9")
    again = form.meet_conflict("rating is now", "9", **changes)
    assert [each["belief"] for each in cast.facilitator.get("decisions/")["results"]] == ["9"]
    assert again.send(**changes).status_code == 302
    expected = [] if "withdraw" in changes else [changes.get("belief", "9")]
    assert [each["belief"] for each in cast.facilitator.get("decisions/")["results"]] == expected
