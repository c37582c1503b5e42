"""The sheets of a file as the preview draws them: the cells, what each became, and the controls that correct that."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from assessments.worksheets import Column, Layout, column_letter
from assessments.worksheets.accounts import Account
from assessments.worksheets.layout import TableLayout
from assessments.worksheets.rows import text_of

USES = {
    "title": _("Column titles"),
    "section": _("Section"),
    "text": _("Worksheet"),
    "rating": _("Ratings"),
    "action": _("Actions"),
    "kept": _("Kept as text"),
    "title_block": _("Title block"),
    "left_out": _("Left out"),
}
_TOP_ROWS, _MOST_ROWS, _MOST_COLUMNS, _MOST_SHEETS = 30, 90, 60, 12
_MOST_CELLS = 12_000


class Cell(NamedTuple):
    text: str
    use: str
    reason: str
    width: int


class Controls(NamedTuple):
    """`prefix` tells the ids of one table's controls from another's."""

    prefix: str
    columns: list[Column | None]


@dataclass
class Line:
    number: int
    cells: list[Cell]
    # How many filled rows before it are not drawn.
    skipped: int
    is_header: bool = False
    controls: Controls | None = None


@dataclass
class Picture:
    name: str
    is_first: bool
    is_read: bool
    rows: int
    letters: list[str] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    skipped: int = 0
    # For tables whose columns are not the sheet's.
    turned: list[Controls] = field(default_factory=list)


def pictures_of(accounts: list[Account], layout: Layout, *, is_refused: bool) -> Iterator[Picture]:
    """The sheet that is read first comes first."""
    room, seen = _MOST_CELLS, set[tuple[str, ...]]()
    for place, account in enumerate(sorted(accounts, key=lambda each: each.grid.name != layout.sheet)):
        tables = [(at, each) for at, each in enumerate(layout.tables) if each.sheet == account.grid.name]
        read = [table for _at, table in tables if table.use != "unread"]
        is_read = bool(read) or any(map(account.is_data, account.grid.rows))
        picture = Picture(account.grid.name, not place, is_read, sum(table.rows for table in read))
        if place < _MOST_SHEETS and room > 0:
            _draw(picture, account, [table for _at, table in tables], is_refused)
            room -= len(picture.lines) * len(picture.letters)
            for at, table in tables:
                # A choice holds for every table with those titles, so one of them has the controls.
                if table.use != "unread" and (keys := tuple(column.key for column in table.columns)) not in seen:
                    seen.add(keys)
                    _add_controls(picture, table, f"{at}-" if at else "")
        yield picture


def _draw(picture: Picture, account: Account, tables: list[TableLayout], is_refused: bool) -> None:
    grid, headers = (
        account.grid,
        {row for table in tables for row in range(table.header_rows[0] - 1, table.header_rows[1])},
    )
    below = {table.header_rows[1] + step for table in tables for step in range(3)}
    lost = (row for row, fate, _columns in account.unused() if not fate.is_quiet)
    wanted = dict.fromkeys([*sorted(headers), *islice(grid.rows, _TOP_ROWS), *sorted(below), *islice(lost, 2000)])
    shown = set(islice((row for row in wanted if row in grid.rows), _MOST_ROWS))
    width = min(max(len(grid.rows[row]) for row in shown), _MOST_COLUMNS)
    spans = {(each.top, each.left): each.right - each.left + 1 for each in grid.merges if each.top in shown}
    picture.letters = list(map(column_letter, range(width)))
    for row, texts in grid.rows.items():
        if row not in shown:
            picture.skipped += 1
            continue
        cells, column = [], 0
        while column < width:
            text = text_of(texts[column]) if column < len(texts) else ""
            fate, span = account.fate(row, column), min(spans.get((row, column), 1), width - column)
            use = "title" if is_refused and row in headers else "" if is_refused or not text else fate.use
            cells.append(Cell(" ".join(text[:200].split()), use, fate.reason if use else "", span))
            column += span
        picture.lines.append(Line(row + 1, cells, picture.skipped, row in headers))
        picture.skipped = 0


def _add_controls(picture: Picture, table: TableLayout, prefix: str) -> None:
    by_index = {column.index: column for column in table.columns}
    line = next((each for each in picture.lines if each.number > table.header_rows[1]), None)
    beside = [column for column in table.columns if table.is_turned or not line or column.index >= len(picture.letters)]
    if beside:
        picture.turned.append(Controls(prefix, list(beside)))
    if line and not table.is_turned:
        line.controls = Controls(prefix, [by_index.get(index) for index in range(len(picture.letters))])
