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
    sheet.keys("Fit hard faces", "<Tab>", "prevention", "<Tab>", "Expert 1", "<Tab>", "31.3.2099", "<Tab>")
    sheet.keys("<Tab>", "<Tab>", "2", "<Enter>").saved()
    stage.check(page)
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
    sheet = Sheet(stage, cast.expert).click("action_due").keys("2")
    expect(sheet.message).to_contain_text("Only a facilitator")
    change(cast, route, due="2099-01-01")
    sheet.click("action_status").keys("done", "<Enter>")
    sheet.dialog.get_by_label("What was done").fill("Report 3")
    sheet.press("Save").saved()
    stored = cast.expert.get(route)
    assert (stored["status"], stored["evidence"], stored["due"]) == ("done", "Report 3", "2099-01-01")
    sheet.keys("<Control+z>", "<Control+z>").saved().shows("action_status", ["Proposed"])

    sheet.click("action_status").keys("planned")
    change(cast, route, status="dropped")
    sheet.keys("<Enter>")
    expect(sheet.unsaved).to_contain_text("It is now “dropped”")


def test_each_action_has_its_own_line_and_is_edited_before_the_server_knows_it(stage):
    cast = stage.cast
    for name in ("New seal", "Leak test"):
        act(cast, name, [cast.leak.pk])
    sheet = Sheet(stage, cast.facilitator)
    sheet.click("action_due", 1).keys("3/4/2099", "<Enter>")
    expect(sheet.message).to_contain_text("is not a date like")
    sheet.keys("<Escape>", "2099-4-3", "<Enter>").saved()
    sheet.page.context.set_offline(True)
    sheet.click("actions", 2).keys("Thicker shaf", "<Tab>", "design change", "<Shift+Tab>", "<F2>", "t", "<Tab>")
    sheet.keys("<Tab>", "Design", "<Enter>").click("actions").keys("<Delete>")
    sheet.shows("actions", ["Leak test", "Thicker shaft"])
    sheet.page.context.set_offline(False)
    sheet.saved()
    fields = ("name", "kind", "owner", "due", "failure_modes")
    assert [tuple(map(each.get, fields)) for each in cast.facilitator.get("actions/")["results"]] == [
        ("New seal", "", "", None, []),
        ("Leak test", "", "", "2099-04-03", [cast.leak.pk]),
        ("Thicker shaft", "design_change", "Design", None, [cast.crack.pk]),
    ]


def test_on_a_phone_an_owner_reports_in_a_form(stage):
    cast = stage.cast
    route = f"actions/{act(cast, 'New seal', [cast.leak.pk], owner='Expert 1')}/"
    sheet = Sheet(stage, cast.expert, phone=True)
    sheet.page.get_by_role("button", name="New seal").tap()
    sheet.dialog.get_by_role("button", name="New seal").tap()
    expect(sheet.dialog.get_by_label("Due")).to_be_disabled()
    sheet.dialog.get_by_label("Status").select_option("done")
    sheet.press("Save")
    expect(sheet.dialog.get_by_role("alert")).to_contain_text("Say what was done")
    sheet.keys("Report 3", "<Enter>").saved()
    assert [cast.expert.get(route)[field] for field in ("status", "evidence")] == ["done", "Report 3"]
