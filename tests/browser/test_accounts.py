"""The reader's time zone, and renaming an account."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from fmea_site.accounts.services import ensure_account

pytestmark = pytest.mark.browser

# 25 hours apart, so it is never the same day in both.
WEST, EAST = "Pacific/Pago_Pago", "Pacific/Kiritimati"


def open_in(stage, zone, person):
    page = stage.open(person)
    page.context.new_cdp_session(page).send("Emulation.setTimezoneOverride", {"timezoneId": zone})
    return page


@pytest.mark.parametrize(("server", "reader", "overdue"), [(EAST, WEST, 0), (WEST, EAST, 1)])
def test_the_first_page_already_follows_the_readers_day(stage, settings, server, reader, overdue):
    settings.TIME_ZONE, lead = server, stage.cast.facilitator
    due = datetime.now(ZoneInfo(WEST)).date().isoformat()
    lead.call("post", "actions/", {"name": "New seal", "due": due}, expect=201)
    page, loads = open_in(stage, reader, lead), []
    page.on("request", lambda request: request.is_navigation_request() and loads.append(request.url))
    page.goto(stage.cast.url("actions"))
    expect(page.get_by_role("link", name="New seal")).to_be_visible()
    expect(page.locator(".tag.danger")).to_have_count(overdue)
    page.goto(stage.cast.url("history"))
    assert len(loads) == 3


def test_a_token_that_is_shown_once_is_not_reloaded_away(stage):
    page = open_in(stage, EAST, stage.cast.expert)
    page.goto("/account/")
    page.get_by_label("What is it for?").fill("Reports")
    page.context.clear_cookies(name="time_zone")
    page.get_by_role("button", name="Create token").click()
    page.wait_for_load_state("networkidle")
    expect(page.get_by_text("Copy the token now")).to_be_visible()


@pytest.mark.parametrize("phone", [False, True])
def test_renaming_oneself_and_another(stage, phone):
    ensure_account("Facilitator 1", admin=True)
    page = stage.open(stage.cast.facilitator, phone=phone)
    page.goto("/account/")
    page.get_by_label("Name", exact=True).fill("Facilitator 7")
    page.get_by_role("button", name="Change name").click()
    expect(page.get_by_role("heading", name="Account of Facilitator 7")).to_be_visible()
    stage.check(page)

    page.goto("/administration/")
    page.get_by_role("row", name="Expert 1").get_by_role("link", name="Rename").click()
    page.get_by_label("Name").fill("Expert 2")
    page.get_by_role("button", name="Rename").click()
    expect(page.get_by_role("alert")).to_contain_text("This name is taken")
    stage.check(page)
    page.get_by_label("Name").fill("Expert 7")
    page.get_by_role("button", name="Rename").click()
    expect(page.get_by_text("Renamed from “Expert 1” to “Expert 7”")).to_be_visible()
    stage.check(page)
