"""OpenDocument spreadsheets. Read here because calamine gives no merged cells for them, and expands every repeat."""

import re
from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element

from ..grid import Budget, Grid, Typed, clean_text, number_text, shown_as
from ..limits import MAX_COLUMNS, MAX_SHEETS
from ..problems import WorksheetError
from .documents import Content
from .merges import finish
from .messages import TOO_MANY_SHEETS
from .number_formats import percentage, time_cell
from .odf_text import (
    CELLS,
    HEIGHT,
    OFFICE,
    REPEATED_COLUMNS,
    REPEATED_ROWS,
    TABLE,
    WIDTH,
    collapsed,
    count_in,
    read_text,
)
from .unread import Unread
from .xml_parts import attribute, local

_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_TYPE, _VALUE, _FORMULA = OFFICE + "value-type", OFFICE + "value", TABLE + "formula"
_STRING = OFFICE + "string-value"
_ERROR = re.compile(r"#(?:REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|N/A)|Err:\d{3}")
_DURATION = re.compile(r"P(?:0+Y)?(?:0+M)?(?:(\d{1,9})D)?T?(?:(\d{1,9})H)?(?:(\d{1,9})M)?(?:(\d{1,9}(?:\.\d+)?)S)?")


def read_ods(elements: Iterator[tuple[str, Element]], hidden_styles: set[str]) -> list[Grid]:
    sheets: list[_Sheet] = []
    budget = Budget()
    for name, element in elements:
        if name == "table":
            if len(sheets) == MAX_SHEETS:
                raise WorksheetError(TOO_MANY_SHEETS.format(MAX_SHEETS))
            title = clean_text(attribute(element, "name")) or f"Sheet{len(sheets) + 1}"
            sheets.append(_Sheet(Grid(title, budget, hidden=attribute(element, "style-name") in hidden_styles)))
        elif name == "table-row" and sheets:
            sheets[-1].read_row(element)
        elif name == "shapes" and sheets:
            read_text(element, content := Content())
            for kind, text in content.unread:
                sheets[-1].unread.add(kind, None, text)
    return [finish(sheet.grid, sheet.unread) for sheet in sheets]


class _Sheet:
    def __init__(self, grid: Grid) -> None:
        self.grid, self.unread = grid, Unread()
        self._row = 0

    def read_row(self, row: Element) -> None:
        cells: list[str] = []
        spans, end = [], 0
        for cell in row:
            if local(cell.tag) not in CELLS:
                continue
            column, end = end, end + count_in(cell, REPEATED_COLUMNS)
            if cell.get(HEIGHT) or cell.get(WIDTH):
                spans.append((column, count_in(cell, HEIGHT), count_in(cell, WIDTH)))
            if text := self._text(cell, column):
                if end > MAX_COLUMNS:
                    self.grid.note_far_cells()
                if column < MAX_COLUMNS:
                    cells += [""] * (column - len(cells)) + [text] * (min(end, MAX_COLUMNS) - column)
        repeat = count_in(row, REPEATED_ROWS)
        self.grid.add_row(self._row, cells, repeat)
        for column, height, width in spans:
            if column < MAX_COLUMNS:
                for top in range(self._row, self._row + (repeat if cells else 1)):
                    self.grid.add_merge(top, column, top + height - 1, column + width - 1)
        self._row += repeat

    def _text(self, cell: Element, column: int) -> str:
        if not len(cell):
            return _value(cell, "")
        if len(cell) == 1 and not len(line := cell[0]) and local(line.tag) == "p":
            return _value(cell, clean_text(collapsed(line.text or "")))
        read_text(cell, content := Content())
        for kind, text in content.unread:
            self.unread.add(kind, (self._row, min(column, 16_383)), text)
        return _value(cell, content.text())


def _value(cell: Element, shown: str) -> str:
    kind, formula = cell.get(_TYPE), cell.get(_FORMULA)
    if cell.get(_CALC_TYPE) == "error" or (formula and _ERROR.fullmatch(shown)):
        return Typed.of("error", shown or "#VALUE!")
    if kind in ("float", "currency", "percentage") and (value := cell.get(_VALUE)):
        return _number(value, kind, shown)
    if kind == "date" and (value := cell.get(OFFICE + "date-value", shown)[:10]):
        return Typed.of("date", value)
    if kind == "time":
        duration = _DURATION.fullmatch(value := cell.get(OFFICE + "time-value", "")[:60])
        if not duration:
            return Typed.of("time", shown or value)
        days, hours, minutes, seconds = (float(part or 0) for part in duration.groups())
        return time_cell(((days * 24 + hours) * 60 + minutes) * 60 + seconds)
    if kind == "boolean" and (value := cell.get(OFFICE + "boolean-value")):
        return "TRUE" if value.lower() in ("true", "1") else "FALSE"
    if formula and not shown and kind != "string" and (kind or not len(cell)):
        return Typed.of("formula", re.sub(r"^\w+:(?==)", "", clean_text(formula)))
    return clean_text(value) if (value := cell.get(_STRING)) else shown


def _number(value: str, kind: str, shown: str) -> str:
    try:
        text = percentage(float(value)) if kind == "percentage" else number_text(float(value))
    except ValueError:
        return shown or clean_text(value)
    return text if shown in ("", text) else shown_as(text, partial(str, shown))
