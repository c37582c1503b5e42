"""A script that takes a binary workbook on standard input and prints its cells as JSON. See xls.py."""

import contextlib
import datetime
import io
import json
import struct
import sys
from collections.abc import Iterator
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

_MEMORY_LIMIT = 768 * 1024**2
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_FORMULA, _END_OF_SHEET, _SHEET_ENTRY, _BOOLEAN_OR_ERROR = 0x06, 0x0A, 0x85, 0x205
_LAST_SECTOR = 0xFFFFFFFA

Cells = dict[tuple[int, int], list[str]]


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
    errors = {} if data.startswith(b"PK") else dict(enumerate(_error_cells(_workbook_stream(data))))
    sheets, cells_left = [], int(sys.argv[1])
    for index, about in enumerate(workbook.sheets_metadata):
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_index(index)
            rows = _rows(sheet, errors.get(index, {}))
            if (cells_left := cells_left - sum(len(values) for _, values in rows)) < 0:
                sys.exit("too many cells")
            hidden = about.visible != SheetVisibleEnum.Visible
            sheets.append(
                {"name": about.name, "hidden": hidden, "rows": rows, "merges": sheet.merged_cell_ranges or []}
            )
    print(json.dumps(sheets))


def _rows(sheet: CalamineSheet, errors: Cells) -> list[tuple[int, list[Any]]]:
    rows: dict[int, list[Any]] = {}
    # Row by row, because one stray cell makes the sheet's rectangle millions of cells large.
    for row, values in enumerate(sheet.iter_rows() if sheet.start else ()):
        if values.count("") < len(values):
            while values[-1] == "":
                values.pop()
            rows[row] = [""] * (sheet.start or (0, 0))[1] + [_plain(value) for value in values]
    for (row, column), error in errors.items():
        cells = rows.setdefault(row, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = error
    return sorted(rows.items())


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


def _error_cells(stream: bytes) -> Iterator[Cells]:
    """Each sheet's cells such as #REF!, which calamine gives as empty."""
    for kind, entry in _records(stream, 0):
        if kind == _SHEET_ENTRY:
            yield {
                struct.unpack_from("<HH", body): ["error", _ERRORS.get(body[8 if code == _FORMULA else 6], "#N/A")]
                for code, body in _records(stream, int.from_bytes(entry[:4], "little"))
                if (code == _BOOLEAN_OR_ERROR and body[7] == 1)
                or (code == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff")
            }


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    while position + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, position)
        if kind == _END_OF_SHEET:
            return
        yield kind, stream[position + 4 : position + 4 + length]
        position += 4 + length


def _workbook_stream(data: bytes) -> bytes:
    """The workbook inside a compound file, by Microsoft's [MS-CFB] specification."""
    size = 1 << data[30]
    directory, _, small_limit, small_table, _, more_tables, more_count = struct.unpack_from("<7I", data, 48)
    body = data[size:]
    table_sectors = _numbers(data[76:512])
    for _ in range(min(more_count, len(body) // size)):
        *listed, more_tables = _numbers(body[more_tables * size : (more_tables + 1) * size])
        table_sectors += listed
    table = _numbers(b"".join(body[at * size : (at + 1) * size] for at in table_sectors if at < _LAST_SECTOR))
    entries = _chain(body, table, directory, size)
    for offset in range(0, len(entries), 128):
        if entries[offset : offset + 64].decode("utf-16-le", "replace").lower().startswith(("workbook\0", "book\0")):
            start, length = struct.unpack_from("<II", entries, offset + 116)
            if length >= small_limit:
                return _chain(body, table, start, size)
            small_streams = _chain(body, table, int.from_bytes(entries[116:120], "little"), size)
            return _chain(small_streams, _numbers(_chain(body, table, small_table, size)), start, 64)
    return b""


def _numbers(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}I", data))


def _chain(body: bytes, table: list[int], sector: int, size: int) -> bytes:
    sectors: dict[int, bytes] = {}
    while sector < len(table) and sector not in sectors:
        sectors[sector] = body[sector * size : (sector + 1) * size]
        sector = table[sector]
    return b"".join(sectors.values())


if __name__ == "__main__":
    main()
