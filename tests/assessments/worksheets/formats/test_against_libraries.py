"""Generated workbooks must read as openpyxl and odfpy read them, and the same with and without the fast path."""

import io
import random
from datetime import date, datetime, time

import openpyxl
import pytest
import xlsxwriter
from odf import opendocument, table, teletype, text
from openpyxl.utils.escape import unescape

from assessments.worksheets.formats import load_grids
from assessments.worksheets.formats.xlsx_plain_rows import PlainRows
from assessments.worksheets.formats.xlsx_sheets import SheetReader
from assessments.worksheets.grid import as_shown, clean_text, kind_of
from tests.assessments.worksheets.formats import samples
from tests.assessments.worksheets.formats.markup import packed, unpacked

SEEDS = range(3)
PIECES = ["Leak", " ", "  ", "\n", "\t", "<c r=", "&amp;", '"', "</row>", "é", "故障", "😀", "7", "'", "]]>"]


def random_cells(seed):
    randomness = random.Random(seed)
    makers = [
        lambda: "a" + "".join(randomness.choices(PIECES, k=randomness.randint(0, 5))),
        lambda: randomness.randint(-5, 12),
        lambda: round(randomness.uniform(-1, 1), 6) * 10 ** randomness.randint(-9, 18),
        lambda: randomness.random() < 0.5,
        lambda: date(randomness.randint(1905, 2100), randomness.randint(1, 12), randomness.randint(1, 28)),
        lambda: time(randomness.randint(1, 23), randomness.randint(0, 59)),
    ]
    places = {(randomness.randrange(25), randomness.choice([0, 0, 1, 1, 2, 3, 30])) for _ in range(80)}
    return {place: randomness.choice(makers)() for place in sorted(places)}


def by_openpyxl(cells, seed):
    book, output = openpyxl.Workbook(iso_dates=seed % 3 == 1), io.BytesIO()
    if seed % 3 == 2:
        book.epoch = datetime(1904, 1, 1)
    for (row, column), value in cells.items():
        book.active.cell(row + 1, column + 1, value)
    book.save(output)
    return output.getvalue()


def by_xlsxwriter(cells, seed):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"constant_memory": seed % 2, "date_1904": seed % 3 == 2}) as book:
        sheet = book.add_worksheet()
        formats = {date: book.add_format({"num_format": 14}), time: book.add_format({"num_format": "hh:mm"})}
        for place, value in cells.items():
            if type(value) is int and value % 2:
                sheet.write_formula(*place, "=A1&B1", None, value)
            else:
                sheet.write(*place, value, formats.get(type(value)))
    return output.getvalue()


def as_text(value):
    if isinstance(value, str):
        return clean_text(value)
    if isinstance(value, time):
        return f"{value.hour}:{value.minute:02}"
    if isinstance(value, date):
        return value.isoformat()[:10]
    return str(value).upper() if isinstance(value, bool) else f"{value:.15g}"


def cells_of(data):
    (grid,) = load_grids(data)
    return {(row, at): cell for row, cells in grid.rows.items() for at, cell in enumerate(cells) if cell}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("write", [by_openpyxl, by_xlsxwriter])
def test_xlsx_reads_as_in_openpyxl(write, seed):
    data = write(random_cells(seed), seed)
    rows = openpyxl.load_workbook(io.BytesIO(data), data_only=True).active.iter_rows()
    theirs = {(cell.row - 1, cell.column - 1): cell.value for row in rows for cell in row if cell.value is not None}
    assert cells_of(data) == {at: as_text(unescape(it) if isinstance(it, str) else it) for at, it in theirs.items()}


@pytest.mark.parametrize("seed", SEEDS)
def test_ods_reads_as_in_odfpy(seed):
    randomness, book, sheet = random.Random(seed), opendocument.OpenDocumentSpreadsheet(), table.Table(name="A")
    values = iter(random_cells(seed).values())
    for _ in range(10):
        sheet.addElement(row := table.TableRow(numberrowsrepeated=randomness.choice([1, 1, 3])))
        for _ in range(4):
            row.addElement(cell := table.TableCell(numbercolumnsrepeated=randomness.choice([1, 1, 4])))
            if type(value := next(values)) in (int, float):
                cell.setAttribute("valuetype", "float")
                cell.setAttribute("value", value)
            if not isinstance(value, bool):
                cell.addElement(line := text.P())
                teletype.addTextToElement(line, str(value))
    book.spreadsheet.addElement(sheet)
    book.write(output := io.BytesIO())

    def expanded(parent, kind, count):
        return [each for each in parent.getElementsByType(kind) for _ in range(int(each.getAttribute(count)))]

    rows = expanded(opendocument.load(output).spreadsheet, table.TableRow, "numberrowsrepeated")
    theirs = {
        (row, column): (as_text(float(number)) if (number := cell.getAttribute("value")) else shown, shown)
        for row, element in enumerate(rows)
        for column, cell in enumerate(expanded(element, table.TableCell, "numbercolumnsrepeated"))
        if (shown := clean_text(teletype.extractText(cell)))
    }
    assert {place: (cell, as_shown(cell)) for place, cell in cells_of(output.getvalue()).items()} == theirs


@pytest.mark.parametrize("seed", SEEDS)
def test_the_fast_path_reads_as_the_parser_and_hands_over_at_any_row(monkeypatch, seed):
    def described(data):
        return {place: (cell, kind_of(cell), as_shown(cell)) for place, cell in cells_of(data).items()}

    plain = [samples.workbook(), by_openpyxl(random_cells(seed), seed), by_xlsxwriter(random_cells(seed), seed)]
    mark = f'<row r="{4 + 5 * seed}"'.encode()
    mixed = [packed({name: xml.replace(mark, b"<?a?>" + mark) for name, xml in unpacked(it).items()}) for it in plain]
    monkeypatch.setattr("assessments.worksheets.formats.packages.CHUNK_BYTES", 900 + seed)
    with monkeypatch.context() as patch:
        patch.setattr(PlainRows, "take_from", lambda self, chunks, reader: chunks)
        expected = list(map(described, plain))
    assert list(map(described, mixed)) == expected
    monkeypatch.delattr(SheetReader, "_read_row")
    assert list(map(described, plain)) == expected
