import struct

import pytest

from assessments.worksheets import WorksheetError
from assessments.worksheets.formats.xls_records import read_records
from assessments.worksheets.grid import Budget, Grid, as_shown, kind_of
from tests.assessments.worksheets.formats import samples
from tests.assessments.worksheets.formats.markup import grid_of, open_document, packed, unpacked
from tests.assessments.worksheets.writers import write


def with_old_manifest():
    manifest = '<!DOCTYPE manifest PUBLIC "-//OpenOffice.org//DTD Manifest 1.0//EN" "Manifest.dtd"><manifest/>'
    return packed(unpacked(samples.calc()) | {"META-INF/manifest.xml": manifest})


@pytest.mark.parametrize("make", [samples.calc, samples.flat_calc, with_old_manifest])
def test_ods_is_read_with_any_prefixes_packed_or_flat(make):
    grid = grid_of(make())
    assert grid.rows == {
        0: ["", "", "a  b\tc\nd e\nf"],
        1: ["1.1", "1.1"],
        2: ["1.1", "1.1"],
        3: ["TRUE", "26:30", "Leak", "#DIV/0!", "in | side"],
    }
    assert (grid.hidden, grid.merges, grid.encoding) == (True, [(0, 2, 0, 3)], None)
    assert (as_shown(grid.cell(1, 0)), kind_of(grid.cell(3, 3))) == ("1.10", "error")
    assert grid.notes == [
        'A comment was not read: C4 ("Ask the lab").',
        'A hidden value under merged cells was not read: D1 ("old").',
        'A text box was not read: on the page ("Draft").',
    ]


def test_excel_2003_xml_is_read_in_the_encoding_that_it_declares():
    grid = grid_of(samples.spreadsheet_2003())
    assert (grid.rows, grid.merges) == ({1: ["水漏れ", "", "1.1"], 2: ["", "", "2026-06-08"]}, [(1, 0, 2, 1)])
    assert (as_shown(grid.cell(1, 2)), grid.notes) == ("1.10", ['A comment was not read: C2 ("Why?").'])


def test_xls_comments_text_boxes_and_errors_are_found_past_a_chart():
    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    begin, end = record(0x809, b"\0\6"), record(0x0A)
    anchor = record(0xEC, b"\0\0\x10\xf0\x12\0\0\0" + struct.pack("<9H", 0, 3, 0, 4, 0, 5, 0, 6, 0))
    on_sheet = anchor + record(0x5D, b"\x15\0\x12\0\6\0") + record(0x1C, struct.pack("<HH", 1, 1))
    error = record(0x205, struct.pack("<3HBB", 2, 0, 0, 23, 1))
    stream = begin + record(0x85, struct.pack("<I", 18)) + end + begin + begin + end + on_sheet + error + end
    (sheet,), grid = read_records(stream), Grid("", Budget())
    sheet.unread.note_in(grid)
    assert grid.notes == ["A comment was not read: B2.", "A text box was not read: D5."]
    assert sheet.errors == {(2, 0): "#REF!"}


def old_word_document():
    data = write("a|b", "xls")
    return data.replace("Workbook\0\0\0\0".encode("utf-16-le"), "WordDocument".encode("utf-16-le"))


@pytest.mark.parametrize(
    ("cause", "make"),
    [
        ("old .doc format. Save it as DOCX", old_word_document),
        ("a presentation", lambda: open_document("", "presentation")),
        ("an archive of other files", lambda: packed({"fmea.csv": "a,b"})),
        ("no table in it", lambda: b"<html><frameset><frame src='sheet001.htm'></frameset></html>"),
        ("no table in it", lambda: b'<?xml version="1.0"?><fmea/>'),
    ],
)
def test_another_kind_of_file_is_named(cause, make):
    with pytest.raises(WorksheetError, match=cause):
        grid_of(make())
