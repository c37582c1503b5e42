"""Finds a form among a file's sheets, with its title block and its columns."""

from collections.abc import Iterator
from itertools import islice, pairwise
from zlib import crc32

from assessments import title_block
from assessments.beliefs import FACTORS

from .. import form_cells
from ..export_format import read_facts_line
from ..grid import Budget, Grid, as_typed, cell_at
from ..headers.block import HeaderBlock
from ..headers.mapping import Table
from ..layout import Column
from ..own_exports import OwnExport
from ..problems import ProblemLog, WorksheetError, column_letter
from ..types import ReadOptions

_KEY_OF_CODE = {form_cells.code_of(key): key for key in form_cells.KEYS}
# The column that each role is when it is chosen by hand, and then the others that are shown as having it.
_KEYS_OF_ROLE = {
    **{role: (role,) for role in ("ref", "name", "prevention", "detection_controls", *FACTORS)},
    "item": ("path", "higher", "element", "item_and_function"),
    "function": ("function_name", "function", "requirement"),
    "effect": ("effects",),
    "cause": ("cause", "cause_element", "cause_function"),
    "action": ("action", "prevention_action", "detection_action", "evidence", "action_taken"),
    "action_owner": ("owner", "owner_and_due"),
    "action_due": ("due", "completed_on"),
    "action_status": ("state", "status"),
    "extra": (
        "",
        "special_characteristic",
        "filter_code",
        "remarks",
        "plain_remarks",
        *(f"new_{each}" for each in FACTORS),
    ),
}
_ROLE_OF_KEY = {key: role for role, keys in _KEYS_OF_ROLE.items() for key in keys}
EXTRA = "extra:"


class Line:
    """One line of the table, by the keys of its columns. `own` leaves out what merged cells carry down into it."""

    def __init__(self, number: int, cells: dict[str, str], own: set[str]) -> None:
        self.number, self.cells, self.own = number, cells, own

    def __getitem__(self, key: str) -> str:
        return self.cells.get(key, "")


class FormSheet(OwnExport):
    """Under the line with the mark come the columns' codes, their groups and their titles."""

    def __init__(self, grid: Grid, mark_row: int, facts: dict[str, str]) -> None:
        self.mark_row = mark_row
        self.codes = grid.rows.get(mark_row + 1, [])
        super().__init__(grid, mark_row + 3, form_cells.MARK, facts)
        self.places: dict[str, int] = {}

    def table(self, options: ReadOptions) -> Table:
        body = [cells for row, cells in self.grid.rows.items() if row > self.header_row]
        titles, columns = self.grid.rows[self.header_row], []
        for index in range(max(map(len, (titles, *body)))):
            title, key = as_typed(cell_at(titles, index)), _KEY_OF_CODE.get(cell_at(self.codes, index), "")
            samples = [*filter(None, dict.fromkeys(cell_at(cells, index)[:80] for cells in body))][:3]
            if not (title or key or samples):
                continue
            role = _ROLE_OF_KEY.get(key, "ignore")
            if (chosen := options.columns.get(index, role)) != role:
                if chosen not in (*_KEYS_OF_ROLE, "ignore"):
                    raise WorksheetError(f"On a form, column {column_letter(index)} cannot have the role {chosen}.")
                role, key = chosen, _KEYS_OF_ROLE.get(chosen, ("",))[0]
            key = key or EXTRA + (title[:200] or f"Column {column_letter(index)}")
            if role != "ignore":
                if key in self.places:  # a copy of a column brings its code along
                    role, key = "extra", f"{EXTRA}{title[:180]} (column {column_letter(index)})"
                self.places[key] = index
            columns.append(Column(index, column_letter(index), str(title), role, "", samples))
        block = HeaderBlock((self.header_row,), self.header_row, {each.index: [each.header] for each in columns})
        return Table(self.grid, block, columns, ProblemLog(self.grid.name), [], (), is_filled=True, is_named=True)

    def lines(self) -> Iterator[Line]:
        Budget().spend(cells=len(self.grid.rows) * len(self.places) // 2)
        carried = self.grid.merged_from_above(self.header_row + 1)
        for number, cells in self.grid.rows.items():
            if number > self.header_row:
                above = carried.get(number, {})
                texts = {key: as_typed(above.get(at) or cell_at(cells, at)) for key, at in self.places.items()}
                yield Line(number, texts, {key for key, at in self.places.items() if texts[key] and at not in above})

    def title_block(self) -> dict[str, str]:
        filled_in, fields = self.facts.get(form_cells.FILLED_IN, "").split(), {}
        for row, cells in self.grid.rows.items():
            if row >= self.mark_row:
                break
            for label, cell in pairwise(map(as_typed, filter(None, cells))):
                if label.endswith(":") and not cell.endswith(":"):
                    key, text = title_block.key_for(label[:-1]), str(form_cells.read_title_value(cell))
                    if checksum(key, text) not in filled_in:
                        fields[key] = text
        return fields


def checksum(key: str, text: str) -> str:
    return f"{crc32(' '.join([key, *text.split()]).encode(errors='replace')):08x}"


def find_form(grids: list[Grid], options: ReadOptions) -> FormSheet | None:
    """None also if the user asks for another sheet or header row, which is then read like any worksheet."""
    for grid in grids:
        if options.sheet and not grid.encoding and options.sheet.casefold() != grid.name.casefold():
            continue
        for row, cells in islice(grid.rows.items(), 2 * title_block.MOST_FIELDS):
            mark, facts = read_facts_line(next(filter(None, cells)))
            is_whole = form_cells.code_of("name") in grid.rows.get(row + 1, ()) and row + 3 in grid.rows
            if mark == form_cells.MARK and is_whole and options.header_row in (None, row + 4):
                if not grid.merges:
                    raise WorksheetError(
                        "This form has lost its merged cells, as happens in a CSV file, so nothing says which rows "
                        "belong together. Import it as XLSX or ODS."
                    )
                return FormSheet(grid, row, facts)
    return None
