"""Reads our own exports to the letter.

What helps with other people's worksheets would falsify these: here a blank item is blank, not the one above, a failure
mode may be called Total, and a text keeps every character.
"""

from dataclasses import replace
from itertools import islice

from assessments.beliefs import FACTORS, BeliefError, format_belief, parse_belief
from assessments.beliefs.errors import quoted

from . import export_format as own
from .accounts import TITLE, Fate
from .body import FOOTER, is_total
from .distinct_names import make_refs_distinct
from .failure_modes import FailureModeReader
from .grid import Budget, Grid, as_typed, cell_at
from .headers.block import HeaderBlock
from .headers.mapping import Table
from .headers.profiles import as_number
from .headings import WITHOUT_MODE
from .layout import ROLES, Column
from .limits import MAX_PARTS
from .own_actions import read_own_actions
from .part_lines import check_parts, part_key
from .problems import ProblemLog, WorksheetError, column_letter
from .ratings import RatingReader
from .rows import Row, text_of
from .types import TEAM_DECISION, ActionSheet, Export, ReadOptions, SheetFailureMode, SheetRating

_ROLE_OF = {header: role for role, header in own.HEADERS.items() if role in ROLES}
_SPELLING = {header.casefold(): header for header in own.OWN_HEADERS}
_NEEDED = {own.HEADERS[role] for role in ("name", *FACTORS[:2])}
# A CSV file has no mark. It is known by six of these, so that it is still ours when someone has deleted columns.
_TELLTALES = {
    *(own.HEADERS[f"{factor}_importance"] for factor in FACTORS),
    *(own.RESULT_HEADERS[factor] for factor in FACTORS),
    *own.FACTS,
}
_TITLE_ROWS = 8
_IMPORTANCE_SCALE = 7


class OwnExport:
    def __init__(self, grid: Grid, header_row: int, mark: str, facts: dict[str, str]) -> None:
        self.grid, self.header_row, self.facts = grid, header_row, facts
        self.is_rating_sheet = mark == own.RATING_SHEET_MARK
        self.header = _respelt(grid.rows[header_row])

    def table(self, options: ReadOptions) -> Table:
        grid, columns = self.grid, []
        body = [cells for row, cells in grid.rows.items() if row > self.header_row]
        filled = {index for cells in body for index in range(len(self.header), len(cells)) if cells[index]}
        for index in sorted({*range(len(self.header)), *filled}):
            header = cell_at(self.header, index)
            if not header and not any(cell_at(cells, index) for cells in body):
                continue
            is_ours = header in own.OWN_HEADERS and self.header.index(header) == index
            role = options.columns.get(index, _ROLE_OF.get(header, "ignore") if is_ours else "extra")
            samples = dict.fromkeys(cell_at(cells, index)[:80] for cells in body[:200])
            expert = options.column_experts.get(index, "") if role in FACTORS else ""
            columns.append(Column(index, column_letter(index), str(header), role, expert, [*filter(None, samples)][:3]))
        block = HeaderBlock((self.header_row,), self.header_row, {each.index: [each.header] for each in columns})
        return Table(grid, block, columns, ProblemLog(grid.name), [], (), is_filled=True, is_named=True)

    def read(self, table: Table, grids: list[Grid], author: str, scale: int) -> tuple["_ExactReader", Export]:
        if table.index_of("name") is None:
            raise WorksheetError("Choose the column that holds the failure modes.")
        scale = self.scale_or(scale)
        reader = _ExactReader(table, scale, self._name_above() or author)
        reader.read()
        refs = {mode.ref for mode in reader.failure_modes}
        actions = None if self.is_rating_sheet else read_own_actions(grids, refs, scale)
        stated = self.stated(scale, actions)
        return reader, replace(stated, importance=reader.importance, codes=reader.codes)

    def scale_or(self, scale: int) -> int:
        return self._number("Scale", 3, 10) or scale

    def stated(self, scale: int, actions: ActionSheet | None) -> Export:
        return Export(
            is_rating_sheet=self.is_rating_sheet,
            scale=scale,
            round=self._number("Round", 1, 999_999),
            method=self.facts.get("Method", ""),
            conflict_level=self._number("Conflict level", 1, scale),
            currency=self.facts.get("Currency", ""),
            seat=self.facts.get(own.SEAT, ""),
            importance={},
            actions=actions,
            doubt=self._choice("doubt", ("frame", "own")),
            factors=self._number(own.RULES["factors"], 2, 3) or 3,
            form=self._choice("form", ("plain", "aiag_vda_design", "aiag_vda_process", "aiag4")),
            acceptability=self._matrix(scale),
        )

    def _number(self, label: str, low: int, high: int) -> int | None:
        if not (text := self.facts.get(label, "")):
            return None
        if (number := as_number(text)) is None or not low <= number <= high or number % 1:
            raise WorksheetError(
                f"The file's {label} is {quoted(text)}, but must be a whole number from {low} to {high}."
            )
        return int(number)

    def _choice(self, rule: str, allowed: tuple[str, ...]) -> str:
        if (text := self.facts.get(own.RULES[rule]) or allowed[0]) not in allowed:
            raise WorksheetError(f"The file's {rule} is {quoted(text)}, but must be one of: {', '.join(allowed)}.")
        return text

    def _matrix(self, scale: int) -> list[list[str]]:
        if (matrix := own.read_matrix(text := self.facts.get(own.RULES["acceptability"], ""), scale)) is None:
            raise WorksheetError(f"The file's matrix is {quoted(text)}, but must be {scale} groups of A, T and U.")
        return matrix

    def _name_above(self) -> str:
        for row, cells in islice(self.grid.rows.items(), _TITLE_ROWS):
            label, name, *_rest = *filter(None, cells), ""
            if row < self.header_row and label == own.HEADERS["expert"] and name.casefold() != TEAM_DECISION.casefold():
                return str(name)
        return ""


def find_own_export(grids: list[Grid], options: ReadOptions) -> OwnExport | None:
    """None also if the user asks for another sheet or header row, which is then read like any worksheet."""
    for grid in grids:
        if options.sheet and not grid.encoding and options.sheet.casefold() != grid.name.casefold():
            continue
        mark, facts = "", dict[str, str]()
        for row, cells in islice(grid.rows.items(), _TITLE_ROWS):
            if next(filter(None, cells)).startswith((own.RATINGS_MARK, own.RATING_SHEET_MARK)):
                mark, facts = own.read_facts_line(next(filter(None, cells)))
            elif set(header := _respelt(cells)) >= _NEEDED and options.header_row in (None, row + 1):
                if not mark and own.HEADERS["expert"] in header and len(_TELLTALES.intersection(header)) >= 6:
                    first = next((each for number, each in grid.rows.items() if number > row), [])
                    mark = own.RATINGS_MARK
                    stated = (label for label in (*own.FACTS, *own.RULES.values()) if label in header)
                    facts = {label: cell_at(first, header.index(label)) for label in stated}
                if mark:
                    return OwnExport(grid, row, mark, facts)
    return None


def _respelt(header: list[str]) -> list[str]:
    return [_SPELLING.get(cell.casefold(), cell) for cell in header]


class _ExactRatings(RatingReader):
    def read(self, row: Row, expert: str) -> SheetRating | None:
        """Keeps `?`, with which an expert has answered although they give no rating."""
        rating = super().read(row, expert)
        s, o, d = (column is not None and row.cells[column] == "?" for column in self._ratings.get(expert, [None] * 3))
        return replace(rating or SheetRating((None, None, None)), no_opinion=(s, o, d)) if s or o or d else rating


class _ExactReader(FailureModeReader):
    def __init__(self, table: Table, scale: int, author: str) -> None:
        super().__init__(table, scale, author)
        header = _respelt(table.grid.rows[table.block.last])
        self.ratings = _ExactRatings(table, scale)
        self.importance: dict[str, tuple[str, ...]] = {}
        for index in self._extras:
            if cell_at(header, index) and header.count(header[index]) == 1:
                self._extras[index] = own.extra_for_header(as_typed(header[index]))[:200]
        titles = [own.HEADERS[f"{factor}_importance"] for factor in FACTORS]
        self._importance_columns = [header.index(title) if title in header else None for title in titles]
        self.codes: dict[str, str] = {}
        self._code_column = header.index(own.EXPERT_CODE) if own.EXPERT_CODE in header else None
        self.parts: dict[str, SheetFailureMode] = {}
        further = (own.DETAIL_HEADERS | own.STRUCTURE_HEADERS).items()
        ignored = {each.index for each in table.columns if each.role == "ignore"}
        self._details = {
            field: at for field, title in further if title in header if (at := header.index(title)) in ignored
        }
        read = (*self._details.values(), *self._importance_columns, self._code_column)
        self._marks.columns |= {at: Fate("text") for at in read if at is not None}

    def read(self) -> None:
        grid, header_row = self.table.grid, self.table.block.last
        width = self.table.columns[-1].index + 1
        Budget().spend(cells=len(grid.rows) * width // 2)
        texts = [each.index for each in self.table.columns if each.role not in (*FACTORS, "expert", "ignore")]
        naming = [self._at[role] for role in ("ref", "name") if role in self._at]
        above = [""] * width
        if self.shape != "long":
            for name in self.ratings.experts:
                self._enrol(name or self._author)
        for number, stored in grid.rows.items():
            if number <= header_row:
                continue
            if stored == grid.rows[header_row]:
                self._marks.rows[number] = TITLE
                continue
            cells = stored + [""] * (width - len(stored))
            for index in texts:
                cells[index] = as_typed(cells[index])
            if not any(cells[index] for index in naming):
                if not any(cells[index] for index in self._factors):
                    self._marks.rows[number] = WITHOUT_MODE
                    continue
                for index in naming:
                    cells[index] = above[index]
            if self._is_added_total(cells):
                self._marks.rows[number] = FOOTER
                continue
            self._marks.data.add(number)
            if self.shape == "long" and "ref" not in self._at:
                self._fill_cause(cells, above)
            above, row = cells, Row(number, cells, {})
            if len(naming) == 2 and (key := part_key(*(cells[index] for index in naming))):
                self._add_part(key, row)
            else:
                self._add_row(row)
            if "expert" in self._at and (expert := cells[self._at["expert"]]):
                self._read_importance(self._enrol(expert), row)
                if self._code_column is not None and (code := cells[self._code_column]):
                    self.codes.setdefault(self._enrol(expert), code.lower())
        self.ratings.finish()
        make_refs_distinct(self.failure_modes, self._log)
        if self._details or self.parts:
            check_parts(self.failure_modes, self.parts, self._log)

    def _is_added_total(self, cells: list[str]) -> bool:
        """Each row of ours has an ID and a name, which tells one that is called Total from a sum under the table."""
        if "ref" not in self._at or (cells[self._at["ref"]] and cells[self._at["name"]]):
            return False
        return is_total(next(filter(None, cells))) and not ("expert" in self._at and cells[self._at["expert"]])

    def _text(self, role: str, cell: str) -> str:
        return text_of(cell)

    def _complete(self, mode: SheetFailureMode, row: Row) -> None:
        super()._complete(mode, row)
        for field, index in self._details.items():
            if row.cells[index]:
                mode.details.setdefault(field, str(as_typed(row.cells[index])))

    def _add_part(self, key: str, row: Row) -> None:
        if key not in self.parts:
            if len(self.parts) == MAX_PARTS:
                raise WorksheetError(f"The file has more than the limit of {MAX_PARTS:,} effects and elements.")
            self.parts[key] = SheetFailureMode(row.number + 1, extra=dict.fromkeys(self._extras.values(), ""))
        self._complete(part := self.parts[key], row)
        for columns in self.ratings.experts:
            name = row.cells[self._at["expert"]] if self.shape == "long" else columns or self._author
            if (rating := self.ratings.read(row, columns)) and name:
                self._store(part, self._enrol(name), rating, row)
            elif rating:
                self._log.error("This row has ratings but names no expert.", row.number, self._at["expert"])
            if name:
                self._weights.read(self._enrol(name), row)

    def _fill_cause(self, cells: list[str], above: list[str]) -> None:
        """Without IDs the cause tells failure modes apart, and it stands only on the first row of each."""
        same = all(cells[self._at[role]] == above[self._at[role]] for role in ("item", "name") if role in self._at)
        if same and "cause" in self._at:
            cells[self._at["cause"]] = cells[self._at["cause"]] or above[self._at["cause"]]

    def _read_importance(self, expert: str, row: Row) -> None:
        if expert in self.importance or expert == TEAM_DECISION:
            return
        texts = ["" if index is None else row.cells[index] for index in self._importance_columns]
        for place, text in enumerate(texts):
            try:
                texts[place] = text and (format_belief(parse_belief(text, _IMPORTANCE_SCALE)) or "?")
            except BeliefError as error:
                texts[place] = ""
                self._log.error(str(error), row.number, self._importance_columns[place])
        if any(row.cells[index] for index in self._importance_columns if index is not None):
            self.importance[expert] = tuple(texts)
