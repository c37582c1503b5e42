"""OpenDocument spreadsheets. Read here because calamine gives no merged cells for them, and expands every repeat."""

import re
from zipfile import ZipFile

from ..grid import Budget, Grid, Typed, clean_text, number_text
from ..limits import MAX_COLUMNS, MAX_SHEETS
from ..problems import WorksheetError
from .messages import DAMAGED, NOT_A_SPREADSHEET, PROTECTED, TOO_MANY_SHEETS
from .xml_parts import Attributes, stream_xml

_CELLS = ("table:table-cell", "table:covered-table-cell")
_NOT_CELL_TEXT = ("office:annotation", "draw:", "table:shapes", "table:dde-link")
_SPACING = {"text:tab": "\t", "text:line-break": "\n"}
_DURATION = re.compile(r"PT0*(\d+)H(\d+)M.*")


def read_ods(archive: ZipFile) -> list[Grid]:
    names = archive.namelist()
    if "META-INF/manifest.xml" in names:
        stream_xml(archive.open("META-INF/manifest.xml"), _refuse_encryption)
    parser = _ContentParser()
    stream_xml(archive.open("content.xml"), parser.start, parser.end, parser.text)
    if not parser.is_spreadsheet:
        raise WorksheetError(NOT_A_SPREADSHEET)
    return parser.grids


def _refuse_encryption(tag: str, attributes: Attributes) -> None:
    if tag.endswith("encryption-data"):
        raise WorksheetError(PROTECTED)


def _count(attributes: Attributes, name: str) -> int:
    count = int(attributes.get(name, 1))
    if not 0 <= count < 2**31:
        raise WorksheetError(DAMAGED)
    return count or 1


class _ContentParser:
    def __init__(self) -> None:
        self.grids: list[Grid] = []
        self.is_spreadsheet = False
        self._budget = Budget()
        self._hidden_styles: set[str] = set()
        self._style = ""
        self._row = self._column = 0
        self._row_repeat = 1
        self._cells: list[str] = []
        self._cell: Attributes = {}
        self._pieces: list[str] = []
        self._in_paragraph = False
        self._skipped_depth = 0

    def start(self, tag: str, attributes: Attributes) -> None:
        if self._skipped_depth:
            self._skipped_depth += 1
        elif tag in _CELLS:
            self._cell, self._pieces = attributes, []
        elif tag == "text:p":
            self._in_paragraph = True
            self._pieces.append("\n")
        elif tag == "table:table-row":
            self._cells, self._column = [], 0
            self._row_repeat = _count(attributes, "table:number-rows-repeated")
        elif tag == "text:s":
            self._pieces.append(" " * min(_count(attributes, "text:c"), 20))
        elif tag in _SPACING:
            self._pieces.append(_SPACING[tag])
        elif tag.startswith(_NOT_CELL_TEXT):
            self._skipped_depth = 1
        elif tag == "table:table":
            self._start_sheet(attributes)
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)
        elif tag == "office:spreadsheet":
            self.is_spreadsheet = True

    def text(self, text: str) -> None:
        if self._in_paragraph and not self._skipped_depth:
            self._pieces.append(text)

    def end(self, tag: str) -> None:
        if self._skipped_depth:
            self._skipped_depth -= 1
        elif tag == "text:p":
            self._in_paragraph = False
        elif tag in _CELLS:
            self._end_cell()
        elif tag == "table:table-row":
            self.grids[-1].add_row(self._row, self._cells, self._row_repeat)
            self._row += self._row_repeat

    def _start_sheet(self, attributes: Attributes) -> None:
        if len(self.grids) == MAX_SHEETS:
            raise WorksheetError(TOO_MANY_SHEETS.format(MAX_SHEETS))
        name = clean_text(attributes.get("table:name", f"Sheet{len(self.grids) + 1}"))
        self.grids.append(Grid(name, self._budget, hidden=attributes.get("table:style-name") in self._hidden_styles))
        self._row = 0

    def _end_cell(self) -> None:
        grid, cell, column = self.grids[-1], self._cell, self._column
        self._column += _count(cell, "table:number-columns-repeated")
        if not (text := self._cell_text()):
            return
        if self._column > MAX_COLUMNS:
            grid.note_far_cells()
        if column < MAX_COLUMNS:
            self._cells += [""] * (column - len(self._cells)) + [text] * (min(self._column, MAX_COLUMNS) - column)
        if "table:number-rows-spanned" in cell or "table:number-columns-spanned" in cell:
            height, width = _count(cell, "table:number-rows-spanned"), _count(cell, "table:number-columns-spanned")
            grid.add_merge(self._row, column, self._row + height - 1, column + width - 1)

    def _cell_text(self) -> str:
        cell, shown = self._cell, clean_text("".join(self._pieces))
        kind = cell.get("office:value-type")
        if cell.get("calcext:value-type") == "error":
            return Typed.of("error", shown or "#VALUE!")
        if kind in ("float", "currency") and "office:value" in cell:
            return number_text(float(cell["office:value"]))
        if kind == "percentage" and "office:value" in cell:
            return f"{float(cell['office:value']) * 100:.12g}%"
        if kind == "date":
            return Typed.of("date", cell.get("office:date-value", shown)[:10])
        if kind == "time":
            return Typed.of("time", _DURATION.sub(r"\1:\2", cell.get("office:time-value", shown)[:40]))
        if kind is None and "table:formula" in cell and not self._pieces:
            return Typed.of("formula", clean_text(cell["table:formula"]).removeprefix("of:"))
        return shown or clean_text(cell.get("office:string-value", ""))
