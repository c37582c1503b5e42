"""Typed text survives, and an old form saves only what its author changed."""

import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from tests.browser.rating import second_tab, sign_in
from tests.planning import add_action

pytestmark = [pytest.mark.browser, pytest.mark.standalone]

NOTICE = "What you typed here earlier has been put back."


def save(page, button="Save"):
    with page.expect_navigation():
        page.get_by_role("button", name=button, exact=True).click()


def test_text_survives_an_expired_sign_in(stage):
    cast = stage.cast
    page = stage.open(cast.facilitator, "edit-mode", cast.leak.pk)
    page.get_by_label("Cause").fill("Worn lip\nand dry running")
    Session.objects.all().delete()
    save(page)
    expect(page.get_by_text("You were signed out, so nothing was saved.")).to_be_visible()
    sign_in(page, cast.facilitator)
    expect(page.get_by_text(NOTICE)).to_be_visible()
    stage.check(page)
    save(page)
    assert cast.facilitator.get(f"failure-modes/{cast.leak.pk}/")["cause"] == "Worn lip\nand dry running"
    page.goto(cast.url("edit-mode", cast.leak.pk))
    expect(page.get_by_text(NOTICE)).to_be_hidden()


def test_a_form_is_sent_with_a_renewed_token_but_never_as_someone_else(stage):
    cast = stage.cast
    cast.reveal()
    page = stage.open(cast.expert, "cell", cast.leak.pk, "severity")
    tab = second_tab(page, "/sign-in/")
    sign_in(tab, cast.expert)
    page.get_by_label("Add a comment").fill("First")
    save(page, "Send")
    expect(page.get_by_label("Add a comment")).to_have_value("")

    page.get_by_label("Add a comment").fill("Second")
    tab.goto("/sign-in/")
    sign_in(tab, cast.other_expert)
    save(page, "Send")
    expect(page.get_by_text("Someone else has signed in")).to_be_visible()
    comments = cast.viewer.get(f"failure-modes/{cast.leak.pk}/comments/")["results"]
    assert [(each["author"], each["text"]) for each in comments] == [("Expert 1", "First")]

    for person, text in ((cast.other_expert, ""), (cast.expert, "Second")):
        page.goto("/sign-in/")
        sign_in(page, person)
        page.goto(cast.url("cell", cast.leak.pk, "severity"))
        expect(page.get_by_label("Add a comment")).to_have_value(text)


def test_text_survives_a_slip_and_a_closed_tab_but_not_cancel(stage):
    cast = stage.cast
    page = stage.open(cast.facilitator, "new-action")
    page.get_by_label("Action", exact=True).fill("Fit a better seal")
    page.get_by_label("Seal leaks").check()
    page.get_by_role("link", name="Quorum FMEA").click()
    page.goto(cast.url("new-action"))
    expect(page.get_by_label("Action", exact=True)).to_have_value("Fit a better seal")
    tab = second_tab(page)
    expect(tab.get_by_label("Action", exact=True)).to_have_value("")
    page.goto("about:blank")
    page.close()
    tab.reload()
    expect(tab.get_by_label("Seal leaks")).to_be_checked()
    tab.get_by_role("link", name="Cancel").click()
    tab.goto(cast.url("new-action"))
    expect(tab.get_by_label("Action", exact=True)).to_have_value("")


def test_a_draft_still_meets_the_change_that_someone_made_meanwhile(stage):
    cast = stage.cast
    page = stage.open(cast.facilitator, "settings")
    page.get_by_label("Currency").fill("CHF")
    cast.configure(currency="USD", anonymous=True)
    page.reload()
    save(page)
    expect(page.get_by_role("alert").filter(has_text="Currency is now")).to_contain_text("USD")
    expect(page.get_by_label("Currency")).to_have_value("CHF")
    stage.check(page)
    assert cast.project.currency == "USD"
    save(page)
    assert (cast.project.currency, cast.project.anonymous) == ("CHF", True)


def test_a_draft_can_be_discarded(stage):
    page = stage.open(stage.cast.facilitator, "settings")
    page.get_by_label("Currency").fill("CHF")
    page.reload()
    page.get_by_role("button", name="Discard it").click()
    expect(page.get_by_label("Currency")).to_have_value("EUR")
    page.reload()
    expect(page.get_by_text(NOTICE)).to_be_hidden()


def test_back_does_not_bring_old_values_that_would_pass_for_edits(stage):
    cast, lead = stage.cast, stage.cast.facilitator
    second, action = cast.join("Facilitator 2", "facilitator"), add_action(cast, "Inspect")
    page, linked = stage.open(lead), [cast.leak.pk]
    for where, route, theirs, label in [
        (["settings"], "", {"anonymous": True, "scale": 7}, "Currency"),
        (["method"], "", {"method": "cfrpn"}, "Conflict level"),
        (["member", second.member_id], f"members/{second.member_id}/", {"role": "expert"}, "Name"),
        (["edit-action", action.pk], f"actions/{action.pk}/", {"status": "done", "failure_modes": linked}, "Owner"),
    ]:
        page.goto(cast.url(*where))
        page.goto(cast.url("team"))
        lead.call("patch", route, theirs, expect=200)
        page.go_back()
        page.get_by_label(label, exact=True).fill("3")
        save(page)
        now = lead.get(route)
        assert ({field: now[field] for field in theirs}, "3" in map(str, now.values())) == (theirs, True)
