"""Finds the rows that make up a header, and reads them down each column."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from ..grid import Grid, cell_at
from ..level_words import LETTERED_LEVEL
from .field_labels import key_of_label
from .guides import is_guide
from .labels import FAIR, STRONG, read_label
from .profiles import Content, content_of
from .words import SCALE_HINT

_SEARCHED_ROWS = 120
_MAX_CANDIDATES = 12
_MAX_HEIGHT = 9
_MAX_ROWS_ABOVE = 3
_NUMERIC = (Content.RATINGS, Content.NUMBERS)


@dataclass(frozen=True)
class HeaderBlock:
    """`rows` count from 0, and `last` is -1 without a header. A stack is a column's texts from the top down."""

    rows: tuple[int, ...]
    last: int
    stacks: dict[int, list[str]]
    # Rows from all the tables that have this header, if they are to be judged together.
    shared_rows: Sequence[list[str]] = ()


NO_HEADER = HeaderBlock((), -1, {})


def candidate_blocks(grid: Grid) -> list[HeaderBlock]:
    """A block around each row that names a rating or the failure mode, from the top down."""
    blocks: list[HeaderBlock] = []
    for row, cells in islice(grid.rows.items(), _SEARCHED_ROWS):
        if len(blocks) < _MAX_CANDIDATES and _may_anchor(cells):
            block = block_around(grid, row)
            if block not in blocks:
                blocks.append(block)
    return blocks


def _may_anchor(cells: list[str]) -> bool:
    labels = [read_label(cell) for cell in cells if cell]
    if len(factors := {label.factor for label in labels if label.factor}) == 1:
        # A lone F1 or R2 is an ID.
        labels = [read_label(cell) for cell in cells if cell and not LETTERED_LEVEL.fullmatch(cell)]
        factors &= {label.factor for label in labels}
    pure = [label for label in labels if label.is_pure]
    # Beside ratings, an A or a D is an ID or a level.
    only_letters = all(label.is_letter for label in labels if label.factor)
    if factors and only_letters and sum(content_of(cell) in _NUMERIC for cell in cells if cell) >= 2:
        return False
    if factors and only_letters and len(factors) < 3 and all(label.factor for label in pure):
        return False
    if len(factors) >= 2 and (len(factors) == 3 or len(pure) >= 2):
        return True
    if any(label.roles.get("name", 0) >= STRONG for label in pure):
        return True
    return len(pure) >= 2 and any(label.factor or label.roles.get("name", 0) >= FAIR for label in pure)


def block_around(grid: Grid, anchor: int, extend_down: bool = True) -> HeaderBlock:
    rows, guides = [anchor], []
    last = anchor
    while extend_down and last - anchor < _MAX_HEIGHT:
        row = next((row for row in (last + 1, last + 2) if row in grid.rows), None)
        if row is None:
            break
        if is_guide(grid, rows, _factor_columns(grid, rows), row):
            guides.append(row)
        elif _continues_header(grid, rows, row):
            rows.append(row)
        else:
            break
        last = row
    for _ in range(_MAX_ROWS_ABOVE if extend_down else _MAX_HEIGHT):
        row = next((row for row in range(rows[0] - 1, rows[0] - 4, -1) if row in grid.rows), None)
        if row is None or not _heads_header(grid, rows, row):
            break
        rows.insert(0, row)
    rows = _below_title_block(grid, rows)
    return HeaderBlock(tuple(sorted(rows + guides)), last, _stacks(grid, [row for row in rows if row in grid.rows]))


def _below_title_block(grid: Grid, rows: list[int]) -> list[int]:
    """A label and its value over two titles, one row above the failure mode's, belong to no column."""
    for place in reversed(range(len(rows) - 1)):
        cells, below = (grid.rows.get(row, []) for row in rows[place : place + 2])
        is_titles = any(read_label(cell).roles.get("name", 0) >= FAIR for cell in below)
        for at, (label, value) in enumerate(pairwise(cells)) if is_titles else ():
            is_field = key_of_label(label) or label.endswith((":", "："))
            if is_field and value and not read_label(value).concepts and cell_at(below, at) and cell_at(below, at + 1):
                return rows[place + 1 :]
    return rows


def _factor_columns(grid: Grid, rows: list[int]) -> list[int]:
    return sorted({at for row in rows for at, cell in enumerate(grid.rows.get(row, [])) if read_label(cell).factor})


def _continues_header(grid: Grid, rows: list[int], row: int) -> bool:
    cells = grid.rows[row]
    filled = [cell for cell in cells if cell]
    factor_columns = _factor_columns(grid, rows)
    rated = [at for at in factor_columns if content_of(cell_at(cells, at)) in _NUMERIC]
    spanned = [merge for merge in grid.merges if merge.top in rows and merge.bottom >= row]
    if any(read_label(grid.cell(merge.top, merge.left)).is_pure for merge in spanned):
        return True
    if rated or _is_rated_in_letters(grid, rows, cells, factor_columns):
        return False
    labels = [read_label(cell) for cell in filled]
    pure = sum(label.is_pure for label in labels)
    factors = {label.factor for label in labels if label.factor}
    numbers = sum(content_of(cell) == Content.RATINGS for cell in filled)
    if len(factors) >= 2 and pure >= 2:
        return True
    if numbers >= 2 or _is_unrated_row(grid, rows, cells, factor_columns):
        return False
    if all(len(cell) == 1 and cell.isalpha() for cell in filled) or _lists_experts(cells, factor_columns):
        return True
    if row == rows[-1] + 1 and _divides_a_factor(grid, rows, cells, factor_columns):
        return True
    if len(filled) == 1:
        # A lone "Process" under a finished header is a section title, but "Mode" may finish "Failure".
        above = " ".join(grid.cell(each, cells.index(filled[0])) for each in rows).strip()
        return (
            bool(pure) and row == rows[-1] + 1 and (not above or bool(labels[0].factor) or "mode" in labels[0].concepts)
        )
    return pure * 5 >= len(filled) * 3 and (pure > 2 or pure == len(filled))


def _is_rated_in_letters(grid: Grid, rows: list[int], cells: list[str], factor_columns: list[int]) -> bool:
    """Under a finished header, I, A and B are a failure mode's classes, though they could be titles elsewhere."""
    titles = list(map(read_label, grid.rows.get(rows[-1], [])))
    names = [cell_at(cells, at) for at, label in enumerate(titles) if label.roles.get("name", 0) >= FAIR]
    rated = [(titles[at].factor, cell_at(cells, at)) for at in factor_columns if at < len(titles) and titles[at].factor]
    is_named = any(name and not read_label(name).is_pure for name in names)
    if len(rated) > 1 and all(LETTERED_LEVEL.fullmatch(cell) for _own, cell in rated):
        # Beside texts, S3 and O2 are levels, and not the titles of a third and a second expert.
        return any(cell and not read_label(cell).is_pure for cell in cells)
    said = ((own, read_label(cell)) for own, cell in rated if cell)
    return is_named and len(rated) > 1 and any(each.factor != own or each.factor_strength < FAIR for own, each in said)


def _is_unrated_row(grid: Grid, rows: list[int], cells: list[str], factor_columns: list[int]) -> bool:
    """Under a finished header, a failure mode may well be called "Fault"."""
    if len(factor_columns) < 3 or any(cell_at(cells, at) for at in factor_columns):
        return False
    titles = [read_label(cell) for at, cell in enumerate(grid.rows.get(rows[-1], [])) if cell_at(cells, at)]
    return any({"failure", "mode"} <= label.concepts and "rating" not in label.concepts for label in titles)


def _lists_experts(cells: list[str], factor_columns: list[int]) -> bool:
    """The same names again under each factor."""
    if len(factor_columns) < 2 or (width := factor_columns[1] - factor_columns[0]) < 2:
        return False
    first, second = (cells[at : at + width] for at in factor_columns[:2])
    return first == second and len(set(filter(None, first))) >= 2 and not any(cells[: factor_columns[0]])


def _divides_a_factor(grid: Grid, rows: list[int], cells: list[str], factor_columns: list[int]) -> bool:
    """Such as Safety and Cost under one Severity, where no merge shows that they belong to the header."""
    return any(
        cell_at(cells, at) and cell_at(cells, at + 1) and not any(grid.cell(row, at + 1) for row in rows)
        for at in factor_columns
    ) and not any(cells[: factor_columns[0]])


def _heads_header(grid: Grid, rows: list[int], row: int) -> bool:
    """Tells a row of titles or groups from the last row of a title block."""
    cells = grid.rows[row]
    filled = {at: cell for at, cell in enumerate(cells) if cell}
    if any(merge.top == row and merge.bottom >= rows[0] and merge.left in filled for merge in grid.merges):
        return True
    if rows[0] - row > 2 or sum(cell.endswith((":", "：")) for cell in filled.values()) * 2 >= len(filled):
        return False
    labels = [read_label(cell) for cell in filled.values()]
    if _holds_a_field(cells, grid.rows.get(rows[0], [])):
        return False
    pure = sum(label.is_pure for label in labels)
    if rows[0] - row == 2:
        return pure >= 2 and any(label.factor for label in labels) and len(_factor_columns(grid, rows)) < 3
    factor_columns = _factor_columns(grid, rows)
    if all(len(cell) == 1 for cell in filled.values()) and all(len(cell) <= 1 for cell in grid.rows.get(rows[0], [])):
        return True
    if len(factor_columns) > 3:
        over_ratings = [at for at in filled if factor_columns[0] - 1 <= at <= factor_columns[-1]]
        beside = [label for at, label in zip(filled, labels, strict=True) if at < factor_columns[0] - 1]
        if len(over_ratings) >= 2 and sum(not label.is_pure for label in beside) <= 1:
            return True
    if any(label.is_after_action for label in labels) and min(filled) >= min(factor_columns, default=0):
        return True
    return pure * 2 >= len(filled) and (len(filled) > 1 or min(filled) > 1)


def _holds_a_field(cells: list[str], below: list[str]) -> bool:
    """A label with its value, as in a title block, over two titles that need nothing above them."""
    for (at, label), (beside, value) in pairwise((at, cell) for at, cell in enumerate(cells) if cell):
        titles = [read_label(cell_at(below, each)) for each in (at, beside)]
        is_finished = all(each.factor or max(each.roles.values(), default=0) >= STRONG for each in titles)
        if is_finished and key_of_label(label) and not read_label(value).concepts:
            return True
    return False


def _stacks(grid: Grid, rows: list[int]) -> dict[int, list[str]]:
    spans = {(merge.top, merge.left): merge.right for merge in grid.merges if merge.top in rows}
    width = max((len(grid.rows[row]) for row in rows), default=0)
    stacks: dict[int, list[str]] = {}
    for row in reversed(rows):
        cells, below = grid.rows[row], set(stacks)
        for at, text in enumerate(cells):
            if not text:
                continue
            covered = [at]
            if (row, at) in spans:
                covered += [column for column in range(at + 1, spans[row, at] + 1) if column in below]
            elif at in below and not spans and _may_be_group(text, stacks[at][0], grid.rows[rows[-1]]):
                # Without merges, as in CSV, a group's title stands over its first column only.
                while (column := covered[-1] + 1) < width and column in below and not cell_at(cells, column):
                    covered.append(column)
            for column in covered:
                stacks.setdefault(column, []).insert(0, text)
    return {column: _spelled_out(stack) for column, stack in sorted(stacks.items())}


def _may_be_group(text: str, below: str, lowest_row: list[str]) -> bool:
    """Not where the two texts are one title broken over two rows."""
    upper, lower = read_label(text), read_label(below)
    if upper.factor and len(below) == 1 and lowest_row.count(below) >= 3:
        return True
    if not any(map(str.isalpha, text)) and SCALE_HINT.search(text):
        return False
    if len(text) == 1 and len(below) == 1 and not lower.factor:
        return False
    return not (upper.factor and lower.is_pure and (lower.factor == upper.factor or not lower.factor))


def _spelled_out(stack: list[str]) -> list[str]:
    """Joins a word that is written downwards, one letter a row."""
    letters = 0
    while letters < len(stack) and len(stack[-1 - letters]) == 1 and stack[-1 - letters].isalpha():
        letters += 1
    word = "".join(stack[len(stack) - letters :]).upper()
    return [*stack[:-letters], word] if letters >= 3 and read_label(word).is_pure else stack
