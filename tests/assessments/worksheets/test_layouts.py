from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from assessments.worksheets import ReadOptions, WorksheetError, read_worksheet
from tests.assessments.worksheets.writers import ratings_of, read

LAYOUTS = Path(__file__).parents[2] / "data" / "layouts"
PLAIN = "Failure mode|S|O|D\nLeak|5|2|3"


def read_layout(name, **options):
    return read_worksheet((LAYOUTS / name).read_bytes(), name, ReadOptions(**options))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("form_title_block.xlsx", "Bore oversize 7 4 3; Bore oversize 7 2 5; Chips left inside 8 3 7"),
        ("staggered_header.xlsx", "Keyway cracks 9 2 6; Keyway cracks 9 3 4; Runs dry 6 4 2; Paint peels"),
        ("french_template_first.xlsx", "Déchirure 4 2 3; Surchauffe 3 3 1"),
        ("experts_side_by_side.xlsx", "Hose bursts 8 2 4 / 8 4 6; Clamp slips 5 3:40% 4:60% 2 / 5 3-4 2"),
        ("range_became_date.xlsx", "Valve sticks - 2 3; Valve leaks 4 2 3"),
        ("german_cp1252.csv", "Scharnier löst sich 8 2 4; Bruch 6:50% 7:50% 2 3"),
        ("chinese_gbk.csv", "裂纹 8 2 4; 腐蚀 6 1 3"),
        ("spanish_utf16.tsv", "Cavitación 7 3 5"),
    ],
)
def test_a_sample_file_gives_its_ratings(name, expected):
    assert ratings_of(read_layout(name)) == expected


def test_a_form_keeps_its_texts_actions_and_later_ratings():
    worksheet = read_layout("form_title_block.xlsx")
    first, second, _ = worksheet.failure_modes
    assert (worksheet.shape, worksheet.experts) == ("single", ["form_title_block"])
    assert (worksheet.layout.sheet, worksheet.layout.header_rows) == ("Process", (4, 7))
    assert (second.row, second.item, second.effect, second.cause) == (9, "10 Bore", "Seal leaks", "Wrong offset")
    assert second.prevention == "Set-up sheet\nSecond signature"
    assert (first.extra["Action results OCC"], first.extra["Action"]) == ("2", "Add probe")
    assert [action.name for action in first.actions] == ["Add probe"]


def test_a_wrong_stated_rpn_is_a_warning_at_its_cell():
    warning, _legend = read_layout("staggered_header.xlsx").problems
    assert (warning.level, warning.column, warning.row) == ("warning", "G", 6)
    assert "100" in warning.message and "108" in warning.message


def test_a_percentage_scale_is_refused_but_one_typo_is_not():
    with pytest.raises(WorksheetError, match="0-100"):
        read_layout("percent_scale.csv")
    assert [error.place for error in read(PLAIN + "\nCrack|55|2|3").errors] == ["Cell B3 (row 3)"]


def test_the_scale_is_suggested_by_the_header_or_else_the_ratings():
    assert read_layout("french_template_first.xlsx").suggested_scale == 4
    assert read(PLAIN).suggested_scale == 5
    assert read(PLAIN.replace("S", "Severity (1-10)")).suggested_scale == 10
    assert "from 1 to 4" in read(PLAIN, scale=4).errors[0].message


def test_the_first_rated_sheet_is_read_and_the_others_are_named():
    sheets = {"List": "Failure mode|Effect\nLeak|Spill", "One": PLAIN, "Two": PLAIN.replace("Leak", "Crack")}
    worksheet = read(sheets, "xlsx")
    assert (worksheet.layout.sheet, worksheet.layout.other_filled_sheets) == ("One", ["Two"])
    assert '"Two"' in worksheet.warnings[0].message
    assert ratings_of(read(sheets, "ods", sheet="two")) == "Crack 5 2 3"
    with pytest.raises(WorksheetError, match='"List", "One", "Two"'):
        read(sheets, "xlsx", sheet="Three")


def test_ratings_after_an_action_never_stand_in_for_missing_ones():
    revised = "Revised S|Revised O|Revised D"
    assert ratings_of(read(f"Failure mode|S|O|D|{revised}\nLeak||||5|2|3")) == "Leak"
    assert ratings_of(read("Failure mode|S|O|Action|Final D\nLeak|5|2|Weld|3")) == "Leak 5 2 -"
    worksheet = read(f"Failure mode|Vakavuus|Yleisyys|Havaittavuus|{revised}\nLeak|5|6|7|5|2|3")
    assert ratings_of(worksheet) == "Leak"
    assert "No column of severity" in worksheet.warnings[0].message


def test_unknown_headers_are_refused_with_a_layout_to_map_by_hand():
    drawing = "Vika|Vakavuus|Yleisyys|Havaittavuus\nVuoto|5|2|3"
    with pytest.raises(WorksheetError, match="No FMEA table") as refusal:
        read(drawing)
    layout = refusal.value.layout
    assert (layout.columns[1].header, layout.columns[1].samples, layout.top_rows[1][0]) == ("Vakavuus", ["5"], "Vuoto")
    columns = {0: "name", 1: "severity", 2: "occurrence", 3: "detection"}
    assert ratings_of(read(drawing, columns=columns)) == "Vuoto 5 2 3"
    assert ratings_of(read("Vuoto|5|2|3", header_row=0, columns=columns)) == "Vuoto 5 2 3"


def test_choosing_a_column_displaces_the_automatic_one():
    worksheet = read("Failure mode|S|O|D|Mine\nLeak|5|2|3|9", columns={4: "severity"})
    assert (ratings_of(worksheet), worksheet.failure_modes[0].extra) == ("Leak 9 2 3", {"S": "5"})


def test_repeated_columns_become_experts_once_they_are_named():
    drawing = "Failure mode|S|O|D|S|O|D\nLeak|5|2|3|6|1|4"
    assert "another expert's" in read(drawing).warnings[0].message
    worksheet = read(drawing, column_experts={column: "AB"[column > 3] for column in range(1, 7)})
    assert (worksheet.shape, ratings_of(worksheet)) == ("wide", "Leak 5 2 3 / 6 1 4")


def test_sending_the_previewed_layout_back_changes_nothing():
    for name in ("form_title_block.xlsx", "staggered_header.xlsx", "experts_side_by_side.xlsx"):
        first = read_layout(name)
        again = read_layout(
            name,
            sheet=first.layout.sheet,
            header_row=first.layout.header_rows[1],
            columns={column.index: column.role for column in first.layout.columns},
            column_experts={column.index: column.expert for column in first.layout.columns},
        )
        assert again.failure_modes == first.failure_modes


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"columns": {1: "cause", 2: "cause"}}, "Columns B, C"),
        ({"columns": {9: "severity"}}, "Column J is empty"),
        ({"columns": {1: "colour"}}, "not a role"),
        ({"column_experts": {1: "Design"}}, "every rating column"),
        ({"header_row": 9}, "cannot be the header"),
        ({"scale": 11}, "from 3 to 10"),
        ({"encoding": "base64"}, "not a text encoding"),
    ],
)
def test_a_choice_that_cannot_be_followed_is_refused(options, cause):
    with pytest.raises(WorksheetError, match=cause):
        read(PLAIN, **options)


def test_one_row_per_expert_carries_reasons_weights_and_the_team_decision():
    worksheet = read(
        "ID|Failure mode|Expert|Severity|Occurrence|Detection|Severity reason|Weight S|Weight O|Weight D|Saving\n"
        "F1|Leak|Design|7|3|2|Seen in test|0.5|1|1|€ 1.200,50\n"
        "F1|Leak|Team decision|8"
    )
    (mode,) = worksheet.failure_modes
    assert (worksheet.experts, worksheet.weights) == (["Design"], {"Design": (Decimal("0.5"), 1, 1)})
    assert (mode.ratings["Design"].reasons, mode.saving) == (("Seen in test", "", ""), Decimal("1200.50"))
    assert [belief and belief.lowest for belief in mode.decision.beliefs] == [8, None, None]


def test_an_expert_who_rates_one_failure_mode_twice_is_an_error():
    (error,) = read("Failure mode|Expert|S|O|D\nLeak|Design|7|3|2\nLeak|Design|8|3|2").errors
    assert error.row == 3 and "row 2" in error.message


def test_one_expert_with_two_effects_has_two_failure_modes():
    worksheet = read("Failure mode|Effect|Assessor|S|O|D\nLeak|Spill|QA|4|3|2\nLeak|Fire|QA|9|3|2")
    assert (ratings_of(worksheet), worksheet.errors) == ("Leak 4 3 2; Leak 9 3 2", [])


def test_one_id_over_several_causes_is_made_distinct():
    worksheet = read("ID|Failure mode|Cause|S|O|D\n7|Leak|Rust|5|2|3\n^|^|Dent|^|1|1", "xlsx")
    assert [mode.ref for mode in worksheet.failure_modes] == ["7", "7 (2)"]


def test_outline_columns_fill_down_also_when_mapped_by_hand():
    drawing = "Subsystem|Component|Failure mode|S|O|D\nDrive|Belt|Slips|5|2|3\n||Snaps|7|1|2"
    for columns in ({}, {0: "extra", 1: "item"}):
        snaps = read(drawing, columns=columns).failure_modes[1]
        assert (snaps.item, snaps.extra) == ("Belt", {"Subsystem": "Drive"})


def test_a_bad_cost_or_date_is_only_a_warning():
    worksheet = read("Failure mode|S|O|D|Action|Cost|Due\nLeak|5|2|3|Weld|lots|2027-02-01\nRust|5|2|3|Paint|90|soon")
    weld, paint = (mode.actions[0] for mode in worksheet.failure_modes)
    assert (weld.cost, weld.due, paint.cost, paint.due) == (None, date(2027, 2, 1), 90, None)
    assert [(problem.level, problem.column) for problem in worksheet.problems] == [("warning", "F"), ("warning", "G")]
