"""A row of a table, on its way to becoming a failure mode."""

from typing import NamedTuple

from .grid import as_shown, kind_of


class StatedEffect(NamedTuple):
    row: int
    text: str
    severity: str


class Row(NamedTuple):
    number: int
    # With the values that merged cells carry down, and padded to the table's width.
    cells: list[str]
    carried: dict[int, str]
    is_rated: bool = True
    # The titles of the sections that it stands in, the topmost first, and the function that the last one names.
    section: tuple[str, ...] = ()
    function: str = ""
    # All of its failure mode's, if the sheet lists them apart from the causes.
    effects: tuple[StatedEffect, ...] = ()
    # It has the actions for the cause above, in the columns of the controls, and the ratings after them.
    is_later: bool = False

    def has_own(self, column: int | None) -> bool:
        return column is not None and bool(self.cells[column]) and column not in self.carried


def text_of(cell: str) -> str:
    """As its sheet shows it, except that a date is written in the one way that cannot be misread."""
    return cell if type(cell) is str else str(cell if kind_of(cell) == "date" else as_shown(cell))
