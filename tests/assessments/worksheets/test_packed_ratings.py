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
        ("warning", "C", 4),
    ]


def test_a_cell_that_cannot_be_taken_apart_is_kept_and_does_not_stop_the_import():
    worksheet = read("Failure mode|S/O/D\nLeak|7/2/3\nDrip|2/2/2\nJam|ask the lab")
    assert (worksheet.errors, list(worksheet.failure_modes[2].extra.values())) == ([], ["ask the lab"])
    assert ("B", 4) in [(each.column, each.row) for each in worksheet.warnings]


def test_percentages_stay_text():
    worksheet = read("Failure mode|Effect|S/O/D\nLeak|Wet|70/20/5\nDrip|Stain|20/20/40")
    assert (ratings_of(worksheet), worksheet.errors) == ("Leak; Drip", [])


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("S|O|D", "7|5 → 3|4->2"),
        ("Severity|Occurrence|Detection|RPN", "7|5 ⇒ 3|4 ⇒ 2|140 ⇒ 42"),
        ("S_old ➔ S_new|O_old ➔ O_new|D_old ➔ D_new", "7 ➔ 7|5 ➔ 3|4 ➔ 2"),
        ("S/O/D", "7/5/4 → 7/3/2"),
    ],
)
def test_an_arrow_leads_to_the_rating_after_the_action(titles, cells):
    worksheet = read(f"Failure mode|{titles}|Action\nLeak|{cells}|Fit a tray")
    details = worksheet.failure_modes[0].actions[0].details
    assert (ratings_of(worksheet), details["target_occurrence"], details["target_detection"]) == ("Leak 7 5 4", 3, 2)
    assert all(each.question.startswith("arrows:") for each in worksheet.problems)


def test_the_number_behind_the_arrow_can_be_made_the_rating():
    drawing = "Failure mode|S|O|D|RPN\nLeak|7|5 → 3|4|140 → 84"
    [question] = read(drawing).questions
    corrected = read(drawing, titled=parse_titled(value for _name, value in question.answers[1].choices))
    assert (ratings_of(corrected), corrected.problems) == ("Leak 7 3 4", [])


def test_an_arrow_in_some_cells_only_is_a_warning():
    worksheet = read("Failure mode|S|O|D\nLeak|7|5|4\nDrip|2|6 → 1|2")
    assert (ratings_of(worksheet), worksheet.questions) == ("Leak 7 5 4; Drip 2 6 2", [])
    assert ["6 → 1" in each.message for each in worksheet.problems] == [True]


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
