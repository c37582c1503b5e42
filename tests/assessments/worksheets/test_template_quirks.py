"""Invented rows and headers that could pass for something else."""

import io

import pytest
import xlwt

from assessments.worksheets import WorksheetError, read_worksheet
from tests.assessments.worksheets.writers import ratings_of, read

HEADER = "Item|Failure mode|Effect|S|Cause|O|D|RPN"
LEAK = "Pump|Leak|Fire|5|Seal|3|2|30"


def warnings_of(worksheet):
    return " ".join(warning.message for warning in worksheet.warnings)


@pytest.mark.parametrize(
    "guide",
    [
        "Which part?|How can it fail?|What follows?|1-10|Why?|1-10|1-10|SxOxD",
        "Free text|Free text||1-5||1-5|1-5|",
        "Which part?|How can it fail?|What follows?||Why?|||",
        "|||1 = none, 10 = severe||1 = rare|10 = hidden|",
        "1|2|3|4|5|6|7|8=4x6x7",
        "(9)|(10)|(11)|(12)|(14)|(15)|(17)|(18)",
        "①|②|③|④|⑤|⑥|⑦|⑧",
        "a1|b|c|d|f|h|g|j",
    ],
)
def test_a_guide_row_is_no_failure_mode_also_when_the_previewed_header_is_sent_back(guide):
    drawing = f"{HEADER}\n{guide}\n{LEAK}"
    worksheet = read(drawing)
    assert (ratings_of(worksheet), worksheet.errors) == ("Leak 5 3 2", [])
    assert read(drawing, header_row=worksheet.layout.header_rows[1]).failure_modes == worksheet.failure_modes


def test_a_row_of_whole_scales_is_a_guide_only_with_a_warning_and_a_way_out():
    drawing = f"{HEADER}\nPump|Jam|Stop|1-10|Dirt|1-10|1-10|\n{LEAK}"
    assert "guide" in warnings_of(read(drawing))
    assert ratings_of(read(drawing, header_row=1)) == "Jam 1-10 1-10 1-10; Leak 5 3 2"
    assert ratings_of(read(drawing.replace("|5|", "|5-6|"))) == "Jam 1-10 1-10 1-10; Leak 5-6 3 2"


def test_column_numbers_that_come_again_on_the_next_page_are_skipped():
    page = f"{HEADER}\n1|2|3|4|5|6|7|8\n{LEAK}\n"
    assert ratings_of(read(page + page.replace("Leak", "Jam"))) == "Leak 5 3 2; Jam 5 3 2"


@pytest.mark.parametrize(
    "below",
    [
        "||||||Total RPN (sum of all RPNs):|30",
        "|Highest value||5||3|2|30",
        "|Action threshold||9||7|7|100",
        "|||Select||Select|Select|",
        "|||1||1|1|1",
        "|\nScale\n|Very high||10||10|10\n|Low||2||2|2",
        f"|\nTop risks\n{HEADER}\n{LEAK}",
    ],
)
def test_numbers_below_the_table_are_left_out_with_a_warning(below):
    worksheet = read(f"{HEADER}\n{LEAK}\n{below}")
    assert (ratings_of(worksheet), worksheet.errors) == ("Leak 5 3 2", [])
    assert "Left out" in warnings_of(worksheet)


def test_a_section_or_failure_mode_may_be_named_like_a_legend_or_a_total():
    worksheet = read(f"{HEADER}\n{LEAK}\n|\nScale\n|Total loss||4||4|4\n|Drift||3||2|2")
    assert ratings_of(worksheet) == "Leak 5 3 2; Total loss 4 4 4; Drift 3 2 2"


def test_an_example_row_is_read_and_pointed_out():
    worksheet = read(f"{HEADER}\nExample: Fan|Stalls|Heat|8|Dust|2|3|48\n{LEAK}")
    assert ratings_of(worksheet) == "Stalls 8 2 3; Leak 5 3 2"
    assert "example" in warnings_of(worksheet)


def test_an_after_row_is_left_out_but_a_new_failure_mode_is_not():
    worksheet = read(
        "Failure mode|Stage|S|O|D\nLeak|Before|7|3|2\n|After|7|1|1\nJam|Existing|5|3|2\nCrack|New|4|1|1",
    )
    assert ratings_of(worksheet) == "Leak 7 3 2; Jam 5 3 2; Crack 4 1 1"
    assert 'B3:E3 ("After"). Reason: the ratings after an action' in warnings_of(worksheet)


def test_flags_and_markdown_emphasis_are_no_part_of_a_cell():
    assert ratings_of(read("Failure mode|S|O|D\nLeak|8*|3 †|🔴 2")) == "Leak 8 3 2"
    markdown = b"| Failure mode | S | O | D |\n|---|---|---|---|\n| **Leak** | **8** | `3` | 2 |\n"
    assert ratings_of(read_worksheet(markdown, "notes.md")) == "Leak 8 3 2"
    assert len(read("Failure mode|S|O|D\nLeak|2*4|3|2").errors) == 1


@pytest.mark.parametrize("title", ["N.º", "S/N", "I.D.", "P/N", "No. of occurrences"])
def test_a_column_of_other_numbers_is_no_rating(title):
    assert ratings_of(read(f"{title}|Failure mode|Severity|Occurrence|Detection\n1|Leak|7|3|2")) == "Leak 7 3 2"


def test_parts_of_one_factor_belong_to_the_header_without_merges():
    worksheet = read("Failure mode|Severity|||Occurrence|Detection|RPN\n|Safety|Cost|Max\nLeak|3|7|7|3|2|42")
    assert (ratings_of(worksheet), worksheet.errors) == ("Leak 7 3 2", [])


@pytest.mark.parametrize(
    ("first", "second"), [("Gross", "Net"), ("Raw", "Controlled"), ("vorher", "nachher"), ("2024", "2025")]
)
def test_two_stages_are_not_two_experts(first, second):
    drawing = f"Failure mode|{first}|<|<|{second}|<|<\n^|S|O|D|S|O|D\nLeak|7|3|2|7|1|1"
    assert ratings_of(read(drawing, "xlsx")) == "Leak 7 3 2"


@pytest.mark.parametrize("names", [("Lab", "Post"), ("Lab", "New", "Design"), ("Lab", "Max", "Design")])
def test_an_expert_named_like_a_header_word_is_never_dropped_silently(names):
    header = "|".join(f"{name} {letter}" for name in names for letter in "SOD")
    warnings = warnings_of(read(f"Failure mode|{header}\nLeak" + "|7|3|2" * len(names)))
    assert "Columns E, F, G" in warnings and "another expert's" in warnings


@pytest.mark.parametrize("header", ["Final Severity|Final Occurrence|Final Detection", "Final Severity|O|D"])
def test_final_ratings_are_read_with_a_warning_if_there_are_no_others(header):
    worksheet = read(f"Failure mode|{header}\nLeak|7|3|2")
    assert ratings_of(worksheet) == "Leak 7 3 2"
    assert "no first ones" in warnings_of(worksheet)


def test_final_ratings_give_way_to_first_ones_on_any_sheet():
    final = "Failure mode|Final S|Final O|Final D\nLeak|7|1|1"
    assert ratings_of(read({"End": final, "Start": f"{HEADER}\n{LEAK}"}, "xlsx")) == "Leak 5 3 2"
    others = {
        "List": "Failure mode|Effect\nLeak|Fire",
        "Scales": "Level|Severity|Occurrence|Detection\n1|Low|Rare|Sure",
    }
    assert ratings_of(read({**others, "End": final}, "xlsx")) == "Leak 7 1 1"


@pytest.mark.parametrize("order", [(0, 1, 2, 3, 4, 5), (0, 2, 4, 1, 3, 5)])
def test_ids_that_start_again_keep_failure_modes_apart_with_one_row_per_expert(order):
    rows = [
        f"{subject}|{expert}|{severity}|3|2"
        for subject, severities in (("Pump|1|Leak|Seal", "78"), ("Pump|1|Leak|Crack", "56"), ("Valve|1|Jam|Dirt", "34"))
        for expert, severity in zip(("Design", "Lab"), severities, strict=True)
    ]
    worksheet = read("\n".join(["Item|No.|Failure mode|Cause|Expert|S|O|D", *(rows[at] for at in order)]))
    assert ratings_of(worksheet) == "Leak 7 3 2 / 8 3 2; Leak 5 3 2 / 6 3 2; Jam 3 3 2 / 4 3 2"
    assert ([mode.ref for mode in worksheet.failure_modes], worksheet.errors) == (["1", "1 (2)", "1 (3)"], [])


def test_one_id_worded_differently_by_two_experts_is_one_failure_mode():
    worksheet = read("ID|Failure mode|Expert|S|O|D\n1|Leak|Design|7|3|2\n1|Leakage|Lab|8|3|2")
    assert ratings_of(worksheet) == "Leak 7 3 2 / 8 3 2"


def test_too_many_rows_of_text_are_refused_before_any_is_built(monkeypatch):
    monkeypatch.setattr("assessments.worksheets.formats.delimited.MAX_ROWS", 3)
    monkeypatch.setattr("assessments.worksheets.grid.MAX_ROWS", 3)
    header = b"Failure mode,S,O,D\n"
    many_lines = header + b'"Leak\nat\nthe\nseal",5,2,3\n' + b',,,\n"","","",""\n' * 5
    assert len(read_worksheet(many_lines, "a.csv").failure_modes) == 1
    monkeypatch.delattr("assessments.worksheets.grid.Grid.add_row")
    with pytest.raises(WorksheetError, match="3 filled rows"):
        read_worksheet(header + b"Leak,5,2,3\n" * 3, "a.csv")


def test_an_xls_table_keeps_its_place_beside_a_stray_cell():
    book, output = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("FMEA")
    for column, (title, value) in enumerate({"Failure mode": "Leak", "S": 5, "O": 2, "D": 3}.items(), 1):
        sheet.write(2, column, title)
        sheet.write(3, column, value)
    sheet.write(5000, 255, "x")
    book.save(output)
    worksheet = read_worksheet(output.getvalue(), "a.xls")
    assert (ratings_of(worksheet), worksheet.failure_modes[0].row) == ("Leak 5 2 3", 4)
    assert [column.letter for column in worksheet.layout.columns] == list("BCDE")
