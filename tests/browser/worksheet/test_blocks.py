"""Pasting from a spreadsheet, and copying out."""

from decimal import Decimal

from playwright.sync_api import expect

from assessments.services import members
from tests.browser.worksheet.sheet import Sheet, empty
from tests.sheet import stored

BLOCK = (
    'Press\tSeat\tTilted\tNoise\t6\t"Pin bent\nor ""worn"""\t5" gauge\t4\tTest\t3\r\n'
    "\t\t\tSeizure\t9\tBurr\t\t2\t\t5\r\n"
    "Press\tSeat\tLoose\tNoise\t6\tBore wide\t\t3-4\t\t1\r\n"
    "Seal\t\tRolled\t\t\tDry\t\t\t\t\r\n"
)
ROWS = [
    ("Press", "Seat", "Tilted", "Noise\nSeizure", 'Pin bent\nor "worn"', '5" gauge'),
    ("Press", "Seat", "Tilted", "Noise\nSeizure", "Burr", ""),
    ("Press", "Seat", "Loose", "Noise", "Bore wide", ""),
    ("Seal", "", "Rolled", "", "Dry", ""),
]
TEXTS = "item", "function", "name", "effect", "cause", "prevention"


def rating_sheet(stage):
    cast = stage.cast
    empty(cast)
    members.update_member(cast.facilitator.access, cast.facilitator.member_id, rates=True)
    return Sheet(stage, cast.facilitator)


def test_a_block_becomes_structure_is_copied_out_and_is_undone_as_one(stage):
    cast, sheet = stage.cast, rating_sheet(stage)
    sheet.paste(BLOCK).saved()
    assert stored(cast, *TEXTS) == ROWS
    assert cast.project.effects.filter(name="Noise").count() == 1
    sheet.shows("rpn", ["108", "90", "24"])
    copied = sheet.keys("<Control+Home>", *["<Shift+ArrowRight>"] * 9, "<Control+Shift+ArrowDown>").copy()
    assert copied + "\r\n" == BLOCK.replace("Press\tSeat\tLoose", "\t\tLoose")
    sheet.paste(copied)
    expect(sheet.message).to_have_text("The cells hold that already.")
    sheet.keys("<Control+z>").saved()
    assert stored(cast, "id") == []
    sheet.keys("<Control+y>").saved().shows("rpn", ["108", "90", "24"])
    assert stored(cast, *TEXTS) == ROWS


def test_a_bad_block_names_its_place_and_pastes_nothing(stage):
    sheet = rating_sheet(stage)
    for block, words in [
        (BLOCK.replace("Loose\tNoise\t6", "Loose\tNoise\t7"), "Line 3, Severity: It is “7” here and “6” on line 1"),
        (BLOCK.replace("\t2\t", "\t12\t"), "Line 2, Occurrence: Occurrence is from 1 to 10"),
        ("Press\t\t\t\t\tBurr", "Line 1, Cause: Name the failure mode first."),
        ("Step\n" * 1001, "The limit is 1,000 lines"),
        ("x\t" * 20, "21 columns wide"),
    ]:
        expect(sheet.paste(block).message).to_contain_text(words)
    sheet.paste(BLOCK.replace("3-4", "often"))
    expect(sheet.unsaved).to_contain_text("Not saved: The pasted block, line 3")
    expect(sheet.message).to_be_empty()
    assert not stage.cast.project.elements.filter(status="active").exists()


def test_a_block_links_an_effect_in_any_case_but_does_not_overrule_its_severity(stage):
    sheet = rating_sheet(stage).paste(BLOCK).saved()
    line = "Cap\tClose\tLeft off\t SEIZURE\t{}\tNo click\t\t2\t\t2"
    sheet.keys("<Control+Home>", "<Control+ArrowDown>", "<ArrowDown>").paste(line.format(2))
    expect(sheet.message).to_contain_text("It is “2” here, but you rated the effect “Seizure” “9”")
    sheet.paste(line.format("")).saved().shows("rpn", ["108", "90", "24", "36"])
    assert stored(stage.cast, "effect")[-1] == "Seizure"
    sheet.click("severity").keys("7", "<Enter>")
    expect(sheet.message).to_contain_text("was “6”. The new one counts for all 2 failure modes")


def test_savings_are_a_column_that_takes_a_pasted_one(stage):
    cast = stage.cast
    sheet = Sheet(stage, cast.facilitator, "?column=saving")
    sheet.paste("1\n2\n3\n4\n")
    expect(sheet.message).to_contain_text("The block has 4 lines, and there are 3 from here on.")
    sheet.paste("1200,50\r\n\r\n0\r\n").saved()
    assert stored(cast, "saving") == [Decimal("1200.50"), None, 0]
    sheet.keys("1.200", "<Enter>")
    expect(sheet.unsaved).to_contain_text("can be read in two ways")
    sheet.keys("<ArrowUp>", "1200", "<Enter>").saved()
    assert stored(cast, "saving")[0] == 1200


def test_causes_pasted_on_an_empty_one_join_its_failure_mode(stage):
    sheet = Sheet(stage, stage.cast.facilitator).click("cause").paste("Wear\nHeat\n").saved()
    sheet.keys("<Control+Enter>").paste("Grit\tFilter\nIce\t\n").saved()
    assert stored(stage.cast, "name", "cause") == [
        *(("Seal leaks", cause) for cause in ("Wear", "Grit", "Ice", "Heat")),
        ("Shaft cracks", ""),
        ("Filter clogs", ""),
    ]
    sheet.click("cause").keys("<Shift+ArrowDown>", "<Shift+ArrowRight>", "<Delete>").saved().shows(
        "cause", ["Ice", "Heat"]
    )


def test_a_block_that_is_dragged_over_goes_through_the_real_clipboard(stage):
    sheet = Sheet(stage, stage.cast.facilitator).click("cause").keys("Wear", "<Tab>", "Oil", "<Enter>")
    sheet.cells("cause").first.drag_to(sheet.cells("prevention").first)
    sheet.keys("<Control+x>").click("cause", 2).keys("<Control+v>").saved()
    assert stored(stage.cast, "cause", "prevention") == [("", ""), ("", ""), ("Wear", "Oil")]
