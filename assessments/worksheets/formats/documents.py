"""Lays a text document out as one grid, from top to bottom: a row for each paragraph, and the rows of each table."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ..grid import Budget, Grid, Merge, clean_text
from ..limits import MAX_COLUMNS
from ..problems import list_rows
from .merges import finish
from .unread import Unread

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
# A smaller table in a cell is a list or a frame, and is read as that cell's text.
_OWN_TABLE_ROWS, _OWN_TABLE_COLUMNS = 2, 4


def raised(text: str) -> str:
    """A 7 with the footnote mark 1 must not become 71."""
    return text.translate(_RAISED)


@dataclass
class Content:
    """What a paragraph or a cell holds. `unread` has the kind and the text of each thing that is only named."""

    pieces: list[str] = field(default_factory=list)
    unread: list[tuple[str, str]] = field(default_factory=list)
    tables: list["Table"] = field(default_factory=list)
    is_struck: bool = False

    def text(self) -> str:
        return clean_text("".join(self.pieces).strip("\n"))

    def add_table(self, table: "Table") -> None:
        filled = [[cell for cell in cells if cell] for cells in table.rows if any(cells)]
        if table.inner or (len(filled) >= _OWN_TABLE_ROWS and max(map(len, filled)) >= _OWN_TABLE_COLUMNS):
            self.tables.append(table)
        else:
            self.pieces += ["\n", "\n".join(" | ".join(cells) for cells in filled), "\n"]
            self.unread += [(kind, text) for _, _, kind, text in table.unread]
            self.is_struck |= bool(table.struck_rows)


class Table:
    """Its rows count from its own top."""

    def __init__(self, budget: Budget) -> None:
        self.rows: list[list[str]] = []
        self.merges: dict[tuple[int, int], Merge] = {}
        self.unread: list[tuple[int, int, str, str]] = []
        self.inner: list[Table] = []
        self.struck_rows: set[int] = set()
        self.is_too_wide = False
        self._budget = budget
        # For each column, the last cell that began in it or spread over it.
        self._last: dict[int, Merge] = {}

    def new_row(self) -> None:
        self._budget.spend(rows=1)
        self.rows.append([])

    def repeat_row(self, times: int) -> None:
        cells = self.rows[-1]
        self._budget.spend(times, times * len(cells), times * sum(map(len, cells)))
        self.rows += [cells] * times

    def free_column(self, column: int) -> int:
        """The first from `column` on that no cell reaches down into."""
        while (above := self._last.get(column)) and above.bottom >= len(self.rows) - 1:
            column = above.right + 1
            self._budget.spend(cells=1)
        return column

    def put(self, column: int, content: Content, width: int = 1, height: int = 1, value: str = "") -> None:
        row, text = len(self.rows) - 1, value or content.text()
        self.inner += content.tables
        if column >= MAX_COLUMNS:
            self.is_too_wide |= bool(text)
            return
        cells, area = self.rows[row], Merge(row, column, row + height - 1, min(column + width, MAX_COLUMNS) - 1)
        self._budget.spend(cells=max(1, area.right + 1 - len(cells)), characters=len(text))
        if text:
            cells += [""] * (column + 1 - len(cells))
            cells[column] = text
        self.unread += [(row, column, kind, quoted) for kind, quoted in content.unread]
        if content.is_struck:
            self.struck_rows.add(row)
        self._cover(area)

    def join(self, column: int, content: Content, width: int, *, upwards: bool) -> None:
        """Puts a cell that goes on from the one above it, or else from the one before it."""
        row, first = len(self.rows) - 1, self._last.get(column if upwards else column - 1)
        self.put(column, content, width)
        if first and column < MAX_COLUMNS:
            if upwards and first.left == column and first.bottom == row - 1:
                self.merges.pop((row, column), None)
                self._cover(first._replace(bottom=row))
            elif not upwards and first.bottom == row:
                self.merges.pop((row, column), None)
                self._cover(first._replace(right=self._last[column].right))

    def end_spans(self) -> None:
        """No cell reaches below the rows that are there now."""
        bottom = len(self.rows) - 1
        for area in {area for area in self._last.values() if area.bottom > bottom}:
            self.merges[area[:2]] = area._replace(bottom=bottom)
        self._last.clear()

    def _cover(self, area: Merge) -> None:
        top, left, bottom, right = area
        self._last[left] = area
        if bottom > top or right > left:
            self._budget.spend(cells=right - left)
            self.merges[top, left] = area
            self._last.update(dict.fromkeys(range(left, right + 1), area))


class Document:
    def __init__(self, name: str = "Document", encoding: str | None = None) -> None:
        self.grid = Grid(name, Budget(), encoding=encoding)
        self.row = 0
        # Tables are built before they are laid out, and must not grow without bound meanwhile.
        self._building = Budget()
        self._unread = Unread()
        self._struck_rows: list[int] = []
        self._inner_rows: list[int] = []

    def new_table(self) -> Table:
        return Table(self._building)

    def add_paragraph(self, content: Content, level: int = 0) -> None:
        for kind, quoted in content.unread:
            self._unread.add(kind, (self.row, 0), quoted)
        if text := content.text():
            self.grid.add_row(self.row, [text])
            if level:
                self.grid.headings[self.row] = level
            if content.is_struck:
                self._struck_rows.append(self.row)
            self.row += 1
        for table in content.tables:
            self.add_table(table)

    def add_table(self, table: Table) -> None:
        self._lay_out(table)
        for inner in _inner_tables(table):
            if (top := self._lay_out(inner)) is not None:
                self._inner_rows.append(top)

    def _lay_out(self, table: Table) -> int | None:
        grid = self.grid
        top = self.row + (self.row == 0 or self.row - 1 in grid.rows)
        for row, column, kind, text in table.unread:
            self._unread.add(kind, (top + row, column), text)
        if table.is_too_wide:
            grid.note_far_cells()
        if not any(table.rows):
            return None
        table.end_spans()
        for row, cells in enumerate(table.rows, top):
            grid.add_row(row, cells)
        for first, left, last, right in table.merges.values():
            grid.add_merge(top + first, left, top + min(last, len(table.rows) - 1), right)
        self._struck_rows += [top + row for row in sorted(table.struck_rows)]
        grid.tables.append(range(top, top + len(table.rows)))
        self.row = top + len(table.rows) + 1
        return top

    def finished(self) -> Grid:
        if self._struck_rows:
            self.grid.notes.append(f"Struck-out text was read like any other, in row {list_rows(self._struck_rows)}.")
        if self._inner_rows:
            self.grid.notes.append(
                f"A table inside a cell was read as a table of its own, from row {list_rows(self._inner_rows)}."
            )
        return finish(self.grid, self._unread)


def _inner_tables(table: Table) -> Iterator[Table]:
    waiting = table.inner[::-1]
    while waiting:
        yield (inner := waiting.pop())
        waiting += inner.inner[::-1]
