"""Excel workbooks since 2007 (ECMA-376), strict or transitional.

Read here rather than by calamine, which allocates the whole rectangle up to the farthest cell, and gives
error cells and formulas without a value as empty ones.
"""

from xml.etree.ElementTree import Element

from ..grid import Budget, Grid, clean_text
from ..limits import MAX_BELIEFS, MAX_SHEETS
from ..problems import WorksheetError
from .census import check_rating_count, check_sheet_sizes
from .merges import finish
from .messages import DAMAGED, TOO_MANY_SHEETS
from .number_formats import BUILT_IN_FORMATS
from .packages import Package, Relation, related
from .xlsx_cells import CellValues, rich_text, unescaped
from .xlsx_extras import unread_on_sheet
from .xlsx_plain_rows import PlainRows
from .xlsx_sheets import SheetReader
from .xml_parts import attribute

_MAX_STYLES = 1_000_000


def read_xlsx(package: Package, workbook: str) -> list[Grid]:
    relations, budget = package.relations(workbook), Budget()
    sheets: list[tuple[Element, Relation]] = []
    from_1904 = False
    for name, element in package.elements(workbook, {"sheets", "definedNames"}):
        if name == "workbookPr":
            from_1904 = element.get("date1904", "").strip() in ("1", "true")
        # A module of macros is listed as a sheet with no part.
        elif name == "sheet" and (key := attribute(element, "id")):
            sheets.append((element, relations.get(key, Relation("worksheet", ""))))
            if len(sheets) > MAX_SHEETS:
                raise WorksheetError(TOO_MANY_SHEETS.format(MAX_SHEETS))
    worksheets = [(element, part) for element, (kind, part) in sheets if kind == "worksheet"]
    if sheets and not worksheets:
        raise WorksheetError("The workbook has only charts, dialogs or macros, and no sheet with cells.")
    filled_cells = check_sheet_sizes(package, (part for _, part in worksheets))
    strings = _shared_strings(package, related(relations, "sharedStrings", workbook), budget)
    values = CellValues(strings, _number_formats(package, related(relations, "styles", workbook)), from_1904)
    for part, cells in filled_cells.items():
        if cells > MAX_BELIEFS:
            check_rating_count(package, part, values)
    plain_rows = PlainRows(values)
    grids: list[Grid] = []
    missing = []
    for element, part in worksheets:
        name = unescaped(element.get("name", "")) or f"Sheet{len(grids) + 1}"
        if not package.claim(part):
            missing.append(f'The workbook lists a sheet "{name[:40]}", but its cells are not in the file.')
            continue
        grid = Grid(clean_text(name), budget, hidden=element.get("state", "visible") != "visible")
        reader = SheetReader(grid, values)
        reader.read(plain_rows.take_from(package.chunks(part), reader))
        grids.append(finish(grid, unread_on_sheet(package, part)))
    if not grids:
        raise WorksheetError(DAMAGED)
    for grid in grids:
        grid.notes += missing
    return grids


def _shared_strings(package: Package, part: str, budget: Budget) -> list[str]:
    strings = []
    for name, element in package.elements(part):
        if name == "si":
            strings.append(unescaped(rich_text(element)))
            if len(strings) % 1000 == 0:
                budget.spend(cells=1000)
    return strings


def _number_formats(package: Package, part: str) -> list[str]:
    """The format code of each cell style."""
    codes, used = dict(BUILT_IN_FORMATS), []
    section = ""
    for name, element in package.elements(part, {"numFmts", "cellXfs", "cellStyleXfs", "cellStyles", "dxfs"}):
        if name == "numFmt":
            codes[int(element.get("numFmtId", 0))] = element.get("formatCode", "")[:255]
        elif name != "xf":
            section = name
        elif section == "cellXfs":
            used.append(int(element.get("numFmtId") or 0))
        if len(used) + len(codes) > _MAX_STYLES:
            raise WorksheetError(DAMAGED)
    return [codes.get(number, "") for number in used]
