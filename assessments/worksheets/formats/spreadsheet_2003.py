"""Excel's XML Spreadsheet 2003, which many programs write under the name .xls."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from ..grid import Budget, Grid, Typed, clean_text
from ..limits import MAX_COLUMNS, MAX_SHEETS
from ..problems import WorksheetError
from .merges import finish
from .messages import DAMAGED, TOO_MANY_SHEETS
from .number_formats import moment_cell, number_cell
from .unread import COMMENT, Unread
from .xml_parts import attribute, child, local

CONTAINERS = {"Styles", "Worksheet", "Table"}
_NAMED_FORMATS = {
    **dict.fromkeys(["General Date", "Long Date", "Medium Date", "Short Date"], "yyyy-mm-dd"),
    **dict.fromkeys(["Long Time", "Medium Time", "Short Time"], "h:mm"),
    **dict.fromkeys(["Standard", "Currency", "Euro Currency"], "#,##0.00"),
    **dict.fromkeys(["General Number", "Yes/No", "True/False", "On/Off"], "General"),
    **{"Fixed": "0.00", "Percent": "0.00%", "Scientific": "0.00E+00"},
}
_MAX_STYLES = 200_000


def read_spreadsheet_2003(elements: Iterator[tuple[str, Element]]) -> list[Grid]:
    sheets: list[_Sheet] = []
    budget, codes = Budget(), dict[str, str]()
    for name, element in elements:
        if name == "Style" and len(codes) < _MAX_STYLES:
            code = attribute(child(element, "NumberFormat"), "Format") or codes.get(attribute(element, "Parent"), "")
            codes[attribute(element, "ID")] = _NAMED_FORMATS.get(code, code[:255])
        elif name == "Worksheet":
            if len(sheets) == MAX_SHEETS:
                raise WorksheetError(TOO_MANY_SHEETS.format(MAX_SHEETS))
            title = clean_text(attribute(element, "Name")) or f"Sheet{len(sheets) + 1}"
            sheets.append(_Sheet(Grid(title, budget), codes))
        elif name == "Row" and sheets:
            sheets[-1].read_row(element)
        elif name == "WorksheetOptions" and sheets and (visible := child(element, "Visible")) is not None:
            sheets[-1].grid.hidden = "Hidden" in (visible.text or "")
    return [finish(sheet.grid, sheet.unread) for sheet in sheets]


def _number(element: Element, name: str, default: int = 0) -> int:
    if not 0 <= (number := int(attribute(element, name) or default)) < 2**31:
        raise WorksheetError(DAMAGED)
    return number


class _Sheet:
    def __init__(self, grid: Grid, codes: dict[str, str]) -> None:
        self.grid, self.unread, self._codes = grid, Unread(), codes
        self._next_row = 0

    def read_row(self, element: Element) -> None:
        row, column = max(self._next_row, _number(element, "Index") - 1), 0
        cells: list[str] = []
        for cell in element:
            if local(cell.tag) != "Cell":
                continue
            column, across = max(column, _number(cell, "Index") - 1), _number(cell, "MergeAcross")
            text = self._text(cell)
            if column < MAX_COLUMNS:
                cells += [""] * (column - len(cells)) + [text] if text else []
                if (comment := child(cell, "Comment")) is not None:
                    self.unread.add(COMMENT, (row, column), "".join(comment.itertext()))
                if (down := _number(cell, "MergeDown")) or across:
                    self.grid.add_merge(row, column, row + down, column + across)
            elif text:
                self.grid.note_far_cells()
            column += across + 1
        self.grid.add_row(row, cells)
        self._next_row = row + 1 + _number(element, "Span")

    def _text(self, cell: Element) -> str:
        if (data := child(cell, "Data")) is None:
            return Typed.of("formula", clean_text(attribute(cell, "Formula")))
        text, kind = clean_text("".join(data.itertext())), attribute(data, "Type")
        code = self._codes.get(attribute(cell, "StyleID", "Default"), "")
        if kind == "Number":
            try:
                return number_cell(float(text), code)
            except ValueError:
                return text
        if kind == "Boolean":
            return "FALSE" if text == "0" else "TRUE"
        return moment_cell(text, code) if kind == "DateTime" else Typed.of("error", text) if kind == "Error" else text
