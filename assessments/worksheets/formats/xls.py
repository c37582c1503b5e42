"""Excel's binary workbooks (XLS and XLSB), read by calamine in a process of its own.

calamine trusts the sizes that a file declares, and a failed allocation in Rust ends the process instead of raising.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

from ..grid import Budget, Grid, Typed, clean_text
from ..limits import MAX_CELLS, MAX_SHEETS
from ..problems import WorksheetError
from .merges import finish
from .messages import PROTECTED, TOO_MANY_SHEETS
from .number_formats import number_cell
from .xls_records import SheetRecords

_WORKER = Path(__file__).with_name("xls_worker.py")
_TIME_LIMIT_SECONDS = 30
_COLUMNS = 256
_UNREADABLE = (
    "The file is corrupt, or has cells too far from the table. Open it in your spreadsheet program and save it as XLSX."
)


def read_binary_workbook(data: bytes, records: list[SheetRecords]) -> list[Grid]:
    """`records` adds to each sheet of an XLS file. An XLSB file has none."""
    try:
        worker = subprocess.run(
            [sys.executable, "-P", "-S", str(_WORKER), str(MAX_CELLS)],
            input=data,
            capture_output=True,
            timeout=_TIME_LIMIT_SECONDS,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "RUST_BACKTRACE": "0"},
            check=True,
        )
    except subprocess.SubprocessError as error:
        raise WorksheetError(_UNREADABLE) from error
    sheets = json.loads(worker.stdout)
    if sheets == "protected":
        raise WorksheetError(PROTECTED)
    if len(sheets) > MAX_SHEETS:
        raise WorksheetError(TOO_MANY_SHEETS.format(MAX_SHEETS))
    budget = Budget()
    grids = []
    for sheet in sheets:
        grid = Grid(clean_text(sheet["name"]), budget, hidden=sheet["hidden"])
        known = records[sheet["index"]] if sheet["index"] < len(records) else SheetRecords()
        rows: dict[int, list[str]] = {}
        for row, values in sheet["rows"]:
            codes = known.number_formats.get(row, {})
            rows[row] = [_cell_text(value, codes.get(column, "")) for column, value in enumerate(values)]
        for (row, column), code in known.errors.items():
            if column < _COLUMNS:
                cells = rows.setdefault(row, [])
                cells += [""] * (column + 1 - len(cells))
                cells[column] = Typed.of("error", code)
        for row, cells in rows.items():
            grid.add_row(row, cells)
        for (top, left), (bottom, right) in sheet["merges"]:
            grid.add_merge(top, left, bottom, right)
        grids.append(finish(grid, known.unread))
    return grids


def _cell_text(value: str | float | list, code: str) -> str:
    if isinstance(value, str):
        return clean_text(value)
    return Typed.of(*value) if isinstance(value, list) else number_cell(value, code)
