"""A part of a sheet that holds one table."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from .accounts import Cell
from .grid import Grid


@dataclass
class Region(Grid):
    # The headings above it, the topmost first, each with its row.
    above: list[tuple[int, str]] = field(default_factory=list)
    # For a table that was put together from cells that stand otherwise: where each of its cells came from.
    origins: dict[Cell, list[Cell]] | None = None


def region_of(grid: Grid, rows: Iterable[int], above: Iterable[tuple[int, str]] = ()) -> Region:
    kept = {row: grid.rows[row] for row in rows if row in grid.rows}
    first, last = (next(iter(kept)), next(reversed(kept))) if kept else (0, -1)
    merges = [merge for merge in grid.merges if first <= merge.top <= last]
    return Region(grid.name, grid.budget, grid.hidden, grid.encoding, kept, merges, above=list(above))


def origins_of(grid: Grid) -> dict[Cell, list[Cell]] | None:
    return grid.origins if isinstance(grid, Region) else None


def headings_above(grid: Grid) -> list[tuple[int, str]]:
    return grid.above if isinstance(grid, Region) else []
