"""Data that looks like a header or a rating, and surroundings that look like data."""

import pytest

from assessments.worksheets import WorksheetError
from assessments.worksheets.choices import parse_rows
from assessments.worksheets.export_format import BASELINE
from tests.assessments.worksheets.test_whole_fmea import markdown
from tests.assessments.worksheets.writers import ratings_of, read

TITLES = "Item|Failure mode|Effect|Cause|Severity|Occurrence|Detection"
RATED = f"{TITLES}\nPump|Leak|Wet|Seal|7|2|3"


@pytest.mark.parametrize("classes", [["I|A|D", "II|B|D", "I|A|E"], ["I|High|High", "II|Low|High", "I|Low|Low"]])
def test_rows_that_are_rated_in_letters_are_no_header(classes):
    sheet = read("\n".join([TITLES, *(f"P|Leak {at}|Stop|Seal|{cells}" for at, cells in enumerate(classes))]))
    assert (len(sheet.failure_modes), sheet.layout.header_rows, sheet.left_out[0].is_quiet) == (3, (1, 1), True)


def test_the_last_column_in_words_is_still_asked_about_when_the_others_are_answered():
    levels = {"severity": {"High": 8}, "occurrence": {"Low": 2}}
    sheet = read(f"{TITLES}\nPump|Leak|Wet|Seal|High|Low|Easy", levels=levels, reverse=["severity"])
    assert [each.key for each in sheet.questions] == ["words:detection"]
    assert "The words for severity keep the levels" in sheet.warnings[0].message


def test_effects_with_their_severities_in_brackets():
    [mode] = read(f"{TITLES}\nPump|Leak|Flood (7)|Seal|7|2|3").failure_modes
    assert mode.effect == "Flood (7)"
    drawing = f"{TITLES}\nPump|Leak|Own plant: scrap (4)~End user: flood (7)|Seal|{{}}|2|3"
    [mode] = read(drawing.format(7), parts_as_text=False).failure_modes
    assert [(each.name, each.where, each.severity.highest) for each in mode.effects] == [
        ("Own plant: scrap", "own_plant", 4),
        ("End user: flood", "end_user", 7),
    ]
    assert read(drawing.format(9), parts_as_text=False).failure_modes[0].effects == []


def test_of_two_columns_under_one_title_the_text_is_the_cause_and_not_its_number():
    [mode] = read("Failure mode|Cause|<|S|O|D|Control?\nLeak|1A(1)|Seal|7|2|3|Y", "xlsx").failure_modes
    assert (mode.cause, mode.detection_controls, list(mode.extra.values())) == ("Seal", "", ["1A(1)", "Y"])


@pytest.mark.parametrize("footer", ["|\nPrepared|Checked|Approved\nShop|Lab|Design", "Team member|Role\nExpert 1|Lab"])
def test_signatures_are_no_failure_modes(footer):
    assert ratings_of(read(f"{RATED}\n{footer}")) == "Leak 7 2 3"


def test_unrated_rows_apart_from_the_table_are_asked_about():
    drawing = f"{RATED}\n|\nOffice|Paper|Ink"
    [question] = read(drawing).questions
    skipped = read(drawing, rows=parse_rows(value for _option, value in question.answers[1].choices))
    assert (ratings_of(read(drawing)), ratings_of(skipped), skipped.questions) == (
        "Leak 7 2 3; Paper",
        "Leak 7 2 3",
        [],
    )


def test_each_sheet_is_asked_about_its_own_rows_apart():
    sheets = {name: f"{RATED.replace('Leak', name)}\n|\nOffice|Paper|Ink" for name in ("Drip", "Flood")}
    assert [each.sheet for each in read(sheets, "xlsx", all_sheets=True).questions] == ["Drip", "Flood"]


def test_a_short_legend_beside_the_table_is_left_out():
    sheet = read("Failure mode|S|O|D||Rating|Meaning\nLeak|7|2|3||1|Mild\nJam|5|2|3||2|Bad\nRust|4|2|3||3|Worse")
    assert (sheet.failure_modes[0].extra, sheet.left_out[0].cells) == ({}, ["F1:G4"])


def test_a_templates_example_sheet_is_asked_about():
    sheet = read({"Example": RATED.replace("Leak", "Burnt"), "Ours": RATED}, "xlsx", all_sheets=True)
    assert (ratings_of(sheet), [each.key for each in sheet.questions]) == ("Leak 7 2 3", ["sheets:Example"])


@pytest.mark.parametrize(
    "drawing",
    [
        "Typ/Modell:|G45||Verantwortlich:|Labor\nFehlerfolge|B|Möglicher Fehler|Ursache|A|E\nWet|7|Leak|Seal|2|3",
        "Model||Responsible\nG45||Labor\n|\n" + RATED,
    ],
)
def test_a_title_block_is_no_part_of_the_titles(drawing):
    assert read(drawing, "xlsx").header == {"model_year": "G45", "responsibility": "Labor"}


def test_step_sheets_that_share_only_an_id_are_joined():
    sheets = {
        "4 Failure": "ID|Effect|Severity|Failure mode|Cause\nF1|Wet|8|Leak|Seal\nF2|Stop|5|Jam|Dirt",
        "5 Risk": "ID|Prevention control|Occurrence|Detection\nF2|Filter|2|3\nF1|Spec|3|4",
        "6 Optimization": "ID|Prevention action|Responsible|Severity|Occurrence|Detection\nF1|Weld|Shop|8|2|4",
    }
    sheet = read(sheets, "xlsx")
    [action] = sheet.failure_modes[0].actions
    assert (ratings_of(sheet), sheet.questions) == ("Leak 8 3 4; Jam 5 2 3", [])
    assert (action.name, action.owner, action.details["target_occurrence"]) == ("Weld", "Shop", 2)


def test_the_decision_and_the_starting_point_do_not_count_towards_the_limit_of_experts():
    def export(experts):
        names = [*(f"Expert {number}" for number in range(experts)), "Team decision", BASELINE]
        return "\n".join(["Failure mode|Expert|S|O|D", *(f"Leak|{name}|7|2|3" for name in names)])

    assert len(read(export(100)).experts) == 101
    with pytest.raises(WorksheetError, match="limit of 100 experts"):
        read(export(101))


@pytest.mark.parametrize(
    ("drawing", "expected"),
    [
        (
            "Failure mode|Effect of failure|<|S|O|D\n^|On the subsystem|On the system|^|^|^\nLeak|Wet|Stop|7|2|3",
            ("", "Wet\nStop", ""),
        ),
        ("User task|Failure mode|S|O|D|Critical task?\nPrime|Leak|7|2|3|Y", ("Prime", "", "")),
        ("Failure mode|What happens then?|Why would it happen?|S|O|D\nLeak|Wet|Seal|7|2|3", ("", "Wet", "Seal")),
        ("Failure mode|Reason|S|O|D\nLeak|Seal|7|2|3", ("", "", "Seal")),
        ("Failure mode|S|O|D|Reason\nLeak|7|2|3|Field data", ("", "", "")),
    ],
)
def test_a_title_is_read_with_its_group_its_place_and_its_cells(drawing, expected):
    [mode] = read(drawing, "xlsx").failure_modes
    assert (mode.item, mode.effect, mode.cause) == expected


@pytest.mark.parametrize("note", ["All ratings are means.", "|||||Sum 42"])
def test_a_note_under_a_column_of_numbers_is_no_further_line_of_it(note):
    sheet = read(f"Rank|Failure mode|S|O|D|Points\n1|Leak|7|2|3|42\n{note}")
    assert (sheet.failure_modes[0].extra, len(sheet.warnings)) == ({"Rank": "1", "Points": "42"}, 1)


def test_a_row_with_numbers_and_letters_is_no_header():
    sheet = read("Part|FIT|Failure mode|Share|Effect|Class\nR1|0.5|Open|60%|Reads zero|D\nR1|0.5|Drift|40%|Offset|S")
    assert [(mode.name, mode.effect) for mode in sheet.failure_modes] == [("Open", "Reads zero"), ("Drift", "Offset")]


def test_the_cells_say_which_of_impact_and_detection_is_a_rating_in_words():
    rows = (f"Leak {at}|High|Low|{control}" for at, control in enumerate(["Gauge", "Alarm", "Visual", "Probe"]))
    sheet = read("\n".join(["Failure mode|Impact|Likelihood|Detection", *rows]))
    assert [each.key for each in sheet.questions] == ["words:severity", "words:occurrence"]
    assert sheet.failure_modes[0].detection_controls == "Gauge"


def test_a_letter_that_completes_the_stated_product_is_not_asked_about():
    drawing = "Failure mode|S|P|D|RPN\nLeak|7|2|3|{}"
    assert (len(read(drawing.format(42)).questions), len(read(drawing.format("")).questions)) == (0, 1)


@pytest.mark.parametrize("to", ["–", "to", "à", "bis", "hasta", "～"])
def test_a_documents_legend_is_no_failure_mode_and_its_change_log_no_title_block(to):
    sheet = markdown(
        f"# Pump\n\nSeverity (S): 1 (slight) {to} 5 (fatal)\nOccurrence (O): 1 (rare) {to} 5 (daily)\n\n"
        "Date|Change|Author|Ticket\n-|-|-|-\n2026-04-05|First|Lab|7\n\nFailure mode|S|O|D\n-|-|-|-\nLeak|4|2|3\n"
    )
    assert (ratings_of(sheet), sheet.header) == ("Leak 4 2 3", {"subject": "Pump"})


def test_one_question_has_the_words_of_every_table():
    sheets = {word: f"Failure mode|S|O|D\n{word} leak|{word}|2|3" for word in ("High", "Low")}
    [question] = read(sheets, "xlsx", all_sheets=True).questions
    assert question.words == {"High": 8, "Low": 3}
