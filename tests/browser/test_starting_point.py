from playwright.sync_api import expect

ROWS = "Failure mode\tS\tO\tD\nHose bursts\t9\t3\t2\nValve sticks\t4\t6\t5\n"


def import_rows(page):
    page.fill("#pasted", ROWS)
    page.click("#use-pasted")
    expect(page.locator("#expert-1")).to_have_value("baseline")
    page.click("#confirm")
    expect(page.locator("#outcome")).to_have_text("The import is done")


def test_an_import_is_undone_and_another_goes_to_its_release_with_nobody_rating(stage):
    cast = stage.cast
    page, sheet = stage.open(cast.facilitator, "import"), stage.open(cast.facilitator, "worksheet")
    import_rows(page)
    expect(sheet.locator("#sheet-body")).to_contain_text("9°")
    page.get_by_role("button", name="Undo the import").click()
    expect(page.get_by_text("is undone")).to_be_visible()
    expect(sheet.locator("#sheet-body")).not_to_contain_text("Hose bursts")

    import_rows(page)
    stage.check(page)
    page.get_by_role("link", name="Release it as it stands").click()
    page.get_by_role("button", name="Reveal the ratings").click()
    expect(page.get_by_role("button", name="Send for approval")).to_be_visible()
    cast.expert.rate(cast.project.failure_modes.get(name="Hose bursts"), 5, 3, 2)
    expect(sheet.locator("#sheet-body")).to_contain_text("5(9)")
