import pytest
from playwright.sync_api import expect

from tests.browser.rating import SAVES, panel, saved, tap

pytestmark = [pytest.mark.browser, pytest.mark.standalone]


def test_an_expert_rates_and_the_facilitators_open_pages_change(stage):
    cast = stage.cast
    cast.other_expert.rate(cast.leak, 8, 6, 5)
    dashboard, heatmap = stage.open(cast.facilitator, "ranking"), stage.open(cast.facilitator, "heatmap")
    score = dashboard.locator(f"#row-{cast.leak.pk} .score")
    expect(score).to_have_text("240.0")
    search = dashboard.get_by_label("Search")
    search.press_sequentially("sea")
    expect(dashboard.locator(".ranking tbody tr")).to_have_count(1)

    page = stage.open(cast.expert, "rate")
    expect(panel(page, "severity").locator('[data-level="1"]')).to_be_focused()
    page.keyboard.type("725")

    expect(score).to_have_text("150.0 RPN 160")
    expect(heatmap.locator(f"#row-{cast.leak.pk} td.cell").nth(1)).to_contain_text("4")
    expect(search).to_be_focused()
    expect(search).to_have_value("sea")
    expect(page.locator("#rated")).to_contain_text("3 of 9 rated")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("Shaft cracks")
    page.go_back()
    expect(panel(page, "severity").locator('[data-level="7"]')).to_have_attribute("aria-pressed", "true")


def test_a_bad_belief_gets_a_message_at_the_field_and_stays(stage):
    cast = stage.cast
    page = stage.open(cast.expert, "rate-mode", cast.leak.pk)
    page.fill("#severity", "7:80% 8:40%")
    page.keyboard.press("Enter")
    expect(page.locator("#severity-error")).to_contain_text("120%")
    page.get_by_role("button", name="Next unrated").click()
    expect(page.locator("#severity")).to_have_value("7:80% 8:40%")
    expect(page.locator("#severity")).to_be_focused()
    expect(page.locator(".save-state")).to_have_text("Not saved")
    stage.check(page)
    page.fill("#severity", "6,5")
    page.keyboard.press("Enter")
    assert saved(page, cast.expert, cast.leak)[0] == "6:50% 7:50%"
    expect(page.locator("#severity")).to_have_value("6:50% 7:50%")
    expect(page.locator("#severity-error")).to_be_hidden()


def test_a_failed_save_is_shown_survives_a_reload_and_is_retried(stage):
    cast = stage.cast
    page = stage.open(cast.expert, "rate-mode", cast.leak.pk)
    page.route(SAVES, lambda route: route.abort())
    tap(page, "severity", 7)
    tap(page, "occurrence", 2)
    expect(page.locator("#unsaved")).to_contain_text("2 changes are not saved yet")
    page.reload()
    expect(page.locator("#severity")).to_have_value("7")
    expect(page.locator(".save-state")).to_have_text("Not saved")
    page.unroute(SAVES)
    assert saved(page, cast.expert, cast.leak) == ("7", "2", "")
    expect(page.locator("#unsaved")).to_be_hidden()


def test_a_save_that_the_closing_overtook_is_shown_with_its_value(stage):
    cast = stage.cast
    page = stage.open(cast.expert, "rate-mode", cast.leak.pk)
    page.route(SAVES, lambda route: route.fulfill(status=502, body="Bad gateway"))
    tap(page, "severity", 7)
    expect(page.locator("#unsaved")).to_be_visible()
    cast.close()
    page.unroute(SAVES)
    expect(page.locator("#severity")).to_be_disabled()
    expect(page.locator("#unsaved")).to_contain_text("Not saved: FM1 Severity, “7”. Round 1 is not open")
    page.get_by_role("button", name="Dismiss").click()
    expect(page.locator("#unsaved")).to_be_hidden()


def test_the_grid_works_by_keyboard_and_takes_a_pasted_block(stage):
    cast = stage.cast
    page = stage.open(cast.expert, "grid")
    page.get_by_label("Severity FM1").focus()
    page.keyboard.type("7\n2-3\n55\n")
    expect(page.locator(f"#error-{cast.leak.pk}")).to_contain_text("Detection FM1")
    expect(page.get_by_label("Severity FM2")).to_be_focused()
    page.get_by_label("Severity FM2").evaluate(
        """cell => {
          const clipboardData = new DataTransfer();
          clipboardData.setData("text", '9\\t2\\t4\\r\\n3\\t"4:50%\\n5:50%"\\t2\\r\\n');
          cell.dispatchEvent(new ClipboardEvent("paste", {clipboardData, cancelable: true}));
        }"""
    )
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("ArrowLeft")
    page.get_by_label("Detection FM1").select_text()
    page.keyboard.type("5")
    page.keyboard.press("ArrowDown")
    expect(page.get_by_label("Detection FM2")).to_be_focused()
    expect(page.locator("#rated")).to_contain_text("9 of 9 rated")
    assert saved(page, cast.expert, cast.leak) == ("7", "2-3", "5")
    assert saved(page, cast.expert, cast.clog) == ("3", "4:50% 5:50%", "2")


def test_a_live_update_keeps_a_half_typed_comment(stage):
    cast = stage.cast
    cast.rate_all()
    cast.reveal()
    page = stage.open(cast.expert, "cell", cast.leak.pk, "occurrence")
    page.get_by_label("Add a comment").fill("I wonder wh")
    cast.other_expert.rate(cast.leak, 8, 3, 5, occurrence_reason="On second thought")
    expect(page.locator("#opinions")).to_contain_text("The team is 1 point apart")
    expect(page.locator("#opinions")).to_contain_text("On second thought")
    expect(page.get_by_label("Add a comment")).to_have_value("I wonder wh")
    expect(page.get_by_label("Add a comment")).to_be_focused()


def test_a_double_click_sends_once_and_the_other_form_keeps_its_text(stage):
    cast = stage.cast
    page = stage.open(cast.facilitator, "cell", cast.leak.pk, "severity")
    page.get_by_label("Why", exact=True).fill("Because the")
    page.get_by_label("Add a comment").fill("Which seal?")
    page.get_by_role("button", name="Send").evaluate("button => { button.click(); button.click(); }")
    expect(page.locator("#comments .comment")).to_have_text(["Which seal?"])
    expect(page.get_by_label("Why", exact=True)).to_have_value("Because the")
