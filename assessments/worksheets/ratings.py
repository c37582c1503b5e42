"""Reads a row's rating cells, and checks them against the scale and the stated RPN."""

import re
from collections import Counter
from functools import cached_property
from math import prod

from assessments.beliefs import FACTORS, Belief, BeliefError, parse_labelled
from assessments.beliefs.errors import quoted

from .body import Row
from .grid import cell_at, kind_of
from .headers.mapping import REASONS, Table
from .headers.profiles import as_number, bare_rating
from .headers.words import SCALE_HINT
from .limits import MAX_BELIEFS
from .problems import WorksheetError, column_letter, list_rows
from .types import SheetRating

_RETYPE = "Format the cell as text and type the rating again."
_CAUSES = {
    "date": "The cell holds the date {}. Spreadsheets turn a range such as 6-8 into a date. " + _RETYPE,
    "time": "The cell holds the time {}. Spreadsheets turn a share such as 3:40 into a time. " + _RETYPE,
    "error": "The cell holds the spreadsheet error {}. Repair its formula, or type the rating.",
    "formula": "The formula {} was saved without its value. Open the file in a spreadsheet program and save it again.",
}
_ERROR_TEXT = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")
_DATE_SERIALS = range(36_526, 55_000)


class RatingReader:
    def __init__(self, table: Table, scale: int) -> None:
        self._table, self._log, self._scale = table, table.log, scale
        found = {(column.expert, column.role): column.index for column in table.columns}
        self.experts = list(dict.fromkeys(column.expert for column in table.columns if column.role in FACTORS))
        self._ratings = {expert: [found.get((expert, role)) for role in FACTORS] for expert in self.experts}
        self._reasons = {expert: [found.get((expert, role)) for role in REASONS] for expert in self.experts}
        self._rpn = table.index_of("rpn")
        self._labels = [table.labels.get(factor, ()) for factor in FACTORS]
        self._parsed: list[dict[str, Belief | None]] = [{"": None} for _factor in FACTORS]
        self._belief_count = 0
        self._good: Counter[int] = Counter()
        self._large: dict[int, list[tuple[int, str]]] = {}
        self._zero_rows: list[int] = []

    def read(self, row: Row, expert: str) -> SheetRating | None:
        """The ratings in the columns of `expert`, which is "" unless experts stand side by side."""
        if expert not in self._ratings:
            return None
        columns = self._ratings[expert]
        texts = ["" if column is None else row.cells[column] for column in columns]
        s, o, d = ["" if column is None else str(row.cells[column]) for column in self._reasons[expert]]
        if texts == ["0", "0", "" if columns[2] is None else "0"]:
            self._zero_rows.append(row.number)
            return None
        beliefs: list[Belief | None] = [None, None, None]
        invalid = [False, False, False]
        for factor, (column, text) in enumerate(zip(columns, texts, strict=True)):
            if text and column is not None:
                try:
                    beliefs[factor] = self._parse(text, factor)
                    self._good[column] += 1
                except BeliefError as error:
                    invalid[factor] = True
                    self._report(str(error), row, column)
        if self._is_shifted(row, beliefs):
            return SheetRating((None, None, None), invalid=(True, True, True))
        self._belief_count += len(list(filter(None, beliefs)))
        if self._belief_count > MAX_BELIEFS:
            raise WorksheetError(f"The worksheet has more than the limit of {MAX_BELIEFS:,} ratings.")
        if not (any(beliefs) or any(invalid) or s or o or d):
            return None
        if stated := self._wrong_rpn(row, beliefs):
            self._log.warn(stated, row.number, self._rpn)
        return SheetRating((beliefs[0], beliefs[1], beliefs[2]), (s, o, d), (invalid[0], invalid[1], invalid[2]))

    def _parse(self, text: str, factor: int) -> Belief | None:
        parsed = self._parsed[factor]
        if type(text) is str and text in parsed:
            return parsed[text]
        if (kind := kind_of(text)) in _CAUSES:
            raise BeliefError(_CAUSES[kind].format(quoted(text)))
        if text not in parsed:
            if _ERROR_TEXT.fullmatch(text):
                raise BeliefError(_CAUSES["error"].format(quoted(text)))
            if len(text) == 5 and text.isdecimal() and int(text) in _DATE_SERIALS:
                raise BeliefError(f"{text} is how spreadsheets store a date, perhaps made from a range. {_RETYPE}")
            if re.fullmatch(r"0\d:\d\d", text):
                raise BeliefError(_CAUSES["time"].format(quoted(text)))
            if re.fullmatch(r"0\d\.(?:0[1-9]|1[0-2])\.?", text):
                raise BeliefError(_CAUSES["date"].format(quoted(text)))
            parsed[text] = parse_labelled(bare_rating(text), self._scale, self._labels[factor])
        return parsed[text]

    def _report(self, message: str, row: Row, column: int) -> None:
        text = row.cells[column]
        if (number := as_number(text)) is not None and (15 <= number <= 100 or text.endswith("%")):
            self._large.setdefault(column, []).append((row.number, text))
        # A merged cell is reported once, where it starts.
        if column not in row.carried:
            self._log.error(message, row.number, column)

    def _wrong_rpn(self, row: Row, beliefs: list[Belief | None]) -> str:
        if self._rpn is None or self._rpn in row.carried or not (stated := as_number(row.cells[self._rpn])):
            return ""
        means = [_mean(belief) for belief in beliefs if belief and not belief.unassigned and not belief.outside]
        if len(means) < 3 or abs(prod(means) - stated) <= 0.5:
            return ""
        working = " x ".join(f"{mean:g}" for mean in means)
        return f"The stated RPN is {stated:g}, but {working} is {prod(means):g}. The ratings are used."

    def _is_shifted(self, row: Row, beliefs: list[Belief | None]) -> bool:
        """In delimited text, a separator inside an unquoted cell pushes the cells after it to the right."""
        grid, header = self._table.grid, self._table.block.rows
        if not grid.encoding or not header or len(grid.rows[row.number]) <= self._header_width:
            return False
        has_surplus = any(row.cells[self._header_width :])
        # Some programs end every row with a separator.
        if not has_surplus and len(grid.rows[row.number]) <= self._usual_width:
            return False
        last = max(column.index for column in self._table.columns if column.role in (*FACTORS, "rpn"))
        if as_number(cell_at(row.cells, last + 1)) is None and not self._wrong_rpn(row, beliefs):
            if has_surplus:
                self._log.warn("This row has more cells than the header. Check it for missing quotes.", row.number)
            return False
        self._log.error(
            "This row has more cells than the header, so its ratings may be in the wrong columns. "
            'Put quotes around a cell that holds the separator, as in "6,5".',
            row.number,
        )
        return True

    @cached_property
    def _header_width(self) -> int:
        return max(len(self._table.grid.rows.get(row, [])) for row in self._table.block.rows)

    @cached_property
    def _usual_width(self) -> int:
        return Counter(map(len, self._table.grid.rows.values())).most_common(1)[0][0]

    def finish(self) -> None:
        for column, large in self._large.items():
            in_all_columns = sum(map(len, self._large.values()))
            if len(large) >= self._good[column] and (len(large) >= 2 or in_all_columns >= 3):
                row, text = large[0]
                raise WorksheetError(
                    f"The ratings are on a 0-100 or percentage scale: cell {column_letter(column)}{row + 1} holds "
                    f"{text}. Convert them to a scale of 1-10, or to a shorter one such as 1-5."
                )
        if self._zero_rows:
            self._log.warn(f"Ratings that are all 0 were read as not yet rated: row {list_rows(self._zero_rows)}.")

    def suggested_scale(self) -> int:
        if any(map(any, self._labels)):
            return self._scale
        highest = max((belief.highest for each in self._parsed for belief in each.values() if belief), default=0)
        table = self._table
        headers = [
            table.grid.cell(row, column.index)[:200]
            for column in table.columns
            if column.role in FACTORS
            for row in table.block.rows
        ]
        stated = max((int(top) for header in headers for top in SCALE_HINT.findall(header)), default=0)
        if max(highest, 3) <= stated <= 10:
            return stated
        return max(highest, 4) if 0 < highest <= 5 else 10


def _mean(belief: Belief) -> float:
    return sum(float(share.mass) * (share.low + share.high) / 2 for share in belief.shares)
