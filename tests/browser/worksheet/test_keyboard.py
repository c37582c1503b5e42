"""Typing an FMEA into the worksheet with the keyboard alone."""

from playwright.sync_api import expect

from assessments.services.progress import worksheet_to_rate
from tests.browser.worksheet.sheet import Sheet, empty
from tests.sheet import stored
from tests.structure import brake, effects_of, rate_effect, rate_row

STEPS = {"Press bearing": "Seat the bearing", "Fit seal": "Keep the oil in", "Torque cover": "Clamp the gasket"}


def test_three_steps_are_typed_with_no_page_load_and_no_text_twice(stage):
    cast = stage.cast
    empty(cast)
    sheet, loads, expected = Sheet(stage, cast.facilitator), [], []
    sheet.page.on("load", lambda page: loads.append(page.url))
    for step, (item, function) in enumerate(STEPS.items()):
        sheet.keys(*(["<Alt+i>"] if step else []), item, "<Tab>", function, "<Tab>")
        for mode in range(2):
            name, own = f"Fault {step}{mode}", f"Scrap {step}{mode}"
            sheet.keys(*(["<Alt+m>"] if mode else []), name, "<Tab>", own, "<Control+Enter>")
            sheet.keys(*(["Lo", "<ArrowDown>"] if step or mode else ["Loss of drive"]))
            for cause in range(3):
                texts = [f"{word} {step}{mode}{cause}" for word in ("Wear", "Jig", "Gauge")]
                sheet.keys("<Alt+c>", texts[0], "<Tab>", texts[1], "<Tab>", "<Tab>", texts[2])
                expected.append((item, function, name, f"{own}\nLoss of drive", *texts))
    sheet.keys("<Enter>").saved()

    assert stored(cast, "item", "function", "name", "effect", "cause", "prevention", "detection_controls") == expected
    assert loads == []
    to_rate = worksheet_to_rate(cast.expert.access.round)
    assert (len(to_rate.rows), to_rate.failure_count, len(to_rate.effects)) == (18, 6, 7)
    assert cast.expert.get("progress/")["results"][0]["total"] == 18 + 7
    stage.check(sheet.page)


def test_keys_work_as_in_a_spreadsheet(stage):
    cast = stage.cast
    sheet = Sheet(stage, cast.facilitator).click("cause")
    sheet.keys("Heat", "<Tab>", "Cooler", "<Enter>", "Load", "<ArrowDown>", "dropped", "<Escape>", "<ArrowUp>")
    sheet.keys("<F2>", "<ArrowLeft>", "-", "<End>", "<Alt+Enter>", "peak", "<Enter>").saved()
    assert stored(cast, "cause", "prevention") == [("Heat", "Cooler"), ("Loa-d\npeak", ""), ("", "")]
    sheet.keys("<Control+Enter>", "<Escape>", "<Control+Home>", "<Escape>", "<Tab>")
    expect(sheet.page.locator("#sheet-editor")).not_to_be_focused()
    assert len(stored(cast, "id")) == 3


def test_an_input_method_keeps_its_enter(stage):
    sheet = Sheet(stage, stage.cast.facilitator).click("cause")
    device = sheet.page.context.new_cdp_session(sheet.page)
    device.send("Input.imeSetComposition", {"text": "まもう", "selectionStart": 3, "selectionEnd": 3})
    device.send("Input.dispatchKeyEvent", {"type": "rawKeyDown", "key": "Enter", "windowsVirtualKeyCode": 229})
    device.send("Input.insertText", {"text": "摩耗"})
    sheet.keys("<Enter>").saved()
    assert stored(stage.cast, "cause") == ["摩耗", "", ""]


def test_branches_are_moved_duplicated_archived_and_all_of_it_undone(stage):
    cast = stage.cast
    sheet, start = Sheet(stage, cast.facilitator), stored(cast, "item", "name")
    sheet.click("item", 1).keys("<Alt+ArrowUp>").click("failure", 1).keys("<Control+d>").saved()
    assert stored(cast, "name") == ["Filter clogs", "Seal leaks", "Seal leaks", "Shaft cracks"]
    sheet.click("failure", 3).keys("<Shift+F10>", "<ArrowDown>", "<ArrowDown>", "<Enter>", "inl", "<Enter>").saved()
    assert stored(cast, "item", "name")[1] == ("Inlet", "Shaft cracks")
    sheet.click("item", 1).keys("<Control+Delete>").saved()
    sheet.shows("failure", ["Filter clogs", "Shaft cracks"])
    sheet.keys(*["<Control+z>"] * 4).saved()
    assert stored(cast, "item", "name") == start
    sheet.keys("<Control+y>").saved().shows("item", ["Inlet", "Pump"])


def test_someone_alone_joins_the_roster_and_sees_their_own_priority(stage):
    cast = stage.cast
    cast.expert.rate(cast.leak, 1, 1, 1)
    sheet = Sheet(stage, cast.facilitator).click("severity").keys("9").press("Rate too").saved()
    sheet.keys("11", "<Tab>")
    expect(sheet.message).to_have_text("Severity is from 1 to 10, so it cannot be 11.")
    sheet.keys("<Escape>", "９", "<Tab>", "<Tab>", "<Tab>", "3-5", "<Tab>", "<Tab>", "7", "<Enter>").saved()
    sheet.shows("priority", ["H"])
    sheet.shows("rpn", ["252"])
    own = cast.facilitator.get(f"failure-modes/{cast.leak.pk}/rating/")
    assert (own["severity"], own["occurrence"], own["detection"]) == ("9", "3-5", "7")


def test_the_team_shows_rounded_half_up_with_the_worst_effect_marked(stage):
    cast = stage.cast
    empty(cast)
    it = brake(cast)
    for person, severity in ((cast.expert, 8), (cast.other_expert, 9)):
        rate_effect(person, it.no_braking, severity)
        rate_effect(person, it.noise, 3)
        rate_row(person, it.rust, occurrence=4, detection=2)
    blind = Sheet(stage, cast.expert)
    blind.shows("priority", ["M"])
    blind.shows("severity", ["3", "8, the worst effect, which counts", "8"])
    cast.reveal()
    blind.shows("severity", ["3", "9, the worst effect, which counts", "9"])
    blind.shows("priority", ["H"])
    blind.click("severity", 1)
    expect(blind.page.locator("#sheet-cell-text")).to_contain_text("team 8.5 · yours 8")


def test_a_shared_effect_is_changed_everywhere_reworded_or_split(stage):
    cast = stage.cast
    empty(cast)
    it = brake(cast)
    rate_effect(cast.expert, it.no_braking, 10)
    sheet, expert = Sheet(stage, cast.facilitator), Sheet(stage, cast.expert)
    sheet.click("effect", 1).keys("No braking", "<Enter>")
    expect(sheet.dialog).to_contain_text("an effect of 2 failure modes, in 3 rows")
    stage.check(sheet.page)
    sheet.press("Only reword it").saved()
    expert.shows("effect", ["Noise", "No braking", "No braking"])
    expect(expert.page.locator(".changed")).to_have_count(0)

    sheet.click("effect", 2).keys("Weak braking", "<Enter>").press("This failure mode alone").saved()
    expert.shows("effect", ["Noise", "No braking", "Weak braking"])
    expect(expert.cells("severity").nth(2)).to_have_text("10, changed since you rated")
    expert.click("severity", 2).keys("<F2>", "<Enter>").saved()
    expect(expert.page.locator(".changed")).to_have_count(0)

    sheet.click("effect", 2).keys("Noise", "<Enter>").saved()
    assert effects_of(cast, it.fatigue) == [it.noise]


def test_missing_parts_are_typed_in_and_the_last_line_goes_on_from_the_one_above(stage):
    cast = stage.cast
    empty(cast)
    cast.add_mode("Belt slips")
    sheet = Sheet(stage, cast.facilitator)
    sheet.keys("Drive", "<Tab>", "Turn", "<ArrowDown>", "<ArrowRight>", "Belt tears", "<Enter>")
    sheet.keys(*["<ArrowRight>"] * 3, "Age", "<Enter>", "<Control+Home>", "<Shift+F10>")
    sheet.press("Add a part or step under it").keys("Pulley", "<Tab>", "<Tab>", "Wobbles", "<Enter>").saved()
    assert stored(cast, "item", "function", "name", "cause") == [
        ("Drive", "Turn", "Belt slips", ""),
        ("Drive", "Turn", "Belt tears", ""),
        ("Drive", "Turn", "Belt tears", "Age"),
        ("Pulley", "", "Wobbles", ""),
    ]
    sheet.shows("item", ["Drive", "Drive ›Pulley"])


def test_an_edit_is_declared_a_rewording_afterwards(stage):
    cast = stage.cast
    sheet = Sheet(stage, cast.facilitator).click("cause").keys("Waer", "<Enter>").saved()
    cast.expert.rate(cast.leak, 5, 5, 5)
    sheet.shows("rpn", ["125"])
    sheet.click("cause").keys("Wear", "<Enter>").saved()
    route = f"failure-modes/{cast.leak.pk}/rating/"
    assert cast.expert.get(route)["changed_since_rated"] == ["occurrence", "detection"]
    sheet.press("It was only reworded").saved()
    assert (cast.expert.get(route)["changed_since_rated"], stored(cast, "cause")[0]) == ([], "Wear")
