"""Failure modes whose effects and causes are two lists that merely stand side by side.

Every cause then has every effect, and the worst one's severity. Where each row has its own of both, it keeps them.
"""

from collections.abc import Callable, Iterable, Iterator

from .headers.mapping import Table
from .rows import Row, StatedEffect, text_of

_MOST_EFFECTS = 50


class Staggered:
    def __init__(self, table: Table, level_of: Callable[[str], float]) -> None:
        """`level_of` gives a severity cell's mean, or 0."""
        self._table, self._level_of = table, level_of
        self._name, self._cause, self._effect, self._severity = map(
            table.index_of, ("name", "cause", "effect", "severity")
        )
        self._of_a_cause = [self._cause, *map(table.index_of, ("occurrence", "detection"))]
        self._verdicts = list(map(table.index_of, ("rpn", "priority")))
        self._places = list(map(table.index_of, ("name", "item", "function")))

    def aligned(self, rows: Iterable[Row]) -> Iterator[Row]:
        if None in (self._cause, self._effect, self._severity) or self._table.index_of("further_effect") is not None:
            yield from rows
            return
        failure: list[Row] = []
        for row in rows:
            if failure and (row.section != failure[0].section or any(map(row.has_own, self._places))):
                yield from self._lines(failure) if len(failure) > 1 else failure
                failure = []
            failure.append(row)
        yield from self._lines(failure)

    def _is_cause(self, row: Row) -> bool:
        if row.is_later or any(map(row.has_own, self._of_a_cause)):
            return not row.is_later
        # A form that works out an RPN for each effect has a row for each.
        return self._cause in row.carried and any(
            row.has_own(at) and row.cells[at or 0] != "0" for at in self._verdicts
        )

    def _lines(self, rows: list[Row]) -> list[Row]:
        effect, severity = self._effect or 0, self._severity or 0
        causes = list(filter(self._is_cause, rows))
        lone = [row for row in rows if row.has_own(effect) and row.has_own(severity) and not self._is_cause(row)]
        stated = [row for row in rows if row.has_own(effect) or row.has_own(severity)]
        is_listed = len(stated) <= _MOST_EFFECTS and all(row.has_own(effect) for row in stated)
        if not (lone and causes and is_listed and rows[0].has_own(self._name)):
            return rows
        effects = tuple(StatedEffect(row.number, text_of(row.cells[effect]), row.cells[severity]) for row in stated)
        worst = max(effects, key=lambda each: self._level_of(each.severity))
        lines = []
        for row in rows:
            if is_cause := self._is_cause(row):
                row = row._replace(effects=effects, is_rated=True)
            row.cells[effect], row.cells[severity] = (worst.text, worst.severity) if is_cause else ("", "")
            lines.append(row._replace(carried=row.carried | {at: row.cells[at] for at in (effect, severity)}))
        return self._with_a_cause_first(lines)

    def _with_a_cause_first(self, lines: list[Row]) -> list[Row]:
        """A row above the first cause has none to add to, so it hands its texts down."""
        first = next(place for place, row in enumerate(lines) if row.effects)
        cause = lines[first]
        for row in lines[:first]:
            for at, cell in enumerate(row.cells[: len(cause.cells)]):
                if row.has_own(at) and cell != cause.cells[at] and at not in self._verdicts:
                    cause.cells[at] = "\n".join(filter(None, (cell, cause.cells[at])))
        return lines[first:]
