"""A save is made as the person who typed it, and never replaces a later one."""

import time

import pytest
from playwright.sync_api import expect

from assessments.services import estimates, projects
from tests.browser.rating import SAVES, saved, second_tab, sign_in, stored, tap
from tests.browser.worksheet.sheet import Sheet
from tests.planning import add_action, estimate

pytestmark = [pytest.mark.browser, pytest.mark.standalone]


def cut_off(page, pattern=SAVES):
    page.route(pattern, lambda route: route.abort())


def banner(page):
    return page.locator("#unsaved")


def test_an_unsent_rating_waits_for_its_author_while_someone_else_is_signed_in(stage):
    cast = stage.cast
    cast.other_expert.rate(cast.leak, 9, 9, 9)
    page = stage.open(cast.expert, "rate-mode", cast.leak.pk)
    cut_off(page.context)
    tap(page, "severity", 3)
    expect(banner(page)).to_contain_text("1 change is not saved yet")
    tab = second_tab(page, "/sign-in/")
    sign_in(tab, cast.other_expert)
    page.context.unroute(SAVES)
    expect(banner(page)).to_contain_text("Someone else has signed in")
    tap(page, "occurrence", 2)
    expect(banner(page)).to_contain_text("Not saved: FM1 Occurrence, “2”. Someone else has signed in")
    stage.check(page)
    assert (stored(cast.expert, cast.leak), stored(cast.other_expert, cast.leak)) == (("",) * 3, ("9",) * 3)

    tab.goto("/sign-in/")
    sign_in(tab, cast.expert)
    expect(banner(page)).not_to_contain_text("not saved yet")
    assert (stored(cast.expert, cast.leak), stored(cast.other_expert, cast.leak)) == (("3", "", ""), ("9",) * 3)


def test_a_tap_in_an_old_tab_is_saved_for_nobody_even_if_the_tab_could_not_know(stage):
    cast = stage.cast
    page = stage.open(cast.expert, "rate-mode", cast.leak.pk)
    session = cast.other_expert.browser.cookies["sessionid"].value
    page.context.add_cookies([{"name": "sessionid", "value": session, "url": stage.base_url}])
    tap(page, "severity", 3)
    expect(banner(page)).to_contain_text("Not saved: FM1 Severity, “3”. Someone else")
    expect(page.locator("#offline")).to_contain_text("Someone else has signed in")
    assert cast.facilitator.get("ratings/")["count"] == 0


@pytest.mark.parametrize("first_back", [0, 1])
def test_of_two_offline_tabs_the_later_value_is_stored_and_shown_in_both(stage, first_back):
    cast = stage.cast
    page = stage.open(cast.expert, "rate-mode", cast.leak.pk)
    tabs = [page, second_tab(page)]
    for tab, level in zip(tabs, (3, 8), strict=True):
        cut_off(tab)
        tap(tab, "severity", level)
        expect(banner(tab)).to_be_visible()
    for tab in (tabs[first_back], tabs[1 - first_back]):
        tab.unroute(SAVES)
        assert saved(tab, cast.expert, cast.leak)[0] == "8"
        expect(tab.locator("#severity")).to_have_value("8")


def test_a_save_that_was_given_up_for_lost_does_not_replace_the_next(stage):
    cast = stage.cast
    page, lost = stage.open(cast.expert, "rate-mode", cast.leak.pk), []
    page.route(SAVES, lambda route: lost.append(route.request) or route.abort())
    tap(page, "severity", 3)
    expect(banner(page)).to_be_visible()
    tap(page, "severity", 8)
    page.unroute(SAVES)
    assert saved(page, cast.expert, cast.leak)[0] == "8"
    assert lost[0].post_data_json == {"severity": "3"}
    assert page.request.fetch(lost[0]).status == 409
    assert stored(cast.expert, cast.leak)[0] == "8"


@pytest.mark.parametrize("hours_ahead", [3, -3])
def test_an_old_unsent_value_yields_to_a_newer_one_whatever_the_devices_clock_says(stage, hours_ahead):
    cast = stage.cast
    phone = stage.open(cast.expert, phone=True)
    phone.clock.set_system_time(time.time() + 3600 * hours_ahead)
    phone.goto(cast.url("rate-mode", cast.leak.pk))
    cut_off(phone)
    place = phone.locator(".factors").bounding_box()["y"]
    tap(phone, "severity", 3)
    expect(banner(phone)).to_be_visible()
    assert phone.locator(".factors").bounding_box()["y"] == pytest.approx(place, abs=1)
    tap(phone, "occurrence", 4)
    laptop = stage.open(cast.expert, "rate-mode", cast.leak.pk)
    tap(laptop, "severity", 9)
    assert saved(laptop, cast.expert, cast.leak)[0] == "9"
    phone.unroute(SAVES)
    expect(banner(phone)).to_contain_text("Not saved: FM1 Severity, “3”. A later value has been saved")
    expect(banner(phone)).not_to_contain_text("not saved yet")
    expect(phone.locator("#severity")).to_have_value("9")
    assert stored(cast.expert, cast.leak) == ("9", "4", "")
    stage.check(phone)
    phone.get_by_role("button", name="Save “3”").click()
    assert saved(phone, cast.expert, cast.leak) == ("3", "4", "")
    expect(phone.locator("#severity")).to_have_value("3")


def test_a_tap_just_after_a_save_elsewhere_counts_though_the_page_came_slowly(stage):
    cast = stage.cast
    page = stage.open(cast.expert)
    page.route("**/clock.js", lambda route: time.sleep(1.5) or route.continue_())
    page.route("**/pulse/", lambda route: route.abort())
    page.goto(cast.url("rate-mode", cast.leak.pk))
    cast.expert.rate(cast.leak, 9, 1, 1)
    time.sleep(0.6)
    tap(page, "severity", 4)
    assert saved(page, cast.expert, cast.leak)[0] == "4"


@pytest.mark.parametrize("buttons", [["80%"], ["Range", 5], ["Split", 5]])
def test_an_edit_of_a_value_that_has_changed_elsewhere_shows_that_value_first(stage, buttons):
    cast = stage.cast
    cast.expert.rate(cast.leak, 3, 1, 1)
    page = stage.open(cast.expert, "rate-mode", cast.leak.pk)
    cast.expert.rate(cast.leak, 9, 1, 1)
    tap(page, "severity", *buttons)
    expect(banner(page)).to_contain_text("It is now “9”")
    expect(page.locator("#severity")).to_have_value("9")
    assert stored(cast.expert, cast.leak)[0] == "9"
    tap(page, "severity", "80%")
    assert saved(page, cast.expert, cast.leak)[0] == "9:80%"


def test_edits_that_build_on_each_other_survive_lost_answers(stage):
    cast = stage.cast
    cast.expert.rate(cast.leak, 3, 1, 1)
    page = stage.open(cast.expert, "rate-mode", cast.leak.pk)
    page.route(SAVES, lambda route: route.fetch() and route.abort(), times=1)
    tap(page, "severity", "80%")
    expect(banner(page)).to_be_visible()
    tap(page, "severity", "60%")
    assert saved(page, cast.expert, cast.leak)[0] == "3:60%"


def test_a_page_takes_up_what_its_other_tab_has_saved(stage):
    cast = stage.cast
    page = stage.open(cast.expert, "rate-mode", cast.leak.pk)
    grid = second_tab(page, cast.url("grid"))
    tap(page, "severity", 7)
    expect(grid.get_by_label("Severity FM1")).to_have_value("7")
    grid.get_by_label("Occurrence FM1").fill("2-3")
    grid.keyboard.press("Enter")
    expect(page.locator("#occurrence")).to_have_value("2-3")


def test_a_reason_written_elsewhere_is_shown_before_it_is_replaced(stage):
    cast = stage.cast
    page = stage.open(cast.expert, "rate-mode", cast.leak.pk)
    tap(page, "severity", "Reason")
    page.get_by_label("Reason for your severity rating").fill("Mine")
    cast.expert.rate(cast.leak, 9, 1, 1, severity_reason="From the laptop")
    page.keyboard.press("Tab")
    expect(banner(page)).to_contain_text("“Mine”. ")
    expect(banner(page)).to_contain_text("It is now “From the laptop”")


def test_an_old_estimate_does_not_bring_back_one_that_was_withdrawn_later(stage):
    cast = stage.cast
    action = add_action(cast, "Fit a better seal", failure_modes=[cast.leak.pk])
    estimate(cast.expert, action, cast.leak, 0.2, 0.4)
    page = stage.open(cast.expert, "estimate")
    cut_off(page, "**/estimates/**")
    page.get_by_role("button", name="Very likely").click()
    expect(banner(page)).to_be_visible()
    estimates.withdraw_estimate(cast.expert.access, action.pk, cast.leak.pk)
    page.unroute("**/estimates/**")
    expect(banner(page)).to_contain_text("“80% – 100%”. A later value")
    expect(page.locator(".chance")).to_have_text("Not estimated")
    assert cast.expert.get("estimates/")["count"] == 0


def test_another_facilitators_saving_is_shown_before_it_is_replaced(stage):
    cast = stage.cast
    sheet = Sheet(stage, cast.facilitator, "?column=saving").keys("100")
    estimates.set_savings(cast.facilitator.access, {cast.leak.pk: 2500})
    expect(sheet.keys("<Enter>").unsaved).to_contain_text("It is now “2500”")
    page = sheet.press("Save mine instead").page
    expect(page.locator(".save-state")).to_have_text("✓ Saved")
    assert cast.facilitator.get(f"failure-modes/{cast.leak.pk}/")["saving"] == 100


def test_follow_waits_between_factors_and_a_stray_key_replaces_nothing(stage):
    cast = stage.cast
    cast.expert.rate(cast.crack, 9, 9, 9)
    page = stage.open(cast.expert, "rate-mode", cast.leak.pk)
    page.keyboard.type("7")
    projects.set_focus(cast.facilitator.access, cast.crack.pk)
    expect(page.get_by_text("You follow after this.")).to_be_visible()
    page.wait_for_timeout(2500)
    page.keyboard.type("25")
    expect(page.locator("h1")).to_have_text("Shaft cracks")
    page.keyboard.type("4")
    expect(page.locator(".factors")).to_have_class("factors")
    page.keyboard.type("4")
    tap(page, "detection", 8)
    assert saved(page, cast.expert, cast.crack) == ("9", "9", "8")
    assert stored(cast.expert, cast.leak) == ("7", "2", "5")
