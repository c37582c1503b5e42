from pathlib import Path

import pytest

from assessments.worksheets.grid import as_shown
from tests.assessments.worksheets.formats import samples
from tests.assessments.worksheets.formats.markup import WORD, docx, grid_of, paragraph, run, word_cell, word_table

FAULTS = Path(__file__).parents[3] / "data" / "faults"


@pytest.mark.parametrize("namespace", [WORD, "http://purl.oclc.org/ooxml/wordprocessingml/main"])
def test_a_word_document_is_laid_out_from_top_to_bottom(namespace):
    grid = grid_of(samples.word(namespace))
    assert grid.rows == {
        1: ["Project", "P7"],
        3: ["Form 3"],
        4: ["Pump"],
        6: ["ID", "Mode", "Rating"],
        7: ["FM-01", "Leak", "7", "3"],
        8: ["FM-02", "", "x | y\nz"],
        9: ["", "", "a\n±\tb"],
        11: ["End"],
    }
    assert (grid.name, grid.encoding, grid.notes) == ("Document", None, [])
    assert (grid.tables, grid.headings) == ([range(1, 2), range(6, 10)], {4: 2})
    assert grid.merges == [(6, 2, 6, 3), (7, 1, 8, 1)]


def test_a_document_from_a_library_is_read():
    grid = grid_of((FAULTS / "word_table.docx").read_bytes())
    assert (grid.tables, grid.headings, grid.rows[4][3:]) == ([range(3, 7)], {0: 1}, ["6", "3", "2"])


BOX = f"<w:pict><w:txbxContent>{paragraph('Draft')}</w:txbxContent></w:pict>"
TWO_BOXES = (
    f"<w:r><mc:AlternateContent><mc:Choice>{BOX}</mc:Choice><mc:Fallback>{BOX}</mc:Fallback>"
    "</mc:AlternateContent></w:r>"
)
DROP_DOWN = (
    '<w:r><w:fldChar><w:ffData><w:ddList><w:result w:val="1"/><w:listEntry w:val="4"/><w:listEntry w:val="6"/>'
    "</w:ddList></w:ffData></w:fldChar><w:instrText>FORMDROPDOWN</w:instrText></w:r>"
)
PROMPT = f"<w:sdt><w:sdtPr><w:showingPlcHdr/></w:sdtPr><w:sdtContent>{run('Choose')}</w:sdtContent></w:sdt>"


@pytest.mark.parametrize(
    ("content", "text", "notes"),
    [
        (paragraph(run("7") + run("1", '<w:vertAlign w:val="superscript"/>')), "7¹", []),
        (paragraph(run("7") + run("1", "<w:vanish/>") + f"<w:moveFrom>{run('2')}</w:moveFrom>"), "7", []),
        (paragraph("1", "<w:rPr><w:del/></w:rPr>") + paragraph("0"), "10", []),
        (paragraph(run("5 k") + run("W", '<w:rFonts w:ascii="Symbol"/>')), "5 kΩ", []),
        (paragraph(DROP_DOWN), "6", []),
        (paragraph(PROMPT), "", []),
        (paragraph(run("7", "<w:strike/>")), "7", ["Struck-out text was read like any other, in row 2."]),
        (paragraph(run("7") + "<w:r><w:commentReference/></w:r>"), "7", ["A comment was not read: B2."]),
        (paragraph(TWO_BOXES), "", ['A text box was not read: B2 ("Draft").']),
    ],
)
def test_a_word_cell_holds_what_it_shows(content, text, notes):
    grid = grid_of(docx(word_table(["Leak", word_cell(content)])))
    assert (grid.cell(1, 1), grid.notes) == (text, notes)


def test_a_prompt_that_fills_a_cell_leaves_it_empty():
    cell = PROMPT.replace(run("Choose"), word_cell("Choose"))
    assert grid_of(docx(word_table(["Leak", cell, "3"]))).rows == {1: ["Leak", "", "3"]}


def test_a_text_box_outside_a_table_is_read_once():
    assert grid_of(docx(paragraph(run("Title") + TWO_BOXES))).rows == {0: ["Title"], 1: ["Draft"]}


def test_a_border_that_is_a_hair_off_does_not_shift_a_column():
    widths = "".join(f'<w:gridCol w:w="{width}"/>' for width in (2000, 15, 600))
    wide = '<w:gridSpan w:val="2"/>'
    table = word_table(["Mode", word_cell("S", wide)], [word_cell("Leak", wide), "7"], before="<w:tblGrid/>")
    grid = grid_of(docx(table.replace("<w:tblGrid/>", f"<w:tblGrid>{widths}</w:tblGrid>")))
    assert (grid.rows, grid.merges) == ({1: ["Mode", "S"], 2: ["Leak", "7"]}, [])


def test_a_worksheet_inside_a_frame_is_a_table_of_its_own():
    inner = [["Mode", "S", "O", "D"], ["Leak", "7", "3", "2"]]
    grid = grid_of(docx(word_table(["Frame", word_cell(word_table(*inner))])))
    assert (grid.rows, grid.tables) == ({1: ["Frame"], 3: inner[0], 4: inner[1]}, [range(1, 2), range(3, 5)])
    assert grid.notes == ["A table inside a cell was read as a table of its own, from row 4."]


def test_an_open_document_text_is_laid_out_the_same_way():
    grid = grid_of(samples.writer())
    assert grid.rows == {0: ["Form 7"], 1: ["Pump"], 3: ["FM1", "Leak"], 4: ["FM2", "", "5", "5"], 6: ["End"]}
    assert (grid.tables, grid.headings, grid.merges) == ([range(3, 5)], {1: 2}, [(3, 1, 4, 1)])
    assert grid.notes == ['A footnote was not read: B4 ("Seen twice").']


def test_a_web_page_is_laid_out_the_same_way():
    grid = grid_of(samples.web_page())
    assert grid.rows == {
        0: ["Pump"],
        1: ["Seal"],
        3: ["Mode", "Rating"],
        4: ["Tür & frame\nleak", "7.5", "3¹"],
        5: ["", "a\nb", "x | y"],
        7: ["End"],
    }
    assert (grid.tables, grid.headings, grid.merges) == ([range(3, 6)], {0: 2}, [(3, 1, 3, 2), (4, 0, 5, 0)])
    assert (as_shown(grid.cell(4, 1)), grid.notes) == ("8", [])
