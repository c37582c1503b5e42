"""A sheet as rows of text, whatever file it came from. Rows and columns count from 0."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import chain
from typing import Literal, NamedTuple

from .limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MAX_UNPACKED_BYTES
from .problems import WorksheetError

_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]*m|[\0-\x08\x0e-\x1f\x7f-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff\ud800-\udfff]"
)
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
_LINE_BREAK = re.compile("\r\n?|[\x0b\x0c\u2028\u2029]")

Kind = Literal["date", "time", "error", "formula", "number", "label"]


class Typed(str):
    """A cell whose text alone would mislead. A "formula" is one that was saved without its value.

    A "label" is a rating that is written with the names of levels.
    """

    kind: Kind
    show: Callable[[], str] | None = None

    @classmethod
    def of(cls, kind: Kind, text: str) -> "Typed":
        cell = cls(text)
        cell.kind = kind
        return cell


class _Cleaned(str):
    """Remembers the characters that cleaning took away."""

    typed: str


class _Formatted(str):
    """A number that its sheet may show in another way."""

    __slots__ = ("show",)
    show: Callable[[], str]


def shown_as(cell: str, show: Callable[[], str]) -> str:
    """The same value, with a way to get the text that the sheet shows. Few cells are ever asked for that."""
    formatted = Typed.of(cell.kind, cell) if isinstance(cell, Typed) else _Formatted(cell)
    formatted.show = show
    return formatted


def as_shown(cell: str) -> str:
    """A number as its format shows it, such as 1.10 or FM-010. Any other cell, or one that shows nothing, as it is."""
    if isinstance(cell, _Formatted | Typed) and cell.show:
        shown = clean_text(cell.show())
        return shown if shown.strip("#") else cell
    return cell


def as_typed(cell: str) -> str:
    """The cell with every character that a database can hold."""
    return _UNSTORABLE.sub("", cell.typed).strip() if type(cell) is _Cleaned else cell


def kind_of(cell: str) -> Kind | None:
    return cell.kind if isinstance(cell, Typed) else None


def clean_text(text: str) -> str:
    if text.isascii() and text.isprintable():
        return text.strip()
    visible = _INVISIBLE.sub("", _LINE_BREAK.sub("\n", text)).replace("\xa0", " ")
    visible = unicodedata.normalize("NFC", visible).strip().strip("\u200c\u200d")
    if visible == text or not visible:
        return visible
    cleaned = _Cleaned(visible)
    cleaned.typed = text
    return cleaned


def number_text(value: float) -> str:
    text = f"{value:.15g}"
    # Typed as text, 1.234 might mean a thousand and more. A number cell leaves no doubt.
    return Typed.of("number", text) if text[-4:-3] == "." else text


def cell_at(cells: list[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


class Merge(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int


class Budget:
    """Bounds what one file may expand to, over all its sheets."""

    def __init__(self) -> None:
        self._rows = self._cells = self._characters = 0

    def spend(self, rows: int = 0, cells: int = 0, characters: int = 0) -> None:
        self._rows += rows
        self._cells += cells
        self._characters += characters
        if self._rows > MAX_ROWS or self._cells > MAX_CELLS or self._characters > MAX_UNPACKED_BYTES:
            raise WorksheetError(
                f"The file is too large: the limit is {MAX_ROWS:,} filled rows, {MAX_CELLS:,} cells and "
                f"{MAX_UNPACKED_BYTES // 1024**2} MB of text. Copy the worksheet alone into a new file."
            )


@dataclass
class Grid:
    """Only rows that hold something are kept, so a far-off cell costs one row.

    A text document has `tables`, the rows of each, and `headings`, the level of each row that is one. Markdown may
    have rows of `front_matter`. If a guess of the encoding was close, `other_encodings` has each likely one with a
    sample of its text, the chosen one first.
    """

    name: str
    budget: Budget
    hidden: bool = False
    encoding: str | None = None
    rows: dict[int, list[str]] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    tables: list[range] = field(default_factory=list)
    headings: dict[int, int] = field(default_factory=dict)
    front_matter: range = range(0)
    other_encodings: list[tuple[str, str]] = field(default_factory=list)

    def add_row(self, row: int, cells: list[str], repeat: int = 1) -> None:
        if len(cells) > MAX_COLUMNS:
            if any(cells[MAX_COLUMNS:]):
                self.note_far_cells()
            cells = cells[:MAX_COLUMNS]
        if any(cells):
            self.budget.spend(repeat, repeat * len(cells), repeat * sum(map(len, cells)))
            for offset in range(repeat):
                self.rows[row + offset] = cells

    def add_filled_rows(self, rows: dict[int, list[str]]) -> None:
        """Many at once, none of them empty or too wide."""
        cells = rows.values()
        self.budget.spend(len(rows), sum(map(len, cells)), sum(map(len, chain.from_iterable(cells))))
        self.rows.update(rows)

    def add_merge(self, top: int, left: int, bottom: int, right: int) -> None:
        if left < MAX_COLUMNS and 0 <= top <= bottom and left <= right:
            self.budget.spend(cells=8)
            self.merges.append(Merge(top, left, bottom, min(right, MAX_COLUMNS - 1)))

    def note_far_cells(self) -> None:
        if (note := f"Cells to the right of the first {MAX_COLUMNS:,} columns were left out.") not in self.notes:
            self.notes.append(note)

    def cell(self, row: int, column: int) -> str:
        return cell_at(self.rows.get(row, []), column)

    def merged_from_above(self, first_row: int) -> dict[int, dict[int, str]]:
        """For each filled row, the values that merges starting at `first_row` or later carry down into it."""
        numbers = list(self.rows)
        carried: dict[int, dict[int, str]] = {}
        for merge in self.merges:
            if merge.top >= first_row and merge.bottom > merge.top and (value := self.cell(merge.top, merge.left)):
                covered = numbers[bisect_right(numbers, merge.top) : bisect_right(numbers, merge.bottom)]
                self.budget.spend(cells=2 * len(covered), characters=len(covered) * len(value))
                for row in covered:
                    carried.setdefault(row, {})[merge.left] = value
        return carried
