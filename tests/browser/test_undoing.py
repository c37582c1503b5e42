"""Undoing mistakes, on a phone and on a wide screen."""

import pytest
from playwright.sync_api import expect

from assessments.models import FailureMode
from assessments.services import comments

pytestmark = [pytest.mark.browser, pytest.mark.parametrize("phone", [True, False])]


def press(page, name):
    page.get_by_role("button", name=name).click()


def test_taking_a_round_back_and_reopening_the_last(stage, phone):
    cast = stage.cast
    cast.rate_all()
    cast.next_round()
    rating, page = stage.open(cast.expert, "rate-mode", cast.leak.pk), stage.open(cast.facilitator, "room", phone=phone)
    stage.check(page)
    press(page, "Take this round back")
    expect(page.locator("#phase")).to_have_text("Round 1 · Closed")
    stage.check(page)
    press(page, "Reopen the round")
    for each in (page, rating):
        expect(each.locator("#phase")).to_have_text("Round 1 · Revealed")


def test_editing_and_withdrawing_a_comment(stage, phone):
    cast = stage.cast
    cast.rate_all()
    cast.reveal()
    comments.add_comment(cast.expert.access, cast.leak.pk, "severity", "A rash word\non two lines")
    other = stage.open(cast.other_expert, "cell", cast.leak.pk, "severity")
    page = stage.open(cast.expert, "cell", cast.leak.pk, "severity", phone=phone)
    stage.check(page)
    page.get_by_role("link", name="Edit or withdraw").click()
    stage.check(page)
    page.get_by_label("Your comment").fill("A calm word")
    press(page, "Save")
    expect(other.locator("#comments")).to_contain_text("edited")
    expect(other.locator("#comments .comment")).to_have_text("A calm word")
    page.get_by_role("link", name="Edit or withdraw").click()
    press(page, "Withdraw it")
    expect(other.locator("#comments")).to_have_text("None yet.")


def test_finding_and_restoring_the_oldest_archived_row(stage, phone):
    cast = stage.cast
    FailureMode.objects.bulk_create(
        FailureMode(project=cast.project, ref=f"A{n}", name="Wear" if n else "Rust", item="Pump", status="archived")
        for n in range(230)
    )
    page = stage.open(cast.facilitator, "worksheet", phone=phone)
    stage.check(page)
    page.get_by_role("link", name="Archived").click()
    stage.check(page)
    page.get_by_label("Search").fill("rust")
    expect(page.locator("#other-modes li")).to_have_count(1)
    press(page, "Restore A0")
    expect(page.get_by_text("A0 Rust is now active.")).to_be_visible()
    expect(page.get_by_label("Search")).to_have_value("rust")


def test_deleting_a_project_under_an_open_page(stage, phone):
    other = stage.open(stage.cast.expert, "worksheet")
    page = stage.open(stage.cast.facilitator, "settings", phone=phone)
    page.get_by_role("link", name="Delete").click()
    page.get_by_label("Type the project's name").fill("Pump")
    press(page, "Delete this project for good")
    expect(page.get_by_role("alert")).to_contain_text("nothing was deleted")
    stage.check(page)
    page.get_by_label("Type the project's name").fill("Pump study")
    press(page, "Delete this project for good")
    expect(page.get_by_text("“Pump study” is deleted.")).to_be_visible()
    expect(other.get_by_role("heading", name="Nothing here")).to_be_visible()
