"""Makes a grid's merged cells hold what the sheet shows."""

from bisect import bisect_left, bisect_right

from ..grid import Grid, Merge
from ..limits import MAX_COLUMNS
from .unread import COVERED, Unread


def finish(grid: Grid, unread: Unread) -> Grid:
    """The last step of reading a sheet: rows in order, merges that agree with them, and a note of what was not read."""
    numbers = sorted(grid.rows)
    if numbers != list(grid.rows):
        grid.rows = {row: grid.rows[row] for row in numbers}
    grid.merges = _without_overlaps(grid)
    for merge in grid.merges:
        _clear_under(merge, grid, numbers, unread)
    unread.note_in(grid)
    return grid


def _without_overlaps(grid: Grid) -> list[Merge]:
    """Of two that overlap, the one that starts first stays."""
    kept = []
    last_rows = [-1] * MAX_COLUMNS
    for merge in sorted(grid.merges, key=lambda merge: merge[:2]):
        top, left, bottom, right = merge
        grid.budget.spend(cells=(right - left) // 16)
        if (bottom > top or right > left) and last_rows[left] < top and max(last_rows[left : right + 1]) < top:
            last_rows[left : right + 1] = [bottom] * (right + 1 - left)
            kept.append(merge)
    return kept


def _clear_under(merge: Merge, grid: Grid, numbers: list[int], unread: Unread) -> None:
    """A merge shows its first cell. The others may still hold what they held before, which nobody sees."""
    shown, end = grid.cell(merge.top, merge.left), merge.right + 1
    for row in numbers[bisect_left(numbers, merge.top) : bisect_right(numbers, merge.bottom)]:
        cells, start = grid.rows.get(row, []), merge.left + (row == merge.top)
        if len(cells) <= merge.left:
            grid.budget.spend(cells=1)
        elif any(covered := cells[start:end]):
            for column, cell in enumerate(covered, start):
                if cell and cell != shown:
                    unread.add(COVERED, (row, column), cell)
            # A new list, because repeated rows share theirs.
            cells = grid.rows[row] = cells[:start] + [""] * len(covered) + cells[end:]
            while cells and not cells[-1]:
                cells.pop()
            if not cells:
                del grid.rows[row]
