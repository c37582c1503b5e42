"""Forms that give a cause a further row for its state after the actions, as VDA 96 and APIS do."""

import re
from collections.abc import Iterable, Iterator

from assessments.beliefs import FACTORS

from .accounts import left_out
from .headers.mapping import Table
from .headers.words import fold, folded_pattern
from .rows import Row

_STATE = folded_pattern(r"(?:(initial state|anfangsstand)|revision state|ae?nderungsstand)\b.{0,30}")
_FORECAST = re.compile(r"\(\d\d?\)")
_BAND = left_out("the name and date of a state")


class LaterStates:
    def __init__(self, table: Table) -> None:
        self._marks = table.marks
        self._controls = [at for role in ("prevention", "detection_controls") if (at := table.index_of(role))]
        self._subject = [table.index_of(role) for role in ("item", "function", "name", "cause", "effect")]
        self._factors = [column.index for column in table.columns if column.role in FACTORS]

    def told_apart(self, rows: Iterable[Row]) -> Iterator[Row]:
        """A band that names a state is taken out. Its row's texts go to the next, where they belong."""
        opening: Row | None = None
        is_later = has_rows = False
        for row in rows:
            is_new = any(map(row.has_own, self._subject))
            if opening and (is_new or not row.is_rated):
                yield opening
            elif opening:
                row, is_new = _under(opening, row), True
            opening, is_later = None, is_later and not is_new
            if band := self._take_band(row):
                is_later = has_rows and not (band[1] or is_new)
                if is_new:
                    opening, has_rows = row, True
                    continue
            has_rows = has_rows or is_new
            yield row._replace(is_later=True) if is_later or (has_rows and not is_new and self._forecasts(row)) else row
        yield from filter(None, [opening])

    def _take_band(self, row: Row) -> re.Match[str] | None:
        for at in () if row.is_rated else filter(row.has_own, self._controls):
            if band := _STATE.fullmatch(fold(row.cells[at][:60])):
                self._marks.cells[row.number, at], row.cells[at] = _BAND, ""
                return band
        return None

    def _forecasts(self, row: Row) -> bool:
        own = [row.cells[at] for at in self._factors if row.has_own(at)]
        return bool(own) and all(map(_FORECAST.fullmatch, own))


def _under(opening: Row, row: Row) -> Row:
    """`row` with the cells that begin in `opening` as its own."""
    own = [at for at in range(min(len(opening.cells), len(row.cells))) if opening.has_own(at)]
    for at in own:
        row.cells[at] = "\n".join(dict.fromkeys(filter(None, (opening.cells[at], row.cells[at]))))
    return row._replace(carried={at: cell for at, cell in row.carried.items() if at not in own})
