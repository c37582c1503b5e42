"""Reads a row's rating cells, and checks them against the scale."""

import re
from collections import Counter
from dataclasses import replace
from functools import cached_property

from assessments.beliefs import FACTORS, Belief, BeliefError, Share, parse_labelled
from assessments.beliefs.errors import quoted

from .accounts import UNREADABLE, Fate, left_out
from .grid import cell_at, kind_of
from .headers.mapping import Table
from .headers.profiles import as_number, bare_rating, is_placeholder
from .headers.text_roles import REASONS
from .headers.words import SCALE_HINT
from .level_words import word_key
from .limits import MAX_BELIEFS
from .limits_ahead import too_many
from .problems import WorksheetError, column_letter, list_rows
from .questions import Question
from .rows import Row
from .stated_results import StatedResults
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
_NO_RATING = left_out("a cell that says that there is no rating", quietly=True)
_MOST_WORDS = 24
_NO_REASONS = ("", "", "")


class RatingReader:
    def __init__(self, table: Table, scale: int) -> None:
        self._table, self._log, self._scale, options = table, table.log, scale, table.options
        found = {(column.expert, column.role): column.index for column in table.columns}
        self.experts = list(dict.fromkeys(column.expert for column in table.columns if column.role in FACTORS))
        self._ratings = {expert: [found.get((expert, role)) for role in FACTORS] for expert in self.experts}
        self._reasons = {expert: [found.get((expert, role)) for role in REASONS] for expert in self.experts}
        self._has_reasons = any(column.role in REASONS for column in table.columns)
        for column in table.columns:
            if column.role in REASONS and column.expert not in self.experts:
                table.marks.columns[column.index] = left_out("a reason with no column of ratings")
        self._stated = StatedResults(table, scale)
        self._labels = [options.labels.get(factor, ()) for factor in FACTORS]
        self._levels = [
            {word_key(word): level for word, level in options.levels.get(each, {}).items()} for each in FACTORS
        ]
        self._in_words = table.columns_in_words()
        self._parsed: list[dict[str, Belief | None]] = [{"": None} for _factor in FACTORS]
        self._belief_count = self._highest_unreversed = 0
        self._large: dict[int, list[tuple[int, str]]] = {}
        self._unknown_words: list[dict[str, tuple[int, int]]] = [{} for _factor in FACTORS]
        self._zero_rows: list[int] = []

    def read(self, row: Row, expert: str) -> SheetRating | None:
        """The ratings in the columns of `expert`, which is "" unless experts stand side by side."""
        if expert not in self._ratings:
            return None
        columns, cells = self._ratings[expert], row.cells
        texts = ["" if column is None else cells[column] for column in columns]
        reasons = _NO_REASONS
        if self._has_reasons:
            s, o, d = ["" if column is None else str(cells[column]) for column in self._reasons[expert]]
            reasons = s, o, d
        if texts[0] == "0" and texts == ["0", "0", "" if columns[2] is None else "0"]:
            self._zero_rows.append(row.number)
            self.leave_out(row, expert, _NO_RATING)
            return None
        beliefs = list(map(dict.get, self._parsed, texts))
        invalid = [False, False, False]
        for factor, column in enumerate(columns):
            if column is not None and texts[factor] and (beliefs[factor] is None or type(texts[factor]) is not str):
                beliefs[factor], invalid[factor] = self.read_cell(row, column, factor)
        if self._is_shifted(row, beliefs):
            self.leave_out(row, expert, UNREADABLE)
            return SheetRating((None, None, None), invalid=(True, True, True))
        found = (beliefs[0] is not None) + (beliefs[1] is not None) + (beliefs[2] is not None)
        self._belief_count += found
        if self._belief_count > MAX_BELIEFS:
            raise too_many("ratings")
        if not (found or any(invalid) or any(reasons)):
            return None
        self._stated.check(row, beliefs)
        return SheetRating((beliefs[0], beliefs[1], beliefs[2]), reasons, (invalid[0], invalid[1], invalid[2]))

    def read_cell(self, row: Row, column: int, factor: int) -> tuple[Belief | None, bool]:
        """The belief, and whether the cell is at fault."""
        try:
            belief = self._parse(row.cells[column], factor)
        except BeliefError as error:
            self._table.marks.cells[row.number, column] = UNREADABLE
            self._report(str(error), row, column, factor)
            return None, True
        if belief is None:
            self._table.marks.cells[row.number, column] = _NO_RATING
        return belief, False

    def belief_in(self, cell: str, factor: int) -> Belief | None:
        """None also for a cell that cannot be read, of which nothing is said."""
        try:
            return self._parse(cell, factor)
        except BeliefError:
            return None

    def whole_level(self, cell: str, factor: int) -> int | None:
        belief = self.belief_in(cell, factor)
        return belief.lowest if belief and belief.lowest == belief.highest and belief.shares[0].mass == 1 else None

    def leave_out(self, row: Row, expert: str, fate: Fate) -> None:
        columns = (*self._ratings.get(expert, ()), *self._reasons.get(expert, ()))
        self._table.marks.cells |= {(row.number, at): fate for at in columns if at is not None}

    def texts(self, factor: str) -> list[str]:
        return list(self._parsed[FACTORS.index(factor)])[:50]

    def _parse(self, text: str, factor: int) -> Belief | None:
        parsed = self._parsed[factor]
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
            if (level := self._levels[factor].get(word_key(text))) is not None:
                parsed[text] = parse_labelled(str(level or "?"), self._scale, ())
                return parsed[text]
            belief = parse_labelled(bare_rating(text), self._scale, self._labels[factor])
            if belief and FACTORS[factor] in self._table.options.reverse:
                self._highest_unreversed = max(self._highest_unreversed, belief.highest)
                belief = _reversed(belief, self._scale)
            parsed[text] = belief
        return parsed[text]

    def _report(self, message: str, row: Row, column: int, factor: int) -> None:
        text, words = row.cells[column], self._unknown_words[factor]
        is_tolerated = column in self._table.tolerant or is_placeholder(text)
        if (number := as_number(text)) is not None and not is_tolerated and (15 <= number <= 100 or text.endswith("%")):
            self._large.setdefault(column, []).append((row.number, text))
        is_word = column in self._in_words and len(text) <= 40 and not kind_of(text) and any(map(str.isalpha, text))
        is_word = is_word and not is_placeholder(text)
        if is_word and not any(self._labels[factor]) and (text in words or len(words) < _MOST_WORDS):
            words.setdefault(str(text), (row.number, column))
        elif column not in row.carried:  # a merged cell is reported once, where it starts
            if is_tolerated:
                self._log.warn(f"{message} It was left unrated.", row.number, column)
            else:
                self._log.error(message, row.number, column)

    def _is_shifted(self, row: Row, beliefs: list[Belief | None]) -> bool:
        """In delimited text, a separator inside an unquoted cell pushes the cells after it to the right."""
        grid = self._table.grid
        if len(grid.rows[row.number]) <= self._header_width:
            return False
        has_surplus = any(row.cells[self._header_width :])
        # Some programs end every row with a separator.
        if not has_surplus and len(grid.rows[row.number]) <= self._usual_width:
            return False
        last = max(column.index for column in self._table.columns if column.role in (*FACTORS, "rpn"))
        if as_number(cell_at(row.cells, last + 1)) is None and not self._stated.wrong_rpn(row, beliefs):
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
        grid, header = self._table.grid, self._table.block.rows
        return max(len(grid.rows.get(row, [])) for row in header) if grid.encoding and header else 1 << 20

    @cached_property
    def _usual_width(self) -> int:
        return Counter(map(len, self._table.grid.rows.values())).most_common(1)[0][0]

    def finish(self) -> None:
        for column, large in self._large.items():
            factor = next(each.index(column) for each in self._ratings.values() if column in each)
            good = sum(bool(self._parsed[factor].get(cell_at(each, column))) for each in self._table.grid.rows.values())
            if len(large) >= good and (len(large) >= 2 or sum(map(len, self._large.values())) >= 3):
                row, text = large[0]
                raise WorksheetError(
                    f"The ratings are on a 0-100 or percentage scale: cell {column_letter(column)}{row + 1} holds "
                    f"{text}. Convert them to a scale of 1-10, or to a shorter one such as 1-5."
                )
        for name, levels in zip(FACTORS, self._levels, strict=True):
            if levels and name in self._table.options.reverse:
                self._log.warn(f"Only numbers are reversed. The words for {name} keep the levels that you gave them.")
        if self._zero_rows:
            self._log.warn(f"Ratings that are all 0 were read as not yet rated: row {list_rows(self._zero_rows)}.")
        for name, words in zip(FACTORS, self._unknown_words, strict=True):
            if words:
                self._ask_about_words(name, words)
        self._stated.finish()

    def _ask_about_words(self, factor: str, words: dict[str, tuple[int, int]]) -> None:
        key, (row, column) = f"words:{factor}", next(iter(words.values()))
        distinct = sorted({word_key(word): word for word in words}.values())
        listed = ", ".join(quoted(word) for word in distinct)
        message = f"The {factor} is given in words or letters: {listed}. Which level from 1 to {self._scale} is each?"
        self._log.error(message, row, column, key)
        sheet, letter = self._table.grid.name, self._log.letter(column)
        self._log.questions.append(Question(key, sheet, letter, message, (), factor, dict.fromkeys(distinct)))

    @property
    def has_four_levels(self) -> bool:
        """In plain numbers."""
        options = self._table.options
        return not (options.levels or any(map(any, self._labels))) and self.suggested_scale() == 4

    def suggested_scale(self) -> int:
        table = self._table
        if any(map(any, self._labels)) or any(self._levels):
            return self._scale
        highest = max((belief.highest for each in self._parsed for belief in each.values() if belief), default=0)
        highest = self._highest_unreversed or highest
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


def _reversed(belief: Belief, scale: int) -> Belief:
    shares = (Share(scale + 1 - high, scale + 1 - low, mass) for low, high, mass in belief.shares)
    return replace(belief, shares=tuple(sorted(shares)))
