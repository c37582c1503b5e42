"""Excel workbooks since 2007.

Read here rather than by calamine, which allocates the whole rectangle up to the farthest cell, and gives
error cells and formulas without a value as empty ones.
"""

import posixpath
import re
from datetime import datetime, timedelta
from zipfile import ZipFile

from ..grid import Budget, Grid, Typed, clean_text, number_text
from ..limits import MAX_COLUMNS, MAX_SHEETS
from ..problems import WorksheetError, column_index
from .messages import DAMAGED, NOT_A_SPREADSHEET, TOO_MANY_SHEETS
from .xml_parts import Attributes, LocalNames, stream_xml

_BUILT_IN_FORMATS = {
    **dict.fromkeys([*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)], "date"),
    **dict.fromkeys([*range(18, 22), *range(32, 36), 45, 46, 47], "time"),
    **dict.fromkeys([9, 10], "percent"),
}
_FORMAT_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|standard')
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_RANGE = re.compile(r"([A-Z]+)(\d+):([A-Z]+)(\d+)")
_MAX_LISTED_ELEMENTS = 200_000


def read_xlsx(archive: ZipFile) -> list[Grid]:
    return _Workbook(archive).grids()


class _Workbook:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._members = {name.replace("\\", "/").lower().lstrip("/"): name for name in archive.namelist()}
        self.budget = Budget()
        self.strings: list[str] = []
        self.styles: dict[str, str] = {}
        self.epoch = datetime(1899, 12, 30)

    def grids(self) -> list[Grid]:
        path = next((path for kind, path in self._relations("").values() if kind == "officeDocument"), "")
        elements = self._elements(path or "xl/workbook.xml", {"sheet", "workbookPr"})
        sheets = [attributes for tag, attributes in elements if tag == "sheet"]
        if not sheets:
            raise WorksheetError(NOT_A_SPREADSHEET)
        if len(sheets) > MAX_SHEETS:
            raise WorksheetError(TOO_MANY_SHEETS.format(MAX_SHEETS))
        if any(attributes.get("date1904") in ("1", "true") for _, attributes in elements):
            self.epoch = datetime(1904, 1, 1)
        relations = self._relations(path or "xl/workbook.xml")
        parts = dict(relations.values())
        self._read_styles(parts.get("styles", ""))
        if parts.get("sharedStrings") in self._members:
            self._stream(parts["sharedStrings"], _SheetParser(self, Grid("", self.budget)))
        grids = []
        for sheet in sheets:
            kind, part = relations[next((value for key, value in sheet.items() if key.endswith(":id")), "")]
            if kind == "worksheet":
                grid = Grid(clean_text(sheet["name"]), self.budget, hidden=sheet.get("state", "visible") != "visible")
                self._stream(part, _SheetParser(self, grid))
                # Sheets that shared one part would multiply the work.
                del self._members[part]
                grid.rows = dict(sorted(grid.rows.items()))
                grids.append(grid)
        return grids

    def _stream(self, part: str, parser: "_SheetParser") -> None:
        stream_xml(self._archive.open(self._members[part]), parser.start, parser.end, parser.text)

    def _elements(self, part: str, wanted: set[str]) -> list[tuple[str, Attributes]]:
        found: list[tuple[str, Attributes]] = []
        names = LocalNames()

        def start(tag: str, attributes: Attributes) -> None:
            if names[tag] in wanted:
                found.append((names[tag], attributes))
                if len(found) > _MAX_LISTED_ELEMENTS:
                    raise WorksheetError(DAMAGED)

        if part in self._members:
            stream_xml(self._archive.open(self._members[part]), start)
        return found

    def _relations(self, part: str) -> dict[str, tuple[str, str]]:
        folder, name = posixpath.split(part)
        return {
            relation["Id"]: (
                relation["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, relation["Target"].replace("\\", "/"))).lower().lstrip("/"),
            )
            for _, relation in self._elements(posixpath.join(folder, "_rels", f"{name}.rels"), {"Relationship"})
        }

    def _read_styles(self, part: str) -> None:
        formats = dict(_BUILT_IN_FORMATS)
        section, index = "", 0
        for tag, attributes in self._elements(part, {"numFmt", "cellXfs", "cellStyleXfs", "dxfs", "xf"}):
            if tag == "numFmt":
                if section != "dxfs":
                    formats[int(attributes["numFmtId"])] = _format_kind(attributes.get("formatCode", "")[:255])
            elif tag != "xf":
                section = tag
            elif section == "cellXfs":
                if kind := formats.get(int(attributes.get("numFmtId", 0))):
                    self.styles[str(index)] = kind
                index += 1


def _format_kind(code: str) -> str:
    code = _FORMAT_LITERALS.sub("", code.lower())
    if re.search("[dy]|mmm", code):
        return "date"
    return "time" if re.search("[hs]", code) else "percent" if "%" in code else ""


def _unescaped(text: str) -> str:
    return clean_text(_ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text)


class _SheetParser:
    """Reads a sheet, or the table of shared strings, whose entries have the form of inline strings."""

    def __init__(self, workbook: _Workbook, grid: Grid) -> None:
        self._workbook, self._grid = workbook, grid
        self._names = LocalNames()
        self._columns: dict[str, int] = {}
        self._row = self._column = -1
        self._cells: list[str] = []
        self._cell: Attributes = {}
        self._value: list[str] = []
        self._formula: list[str] | None = None
        self._sink: list[str] | None = None
        self._in_phonetics = False

    def start(self, tag: str, attributes: Attributes) -> None:
        tag = self._names[tag]
        if tag == "c":
            self._cell, self._value, self._formula = attributes, [], None
        elif tag == "v" or (tag == "t" and not self._in_phonetics):
            self._sink = self._value
        elif tag == "row":
            self._row = int(attributes["r"]) - 1 if "r" in attributes else self._row + 1
            if self._row < 0:
                raise WorksheetError(DAMAGED)
            self._cells, self._column = self._grid.rows.get(self._row, []), -1
        elif tag == "f":
            self._sink = self._formula = []
        elif tag == "si":
            self._value = []
        elif tag == "rPh":
            self._in_phonetics = True
        elif tag == "mergeCell" and (ends := _RANGE.fullmatch(attributes.get("ref", "").replace("$", ""))):
            self._grid.add_merge(int(ends[2]) - 1, column_index(ends[1]), int(ends[4]) - 1, column_index(ends[3]))

    def text(self, text: str) -> None:
        if self._sink is not None:
            self._sink.append(text)

    def end(self, tag: str) -> None:
        self._sink = None
        tag = self._names[tag]
        if tag == "c":
            self._end_cell()
        elif tag == "row":
            self._grid.add_row(self._row, self._cells)
        elif tag == "si":
            self._workbook.budget.spend(cells=1)
            self._workbook.strings.append(_unescaped("".join(self._value)))
        elif tag == "rPh":
            self._in_phonetics = False

    def _end_cell(self) -> None:
        if letters := self._cell.get("r", "").rstrip("0123456789"):
            if letters not in self._columns:
                self._columns[letters] = column_index(letters)
            self._column = self._columns[letters]
        else:
            self._column += 1
        if not (self._value or self._formula is not None) or not (text := self._cell_text()):
            return
        gap = self._column - len(self._cells)
        if self._column >= MAX_COLUMNS:
            self._grid.note_far_cells()
        elif gap < 0:
            self._cells[self._column] = text
        else:
            self._cells += [""] * gap + [text]

    def _cell_text(self) -> str:
        value, kind = "".join(self._value), self._cell.get("t", "n")
        if not value:
            is_empty_result = kind == "str" or self._formula is None
            return "" if is_empty_result else Typed.of("formula", "=" + clean_text("".join(self._formula or [])))
        if kind == "s":
            return self._workbook.strings[int(value)]
        if kind == "n":
            style = self._workbook.styles.get(self._cell.get("s", "0"))
            return self._styled(float(value), style) if style else number_text(float(value))
        if kind == "b":
            return "FALSE" if value == "0" else "TRUE"
        if kind in ("e", "d"):
            return Typed.of("error", clean_text(value)) if kind == "e" else Typed.of("date", value[:10])
        return _unescaped(value)

    def _styled(self, number: float, style: str) -> str:
        if style == "percent":
            return f"{number * 100:.12g}%"
        if not 0 <= number < 2_900_000:
            return number_text(number)
        if style == "time":
            return Typed.of("time", "{}:{:02}".format(*divmod(round(number * 1440), 60)))
        return Typed.of("date", (self._workbook.epoch + timedelta(days=number)).date().isoformat())
