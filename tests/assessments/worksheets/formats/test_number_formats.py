import io

import pytest
import xlwt

from assessments.worksheets.formats.number_formats import number_cell
from assessments.worksheets.grid import as_shown, kind_of
from tests.assessments.worksheets.formats.markup import grid_of

SHOWN = [
    (1.1, "0.00", "1.10"),
    (10, '"FM-"000', "FM-010"),
    (7, "000", "007"),
    (1234, "00", "1234"),
    (2.5, "0", "3"),
    (1.005, "0.00", "1.01"),
    (0.5, "#.0#", ".5"),
    (12.5, ".00", "12.50"),
    (0.256, "0%", "26%"),
    (1234567.5, "#,##0.00_ ", "1,234,567.50"),
    (5, "0,000", "0,005"),
    (12200000, '0.0,,"M"', "12.2M"),
    (10203, r"0\.00\.00", "1.02.03"),
    (12345, "000-00", "123-45"),
    (3, r'\R\-0";d"', "R-3;d"),
    (3, "ID-000", "ID-003"),
    (4, '"No. "General', "No. 4"),
    (-4, "0.0", "-4.0"),
    (-0.01, "0.0", "0.0"),
    (-4, "0;[Red](0)", "(4)"),
    (0, '0;-0;"none";@', "none"),
    (-4, "0;@", "-4"),
    (150, '[>=100]"H"0;[>=10]"M"0;"L"0', "H150"),
    (5, '[>=100]"H"0;[>=10]"M"0;"L"0', "L5"),
    (5, "[$€-407]* 0.00", "€5.00"),
    (12345, "0.00E+00", "1.23E+04"),
    (0.09999, "0.0E+0", "1.0E-1"),
    (12345, "##0.0E+0", "12.3E+3"),
    (1.5, "# ?/?", "1 1/2"),
    (0.3, "?/10", "3/10"),
    (7, ";;;", "7"),
    (7.25, "@", "7.25"),
]


@pytest.mark.parametrize(("number", "code", "shown"), SHOWN)
def test_a_number_is_shown_by_its_format(number, code, shown):
    assert as_shown(number_cell(number, code)) == shown


def test_a_format_changes_neither_value_nor_kind():
    cells = [number_cell(7.5, "0"), number_cell(1.234, "0.0"), number_cell(7, '0 "days"'), number_cell(0.5, "0%")]
    assert cells == ["7.5", "1.234", "7", "50%"]
    assert list(map(kind_of, cells)) == [None, "number", None, None]


def test_dates_and_times_are_told_by_their_format():
    codes = {"mm": "date", "[$-F800]dddd": "date", "mm:ss.00": "time", "[m]": "time", "G/標準": None, "Standard": None}
    assert {code: kind_of(number_cell(5, code)) for code in codes} == codes


def test_xls_has_formats_and_hidden_values_too():
    book, output = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("FMEA")
    for column, (number, code, _) in enumerate(SHOWN[:12]):
        sheet.write(0, column, number, xlwt.easyxf(num_format_str=code))
    sheet.write(1, 0, 9)
    sheet.merged_ranges.append((0, 1, 0, 0))
    book.save(output)
    grid = grid_of(output.getvalue())
    assert list(map(as_shown, grid.rows[0])) == [shown for *_, shown in SHOWN[:12]]
    assert grid.notes == ['A hidden value under merged cells was not read: A2 ("9").']
