"""Reads the tables of the structure and function analyses, which name no failure mode, and ties them to the rows."""

import re
from collections import Counter, defaultdict

from assessments.beliefs.errors import quoted

from ..accounts import TITLE, Fate, left_out
from ..grid import cell_at
from ..headers.mapping import Table
from ..headers.words import fold, folded_pattern
from ..problems import ProblemLog
from ..regions import headings_above
from ..rows import text_of
from ..types import SheetFailureMode
from .matching import words_of

_ANALYSIS = folded_pattern(r"structur|struktur|function|funktion|fonction|funcion|结构|功能|構造|機能|구조|기능")
_DEPTH = re.compile(r"(?:level|ebene|niveau|nivel|l) ?(\d)\b.{0,30}", re.IGNORECASE)
_MOST_ROWS = 500
_ROLES = ("item", "function", "requirement")
_OTHER = left_out("a column of the structure analysis that has no place in the worksheet")


def is_structure(table: Table) -> bool:
    titles = [table.grid.name, *(text for _row, text in headings_above(table.grid))]
    has_parts = table.index_of("item") not in (None, _level_column(table)) and table.index_of("name") is None
    return has_parts and len(table.grid.rows) <= _MOST_ROWS and any(_ANALYSIS.search(fold(each)) for each in titles)


def _level_column(table: Table) -> int | None:
    return next(
        (each.index for each in table.columns if each.samples and all(map(_DEPTH.fullmatch, each.samples))), None
    )


def read_structure(table: Table) -> list[SheetFailureMode]:
    """A part for each row. A column of numbered levels says which element is above which."""
    level, at = _level_column(table), list(map(table.index_of, _ROLES))
    parents = [column.index for column in table.columns if column.part == "parent" and column.index != level]
    marks, carried = table.marks, table.grid.merged_from_above(table.block.last + 1)
    marks.rows |= dict.fromkeys(table.block.rows, TITLE)
    marks.columns = {each.index: Fate("text") if each.index in (*at, *parents) else _OTHER for each in table.columns}
    parts: list[SheetFailureMode] = []
    above: dict[int, str] = {}
    for row, own in table.grid.rows.items():
        if row <= table.block.last or sum(map(bool, own)) + len(carried.get(row, ())) < 2:
            continue
        cells = {index: text_of(cell_at(own, index) or carried.get(row, {}).get(index, "")) for index in marks.columns}
        item, function, requirement = ("" if index is None else cells[index] for index in at)
        part = SheetFailureMode(row + 1, item=item, function=function, details={"requirement": requirement})
        part.path = tuple(filter(None, (cells[index] for index in parents)))
        if level is not None and (depth := _DEPTH.fullmatch(cells[level])):
            above = {each: name for each, name in above.items() if each < int(depth[1])}
            part.path += tuple(above.values())
            above[int(depth[1])] = item
            marks.cells[row, level] = Fate("section")
        marks.data.add(row)
        parts.append(part)
    if level is not None and (depths := [len(part.path) for part in parts]) == sorted(depths):
        # A list by level does not say which of several elements a lower one belongs to.
        crowded = min((depth for depth, count in Counter(depths).items() if count > 1), default=max(depths, default=0))
        for part in parts:
            part.path = part.path[:crowded]
    return parts


def attach(parts: list[SheetFailureMode], modes: list[SheetFailureMode], log: ProblemLog) -> list[SheetFailureMode]:
    """Gives the failure modes the function and the place of their element. Returns the parts that none has taken."""
    paths = {words_of(part.item): part.path for part in parts if part.path}
    elements = {words_of(part.item): part.item for part in parts}
    element_of = {item: _element_named(item, elements) for item in {mode.item for mode in modes}}
    guesses = {item: _element_like(item, elements) for item, key in element_of.items() if not key}
    if guesses := {item: key for item, key in sorted(guesses.items()) if key and key not in element_of.values()}:
        pairs = "; ".join(f"{quoted(item)} under {quoted(elements[key])}" for item, key in list(guesses.items())[:10])
        log.warn(f"These items were put under the element with the most similar name. Check them: {pairs}.")
    element_of |= guesses
    rows_of: dict[str, list[SheetFailureMode]] = defaultdict(list)
    for mode in modes:
        if key := element_of[mode.item]:
            mode.path = mode.path or paths.get(key, ())
            elements[key] = mode.item if not rows_of[key] and words_of(mode.item) == key else elements[key]
            rows_of[key].append(mode)
    counts = Counter((words_of(each.item), bool(each.details["requirement"])) for each in parts if each.function)
    bare = []
    for part in sorted(parts, key=lambda each: not each.details["requirement"]):
        key, requirement = words_of(part.item), part.details["requirement"]
        part.item, part.path = elements[key], part.path or paths.get(key, ())
        # Of several functions, nothing says which one fails.
        is_only = counts[key, bool(requirement)] == 1
        rows = [mode for mode in rows_of[key] if mode.function == part.function or (is_only and not mode.function)]
        rows = [mode for mode in rows if mode.details.get("requirement", "") in ("", requirement)]
        for mode in rows:
            mode.function, mode.details["requirement"] = part.function, requirement
        if not rows or any(mode.item != part.item for mode in rows):
            bare.append(part if not rows else SheetFailureMode(part.row, item=part.item, path=part.path))
    for key, rows in rows_of.items():
        for mode in rows:
            mode.path += (elements[key],) if words_of(mode.item) != key else ()
    return bare


def _element_named(item: str, elements: dict[str, str]) -> str:
    """The one element whose name has all of the item's words."""
    if (key := words_of(item)) in elements or not key:
        return key
    words = set(key.split())
    found = [each for each in elements if len(words) > 1 and words <= set(each.split())]
    return found[0] if len(found) == 1 else ""


def _element_like(item: str, elements: dict[str, str]) -> str:
    """The one element that shares most of the item's words, as "Mixer drive unit" does with "Mixer drive - belt"."""
    words = set(words_of(item).split())
    found = [each for each in elements if len(words.intersection(each.split())) > max(len(words) / 2, 1)]
    # "Left front wheel" is not "Right front wheel": what differs stands after the shared words, or between them.
    found = [each for each in found if each.split()[0] in words and words_of(item).split()[0] in each.split()]
    numbers = {word for word in words if not word.isalpha()}
    return found[0] if len(found) == 1 and numbers <= set(found[0].split()) else ""
