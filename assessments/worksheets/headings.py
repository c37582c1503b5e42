"""Rows that only name an item or a function. One that no failure mode follows is a part of the structure still."""

from .accounts import left_out
from .headers.mapping import Table
from .rows import Row, text_of
from .types import SheetFailureMode

WITHOUT_MODE = left_out("on a row that has no failure mode")


class Headings:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._at = {
            role: at for role in ("item", "function", "requirement") if (at := table.index_of(role)) is not None
        }
        self._parents = [column.index for column in table.columns if column.part == "parent"]
        self.columns = {*table.outline, *(self._at[role] for role in ("item", "function") if role in self._at)}
        self._waiting: list[tuple[Row, list[int]]] = []
        self.bare_parts: list[SheetFailureMode] = []

    def note(self, row: Row, own: list[int]) -> None:
        """`row` is filled in from above by now, and `own` are the columns of the outline that it had itself."""
        self.settle(row.cells, keeps=True)
        self._waiting.append((row, own))

    def settle(self, cells: list[str] | None, *, keeps: bool = False) -> None:
        """With the cells of the next row, or None if that adds no failure mode."""
        waiting, self._waiting = self._waiting, []
        for row, own in waiting:
            if cells is None or any(cells[at] != row.cells[at] for at in own):
                self._keep_bare(row, own)
            elif keeps:
                self._waiting.append((row, own))

    def _keep_bare(self, row: Row, own: list[int]) -> None:
        item, function, requirement = (
            text_of(row.cells[self._at[role]]) if role in self._at else ""
            for role in ("item", "function", "requirement")
        )
        path = (*row.section, *(text_of(row.cells[at]) for at in self._parents if row.cells[at]))
        part = SheetFailureMode(row.number + 1, item=item, function=function, path=path)
        part.details["requirement"] = requirement
        self.bare_parts.append(part)
        for at in set(own) - {*self._at.values(), *self._parents}:
            self._table.marks.cells[row.number, at] = WITHOUT_MODE
