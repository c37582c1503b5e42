"""Gives ratings that share a cell, as in `8/4/3` or `S: 8, O: 4, D: 3`, a column each."""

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


def unpacked(table: Table, or_later_ratings: bool) -> Table:
    """The table itself, unless it has its ratings nowhere else than in such a column."""
    if len(table.rated_factors) > 1 or not table.block.rows or origins_of(table.grid) is not None:
        return table
    found = {each.index: each for each in table.columns if each.role != "name" and _is_packed(each)}
    if not found:
        return table
    first, *_later = found.values()
    new = map_columns(*_spread(table, found), table.options, or_later_ratings)
    if not _order_in(first.header) and not _by_label(first.samples[0]):
        _ask_about_order(new, first)
    return new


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
    found = [each for cell in cells if (each := _unpack(cell, order))]
    # Under another title, a sentence may well mention an S2 and a P1.
    is_sure = bool(order) or all(len(each.levels) == 3 or len(each.rest) < 8 for each in found)
    return len(found) * 2 > len(cells) and is_sure


def _spread(table: Table, packed: dict[int, Column]) -> tuple[Region, HeaderBlock]:
    grid, block = table.grid, table.block
    body = {row: cells for row, cells in grid.rows.items() if row > block.last}
    # For each new column: the sheet's column that it comes from, its title, and its cells.
    columns: list[tuple[int, list[str], dict[int, str]]] = []
    for at in range(table.columns[-1].index + 1):
        cells = {row: cell for row, each in body.items() if (cell := cell_at(each, at))}
        if at in packed:
            columns += [(at, [title], own) for title, own in _parts(packed[at], cells, at > min(packed)).items()]
        else:
            columns.append((at, block.stacks.get(at, []), cells))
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
        if not (product := _PRODUCT.fullmatch(rest)):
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
