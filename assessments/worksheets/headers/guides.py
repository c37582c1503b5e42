"""Rows under the titles that number the columns, or explain how to fill them in."""

import re
import unicodedata
from itertools import islice, pairwise

from ..grid import Grid, cell_at
from .labels import read_label
from .profiles import NUMBER, Content, content_of
from .words import SCALE_HINT

_COMPARED_ROWS = 200
_COLUMN_MARK = re.compile(r"[(\[]?(?:(\d{1,2})[a-z]?|([a-z])\d?)[)\].]?(?: ?[=(].{1,20})?", re.IGNORECASE)
_SCALE_END = re.compile(r"\b\d{1,2} ?[=:–-] ?[^\W\d]")
_INSTRUCTION = re.compile(
    r"(?:describe|enter|list|name of|state the|identify|what|how|why|which|in what)\b.*|.*[?？]|[<\[].*[>\]]",
    re.IGNORECASE | re.DOTALL,
)


def is_guide(grid: Grid, header_rows: list[int], factor_columns: list[int], row: int) -> bool:
    cells = grid.rows[row]
    filled = [cell for cell in cells if cell]
    if _marks_columns(cells, filled):
        return True
    if len(filled) >= 3 and all(len(cell) >= 3 and not cell.strip("-:= ") for cell in filled):
        return True
    under = [cell for at in factor_columns if (cell := cell_at(cells, at))]
    if len(under) < 2:
        questions = sum(cell.endswith(("?", "？")) for cell in filled)
        is_finished = len(factor_columns) >= 3 and not under
        return is_finished and questions >= 3 and questions * 2 > len(filled)
    if any(map(_names_both_ends, under)) and all(_SCALE_END.search(cell[:200]) for cell in under):
        return True
    if any(content_of(cell) == Content.RATINGS and not SCALE_HINT.search(cell) for cell in under):
        return False
    hints = [cell for cell in under if SCALE_HINT.search(cell[:200])]
    if len(hints) == len(under) and all(content_of(cell) == Content.RATINGS for cell in under):
        # A bare 1-10 is also a rating, so a row that has texts as well needs more to go by.
        if not any(map(str.isalpha, "".join(filled))) and len(filled) <= len(under) + 1:
            return True
        return len(set(under)) == 1 and _states_scale(grid, header_rows, factor_columns, row, under[0])
    explains = all(cell in hints or cell.endswith(("?", "？")) or len(cell) > 25 for cell in under)
    return explains and not all(read_label(cell).is_pure for cell in under)


def _marks_columns(cells: list[str], filled: list[str]) -> bool:
    """1, 2, 3 or a, b, c. Forms that refer to a handbook skip some marks."""
    marks = [_COLUMN_MARK.fullmatch(unicodedata.normalize("NFKC", cell[:40])) for cell in filled]
    numbers = [int(mark[1]) for mark in marks if mark and mark[1]]
    letters = [mark[2].lower() for mark in marks if mark and mark[2]]
    if len(filled) == 4:
        return numbers == [1, 2, 3, 4] and cells[0] != "1"
    if len(letters) == len(filled) > 4:
        # Experts called A to E come again under each factor.
        return letters[0] in "ab" and len(set(letters)) > max(4, len(letters) / 2)
    steps = {second - first for first, second in pairwise(numbers)}
    is_bare = any(cell.isdecimal() for cell in filled)
    return len(numbers) == len(filled) > 4 and (steps == {1} or (min(steps) >= 0 and not is_bare))


def _names_both_ends(cell: str) -> bool:
    """As in "1 = none, 10 = severe"."""
    levels = [int(re.split(r"\D", end)[0]) for end in _SCALE_END.findall(cell[:200])]
    return len(levels) >= 2 and min(levels) == 1 and max(levels) >= 4


def _states_scale(grid: Grid, header_rows: list[int], factor_columns: list[int], row: int, hint: str) -> bool:
    """The texts read as instructions, or this is the only range in a table of plain levels that all lie within it."""
    top = max(map(int, SCALE_HINT.findall(hint)))
    later = islice((cells for number, cells in grid.rows.items() if number > row), _COMPARED_ROWS)
    ratings = [
        cell for cells in later for at in factor_columns if content_of(cell := cell_at(cells, at)) == Content.RATINGS
    ]
    if top < 4 or any(cell.isdecimal() and int(cell) > top for cell in ratings):
        return False
    if any(_INSTRUCTION.fullmatch(cell[:400]) for cell in grid.rows[row]):
        return True
    has_experts = any("expert" in read_label(cell).concepts for each in header_rows for cell in grid.rows.get(each, []))
    is_single = len(factor_columns) <= 6 and not has_experts
    return is_single and bool(ratings) and all(NUMBER.fullmatch(cell) for cell in ratings)
