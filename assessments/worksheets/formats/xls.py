"""Excel's binary workbooks (XLS and XLSB), read by calamine in a process of its own.

calamine trusts the sizes that a file declares, and a failed allocation in Rust ends the process instead of raising.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

from ..grid import Budget, Grid, Typed, clean_text, number_text
from ..limits import MAX_CELLS, MAX_SHEETS
from ..problems import WorksheetError
from .messages import PROTECTED, TOO_MANY_SHEETS

_WORKER = Path(__file__).with_name("xls_worker.py")
_TIME_LIMIT_SECONDS = 30
_UNREADABLE = (
    "The file is corrupt, or has cells too far from the table. Open it in your spreadsheet program and save it as XLSX."
)


def read_binary_workbook(data: bytes) -> list[Grid]:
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
        for row, values in sheet["rows"]:
            grid.add_row(row, [_cell_text(value) for value in values])
        for (top, left), (bottom, right) in sheet["merges"]:
            grid.add_merge(top, left, bottom, right)
        grids.append(grid)
    return grids


def _cell_text(value: str | float | list) -> str:
    if isinstance(value, str):
        return clean_text(value)
    return Typed.of(*value) if isinstance(value, list) else number_text(value)
