"""Gives ratings that share a cell, as in `8/4/3`, `S: 8, O: 4, D: 3` or `5 → 3`, a column each."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

from assessments.beliefs import FACTORS

from ..accounts import Cell
from ..grid import cell_at, kind_of
from ..headers.block import HeaderBlock
from ..headers.labels import read_label
from ..headers.mapping import Table, map_columns
from ..layout import Column
from ..questions import Answer, titled
from ..regions import Region, headings_above, origins_of
from ..values import is_blank
from .arrows import ask_about_arrows, first_title, halves, what_is_rated

_BY = r" ?[/×xX*·•,;:-] ?"
_IN_A_ROW = re.compile(rf"(?<![\d.])(\d\d?){_BY}(\d\d?)(?:{_BY}(\d\d?))?(?![\d.,/%])")
_LABELLED = re.compile(r"([^\W\d_]{1,14}) ?[:：=]? ?(\d\d?)(?![\d.%]|[,/–-]\d)")
_PRODUCT = re.compile(r"\W*(?:[A-Z]{3}\W*)?(\d{1,4})?\W*")
_IN_A_TITLE = re.compile(r"[^\W\d_]+")
_LONGEST = 120


class _Unpacked(NamedTuple):
    levels: dict[str, str]
    # What else the cell holds.
    rest: str

    @property
    def is_mostly_on_a_scale(self) -> bool:
        return sum(int(level) <= 10 for level in self.levels.values()) * 2 > len(self.levels)


class _NewColumn(NamedTuple):
    source: int
    stack: list[str]
    cells: dict[int, str]


def unpacked(table: Table, or_later_ratings: bool) -> Table:
    """The table itself, unless its ratings have arrows, or are nowhere else than in such a column."""
    if not table.block.rows or origins_of(table.grid) is not None:
        return table
    open_ones = table.columns if len(table.rated_factors) < 2 else []
    packed = {each.index: each for each in open_ones if each.role != "name" and _is_packed(each)}
    rated = {each.index: role for each in table.columns if each.index not in packed and (role := what_is_rated(each))}
    arrows = {at: cell for at in rated if (cell := _first_with_an_arrow(table, at))}
    examples = [cell for at, cell in arrows.items() if rated[at] != "rpn"]
    if not packed and not examples:
        return table
    columns = _new_columns(table, packed, {at: rated[at] for at in arrows})
    # Choices by title were noted by column too, and the columns now move.
    options = replace(table.options, columns={}, column_experts={})
    new = map_columns(*_spread(table, columns), options, or_later_ratings)
    texts = {each.index for each in table.columns if each.role not in FACTORS}
    new.tolerant |= {place for place, each in enumerate(columns) if each.source in texts}
    first = next(iter(packed.values()), None)
    if first and not _order_in(first.header) and not _by_label(first.samples[0]):
        _ask_about_order(new, first)
    if examples:
        seconds = [at for at in range(1, len(columns)) if columns[at - 1].source == columns[at].source in arrows]
        ask_about_arrows(new, [(at - 1, at) for at in seconds], examples[0])
    return new


def _first_with_an_arrow(table: Table, at: int) -> str:
    cells = (cell_at(each, at) for row, each in table.grid.rows.items() if row > table.block.last)
    return next((cell for cell in cells if len(cell) > 2 and halves(cell)[1]), "")


def _order_in(title: str) -> tuple[str, ...]:
    words = _IN_A_TITLE.findall(re.sub(r"(?<=[A-Z])x(?=[A-Z])", " ", title[:_LONGEST]))
    named = tuple(dict.fromkeys(factor for word in words if (factor := read_label(word).factor)))
    return FACTORS if "SOD" in words else named if len(named) > 1 else ()


def _by_label(cell: str) -> _Unpacked | None:
    named = [(factor, match) for match in _LABELLED.finditer(cell) if (factor := read_label(match[1]).factor)]
    levels = {factor: match[2] for factor, match in named}
    if len(levels) < max(len(named), 2) or "severity" not in levels:
        return None
    for _factor, match in named:
        cell = cell.replace(match[0], "", 1)
    return _Unpacked(levels, cell)


def _unpack(cell: str, order: tuple[str, ...]) -> _Unpacked | None:
    if len(cell) > _LONGEST or kind_of(cell):
        return None
    if labelled := _by_label(cell):
        return labelled
    match = _IN_A_ROW.search(cell)
    if not match or len(levels := list(filter(None, match.groups()))) != len(order):
        return None
    return _Unpacked(dict(zip(order, levels, strict=True)), cell[: match.start()] + " " + cell[match.end() :])


def levels_in(title: str, cell: str) -> dict[str, str]:
    """By factor, if the title or the cell itself says which is which."""
    order = _order_in(title)
    found = _unpack(cell, order) if order or "rpn" in read_label(title).concepts else None
    return found.levels if found else {}


def _order_of(column: Column) -> tuple[str, ...]:
    """Under RPN, three numbers are its factors, though the title does not say which is which."""
    return _order_in(column.header) or (FACTORS if "rpn" in read_label(column.header).concepts else ())


def _is_packed(column: Column) -> bool:
    order, cells = _order_of(column), [cell for cell in column.samples if not is_blank(cell)]
    found = [each for cell in cells if (each := _unpack(cell, order)) and each.is_mostly_on_a_scale]
    # Under another title, a sentence may well mention an S2 and a P1.
    is_sure = bool(order) or all(len(each.levels) == 3 or len(each.rest) < 8 for each in found)
    return len(found) * 2 > len(cells) and is_sure


def _new_columns(table: Table, packed: dict[int, Column], arrows: dict[int, str]) -> list[_NewColumn]:
    body = {row: cells for row, cells in table.grid.rows.items() if row > table.block.last}
    columns: list[_NewColumn] = []
    for at in range(table.columns[-1].index + 1):
        cells = {row: cell for row, each in body.items() if (cell := cell_at(each, at))}
        stack = table.block.stacks.get(at, [])
        if at not in packed and at not in arrows:
            columns.append(_NewColumn(at, stack, cells))
            continue
        before = {row: halves(cell)[0] for row, cell in cells.items()}
        after = {row: half for row, cell in cells.items() if (half := halves(cell)[1])}
        if at in packed:
            is_later = at > min(packed)
            parts = _parts(packed[at], cells, True) if is_later else _parts(packed[at], before, False)
            parts |= {} if is_later else _parts(packed[at], after, True)
            columns += [_NewColumn(at, [title], own) for title, own in parts.items()]
        else:
            columns.append(_NewColumn(at, list(map(first_title, stack)), before))
            columns.append(_NewColumn(at, ["Revised " + ("RPN" if arrows[at] == "rpn" else arrows[at])], after))
    return columns


def _spread(table: Table, columns: list[_NewColumn]) -> tuple[Region, HeaderBlock]:
    grid, block = table.grid, table.block
    body = [row for row in grid.rows if row > block.last]
    origins: dict[Cell, list[Cell]] = {}
    region = Region(grid.name, grid.budget, grid.hidden, None, above=headings_above(grid), origins=origins)
    region.add_row(block.last, [" ".join(stack) for _at, stack, _cells in columns])
    for place, (at, _stack, cells) in enumerate(columns):
        origins[block.last, place] = [(row, at) for row in block.rows]
        origins |= {(row, place): [(row, at)] for row in cells}
    for row in body:
        region.add_row(row, [cells.get(row, "") for _at, _stack, cells in columns])
    places = defaultdict(list)
    for place, (at, *_rest) in enumerate(columns):
        places[at].append(place)
    merges = (each for each in grid.merges if each.top > block.last and each.right in places)
    for merge in merges:
        lefts = places[merge.left] if merge.left == merge.right else places[merge.left][:1]
        rights = lefts if merge.left == merge.right else places[merge.right][-1:]
        region.merges += [merge._replace(left=left, right=right) for left, right in zip(lefts, rights, strict=True)]
    stacks = {place: stack for place, (_at, stack, _cells) in enumerate(columns) if stack}
    return region, replace(block, rows=(block.last,), stacks=stacks, shared_rows=())


def _parts(column: Column, cells: dict[int, str], is_later: bool) -> dict[str, dict[int, str]]:
    """By title. A cell that cannot be taken apart stays whole under the severity, where it is reported."""
    stage = "Revised " if is_later or read_label(column.header).is_after_action else ""
    parts: dict[str, dict[int, str]] = {stage + name: {} for name in (*map(str.capitalize, FACTORS), "RPN")}
    order, has_more = _order_of(column), False
    for row, cell in cells.items():
        levels, rest = _unpack(cell, order) or ({"severity": cell}, "")
        for factor, level in levels.items():
            parts[stage + factor.capitalize()][row] = level
        is_read = all(len(level) < 3 and level.isdecimal() and int(level) <= 10 for level in levels.values())
        if not (product := _PRODUCT.fullmatch(rest)) or not (is_read or is_blank(cell)):
            has_more = True
        elif product[1]:
            parts[f"{stage}RPN"][row] = product[1]
    return {title: own for title, own in parts.items() if own} | ({f"{stage}Notes": cells} if has_more else {})


def _ask_about_order(table: Table, packed: Column) -> None:
    ours, *others = permutations(FACTORS)
    answers = (Answer(", ".join(each).capitalize(), tuple(map(titled, ours, each))) for each in others)
    table.log.ask(
        f"packed:{packed.key}",
        f'The three numbers under "{packed.header[:40]}" were read as {", ".join(ours)}. Is that their order?',
        Answer("Yes, it is"),
        *answers,
    )
