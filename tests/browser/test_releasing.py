"""From a finding on the worksheet to an approved form, as people do it."""

import pytest
from playwright.sync_api import expect

from tests.browser.worksheet.sheet import Sheet
from tests.documents.record.study import act, change

pytestmark = [pytest.mark.browser, pytest.mark.standalone]


def test_a_finding_is_mended_in_place_and_the_release_is_approved_from_a_phone(stage):
    cast = stage.cast
    cast.expert.rate(cast.leak, 9, 6, 5)
    cast.configure(name='O&G "pumps"')
    cast.reveal()
    checks = stage.open(cast.facilitator, "checks")
    url = checks.get_by_role("link", name="Fix").first.get_attribute("href")
    sheet = Sheet(stage, cast.facilitator, url[url.index("?") :])
    page, dialog = sheet.page, sheet.dialog
    expect(page.locator("#sheet-cell-findings")).to_contain_text("neither an action nor a reason")
    sheet.keys("<F2>").press("Add an action")
    dialog.get_by_label("Action", exact=True).fill("Fit hard faces")
    dialog.get_by_label("Kind").select_option("prevention")
    dialog.get_by_label("Owner").fill("Expert 1")
    dialog.get_by_label("Due").fill("2099-03-31")
    dialog.get_by_label("Target O").select_option("2")
    stage.check(page)
    sheet.press("Save").saved()
    expect(page.locator('.finding[data-column="actions"]')).to_have_count(0)
    sheet.press("Title block")
    dialog.get_by_label("Company").fill("Invented Ltd")
    dialog.get_by_label("Another field: its name").fill("Line")
    dialog.get_by_label("Its text").fill("2")
    stage.check(page)
    sheet.press("Save").saved()

    checks.reload()
    checks.get_by_role("checkbox").first.check()
    checks.get_by_label("Why can the ticked ones stay").fill("Checked by eye")
    checks.get_by_role("button", name="Waive the ticked ones").click()
    checks.get_by_role("link", name="Prepare a release").click()
    expect(checks.locator("#findings")).to_contain_text("1 waived")
    checks.get_by_label("Viewer 1").check()
    checks.get_by_role("button", name="Send for approval").click()
    expect(checks.get_by_role("heading", level=1)).to_contain_text("Waiting for approval")

    phone = stage.open(cast.viewer, phone=True)
    phone.goto("/")
    phone.get_by_role("link", name="Approve revision A").tap()
    phone.get_by_role("button", name="Approve revision A").tap()
    expect(phone.get_by_role("heading", level=1)).to_contain_text("Valid")
    phone.get_by_role("link", name="Read or print the form").tap()
    for words in ("by Viewer 1", "Invented Ltd", "Fit hard faces", "Due: 2099-03-31"):
        expect(phone.locator(".form")).to_contain_text(words)
    [action] = cast.facilitator.get("actions/")["results"]
    assert (action["kind"], action["target_occurrence"]) == ("prevention", 2)
    assert cast.facilitator.get("")["header"] == {"company": "Invented Ltd", "Line": "2"}


def test_marking_an_action_done_asks_what_was_done_and_keeps_anothers_change(stage):
    cast = stage.cast
    route = f"actions/{act(cast, 'New seal', [cast.leak.pk], owner='Expert 1')}/"
    sheet = Sheet(stage, cast.expert).click("actions").keys("<F2>").press("New seal")
    expect(sheet.dialog.get_by_label("Due")).to_be_disabled()
    change(cast, route, due="2099-01-01")
    sheet.dialog.get_by_label("Status").select_option("done")
    sheet.press("Save")
    expect(sheet.dialog.get_by_role("alert")).to_contain_text("Say what was done")
    sheet.keys("Report 3", "<Enter>").saved()
    stored = cast.expert.get(route)
    assert (stored["status"], stored["evidence"], stored["due"]) == ("done", "Report 3", "2099-01-01")
    sheet.keys("<Control+z>")
    expect(sheet.cells("actions").first).to_contain_text("Proposed")

    sheet.keys("<F2>").press("New seal")
    change(cast, route, status="dropped")
    sheet.dialog.get_by_label("Status").select_option("planned")
    sheet.press("Save")
    expect(sheet.unsaved).to_contain_text("It is now “dropped”")
