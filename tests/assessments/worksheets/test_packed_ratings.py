"""Ratings that share a cell."""

import pytest

from assessments.worksheets.choices import parse_titled
from tests.assessments.worksheets.writers import ratings_of, read


@pytest.mark.parametrize(
    ("title", "cell", "ratings"),
    [
        ("S/O/D", "7/2/3", "7 2 3"),
        ("O·S·D", "2·7·3", "7 2 3"),
        ("SxOxD", "7 x 2 x 3 = 42", "7 2 3"),
        ("Sev / Occ / Det", "7 / 2 / 3", "7 2 3"),
        ("RPN (S×O×D)", "42 (7×2×3)", "7 2 3"),
        ("Assessment", "D: 3, S: 7, O: 2", "7 2 3"),
        ("Scores", "S7 O2 D3", "7 2 3"),
    ],
)
def test_each_number_goes_to_the_factor_that_the_title_or_the_cell_names(title, cell, ratings):
    worksheet = read(f"Failure mode|{title}|Action\nLeak|{cell}|Fit a tray")
    assert (ratings_of(worksheet), worksheet.problems) == (f"Leak {ratings}", [])
    assert [each.name for each in worksheet.failure_modes[0].actions] == ["Fit a tray"]


def test_the_order_is_asked_for_if_nothing_names_it():
    drawing = "Failure mode|RPN\nLeak|7×2×3=42"
    [question] = read(drawing).questions
    answer = next(each for each in question.answers if each.label == "Occurrence, severity, detection")
    corrected = read(drawing, titled=parse_titled(value for _name, value in answer.choices), answered=[question.key])
    assert (ratings_of(read(drawing)), ratings_of(corrected), corrected.problems) == ("Leak 7 2 3", "Leak 2 7 3", [])


def test_a_stated_product_is_checked_and_a_bad_cell_is_named_where_it_stands():
    worksheet = read("Failure mode|Effect|S/O/D\nLeak|Wet|7/2/3=40\nDrip|Stain|2/2/2\nJam|Stop|7/12/3")
    assert [(each.level, each.column, each.row) for each in worksheet.problems] == [
        ("warning", "C", 2),
        ("error", "C", 4),
    ]


def test_what_else_the_cell_says_is_kept():
    [mode] = read("Failure mode|S/O/D\nLeak|7/2/3 if it is cold").failure_modes
    assert list(mode.extra.values()) == ["7/2/3 if it is cold"]


def test_a_second_such_column_is_after_the_action():
    worksheet = read("Failure mode|S/O/D|Action|New S/O/D\nLeak|7/2/3|Fit a tray|7/1/2")
    assert (ratings_of(worksheet), worksheet.failure_modes[0].actions[0].details["target_detection"]) == (
        "Leak 7 2 3",
        2,
    )


def test_a_merged_cell_rates_each_of_its_rows():
    assert ratings_of(read("Failure mode|S/O/D\nLeak|7/2/3\nDrip|^", "xlsx")) == "Leak 7 2 3; Drip 7 2 3"


@pytest.mark.parametrize(
    "column", ["Reviewed\nLeak|Wet|7/2/26", "Cause\nLeak|Wet|Switch S2 shorts to pin P1 when damp"]
)
def test_other_numbers_in_a_row_are_no_ratings(column):
    assert ratings_of(read(f"Failure mode|Effect|{column}")) == "Leak"


def test_columns_that_are_chosen_by_letter_stay_the_sheets_own():
    assert read("Failure mode|S/O/D|Then\nLeak|7/2/3|Wet", columns={2: "effect"}).failure_modes[0].effect == "Wet"
