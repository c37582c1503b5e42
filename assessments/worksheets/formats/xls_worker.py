"""A script that takes a binary workbook on standard input and prints its cells as JSON. See xls.py."""

import contextlib
import datetime
import io
import json
import sys
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

_MEMORY_LIMIT = 768 * 1024**2


def main() -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_LIMIT, _MEMORY_LIMIT))
    data = sys.stdin.buffer.read()
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except PasswordError:
        print(json.dumps("protected"))
        return
    sheets, cells_left = [], int(sys.argv[1])
    for index, about in enumerate(workbook.sheets_metadata):
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_index(index)
            rows = _rows(sheet)
            if (cells_left := cells_left - sum(len(values) for _, values in rows)) < 0:
                sys.exit("too many cells")
            hidden = about.visible != SheetVisibleEnum.Visible
            merges = sheet.merged_cell_ranges or []
            sheets.append({"index": index, "name": about.name, "hidden": hidden, "rows": rows, "merges": merges})
    print(json.dumps(sheets))


def _rows(sheet: CalamineSheet) -> list[tuple[int, list[Any]]]:
    rows: dict[int, list[Any]] = {}
    # Row by row, because one stray cell makes the sheet's rectangle millions of cells large.
    for row, values in enumerate(sheet.iter_rows() if sheet.start else ()):
        if values.count("") < len(values):
            while values[-1] == "":
                values.pop()
            rows[row] = [""] * (sheet.start or (0, 0))[1] + [_plain(value) for value in values]
    return list(rows.items())


def _plain(value: object) -> object:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.date):
        return ["date", value.isoformat()[:10]]
    if isinstance(value, datetime.time):
        return ["time", f"{value.hour}:{value.minute:02}"]
    if isinstance(value, datetime.timedelta):
        return ["time", "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))]
    return value


if __name__ == "__main__":
    main()
