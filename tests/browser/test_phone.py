"""Rating on a phone: one question to a screen, and one tap to a question."""

import pytest
from playwright.sync_api import expect

from assessments.services import assignments, projects
from tests.browser.rating import SAVES, saved, stored

pytestmark = [pytest.mark.browser, pytest.mark.standalone]

LONG = "The elastomer hardens and takes a permanent set after many thermal cycles. " * 12
TEXTS = {"effect": "Coolant is lost", "cause": "Seal hardens", "prevention": "Datasheet", "detection_controls": "Gauge"}


def phone_of(stage, person, *where):
    page = stage.open(person, phone=True)
    page.set_viewport_size({"width": 390, "height": 844})
    page.goto(stage.cast.url(*where))
    return page


def answer(page, factor, *taps):
    panel = page.locator(f'[data-factor="{factor}"]:visible')
    for each in taps:
        is_level = isinstance(each, int)
        (panel.locator(f'[data-level="{each}"]') if is_level else panel.get_by_role("button", name=each)).first.tap()


def test_each_question_has_one_screen_with_just_its_texts_and_a_slip_is_undone(stage):
    cast = stage.cast
    cast.configure(form="aiag_vda_process")
    mode = cast.add_mode(LONG, **{field: f"{text}. {LONG}" for field, text in TEXTS.items()})
    page = phone_of(stage, cast.expert, "rate-mode", mode.pk)
    needs = {
        "severity": ["effect"],
        "occurrence": ["cause", "prevention"],
        "detection": ["cause", "detection_controls"],
    }
    for (factor, fields), level in zip(needs.items(), (7, 2, 5), strict=True):
        expect(page.locator(".factor:visible")).to_have_attribute("data-factor", factor)
        shown = page.locator(".factor:visible .needs").inner_text()
        assert [field for field, text in TEXTS.items() if text in shown] == fields
        assert page.evaluate("document.documentElement.scrollHeight") <= 844
        assert page.locator(".factor:visible .line").evaluate_all(
            "lines => lines.length == 10 && lines.every(line => line.scrollHeight <= line.clientHeight + 2)"
        )
        answer(page, factor, level)
    expect(page.locator("h1")).to_have_text("Seal leaks")
    assert saved(page, cast.expert, mode) == ("7", "2", "5")

    page.get_by_role("button", name="Undo D 5").tap()
    expect(page.locator(".factor:visible")).to_have_attribute("data-factor", "detection")
    expect(page.locator("#rated")).to_contain_text("2 of 12 rated")
    assert saved(page, cast.expert, mode) == ("7", "2", "")
    page.get_by_role("button", name="Read all").tap()
    assert page.evaluate("document.documentElement.scrollHeight") > 1500
    stage.check(page)


def test_every_kind_of_belief_is_one_step_away_and_a_plain_tap_replaces_any(stage):
    cast = stage.cast
    page = phone_of(stage, cast.expert, "rate")
    answer(page, "severity", "Range", 8, 6)
    answer(page, "occurrence", "Split", 3, 4)
    page.get_by_label("Share for 3").fill("40")
    page.get_by_role("button", name="Next", exact=True).tap()
    answer(page, "detection", "How sure", "Reason", 7, "60%")
    page.get_by_label("Reason for your detection rating").fill("No gauge there")
    page.get_by_role("button", name="Next", exact=True).tap()
    expect(page.locator("h1")).to_have_text("Shaft cracks")
    answer(page, "severity", "No opinion")
    expect(page.locator(".factor:visible")).to_have_attribute("data-factor", "occurrence")
    assert saved(page, cast.expert, cast.leak) == ("6-8", "3:40% 4:60%", "7:60%")
    assert cast.expert.get(f"failure-modes/{cast.leak.pk}/rating/")["detection_reason"] == "No gauge there"
    assert cast.expert.get(f"failure-modes/{cast.crack.pk}/rating/")["no_opinion"] == ["severity"]

    for _step in range(3):
        page.get_by_role("button", name="Back").tap()
    answer(page, "occurrence", 9)
    expect(page.locator("h1")).to_have_text("Shaft cracks")
    assert saved(page, cast.expert, cast.leak) == ("6-8", "9", "7:60%")


def test_a_double_tap_answers_one_question(stage):
    cast = stage.cast
    page = phone_of(stage, cast.expert, "rate")
    page.clock.install()
    page.clock.pause_at(page.evaluate("Date.now() + 60000") / 1000)
    level = page.locator('.factor:visible [data-level="7"]').bounding_box()
    for _tap in range(2):
        page.touchscreen.tap(level["x"] + 100, level["y"] + 10)
        page.clock.run_for(250)
    page.clock.resume()
    assert saved(page, cast.expert, cast.leak) == ("7", "", "")


def test_rating_goes_on_without_a_network_and_loads_no_page(stage):
    cast = stage.cast
    assignments.assign(cast.facilitator.access, cast.expert.member_id, factors=["occurrence"])
    modes = [cast.leak, cast.crack, cast.clog, *(cast.add_mode(f"Mode {number}") for number in range(12))]
    page = stage.open(cast.expert, phone=True)
    with page.expect_response("**/rate/cards/**") as cards:
        page.goto(cast.url("rate"))
    cards.value.finished()
    page.evaluate("window.sameDocument = true")
    page.context.set_offline(True)
    for number, mode in enumerate(modes):
        expect(page.locator("h1")).to_have_text(mode.name)
        answer(page, "occurrence", number % 10 + 1)
    expect(page.locator("h1")).to_have_text("All rated. Thank you.")
    expect(page.locator("#unsaved")).to_contain_text("15 changes are not saved yet")
    cast.facilitator.call("patch", f"failure-modes/{cast.crack.pk}/", {"cause": "Another cause"}, expect=200)
    page.context.set_offline(False)
    expect(page.get_by_text("There was no text then.")).to_be_visible()
    expect(page.locator("h1")).to_have_text("Shaft cracks")
    page.get_by_role("button", name="Keep it").tap()
    expect(page.locator(".save-state")).to_have_text("✓ Saved")
    assert [stored(cast.expert, mode) for mode in modes] == [("", str(number % 10 + 1), "") for number in range(15)]
    assert page.evaluate("window.sameDocument")
    assert cast.expert.get("progress/")["results"][0]["done"] == 15


def test_a_typed_rating_that_is_refused_after_moving_on_is_shown_and_asked_again(stage):
    cast = stage.cast
    page = phone_of(stage, cast.expert, "rate")
    page.route(SAVES, lambda route: route.abort())
    answer(page, "severity", "How sure")
    page.fill("#severity", "7:80% 8:40%")
    page.get_by_role("button", name="Skip").tap()
    answer(page, "occurrence", 2)
    answer(page, "detection", 3)
    expect(page.locator("h1")).to_have_text("Shaft cracks")
    page.unroute(SAVES)
    expect(page.locator("#unsaved")).to_contain_text("Not saved: FM1 Severity, “7:80% 8:40%”")
    expect(page.locator("#unsaved")).not_to_contain_text("not saved yet")
    expect(page.locator("#rated")).to_contain_text("2 of 9 rated")
    assert stored(cast.expert, cast.leak) == ("", "2", "3")


def test_a_follower_waits_for_the_room_and_the_room_for_whoever_is_rating(stage):
    cast = stage.cast
    lead = cast.facilitator
    projects.set_focus(lead.access, cast.leak.pk)
    page = phone_of(stage, cast.expert, "rate")
    page.evaluate("window.sameDocument = true")
    for factor in ("severity", "occurrence", "detection"):
        answer(page, factor, 4)
    expect(page.get_by_text("The next comes when the room moves on.")).to_be_visible()
    assert "1 of 2 have rated this one" in lead.page("projector").text
    projects.set_focus(lead.access, cast.clog.pk)
    expect(page.locator("h1")).to_have_text("Filter clogs")
    answer(page, "severity", 5)
    projects.set_focus(lead.access, cast.crack.pk)
    expect(page.get_by_text("You follow after this.")).to_be_visible()
    answer(page, "occurrence", 6)
    answer(page, "detection", 7)
    expect(page.locator("h1")).to_have_text("Shaft cracks")
    assert saved(page, cast.expert, cast.clog) == ("5", "6", "7")

    form = stage.open(lead, "assignment", cast.expert.member_id)
    form.get_by_label("Pump").check()
    form.get_by_role("button", name="Save").click()
    expect(page.locator("#rated")).to_contain_text("3 of 6 rated")
    projects.set_focus(lead.access, cast.clog.pk)
    expect(page.locator("#room")).to_contain_text("Not yours:")
    expect(page.locator("h1")).to_have_text("Shaft cracks")
    projects.set_focus(lead.access, cast.crack.pk)
    expect(page.locator("#room")).to_contain_text("The room is on this one")
    for factor in ("severity", "occurrence", "detection"):
        answer(page, factor, 4)
    expect(page.get_by_text("The next comes when the room moves on.")).to_be_visible()
    projects.set_focus(lead.access, None)
    expect(page.locator("h1")).to_have_text("All rated. Thank you.")
    assert page.evaluate("window.sameDocument")

    cast.next_round(failure_modes=[cast.clog.pk])
    expect(page.get_by_text("Nothing in your part is being rated in this round.")).to_be_visible()
