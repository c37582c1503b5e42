"""The Actions sheet of our own exports, with the columns that other people's tables lack."""

from dataclasses import replace
from itertools import islice
from typing import Any

from assessments.beliefs.errors import quoted

from . import export_format as own
from .actions import read_action_table, split_refs
from .grid import Grid, as_typed, cell_at
from .problems import ProblemLog
from .types import ActionSheet
from .values import parse_date

_FIELD_OF = {header: field for field, header in own.ACTION_DETAIL_HEADERS.items()} | {"Description": "description"}
_KINDS = ("prevention", "detection", "design_change")


def read_own_actions(grids: list[Grid], refs: set[str], scale: int) -> ActionSheet | None:
    grid = next((each for each in grids if each.name == own.ACTIONS_SHEET), None)
    if grid is None:
        return None
    rows = {row: list(map(as_typed, cells)) for row, cells in grid.rows.items()}
    header = next((cells for cells in islice(rows.values(), 8) if cells[0] == own.ACTION_HEADERS[0]), [])
    columns = {_FIELD_OF[title]: at for at, title in enumerate(header) if title in _FIELD_OF}
    for at in columns.values():  # or "Completed on" would be taken for the due date
        header[at] = ""

    def split(cell: str) -> list[str]:
        """An ID may itself hold a comma or a semicolon."""
        parts = [cell] if cell in refs else cell.split("\n" if "\n" in cell else "; ")
        return [ref for part in parts for ref in ([part] if part in refs else split_refs(part))]

    if (table := read_action_table([replace(grid, rows=rows)], split)) is None:
        return None
    log = ProblemLog(grid.name)
    for action in table.actions:
        for field, at in columns.items():
            try:
                if cell := cell_at(rows[action.row - 1], at):
                    action.details[field] = read_detail(field, cell, scale)
            except ValueError as error:
                log.error(str(error), action.row - 1, at)
    table.problems += log.problems()
    return table


def read_detail(field: str, cell: str, scale: int) -> Any:
    """Raises ValueError with a message for the user."""
    if field == "completed_on":
        return parse_date(cell)
    if field == "kind" and (cell := "_".join(cell.lower().split())) not in _KINDS:
        raise ValueError(f"{quoted(cell)} is not a kind of action. Use prevention, detection or design change.")
    if field.startswith("target_"):
        if cell not in map(str, range(1, scale + 1)):
            raise ValueError(f"{quoted(cell)} is not a whole number from 1 to {scale}.")
        return int(cell)
    return str(cell)
