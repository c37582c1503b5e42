"""Finding things, the columns, other projects' texts, and the phone."""

from playwright.sync_api import expect

from tests.browser.worksheet.sheet import Sheet
from tests.sheet import adding, edit, stored

CLIPPED = """() => [...document.querySelectorAll("#sheet-body [aria-colindex] > div")]
  .filter((text) => text.scrollHeight > text.clientHeight + 1).map((text) => text.textContent)"""


def test_search_filters_and_the_tree(stage):
    cast = stage.cast
    cast.expert.rate(cast.crack, 9, 9, 9)
    sheet = Sheet(stage, cast.expert, "?search=SEAL&item=Pump")
    sheet.shows("failure", ["Seal leaks"])
    sheet.press("Show all").page.get_by_label("Show", exact=True).select_option("high")
    sheet.shows("failure", ["Shaft cracks"])
    sheet.press("Show all").press("Structure").press("Inlet 1").page.reload()
    sheet.shows("failure", ["Filter clogs"])
    stage.check(sheet.page)
    cast.add_mode("U\u0308berdruck", item="Inlet", cause="O’Ring, Größe")
    sheet.keys("<Control+f>", "überdruck GRÖSSE o'ring").shows("cause", ["O’Ring, Größe"])
    sheet.keys("zz")
    expect(sheet.page.get_by_text("Nothing matches")).to_be_visible()
    stage.check(sheet.page)


def test_columns_are_added_hidden_and_resized_and_the_left_ones_stay(stage):
    cast = stage.cast
    markup = (
        "<img src=x> ゾーンの名前はとても長いので折り返されます and a-long-hyphenated-text WWWWWWWWWWWWWWWWWWWWWWWW"
    )
    cast.add_mode("Imported", extra=[["Zone", markup]])
    sheet = Sheet(stage, cast.facilitator, dark=True).press("Columns")
    sheet.dialog.get_by_label("Prevention controls", exact=True).uncheck()
    stage.check(sheet.page)
    sheet.press("Add a column").keys("Drawing", "<Enter>", "D-12", "<Enter>").saved()
    assert stored(cast, "extra")[0] == [["Drawing", "D-12"]]
    expect(sheet.cells("failure").first).to_be_in_viewport(ratio=1)
    sheet.page.reload()
    sheet.shows("extra:Zone", [markup])
    expect(sheet.cells("prevention")).to_have_count(0)
    box = sheet.page.locator('[data-resize="effect"]').bounding_box()
    width = sheet.cells("effect").first.bounding_box()["width"]
    sheet.page.mouse.move(box["x"] + 4, box["y"] + 9)
    sheet.page.mouse.down()
    sheet.page.mouse.move(box["x"] + 64, box["y"] + 9)
    sheet.page.mouse.up()
    assert sheet.cells("effect").first.bounding_box()["width"] == width + 60
    assert sheet.page.evaluate(CLIPPED) == []


def test_a_process_fmea_fits_a_laptop_and_the_next_step_keeps_up(stage):
    cast = stage.cast
    cast.configure(form="aiag_vda_process")
    sheet = Sheet(stage, cast.facilitator, "?title-block")
    expect(sheet.dialog).to_contain_text("FMEA number")
    sheet.press("Cancel")
    expect(sheet.cells("priority").first).to_be_in_viewport(ratio=0.99)
    expect(sheet.page.get_by_role("button", name="Process step")).to_be_visible()
    expect(sheet.press("5 more columns").cells("cause_type").first).to_be_visible()
    expect(sheet.press("Fewer columns").cells("cause_type")).to_have_count(0)
    cast.close()
    expect(sheet.page.locator("#side-links .next-step")).to_contain_text("Plan the actions")


def test_a_long_worksheet_draws_what_is_in_view_and_keeps_its_merged_names_there(stage):
    cast = stage.cast
    rows = [adding(f"r~{n}", f"m{cast.leak.failure_id}", cause=f"Cause {n}") for n in range(300)]
    middle = edit(cast.facilitator, *rows)["made"]["r~150"]
    sheet = Sheet(stage, cast.viewer, f"?row={middle[1:]}")
    current = sheet.page.locator(".current")
    expect(current).to_have_text("Cause 150")
    expect(sheet.page.locator("#sheet-body").get_by_text("Seal leaks")).to_be_in_viewport(ratio=1)
    assert sheet.cells("cause").count() < 50
    top = current.bounding_box()["y"]
    edit(cast.facilitator, adding("r~a", f"m{cast.leak.failure_id}", f"r{cast.leak.pk}"))
    expect(sheet.page.locator("#sheet-count")).to_have_text("3 failure modes · 304 causes")
    assert (current.text_content(), current.bounding_box()["y"]) == ("Cause 150", top)
    stage.check(sheet.page)


def test_another_project_lends_texts_and_branches(stage):
    cast, home = stage.cast, stage.cast.project_id
    cast.project_id = cast.facilitator.call("post", "copy/", {"name": "Older study"}).json()["id"]
    cast.add_mode("Hose bursts", item="Line", cause="Ageing rubber")
    cast.project_id = home
    sheet = Sheet(stage, cast.facilitator).click("cause").keys("rub")
    expect(sheet.page.get_by_role("option", name="Ageing rubber From Older study")).to_be_visible()
    sheet.keys("<ArrowDown>", "<Enter>", "<Shift+F10>").press("Copy a branch from another project…")
    sheet.dialog.get_by_label("Search").fill("hose")
    expect(sheet.dialog.get_by_role("option")).to_have_text(["Older study", "Failure mode: Hose bursts"])
    sheet.keys("<Enter>").saved()
    assert stored(cast, "item", "name", "cause")[:3] == [
        ("Pump", "Seal leaks", "Ageing rubber"),
        ("Pump", "Shaft cracks", ""),
        ("Pump", "Hose bursts", "Ageing rubber"),
    ]


def test_an_action_is_typed_beside_its_cause(stage):
    sheet = Sheet(stage, stage.cast.facilitator, "?column=actions")
    sheet.keys("Fit a guard", "<Enter>", "Fit a guard", "<Enter>").saved()
    [action] = stage.cast.facilitator.get("actions/")["results"]
    assert action["failure_modes"] == [stage.cast.leak.pk, stage.cast.crack.pk]
    sheet.keys("<Control+z>").saved().shows("actions", ["Fit a guard"])


def test_on_a_phone_it_is_cards_that_take_edits(stage):
    cast = stage.cast
    cast.configure(experts_edit=True)
    sheet = Sheet(stage, cast.expert, phone=True)
    card = sheet.page.get_by_role("article").filter(has_text="Shaft cracks")
    card.get_by_role("button", name="O –", exact=True).tap()
    sheet.keys("4").press("Save").saved()
    card.get_by_role("button", name="More for Failure mode").tap()
    sheet.press("Add: Cause").keys("Notch").press("Add").saved()
    expect(card).to_contain_text("Notch")
    assert cast.expert.get(f"failure-modes/{cast.crack.pk}/rating/")["occurrence"] == "4"
    stage.check(sheet.page)
