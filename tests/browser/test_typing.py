"""What people type means what they meant, or is refused."""

import pytest
from playwright.sync_api import expect

from tests.browser.rating import panel, saved, stored, tap
from tests.browser.worksheet.sheet import Sheet
from tests.operations.processes import wait_until
from tests.planning import add_action

pytestmark = [pytest.mark.browser, pytest.mark.standalone]

KEYS = {
    "10": ("10", "", ""),
    "1010": ("10", "10", ""),
    "110": ("1", "10", ""),
    "701": ("7", "10", "1"),
    "2310": ("2", "3", "10"),
    "7 2 5": ("7", "2", "5"),
    "6-8": ("6-8", "", ""),
    "6 - 824": ("6-8", "2", "4"),
    "8-102": ("8-10", "2", ""),
    "1-33": ("1-3", "3", ""),
    "452-3": ("4", "5", "2-3"),
    "6 to 8\n3": ("6-8", "3", ""),
    "7:60%\n2": ("7:60%", "2", ""),
    "3:40% 4:60%\n": ("3:40% 4:60%", "", ""),
    "6,5\n": ("6:50% 7:50%", "", ""),
    "6-8:80%\n": ("6-8:80%", "", ""),
    "?5": ("", "5", ""),
    "8\n6-8\n\n": ("8", "6-8", ""),
    "\n 4": ("4", "", ""),
    "7 60%\n": ("7:60%", "", ""),
    "40% 3, 60% 4\n": ("3:40% 4:60%", "", ""),
}


def test_keys_that_continue_a_rating_stay_with_its_factor(stage):
    cast, found = stage.cast, {}
    page = stage.open(cast.expert)
    for keys in KEYS:
        mode = cast.add_mode(keys)
        page.goto(cast.url("rate-mode", mode.pk))
        page.keyboard.type(keys)
        found[keys] = saved(page, cast.expert, mode)
    assert found == KEYS


def test_keys_that_are_refused_leave_every_factor_as_it_was(stage):
    cast = stage.cast
    cast.expert.rate(cast.leak, 2, "4-6", "5:60%")
    page = stage.open(cast.expert)
    for keys in ("7 61 3%\n", "6-11\n", "8-6\n", "6, 8\n", "7/10\n"):
        page.goto(cast.url("rate-mode", cast.leak.pk))
        page.keyboard.type(keys)
        expect(page.locator("#severity"), keys).to_have_attribute("aria-invalid", "true")
        wait_until(lambda: not page.evaluate("Object.keys(localStorage).join()").count("unsaved"), "all is sent")
        assert stored(cast.expert, cast.leak) == ("2", "4-6", "5:60%"), keys


def test_backspace_takes_a_rating_back_and_enter_presses_only_a_level_that_was_steered_to(stage):
    cast = stage.cast
    page = stage.open(cast.expert, "rate-mode", cast.leak.pk)
    for key in ("7", "Backspace", "8", "ArrowUp", "Enter"):
        page.keyboard.press(key)
    assert saved(page, cast.expert, cast.leak) == ("8", "2", "")


def test_a_late_0_after_a_1_is_asked_about(stage):
    cast = stage.cast
    page = stage.open(cast.expert, "rate-mode", cast.leak.pk)
    page.keyboard.type("10", delay=1700)
    expect(page.locator("#occurrence-error")).to_contain_text("Type 10")
    assert saved(page, cast.expert, cast.leak) == ("1", "", "")


def test_keys_beyond_a_short_scale_are_refused_and_unsent_text_is_never_called_saved(stage):
    cast = stage.cast
    cast.configure(scale=5)
    page = stage.open(cast.expert, "rate-mode", cast.leak.pk)
    page.keyboard.type("7")
    expect(page.locator("#severity-error")).to_contain_text("The scale ends at 5")
    page.keyboard.type("10")
    expect(page.locator(".save-state")).to_have_text("Press Enter to save")
    page.keyboard.press("Enter")
    expect(page.locator("#severity-error")).to_contain_text("10")
    expect(page.locator(".save-state")).to_have_text("Not saved")


@pytest.mark.parametrize("name", ["grid", "rate"])
def test_the_enter_that_confirms_an_input_method_stays_in_its_field(stage, name):
    cast = stage.cast
    page = stage.open(cast.expert, name)
    field = page.locator('input[name="severity"]').first
    field.focus()
    chromium = page.context.new_cdp_session(page)
    chromium.send("Input.imeSetComposition", {"text": "７", "selectionStart": 1, "selectionEnd": 1})
    chromium.send("Input.dispatchKeyEvent", {"type": "rawKeyDown", "key": "Enter", "windowsVirtualKeyCode": 229})
    chromium.send("Input.insertText", {"text": "７"})
    expect(field).to_be_focused()
    page.keyboard.press("Enter")
    assert saved(page, cast.expert, cast.leak) == ("7", "", "")


def test_a_decimal_comma_is_one_on_every_page(stage):
    cast = stage.cast
    action = add_action(cast, "Fit a better seal", failure_modes=[cast.leak.pk])
    page = stage.open(cast.facilitator)

    def send(label, text, button, *where):
        page.goto(cast.url(*where))
        page.get_by_label(label).select_text()
        page.keyboard.type(text)
        with page.expect_navigation():
            page.get_by_role("button", name=button, exact=True).click()

    send("Cost, EUR", "1200,50", "Save", "edit-action", action.pk)
    Sheet(stage, cast.facilitator, "?column=saving").keys("1200,50", "<Enter>").saved()
    send("Weight on severity", "0,5", "Save", "member", cast.expert.member_id)
    send("Size of the top group", "1,5", "Save", "settings")
    expect(page.get_by_text("Give a whole number.")).to_be_visible()
    assert cast.facilitator.get(f"actions/{action.pk}/")["cost"] == 1200.5
    assert cast.facilitator.get(f"failure-modes/{cast.leak.pk}/")["saving"] == 1200.5
    assert cast.facilitator.get(f"members/{cast.expert.member_id}/")["severity_weight"] == 0.5

    page = stage.open(cast.expert, "estimate")
    page.get_by_role("button", name="Adjust").click()
    page.get_by_label("At least, in per cent").press_sequentially("1,5\n")
    expect(page.locator(".save-state")).to_have_text("✓ Saved")
    assert cast.expert.get("estimates/")["results"][0]["low"] == 0.015


# What Safari 15.0 lacks, of what a script here might reach for.
AS_SAFARI_15 = """
for (const name of ["at", "toSorted", "toSpliced", "toReversed", "with", "findLast", "findLastIndex"]) {
  delete Array.prototype[name];
}
delete AbortSignal.timeout; delete AbortSignal.any; delete Object.groupBy; delete Promise.withResolvers;
delete HTMLFormElement.prototype.requestSubmit; delete SubmitEvent.prototype.submitter;
delete window.BroadcastChannel;
for (const name of Object.keys(Element.prototype)) if (/^aria/.test(name)) delete Element.prototype[name];
"""


def test_the_oldest_browser_rates_estimates_and_moves_rows(stage):
    cast = stage.cast
    add_action(cast, "Fit a better seal", failure_modes=[cast.leak.pk])
    page, lead = stage.open(cast.expert, phone=True), stage.open(cast.facilitator)
    for each in (page, lead):
        each.add_init_script(AS_SAFARI_15)
    page.goto(cast.url("rate-mode", cast.leak.pk))
    tap(page, "severity", "How sure", 7, "80%")
    tap(page, "occurrence", "Split", 3, 4)
    page.get_by_label("Share for 3").fill("40")
    assert saved(page, cast.expert, cast.leak) == ("7:80%", "3:40% 4:60%", "")
    expect(panel(page, "severity").locator('[data-level="7"]')).to_have_attribute("aria-pressed", "true")
    page.goto(cast.url("estimate"))
    page.get_by_role("button", name="Very likely").click()
    expect(page.locator(".save-state")).to_have_text("✓ Saved")
    lead.goto(cast.url("worksheet"))
    lead.locator('[data-column="failure"]').first.click()
    lead.keyboard.press("Alt+ArrowDown")
    expect(lead.locator("#sheet-saved")).to_have_text("✓ Saved")
    expect(lead.get_by_role("rowheader")).to_have_text(["Shaft cracks", "Seal leaks", "Filter clogs"])


@pytest.mark.parametrize(
    "spoil",
    [
        lambda page: page.route("**/factor.js", lambda route: route.abort()),
        lambda page: page.route("**/belief.js", lambda route: route.fulfill(body="(", content_type="text/javascript")),
        lambda page: page.add_init_script("delete URLSearchParams.prototype.set"),
    ],
    ids=["not loaded", "not understood", "fails on a tap"],
)
def test_a_script_that_fails_says_so(stage, spoil):
    cast = stage.cast
    page = stage.open(cast.expert)
    spoil(page)
    page.goto(cast.url("rate-mode", cast.leak.pk))
    if page.get_by_text("This page is not working").is_hidden():
        tap(page, "severity", 7)
    expect(page.get_by_text("This page is not working")).to_be_visible()
    expect(page.get_by_text("✓ Saved")).to_be_hidden()
    assert stored(cast.expert, cast.leak)[0] == ""
    page.close()
    stage.faults.clear()


def test_the_pages_work_with_storage_blocked(stage):
    cast = stage.cast
    page = stage.open(cast.expert)
    page.add_init_script(
        """for (const name of ["localStorage", "sessionStorage"]) {
          Object.defineProperty(window, name, { get() { throw new DOMException("Blocked", "SecurityError"); } });
        }"""
    )
    page.goto(cast.url("rate-mode", cast.leak.pk))
    page.keyboard.type("725")
    assert saved(page, cast.expert, cast.leak) == ("7", "2", "5")
