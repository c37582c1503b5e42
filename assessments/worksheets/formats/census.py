"""Counts rows, cells and ratings in large XML parts without parsing them, so that too many are refused at once.

The counts may fall short, for markup that is written in a rare way. The reader then meets the limit later.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import accumulate, islice
from xml.etree.ElementTree import ParseError

from ..grid import Budget, Grid
from ..headers.labels import read_label
from ..limits import MAX_BELIEFS, MAX_CELLS, MAX_ROWS
from ..problems import WorksheetError, column_letter
from .messages import TOO_INTRICATE
from .packages import Package
from .xlsx_cells import CellValues
from .xlsx_sheets import SheetReader
from .xml_parts import CHUNK_BYTES

# Sheets below this size, unless their rows are short, are parsed in about a second.
_WORTH_COUNTING = 48 << 20
# A cell with a formula has three.
_MAX_ELEMENTS = 3 * MAX_CELLS
_SHEET_DATA = re.compile(rb"<([\w.-]{1,40}:|)sheetData")
_HEADER_ROWS, _LONGEST_TITLE = 120, 60


def check_sheet_sizes(package: Package, parts: Iterable[str]) -> dict[str, int]:
    """Returns the filled cells of each sheet, if they were worth counting."""
    sizes = {part: package.size(part) for part in parts if part in package}
    heads = {part: next(package.chunks(part), b"") for part in sizes}
    likely_rows = sum(heads[part].count(b"row>") * size // CHUNK_BYTES for part, size in sizes.items())
    if sum(sizes.values()) < _WORTH_COUNTING and likely_rows < MAX_ROWS // 2:
        return {}
    budget, cells = Budget(), {}
    for part, head in heads.items():
        prefix = found[1] if (found := _SHEET_DATA.search(head)) else b""
        row, value, text, empty = (tag.replace(b"_", prefix) for tag in (b"</_row>", b"</_v>", b"</_is>", b"<_v></_v>"))
        filled = (rows.replace(empty, b"").replace(text, value) for rows in _whole_rows(package, part, row))
        cells[part] = _count(filled, row, value, budget)
    return cells


def check_open_document_size(package: Package) -> None:
    if package.size("content.xml") > _WORTH_COUNTING // 4:
        row, value = b"</table:table-row>", b"</text:p></table:table-cell>"
        _count(_whole_rows(package, "content.xml", row), row, value, Budget())


def check_word_document_size(package: Package, part: str) -> None:
    if package.size(part) > _WORTH_COUNTING // 4:
        _count(_whole_rows(package, part, b"</w:tr>"), b"</w:tr>", b"</w:t>", Budget())


def check_element_count(package: Package) -> None:
    """Empty elements fill no cell, but take as long to parse."""
    if sum(map(package.size, package.xml_parts())) > len(b"<a/>") * _MAX_ELEMENTS:
        chunks = (chunk for part in package.xml_parts() for chunk in package.chunks(part))
        if any(total > _MAX_ELEMENTS for total in accumulate(it.count(b"<") - it.count(b"</") for it in chunks)):
            raise WorksheetError(TOO_INTRICATE)


def _whole_rows(package: Package, part: str, row_end: bytes) -> Iterator[bytes]:
    rest = b""
    for chunk in package.chunks(part):
        rows, _, rest = (rest[-CHUNK_BYTES:] + chunk).rpartition(row_end)
        yield rows


def _count(pieces: Iterable[bytes], row_end: bytes, value_end: bytes, budget: Budget) -> int:
    total = 0
    for piece in pieces:
        counts = [row.count(value_end) for row in piece.split(row_end)]
        budget.spend(rows=len(counts) - counts.count(0), cells=sum(counts))
        total += sum(counts)
    return total


def check_rating_count(package: Package, part: str, values: CellValues) -> None:
    """Counts the filled cells under the titles of factors."""
    top = Grid("", Budget())
    # The XML is cut short on purpose.
    with suppress(ParseError):
        SheetReader(top, values).read(islice(package.chunks(part), 1))
    header, factors = _rating_columns(top)
    if not factors:
        return
    letters = {column_letter(column).encode(): column for columns in factors for column in columns}
    filled_cell = re.compile(rb'<c r="(%s)[0-9]++"[^<>]*+><(?:v>[^<]|is>)' % b"|".join(letters))
    found: Counter[bytes] = Counter()
    for rows in _whole_rows(package, part, b"</row>"):
        found.update(filled_cell.findall(rows))
    above = [row for row in top.rows if row <= header]
    counts = {at: found[name] - sum(bool(top.cell(row, at)) for row in above) for name, at in letters.items()}
    # Beside a factor's own column, one for its controls and one for after the actions may have the same title.
    sure = (sorted(counts[at] for at in columns)[: max(1, len(columns) - 2)] for columns in factors)
    if sum(map(sum, sure)) > MAX_BELIEFS:
        raise WorksheetError(f"The worksheet has more than the limit of {MAX_BELIEFS:,} ratings.")


def _rating_columns(top: Grid) -> tuple[int, list[list[int]]]:
    """The first row that names all three factors, and the columns of each."""
    for row, cells in islice(top.rows.items(), _HEADER_ROWS):
        columns: dict[str, list[int]] = {}
        for column, cell in enumerate(cells):
            if 0 < len(cell) < _LONGEST_TITLE and (label := read_label(cell)).factor and label.is_pure:
                columns.setdefault(label.factor, []).append(column)
        if len(columns) == 3:
            return row, list(columns.values())
    return 0, []
