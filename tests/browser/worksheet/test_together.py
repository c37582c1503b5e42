"""Several people, several tabs, and a network that fails."""

from playwright.sync_api import expect

from tests.browser.worksheet.sheet import Sheet
from tests.sheet import stored

SYNC = "**/worksheet/sync/"


def test_two_edits_of_one_cell_lose_neither(stage):
    cast = stage.cast
    cast.configure(experts_edit=True)
    lead, expert = Sheet(stage, cast.facilitator), Sheet(stage, cast.expert)
    expert.click("cause", 1).keys("Fatig")
    lead.click("failure").keys("<Control+Enter>", "Hub slips", "<Enter>").click("cause", 2).keys("Notch", "<Enter>")
    expert.shows("cause", ["Notch"])
    expert.keys("ue", "<Enter>")
    expect(expert.unsaved).to_contain_text("“Fatigue”. It was changed elsewhere in the meantime. It is now “Notch”.")
    expert.page.reload()
    stage.check(expert.page)
    expert.press("Keep both").saved()
    lead.shows("cause", ["Notch\nFatigue"])
    assert stored(cast, "name", "cause")[2] == ("Shaft cracks", "Notch\nFatigue")


def test_what_is_typed_without_a_network_outlives_a_reload_and_a_lost_answer(stage):
    cast = stage.cast
    sheet, answered = Sheet(stage, cast.facilitator), []
    sheet.page.route(SYNC, lambda route: route.abort())
    sheet.click("failure", 2).keys(
        "<Control+Enter>", "Mesh tears", "<Alt+c>", "Grit", "<Control+Enter>", "Age", "<Tab>"
    )
    expect(sheet.unsaved).to_contain_text("3 changes are not saved yet")
    sheet.keys("Half a thou").page.reload()
    sheet.page.route(SYNC, lambda route: (answered.append(route.fetch().status), route.abort()), times=2)
    while len(answered) < 2:
        sheet.page.wait_for_timeout(100)
    sheet.page.unroute(SYNC)
    sheet.ready()
    expect(sheet.unsaved).to_contain_text("“Half a thou”. The page was left")
    sheet.press("Save it").saved()
    assert stored(cast, "name", "cause", "prevention")[3:] == [
        ("Mesh tears", "Grit", ""),
        ("Mesh tears", "Age", "Half a thou"),
    ]


def test_an_answer_that_comes_while_a_new_line_is_typed_in_loses_nothing(stage):
    cast = stage.cast
    sheet, held = Sheet(stage, cast.facilitator), []
    sheet.page.route(SYNC, lambda route: held.append(route))
    sheet.click("item").keys(
        "<Alt+i>", "Motor", "<Tab>", "Turn", "<Tab>", "Stalls", "<Tab>", "No flow", "<Alt+e>", "Sm"
    )
    while not held:
        sheet.page.wait_for_timeout(100)
    sheet.page.unroute(SYNC)
    sheet.shows("ref", ["FM1", "FM2", "FM4", "FM3"])
    sheet.keys("oke", "<Enter>").saved()
    assert stored(cast, "item", "function", "name", "effect")[2] == ("Motor", "Turn", "Stalls", "No flow\nSmoke")


def test_the_last_line_still_knows_the_one_above_once_that_is_saved(stage):
    sheet = Sheet(stage, stage.cast.facilitator)
    sheet.page.route(SYNC, lambda route: route.abort())
    sheet.click("failure", 2).keys("<Control+Enter>", "Mesh tears", "<Enter>", *["<ArrowRight>"] * 3, "Ag")
    sheet.page.unroute(SYNC)
    sheet.shows("ref", ["FM1", "FM2", "FM3", "FM4"])
    sheet.keys("e", "<Enter>").saved()
    assert stored(stage.cast, "name", "cause")[-1] == ("Mesh tears", "Age")


def test_an_expired_sign_in_keeps_the_edit(stage):
    sheet = Sheet(stage, stage.cast.facilitator)
    cookies = sheet.page.context.cookies()
    sheet.page.context.clear_cookies()
    sheet.click("cause").keys("Wear", "<Enter>")
    expect(sheet.unsaved).to_contain_text("1 change is not saved yet. It is kept here and retried. You are signed out.")
    sheet.page.context.add_cookies(cookies)
    sheet.saved()
    assert stored(stage.cast, "cause")[0] == "Wear"


def test_text_for_a_row_that_was_archived_meanwhile_goes_to_no_other_row(stage):
    cast = stage.cast
    sheet = Sheet(stage, cast.facilitator).click("cause").keys("Wear")
    cast.facilitator.call("delete", f"failure-modes/{cast.leak.pk}/")
    sheet.shows("failure", ["Shaft cracks", "Filter clogs"])
    sheet.keys("<Enter>")
    expect(sheet.unsaved).to_contain_text("“Wear”")
    cast.facilitator.call("post", f"failure-modes/{cast.leak.pk}/restore/")
    sheet.press("Try again").saved()
    assert stored(cast, "cause") == ["Wear", "", ""]


def test_an_expert_proposes_and_the_facilitator_decides_in_place(stage):
    cast = stage.cast
    expert, other, lead = (Sheet(stage, person) for person in (cast.expert, cast.other_expert, cast.facilitator))
    expert.click("cause").keys("x")
    expect(expert.message).to_have_text("You can propose, and a facilitator edits.")
    expert.keys(
        "<Control+Enter>", "Grit", "<Enter>", "<Alt+e>", "Puddle", "<Enter>", "<Alt+m>", "Hums", "<Enter>"
    ).saved()
    expect(lead.page.get_by_role("button", name="3 proposals")).to_be_visible()
    stage.check(lead.page)
    assert "Grit" not in other.page.content()
    lead.cells("cause").get_by_role("button", name="Accept").click()
    lead.cells("failure").get_by_role("button", name="Decline").click()
    lead.click("effect", 1).keys("<Shift+F10>", "<Enter>").saved()
    other.shows("cause", ["Grit"])
    assert stored(cast, "name", "effect", "cause")[1:3] == [("Seal leaks", "Puddle", "Grit"), ("Shaft cracks", "", "")]
