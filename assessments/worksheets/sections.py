"""Finds the titles among a table's rows, and tells each row which sections it stands in."""

import re
from collections.abc import Iterable, Iterator

from assessments.beliefs import FACTORS

from .accounts import SECTION, left_out
from .headers.labels import read_label
from .headers.mapping import Table
from .rows import Row, text_of
from .types import SheetFailureMode

_OUTLINE_NUMBER = re.compile(r"(.*\d)(?:[.-]0+)+\.?|(.*\w)\.?")
_ORNAMENT = "=-*#_~─━■□●◆▼▶ :：【】[]"
_LONGEST = 200
_DEEPEST = 4
_EMPTY = left_out("a title with no rows under it")


def section_name(title: str) -> str:
    """Without ornament, and without a label such as "Process step:"."""
    text = " ".join(title.strip(_ORNAMENT).split())
    label, *rest = re.split("[:：] ?", text, maxsplit=1)
    said = read_label(label)
    return rest[0] if rest and said.is_pure and "item" in said.roles and not re.search(r"\d", label) else text


def _function_named(title: str) -> str:
    label, *rest = re.split("[:：] ?", title, maxsplit=1)
    return rest[0] if rest and read_label(label).concepts == {"function"} else ""


class Sections:
    def __init__(self, table: Table) -> None:
        self._table, self._chosen = table, table.chosen_rows()
        self._columns = {column.index: column for column in table.columns if column.role != "ignore"}
        self._name, self._ref = table.index_of("name") or 0, table.index_of("ref")
        first_rating = min((at for at, each in self._columns.items() if each.role in FACTORS), default=1 << 20)
        self._banners = {
            merge.top
            for merge in table.grid.merges
            if merge.top == merge.bottom and merge.left <= self._name and merge.right >= first_rating > merge.left
        }
        self._titles: dict[int, str] = {}

    def placed(self, rows: Iterable[Row]) -> Iterator[Row]:
        """Without the titles. A run of titles replaces as many of the lowest ones before it."""
        path: tuple[str, ...] = ()
        function, waiting = "", list[Row]()
        for row in rows:
            if (not row.is_rated or row.number in self._chosen) and self._may_be_title(row):
                waiting.append(row)
                continue
            if waiting:
                titles: list[Row] = []
                while waiting and len(titles) < _DEEPEST and self._is_title(waiting[-1], row):
                    titles.insert(0, waiting.pop())
                yield from self._others(waiting, path)
                function = self._function_in(titles, row) if titles else function
                names = [self._name_of(each) for each in titles]
                self._titles |= {each.number: name for each, name in zip(titles, names, strict=True)}
                path = (*path[: max(len(path) - len(titles), 0)], *filter(None, names))
            yield row._replace(section=path, function=function) if path or function else row
        yield from self._others(waiting, path)

    def _function_in(self, titles: list[Row], following: Row) -> str:
        """Takes a last title such as "Function: deliver oil" from `titles`, if no column has the functions."""
        function = _function_named(self._name_of(titles[-1]))
        if not function or self._table.index_of("function") is not None or not following.has_own(self._name):
            return ""
        self._table.marks.rows[titles.pop().number] = SECTION
        return function

    def _name_of(self, row: Row) -> str:
        return section_name(" ".join(text_of(row.cells[at]) for at in self._filled(row)))

    def account_for(self, parts: Iterable[SheetFailureMode]) -> None:
        """Once the rows are read, and it is known which titles have something under them."""
        used = {name for part in parts for name in part.path} if self._titles else set()
        self._table.marks.rows |= {row: SECTION if name in used else _EMPTY for row, name in self._titles.items()}

    def _others(self, waiting: list[Row], path: tuple[str, ...]) -> Iterator[Row]:
        for row in waiting:
            if row.number in self._banners or self._chosen.get(row.number) == "section":
                self._table.marks.rows[row.number] = _EMPTY
            else:
                yield row._replace(section=path)
        waiting.clear()

    def _filled(self, row: Row) -> list[int]:
        """A template's formula may leave a 0 beside a title."""
        return [at for at, column in self._columns.items() if row.has_own(at) and column.role != "rpn"]

    def _may_be_title(self, row: Row) -> bool:
        if row.number in self._chosen:
            return self._chosen[row.number] == "section"
        texts = [at for at in self._filled(row) if at != self._ref] or self._filled(row)
        is_lone = len(texts) == 1 and len(row.cells[texts[0]]) <= _LONGEST and not row.carried
        return row.number in self._banners or (is_lone and any(map(str.isalpha, row.cells[texts[0]])))

    def _is_title(self, row: Row, following: Row) -> bool:
        if row.number in self._banners or row.number in self._chosen:
            return True
        first, *others = self._filled(row)
        if others:
            return self._ref == first and self._numbers_the_rows_below(row, following)
        text, column = row.cells[first], self._columns[first]
        if first != next(iter(self._columns)) and column.role != "name":
            return False
        if _function_named(text):
            return True
        if column.role == "ref" or (column.role == "extra" and first not in self._table.outline):
            return " " in text or not any(map(str.isdigit, text))
        # In a column that is filled down, a lone text is a heading only where the next row leaves it alone.
        is_dressed = text[0] in _ORNAMENT or text[-1] in ":：" or section_name(text) != text
        is_shouted = text.isupper() and len(text) > 5 and not following.cells[first].isupper()
        return following.has_own(first) and following.is_rated and (is_dressed or is_shouted)

    def _numbers_the_rows_below(self, row: Row, following: Row) -> bool:
        """As 1.2 or 1.2.000 does 1.2.001."""
        assert self._ref is not None
        own, below = (text_of(each.cells[self._ref]) for each in (row, following))
        match = _OUTLINE_NUMBER.fullmatch(own)
        is_above = match is not None and re.match(rf"{re.escape(match[1] or match[2])}[.-]\w", below) is not None
        return is_above and following.has_own(self._name)
