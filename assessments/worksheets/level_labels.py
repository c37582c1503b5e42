"""Marks the cells that hold labels of levels, so that their columns are seen to hold ratings."""

from itertools import islice

from assessments.beliefs import FACTORS, BeliefError, parse_labelled

from .grid import Grid, Typed, cell_at, kind_of
from .headers.labels import read_label
from .level_words import word_key
from .types import ReadOptions

_HEADER_ROWS = 40
_LONGEST = 120


def mark_labels(grid: Grid, options: ReadOptions) -> None:
    """Only under a title that names the factor: elsewhere a B may be an ID or an expert."""
    if not (any(map(any, options.labels.values())) or options.levels):
        return
    starts = {(column, role): -1 for column, role in options.columns.items() if role in FACTORS}
    for row, cells in islice(grid.rows.items(), _HEADER_ROWS):
        for column, cell in enumerate(cells):
            factor = read_label(cell).factor if 0 < len(cell) < _LONGEST else None
            # A D under Severity is a rating, not the title of a detection column.
            if factor and not any(_is_label(cell, above, options) for above in FACTORS if (column, above) in starts):
                starts.setdefault((column, factor), row)
    for (column, factor), start in starts.items():
        for row, cells in grid.rows.items():
            if row > start and _is_label(cell := cell_at(cells, column), factor, options):
                cells[column] = Typed.of("label", cell)


def _is_label(cell: str, factor: str, options: ReadOptions) -> bool:
    labels = options.labels.get(factor, ())
    if not kind_of(cell) and word_key(cell) in map(word_key, options.levels.get(factor, ())):
        return True
    if kind_of(cell) or len(cell) > _LONGEST or not any(labels) or not any(map(str.isalpha, cell)):
        return False
    try:
        return parse_labelled(cell, options.scale or 10, labels) is not None
    except BeliefError:
        return False
