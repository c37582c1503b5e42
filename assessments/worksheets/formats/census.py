"""Counts the rows and cells of large XML parts without parsing them, so that a file with too many is refused at once.

The counts may fall short, for markup that is written in a rare way. The parser then meets the limit later.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ..grid import Budget
from ..limits import MAX_ROWS
from .packages import Package

# Less than this cannot hold too many rows, and is parsed in about a second.
_WORTH_COUNTING = 30 * MAX_ROWS
_SHEET_DATA = re.compile(rb"<([\w.-]{1,40}:|)sheetData")


class _Markup(NamedTuple):
    row_end: bytes
    value_end: bytes
    text_end: bytes
    empty_value: bytes


def check_sheet_sizes(package: Package, parts: Iterable[str]) -> None:
    sizes = {part: package.size(part) for part in parts if part in package}
    if sum(sizes.values()) > _WORTH_COUNTING:
        budget = Budget()
        for part in sizes:
            found = _SHEET_DATA.search(next(package.chunks(part), b""))
            tags = (b"</_row>", b"</_v>", b"</_is>", b"<_v></_v>")
            markup = _Markup(*(tag.replace(b"_", found[1] if found else b"") for tag in tags))
            _count(package.chunks(part), markup, budget)


def check_open_document_size(package: Package) -> None:
    if package.size("content.xml") > _WORTH_COUNTING:
        markup = _Markup(b"</table:table-row>", b"</text:p></table:table-cell>", b"</text:h>", b"<text:p></text:p>")
        _count(package.chunks("content.xml"), markup, Budget())


def _count(chunks: Iterable[bytes], markup: _Markup, budget: Budget) -> None:
    row_end, value_end, text_end, empty_value = markup
    is_counted = False
    for chunk in chunks:
        filled = chunk.replace(empty_value, b"").replace(text_end, value_end)
        rows = [value_end in row for row in filled.split(row_end)]
        # The first piece is the rest of the last chunk's last row.
        budget.spend(rows=sum(rows) - (is_counted and rows[0]), cells=filled.count(value_end))
        is_counted = rows[-1] or (is_counted and len(rows) == 1)
