"""Decides what each table of a file is: more failure modes, more about the same ones, or no part of the FMEA."""

from collections import Counter
from dataclasses import dataclass, field, replace

from assessments.beliefs import FACTORS

from ..accounts import OUTSIDE, SECTION, Account, Fate, left_out
from ..body import APPENDIX
from ..failure_modes import FailureModeReader
from ..grid import Grid, cell_at
from ..headers.mapping import Table
from ..headers.words import fold, folded_pattern
from ..layout import Column
from ..problems import LimitError, WorksheetError
from ..regions import headings_above, origins_of
from ..sections import section_name
from ..types import ReadOptions, RowNumber, SheetFailureMode
from ..values import is_blank
from .joining import Join, adds_something
from .matching import Index, Matches
from .structure import attach, is_structure, read_structure

# The share of a table's rows that must be known for it to be about the same failure modes.
_SAME_ROWS = 0.6
_LAST = 1 << 30
_AFTER = folded_pattern(
    r"[\d. ]*(?:(?:ratings? |risks? |[dp]?fmea )?(?:after|post)"
    r"(?:[ -](?:the )?(?:\w+ )?(?:action|mitigation|measure)|\W*$|\s\()"
    r"|residual risk|re-?(?:rat|scor|assess|evaluat)\w+|nach (?:den )?massnahmen|改善后|措施后|対策後|개선 ?후)"
)
_OPTIMISATION = folded_pattern(r"\boptimi[sz]|optimierung|优化|最適化|최적화")
_EXAMPLE = folded_pattern(
    r"\b(?:example|sample(?=\W*$| [dp]?fmea)|beispiel|exemple|ejemplo|exemplo|esempio)|示例|記入例|예시"
)
_REPEATS = left_out("a table that only repeats failure modes of the rated one")
_ANOTHER = left_out("another table; to read it instead, choose its header row")
_NOT_CHOSEN = left_out("on a sheet that was not chosen", quietly=True)


def is_set_aside(grid: Grid) -> bool:
    return grid.hidden or _EXAMPLE.search(fold(grid.name)) is not None


@dataclass
class Gathering:
    main: Table
    options: ReadOptions
    author: str
    accounts: dict[str, Account]
    # The tables that give failure modes, in the file's order; those that add to them; and other sheets' own.
    readers: list[FailureModeReader] = field(default_factory=list)
    joined: list[FailureModeReader] = field(default_factory=list)
    unread: list[FailureModeReader] = field(default_factory=list)
    bare_parts: list[SheetFailureMode] = field(default_factory=list)
    joined_factors: set[str] = field(default_factory=set)

    @property
    def failure_modes(self) -> list[SheetFailureMode]:
        return [mode for reader in self.readers for mode in reader.failure_modes]

    def gather(self, tables: list[Table]) -> None:
        tables = [each for each in tables if each is self.main or each.grid.name not in self.options.skip_sheets]
        structures = [table for table in tables if is_structure(table)]
        readers = [reader for table in tables if not is_structure(table) and (reader := self._read(table))]
        index = self._choose_rows(readers)
        self._name_sections()
        for reader in readers:
            if reader not in self.readers:
                self._join(reader, index.match(reader.failure_modes, reader.table.is_named))
        self.bare_parts = [part for reader in self.readers for part in reader.bare_parts]
        if parts := [part for table in structures for part in read_structure(table)]:
            self.bare_parts += [replace(part, row=_LAST) for part in attach(parts, self.failure_modes, self.main.log)]
        for table in (*structures, *(reader.table for reader in (*self.readers, *self.joined))):
            account = self.accounts[table.grid.name]
            account.take(table.marks, origins_of(table.grid))
            account.otherwise = OUTSIDE

    def _read(self, table: Table) -> FailureModeReader | None:
        """A further table may name its rows by their IDs alone."""
        ref = next((column for column in table.columns if column.role_by_title == "ref"), None)
        ref = ref if table is self.main or table.is_named else self._with_known_ids(table) or ref
        if not (table is self.main or table.is_named or table.titles == self.main.titles or ref):
            return None
        if ref and table is not self.main and not table.is_named and table.titles != self.main.titles:
            _name_by_id(table, ref)
        is_later = any(_AFTER.match(fold(text)) for _row, text in headings_above(table.grid))
        is_sixth_step = _OPTIMISATION.search(fold(table.grid.name)) and table.index_of("action") is not None
        if table is not self.main and (is_later or (is_sixth_step and not table.is_named)):
            _take_as_later_ratings(table)
        reader = FailureModeReader(table, self.options.scale or 10, self.author)
        try:
            reader.read()
        except WorksheetError as error:
            if table is self.main or (isinstance(error, LimitError) and self._is_open(table)):
                raise
            self._leave(table, left_out(f"a table that cannot be read ({str(error).rstrip('.')})"))
            return None
        for action in (action for mode in reader.failure_modes for action in mode.actions if table is not self.main):
            action.row = RowNumber.of(action.row, table.grid.name, table.columns)
        return reader if reader.failure_modes or table is self.main else None

    def _with_known_ids(self, table: Table) -> Column | None:
        """The column that holds the first table's IDs, whatever its title. A bare number may only count the rows."""
        at = self.main.index_of("ref")
        known = set() if at is None else {cell_at(cells, at) for cells in self.main.grid.rows.values()}
        holding = (each for each in table.columns if each.samples and known.issuperset(each.samples))
        return next((each for each in holding if any(map(str.isalpha, each.samples[0]))), None)

    def _leave(self, table: Table, fate: Fate) -> None:
        self.accounts[table.grid.name].mark_rows(table.source_rows(), fate)

    def _is_open(self, table: Table) -> bool:
        names = (self.main.grid.name, *self.options.also_sheets)
        return table.grid.name in names or (self.options.all_sheets and not is_set_aside(table.grid))

    def _is_chosen(self, reader: FailureModeReader) -> bool:
        table, main = reader.table, self.main
        if table is main or not self._is_open(table):
            return table is main
        if table.titles == main.titles:
            return reader.is_rated or table.grid.name in (main.grid.name, *self.options.also_sheets)
        is_rated = table.is_rated and any(not is_blank(mode.name) for mode in reader.failure_modes)
        is_rated = is_rated and table.rated_factors >= main.rated_factors
        return table.is_named and (is_rated or table.grid.name in self.options.also_sheets)

    def _choose_rows(self, readers: list[FailureModeReader]) -> Index:
        """The fullest tables first, so that a list of the top risks is the one that is seen to repeat."""
        index, chosen = Index(), list[FailureModeReader]()
        is_by_hand = self.options.header_row is not None or bool(self.options.columns or self.options.sheet)

        def fullness(reader: FailureModeReader) -> tuple[int, ...]:
            table = reader.table
            is_appendix = any(_is_appendix(text) for _row, text in headings_above(table.grid))
            rated = len(table.rated_factors)
            return table is self.main and is_by_hand, rated, len(table.titles), not is_appendix, table is self.main

        for reader in sorted(filter(self._is_chosen, readers), key=fullness, reverse=True):
            if not (chosen and self._repeats(reader, index, chosen)):
                chosen.append(reader)
                index.add(reader.failure_modes)
        self.readers = [reader for reader in readers if reader in chosen]
        if all(reader.table is not self.main for reader in chosen):
            self.main = self.readers[0].table
        return index

    def _repeats(self, reader: FailureModeReader, index: Index, chosen: list[FailureModeReader]) -> bool:
        table, rows = reader.table, reader.failure_modes
        if table.grid.name in self.options.also_sheets and all(
            each.table.grid.name != table.grid.name for each in chosen
        ):
            return False
        matches = index.match(rows, is_named=True)
        twins = {each.table.grid.name for each in chosen if each.table.titles == table.titles}
        if table.grid.name in twins and not any(_is_appendix(text) for _row, text in headings_above(table.grid)):
            # The sections of one document may well use the same names and IDs.
            pairs = zip(rows, matches, strict=True)
            return all(any(_gist(each) == _gist(row) for each in modes) for row, modes in pairs)
        if sum(map(bool, matches)) >= _SAME_ROWS * len(rows):
            return True
        # A summary may reword them, but has the same ratings.
        is_summary = len(rows) > 2 and len(table.titles) < len(chosen[0].table.titles) and reader.is_rated
        known = (_gist(mode)[1:] for each in chosen for mode in each.failure_modes)
        return is_summary and not Counter(_gist(row)[1:] for row in rows) - Counter(known)

    def _name_sections(self) -> None:
        """Where several tables come together, each one's sheet and heading say which part it is about."""
        sheets = Counter(reader.table.grid.name for reader in self.readers)
        for reader in self.readers if len(self.readers) > 1 else ():
            grid = reader.table.grid
            headings = headings_above(grid) if sheets[grid.name] > 1 else []
            names = [*([grid.name] if len(sheets) > 1 else []), *(section_name(text) for _row, text in headings)]
            self.accounts[grid.name].mark_rows((row for row, _text in headings), SECTION)
            for mode in (*reader.failure_modes, *reader.bare_parts):
                mode.path = (*filter(None, names), *mode.path)

    def _join(self, reader: FailureModeReader, matches: Matches) -> None:
        table = reader.table
        is_about_the_same = sum(map(bool, matches)) >= _SAME_ROWS * len(matches)
        is_a_twin = table.titles == self.main.titles
        if is_about_the_same and not is_a_twin and adds_something(reader, matches):
            join = Join(reader, joins_ratings=all(each.shape == "single" for each in self.readers))
            join.apply(matches, {header for mode in self.failure_modes for header in mode.extra})
            self.joined.append(reader)
            self.joined_factors |= join.factors
        elif table.is_named or is_a_twin:
            is_elsewhere = all(each.table.grid.name != table.grid.name for each in self.readers)
            if is_elsewhere and (not is_about_the_same or is_a_twin or table.is_filled):
                self.unread.append(reader)
                self._leave(table, _NOT_CHOSEN)
            elif is_about_the_same or table.is_rated:
                self._leave(table, _REPEATS if is_about_the_same or table.is_filled else _ANOTHER)


def _name_by_id(table: Table, ref: Column) -> None:
    """In place of the column that stood in for a failure mode, which gets its own role back."""
    for column in table.columns:
        if column.role in ("name", "ref") and column is not ref:
            column.role = "extra" if column.role_by_title == "ref" else column.role_by_title
    ref.role, ref.role_by_title = "name", "ref"


def _take_as_later_ratings(table: Table) -> None:
    for column in table.columns:
        if column.role in (*FACTORS, "rpn") and column.index not in table.options.columns:
            part = f"new_{column.role}" if column.role in FACTORS else ""
            column.role, column.part, column.header = "extra", part, f"{column.header} after the actions"


def _is_appendix(title: str) -> bool:
    return APPENDIX.search(title) is not None


def _gist(mode: SheetFailureMode) -> tuple[object, ...]:
    return mode.name, *(rating.beliefs for rating in mode.ratings.values())
