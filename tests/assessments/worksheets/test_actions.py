from datetime import date
from decimal import Decimal

import pytest

from assessments.worksheets import SheetAction, WorksheetError, read_actions
from assessments.worksheets.values import parse_date, parse_money
from tests.assessments.worksheets.writers import write


def test_the_table_of_actions_is_found_on_whichever_sheet_has_it():
    sheets = {
        "FMEA": "Failure mode|S|O|D|Action\nLeak|5|2|3|Weld",
        "Plan": [
            ["Action plan"],
            ["Action", "Cost", "Owner", "Due", "Status", "Failure modes"],
            ["Add a sensor", 1.125, "Design", date(2027, 3, 1), "In progress", "FM1, FM2"],
        ],
    }
    sheet = read_actions(write(sheets, "xlsx"), "plan.xlsx")
    action = SheetAction(3, "Add a sensor", Decimal("1.125"), "Design", date(2027, 3, 1), "in_progress", ["FM1", "FM2"])
    assert sheet.actions == [action]
    assert [(each.sheet, each.cells) for each in sheet.left_out] == [("Plan", ["A1"]), ("FMEA", ["A1:E2"])]


def test_a_column_settles_its_own_ambiguous_values():
    data = write("Maßnahme|Kosten|Termin|Status\nFetten|1.200|01/02/2027|erledigt\nPrüfen|80,50|25/02/2027|offen")
    first = read_actions(data, "").actions[0]
    assert (first.cost, first.due, first.status) == (1200, date(2027, 2, 1), "done")


def test_values_with_two_readings_are_named_and_kept_in_the_description():
    sheet = read_actions(write("Action|Cost|Due|Status\nWeld|1.200|01/02/2027|maybe"), "")
    assert sheet.actions == [
        SheetAction(2, "Weld", details={"description": "Cost: 1.200\nDue: 01/02/2027\nStatus: maybe"})
    ]
    assert [warning.column for warning in sheet.warnings] == ["B", "C", "D"]


def test_a_file_without_actions_is_refused():
    with pytest.raises(WorksheetError, match="No table of actions"):
        read_actions(write("Failure mode|S|O|D\nLeak|5|2|3"), "fmea.csv")


@pytest.mark.parametrize(
    ("typed", "amount"),
    [
        *((typed, "1200.50") for typed in ("€ 1.200,50", "1,200.50", "1 200,5 EUR", "CHF 1'200.50", "1200.5")),
        *((typed, "1200") for typed in ("$1,200", "1.200 €", "1.2k", "1.200,-", "１２００元")),
        ("1,200,000", "1200000"),
        ("0.125", "0.125"),
    ],
)
def test_money_is_read_as_people_type_it(typed, amount):
    assert parse_money(typed) == Decimal(amount)


@pytest.mark.parametrize("typed", ["-5", "NaN", "1e9", "1,20,0", "100-200", "9" * 80, "€"])
def test_what_is_no_amount_is_refused(typed):
    with pytest.raises(ValueError, match="not an amount"):
        parse_money(typed)


@pytest.mark.parametrize(
    "typed", ["2027-03-31", "31.3.27", "3/31/2027", "31 März 2027", "Mar 31, 2027", "2027年3月31日"]
)
def test_dates_are_read_as_people_type_them(typed):
    assert parse_date(typed) == date(2027, 3, 31)
