"""The rows and merges of an XLSX sheet, in any form that the format allows."""

import re
from collections.abc import Iterable
from functools import lru_cache
from xml.etree.ElementTree import Element

from ..grid import Grid
from ..limits import MAX_COLUMNS
from ..problems import WorksheetError, column_index
from .messages import DAMAGED
from .unread import Place
from .xlsx_cells import CellValues, rich_text
from .xml_parts import children, local, stream

_REFERENCE = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,10})")
_CONTAINERS = {"sheetData", "mergeCells", "hyperlinks", "dataValidations", "extLst", "ext", "conditionalFormattings"}


def places_in(reference: str) -> list[Place]:
    return [(int(row) - 1, column_index(letters)) for letters, row in _REFERENCE.findall(reference[:40])]


@lru_cache(maxsize=2048)
def _column(letters: str) -> int:
    return column_index(letters.strip("$"))


class SheetReader:
    def __init__(self, grid: Grid, values: CellValues) -> None:
        self.grid, self._values = grid, values
        self.row = -1
        self.has_reached_rows = False

    def read(self, chunks: Iterable[bytes]) -> None:
        for name, element in stream(chunks, _CONTAINERS):
            if name == "row":
                self._read_row(element)
            elif name == "sheetData":
                self.has_reached_rows = True
            elif name == "mergeCell" and len(ends := places_in(element.get("ref", ""))) == 2:
                (top, bottom), (left, right) = map(sorted, zip(*ends, strict=True))
                self.grid.add_merge(top, left, bottom, right)

    def _read_row(self, row: Element) -> None:
        if number := row.get("r"):
            self.row = int(number) - 1
        else:
            stated = next((places for cell in row if (places := places_in(cell.get("r", "")))), None)
            self.row = stated[0][0] if stated else self.row + 1
        if self.row < 0:
            raise WorksheetError(DAMAGED)
        cells, column = self.grid.rows.get(self.row, []), -1
        for cell in children(row):
            if local(cell.tag) != "c":
                continue
            letters = cell.get("r", "").rstrip("0123456789")
            column = _column(letters) if letters else column + 1
            if not len(cell) or not (text := self._text(cell)):
                continue
            if column >= MAX_COLUMNS:
                self.grid.note_far_cells()
            elif column == len(cells):
                cells.append(text)
            else:
                cells += [""] * (column + 1 - len(cells))
                cells[column] = text
        self.grid.add_row(self.row, cells)

    def _text(self, cell: Element) -> str:
        kind, value, formula = cell.get("t", "n"), None, None
        for part in cell if len(cell) == 1 and not len(cell[0]) else children(cell):
            name = local(part.tag)
            if name == "v" and value is None:
                value = part.text or ""
            elif name == "f":
                formula = part.text or ""
            elif name == "is" and (kind == "inlineStr" or not value):
                kind, value = "inlineStr", rich_text(part)
        return self._values.text(kind, cell.get("s", ""), value, formula)
