"""The menu, and the next step that it offers."""

from assessments.services import projects
from tests.planning import add_action


def menu(person, page="history"):
    return person.page(page).context["menu"]


def places(person):
    return [place["label"] for place in menu(person)["places"]]


def test_a_facilitator_has_seven_places_and_an_expert_only_those_with_something_in_them(cast):
    cast.facilitator.call("patch", f"members/{cast.facilitator.member_id}/", {"rates": True}, expect=200)
    assert places(cast.facilitator) == ["Worksheet", "Meeting", "Rate", "Results", "Actions", "Release", "Settings"]
    assert (places(cast.expert), places(cast.viewer)) == (["Worksheet", "Rate"], ["Worksheet"])
    cast.reveal()
    add_action(cast, "Fit a better seal", failure_modes=[cast.leak.pk])
    assert places(cast.expert) == ["Worksheet", "Rate", "Results", "Actions"]
    results = menu(cast.expert, "ranking")
    assert [page.label for page in results["deeper"]] == ["Between rounds", "Who agrees", "Compare methods"]
    cast.next_round()
    assert menu(cast.expert)["places"][2]["url"].endswith("/ranking/?round=1")


def test_the_next_step_follows_the_work(cast):
    lead = cast.facilitator

    def steps(page="history"):
        return menu(lead, page)["step"], menu(cast.expert)["step"]

    assert steps() == ("Reveal the ratings when they are in", "Give your ratings")
    cast.rate_all()
    assert steps()[1] == "The facilitator reveals the ratings"
    cast.reveal()
    assert steps() == ("Discuss and decide", "See where the team disagrees")
    cast.other_expert.rate(cast.leak, 7, 9, 5)
    cast.queue.run()
    assert steps("discuss")[0] == "Discuss and decide"
    cast.other_expert.rate(cast.leak, 7, 2, 5)
    cast.queue.run()
    assert steps("discuss")[0] == "Close the round"
    cast.close()
    assert [steps(page)[0] for page in ("history", "actions", "checks")] == [
        "Plan the actions",
        "Check the FMEA",
        "Release it",
    ]
    body = {"label": "A", "summary": "First", "approvers": [cast.expert.member_id]}
    release = lead.call("post", "releases/", body, expect=201).json()["id"]
    assert steps() == ("Have the release approved", "Approve or reject the release")
    cast.expert.call("post", f"releases/{release}/approve/", {}, expect=200)
    assert steps() == ("Revise it when something changes", "See the ranking")
    action = add_action(cast, "Fit a better seal", failure_modes=[cast.leak.pk], owner="Expert 1")
    assert steps() == ("Check the FMEA", "Report on your actions")
    lead.call("patch", f"actions/{action.pk}/", {"status": "done"}, expect=200)
    assert steps()[0] == "Re-rate after the actions"


def test_a_new_project_starts_with_its_worksheet_and_then_its_team(cast):
    cast.project_id = projects.create_project(cast.facilitator.user, name="Empty").project.pk
    assert menu(cast.facilitator)["step"] == "Write or import the FMEA"
    assert menu(cast.facilitator, "worksheet")["step"] == "Invite the team"
    assert (menu(cast.facilitator, "room")["step"], menu(cast.facilitator, "room")["step_url"]) == (
        "Invite the team",
        "",
    )
