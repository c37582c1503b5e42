"""What became of each cell of a file. A cell that nothing claims is left out, so none can go missing unsaid."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from typing import Literal, NamedTuple

from .grid import Grid
from .problems import column_letter

Use = Literal["title", "text", "rating", "action", "kept", "section", "title_block", "left_out"]
Cell = tuple[int, int]
_PLACES_NAMED = 8


class Fate(NamedTuple):
    use: Use
    # Why it is left out. A quiet one holds nothing that the import lacks, and is listed without a warning.
    reason: str = ""
    is_quiet: bool = False


def left_out(reason: str, *, quietly: bool = False) -> Fate:
    return Fate("left_out", reason, quietly)


TITLE, SECTION, TITLE_BLOCK = Fate("title"), Fate("section"), Fate("title_block")
OUTSIDE = left_out("outside the table of failure modes")
BESIDE = left_out("in a column that is not read")
UNREADABLE = left_out("not readable, as the message at that cell says", quietly=True)


@dataclass
class Marks:
    """What one table made of its cells. The table's `data` rows go by their columns' fates."""

    data: set[int] = field(default_factory=set)
    columns: dict[int, Fate] = field(default_factory=dict)
    rows: dict[int, Fate] = field(default_factory=dict)
    cells: dict[Cell, Fate] = field(default_factory=dict)

    def fate(self, row: int, column: int) -> Fate | None:
        if fate := self.cells.get((row, column)):
            return fate
        if row in self.rows:
            return self.rows[row]
        return self.columns.get(column, BESIDE) if row in self.data else None


@dataclass(frozen=True)
class LeftOut:
    """`cells` are places such as `B7` or `A12:F14`. All that is filled within them is left out."""

    sheet: str
    reason: str
    cells: list[str]
    count: int
    sample: str
    is_quiet: bool

    @property
    def message(self) -> str:
        more = len(self.cells) - _PLACES_NAMED
        places = ", ".join(self.cells[:_PLACES_NAMED]) + (f" and {more:,} more places" if more > 0 else "")
        return f"Left out: {places} ({self.sample}). Reason: {self.reason}."


class Account:
    """Of one sheet. Rows and columns count from 0."""

    def __init__(self, grid: Grid, otherwise: Fate = OUTSIDE) -> None:
        self.grid, self.otherwise = grid, otherwise
        self._rows: dict[int, Fate | Mapping[int, Fate]] = {}
        self._cells: dict[int, dict[int, Fate]] = {}

    def take(self, marks: Marks, origins: Mapping[Cell, list[Cell]] | None = None) -> None:
        """`origins` are the sheet's cells behind those of a table that was put together from them."""
        if origins is not None:
            for place, cells in origins.items():
                for cell in cells if (fate := marks.fate(*place)) else ():
                    self.mark_cell(*cell, fate or OUTSIDE)
            return
        self._rows |= dict.fromkeys(marks.data, marks.columns)
        self._rows |= marks.rows
        for cell, fate in marks.cells.items():
            self.mark_cell(*cell, fate)

    def mark_rows(self, rows: Iterable[int], fate: Fate) -> None:
        self._rows |= dict.fromkeys(rows, fate)

    def mark_cell(self, row: int, column: int, fate: Fate) -> None:
        self._cells.setdefault(row, {})[column] = fate

    def fate(self, row: int, column: int) -> Fate:
        if row in self._cells and column in self._cells[row]:
            return self._cells[row][column]
        of_row = self._rows.get(row, self.otherwise)
        return of_row if isinstance(of_row, Fate) else of_row.get(column, BESIDE)

    def is_data(self, row: int) -> bool:
        return not isinstance(self._rows.get(row, OUTSIDE), Fate)

    def unused(self) -> Iterator[tuple[int, Fate, list[int]]]:
        """Each run of filled cells in a row that are left out for one reason."""
        by_shape: dict[tuple[int, bytes], list[tuple[Fate, list[int]]]] = {}
        for row, cells in self.grid.rows.items():
            if row in self._cells:
                runs = self._runs(row)
            elif (shape := (id(self._rows.get(row)), bytes(map(bool, cells)))) in by_shape:
                runs = by_shape[shape]
            else:
                runs = by_shape[shape] = self._runs(row)
            for fate, columns in runs:
                yield row, fate, columns

    def _runs(self, row: int) -> list[tuple[Fate, list[int]]]:
        filled = (at for at, cell in enumerate(self.grid.rows[row]) if cell)
        runs = groupby(filled, lambda at: self.fate(row, at))
        return [(fate, list(columns)) for fate, columns in runs if fate.reason]

    def left_out(self) -> list[LeftOut]:
        found: dict[Fate, _Blocks] = {}
        order = {row: place for place, row in enumerate(self.grid.rows)}
        for row, fate, columns in self.unused():
            if fate not in found:
                found[fate] = _Blocks(" ".join(self.grid.rows[row][columns[0]].split()))
            is_whole = len(columns) == len(self.grid.rows[row]) - self.grid.rows[row].count("")
            found[fate].add(row, order[row], columns, is_whole)
        return [
            LeftOut(self.grid.name, fate.reason, blocks.places(), blocks.count, blocks.sample, fate.is_quiet)
            for fate, blocks in found.items()
        ]


class _Blocks:
    """Joins runs of cells into rectangles that hold no other filled cell."""

    def __init__(self, first: str) -> None:
        self.count = 0
        self.sample = f'"{first}"' if len(first) <= 40 else f'"{first[:40]}..."'
        self._all: list[list[int]] = []
        # By its columns, or by None for whole rows: the block that may still grow, and the place of its last row.
        self._open: dict[tuple[int, int] | None, tuple[list[int], int]] = {}

    def add(self, row: int, place: int, columns: list[int], is_whole: bool) -> None:
        self.count += len(columns)
        left, right = columns[0], columns[-1]
        key = None if is_whole else (left, right)
        block, last = self._open.get(key, ([], -2))
        if last == place - 1:
            block[1:] = min(block[1], left), row, max(block[3], right)
        else:
            self._all.append(block := [row, left, row, right])
        self._open[key] = block, place

    def places(self) -> list[str]:
        corners = (
            (f"{column_letter(left)}{top + 1}", f"{column_letter(right)}{bottom + 1}")
            for top, left, bottom, right in self._all
        )
        return [first if first == last else f"{first}:{last}" for first, last in corners]
