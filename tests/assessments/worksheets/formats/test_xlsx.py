import io
from pathlib import Path

import pytest
import xlsxwriter

from assessments.worksheets import WorksheetError
from assessments.worksheets.formats import load_grids
from assessments.worksheets.grid import as_shown, kind_of
from tests.assessments.worksheets.formats import samples
from tests.assessments.worksheets.formats.markup import (
    RELATIONS,
    SHEET,
    grid_of,
    packed,
    relations,
    unpacked,
    xlsx,
    xlsx_parts,
)

FAULTS = Path(__file__).parents[3] / "data" / "faults"
TITLES = {"A": "S", "B": "O", "C": "D"}
SAMPLE_ROWS = {
    0: ["Leak\nx_x000D_😀", "故障"],
    2: ["", "10", "2025-12-09", "", "25.5%"],
    3: ["a & b\nc\nd", "TRUE", "#DIV/0!", "7", "=A1<2", "", "2026-06-08"],
}


def each_part(change):
    return lambda parts: packed({name: change(content.decode()) for name, content in parts.items()})


def each_name(change):
    return lambda parts: packed({change(name): content for name, content in parts.items()})


def prefixed(xml):
    if SHEET not in xml:
        return xml
    return xml.replace("<", "<x:").replace("<x:/", "</x:").replace("xmlns=", "xmlns:x=").replace(":r=", ":q=")


def elsewhere(parts):
    moved = {name.replace("xl/", "my book/").replace("workbook", "b"): content for name, content in parts.items()}
    targets = {"worksheet": "/My%20Book/SHEET.xml", "sharedStrings": "../my book/./texts.xml"}
    return packed(
        moved
        | {
            "_rels/.rels": relations(officeDocument="/my%20book/b.xml"),
            "my book/_rels/b.xml.rels": relations(**targets),
        }
    )


FREEDOMS = {
    "as it is": packed,
    "prefixes": each_part(lambda xml: prefixed(xml).replace("r:id", "q:id")),
    "strict": each_part(
        lambda xml: xml.replace(SHEET, "http://purl.oclc.org/ooxml/spreadsheetml/main").replace(
            RELATIONS, "http://purl.oclc.org/ooxml/officeDocument/relationships"
        )
    ),
    "UTF-16": each_part(lambda xml: f'<?xml version="1.0" encoding="UTF-16"?>{xml}'.encode("utf-16")),
    "single quotes": each_part(lambda xml: xml.replace('"', "'")),
    "comments": each_part(lambda xml: xml.replace('<row r="4"', '<!-- <row r="9"></row> --><row r="4"')),
    "CDATA": each_part(lambda xml: xml.replace("<v>7<", "<v><![CDATA[7]]><")),
    "backslashes": each_name(lambda name: name.replace("/", "\\")),
    "capitals": each_name(lambda name: "/" + name.upper()),
    "other part names": elsewhere,
    "no root relationships": each_name(lambda name: name.replace("_rels/.rels", "other")),
    "zip64": lambda parts: packed(parts, zip64=True),
    "junk around": lambda parts: b"Notice: undefined index\n" + packed(parts) + b"\n<html>",
}


@pytest.mark.parametrize("freedom", FREEDOMS)
def test_a_workbook_reads_the_same_in_every_form(freedom):
    grid = grid_of(FREEDOMS[freedom](unpacked(samples.workbook())))
    assert (grid.name, grid.rows, grid.merges, grid.notes) == ("FMEA", SAMPLE_ROWS, [(0, 0, 2, 0)], [])
    assert [kind_of(cell) for cell in grid.rows[3]] == [None, None, "error", None, "formula", None, "date"]
    assert as_shown(grid.cell(2, 1)) == "FM-010"


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (
            "<row><c><v>1</v></c><c/><c><v>2</v></c></row><row/><row><c><v>3</v></c></row>",
            {0: ["1", "", "2"], 2: ["3"]},
        ),
        ('<row><c r="B5"><v>1</v></c><c><v>2</v></c></row>', {4: ["", "1", "2"]}),
        (
            '<row r="3"><c r="B3"><v>2</v></c><c r="A3"><v>1</v></c></row><row r="1"><c r="A1"><v>0</v></c></row>'
            '<row r="3"><c r="C3"><v>3</v></c></row>',
            {0: ["0"], 2: ["1", "2", "3"]},
        ),
        ('<row r="1048576"><c r="A1048576"><v>n/a</v></c></row>', {1_048_575: ["n/a"]}),
        ('<row><c t="d"><v>03:40:00</v></c><c t="b"><v>false</v></c></row>', {0: ["3:40", "FALSE"]}),
        (
            "<mc:AlternateContent><mc:Choice><row><c><v>1</v></c></row></mc:Choice>"
            "<mc:Fallback><row><c><v>2</v></c></row></mc:Fallback></mc:AlternateContent>",
            {0: ["2"]},
        ),
    ],
)
def test_rows_and_cells_find_their_places(rows, expected):
    assert list(grid_of(xlsx(rows)).rows.items()) == list(expected.items())


@pytest.mark.parametrize(("settings", "day"), [("", "1900-01-05"), ('<workbookPr date1904="true"/>', "1904-01-06")])
def test_dates_count_from_the_start_that_the_workbook_names(settings, day):
    assert grid_of(xlsx('<row><c s="1"><v>5</v></c></row>', formats=["d-mmm"], settings=settings)).rows == {0: [day]}


def test_styles_and_strings_may_be_missing_unless_a_cell_needs_a_string():
    def without(rows):
        return packed({name: xml for name, xml in xlsx_parts(rows).items() if name[3:8] not in ("texts", "style")})

    assert grid_of(without('<row><c s="4"><v>5</v></c></row>')).rows == {0: ["5"]}
    with pytest.raises(WorksheetError, match="corrupt"):
        grid_of(without('<row><c t="s"><v>0</v></c></row>'))


def test_a_merge_shows_its_first_cell_and_names_what_it_hides():
    rows = "".join(f"<row><c><v>{value}</v></c><c><v>1</v></c></row>" for value in (7, 7, 9))
    grid = grid_of(xlsx(rows, after='<mergeCells><mergeCell ref="A2:B2"/><mergeCell ref="A3:A1"/></mergeCells>'))
    assert (grid.rows, grid.merges) == ({0: ["7", "1"], 1: ["", "1"], 2: ["", "1"]}, [(0, 0, 2, 0)])
    assert grid.notes == ['A hidden value under merged cells was not read: A3 ("9").']


def test_comments_and_text_boxes_are_named_and_charts_are_not():
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        sheet, chart = book.add_worksheet(), book.add_chart({"type": "bar"})
        chart.add_series({"values": "=Sheet1!A1:A2"})
        book.add_chartsheet().set_chart(chart)
        sheet.write_comment("B2", "Ask the lab")
        sheet.insert_textbox("D4", "Draft")
    with pytest.raises(WorksheetError, match=r'^None of .* comment .* B2 \("Ask the lab"\).* box .* D4 \("Draft"\)\.$'):
        load_grids(output.getvalue())


def test_a_damaged_drawing_does_not_cost_the_cells():
    more = {"xl/_rels/sheet.xml.rels": relations(drawing="drawing.xml"), "xl/drawing.xml": "<wsDr><br></wsDr>"}
    grid = grid_of(packed(xlsx_parts("<row><c><v>1</v></c></row>") | more))
    assert (grid.rows, grid.notes) == ({0: ["1"]}, ["A damaged comment or drawing was not read: on the page."])


def test_a_module_of_macros_is_no_sheet_and_ids_show_their_format():
    assert grid_of((FAULTS / "vba_module_sheet.xlsx").read_bytes()).name == "FMEA"
    ids = [cells[0] for cells in grid_of((FAULTS / "id_formats.xlsx").read_bytes()).rows.values()]
    assert (ids[1:], list(map(as_shown, ids[1:]))) == (["1.1", "1.1", "10"], ["1.1", "1.10", "FM-010"])


def test_a_sheet_whose_part_is_lost_is_named():
    parts = xlsx_parts("<row><c><v>1</v></c></row>")
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace("<sheets>", '<sheets><sheet name="Old" r:id="x"/>')
    assert grid_of(packed(parts)).notes == ['The workbook lists a sheet "Old", but its cells are not in the file.']


@pytest.mark.parametrize(
    ("limit", "most", "message"),
    [("grid.MAX_ROWS", 1001, "1,001 filled rows"), ("formats.census.MAX_BELIEFS", 3003, "3,003 ratings")],
)
def test_a_large_sheet_is_refused_by_counting_one_past_the_limit(monkeypatch, limit, most, message):
    def sheet(count):
        titles = "".join(f'<c r="{at}1" t="inlineStr"><is><t>{name}</t></is></c>' for at, name in TITLES.items())
        cells = '<row r="{0}"><c r="A{0}"><v>1</v></c><c r="B{0}"><v>2</v></c><c r="C{0}"><v>3</v></c></row>'
        return xlsx(f'<row r="1">{titles}</row>' + "".join(map(cells.format, range(2, count + 2))))

    fitting = 1000 if "ROWS" in limit else 1001
    monkeypatch.setattr("assessments.worksheets.formats.census._WORTH_COUNTING", 0)
    monkeypatch.setattr("assessments.worksheets.formats.packages.CHUNK_BYTES", 1000)
    monkeypatch.setattr("assessments.worksheets.formats.xlsx.MAX_BELIEFS", 0)
    monkeypatch.setattr(f"assessments.worksheets.{limit}", most)
    assert len(grid_of(sheet(fitting)).rows) == fitting + 1
    monkeypatch.delattr("assessments.worksheets.formats.xlsx.PlainRows")
    with pytest.raises(WorksheetError, match=message):
        load_grids(sheet(fitting + 1))
