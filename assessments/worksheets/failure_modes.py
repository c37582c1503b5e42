"""Builds failure modes from the rows of a table."""

from decimal import Decimal

from assessments.beliefs import FACTORS
from assessments.beliefs.errors import quoted

from .actions import ActionReader
from .body import Body, Row
from .expert_rows import ExpertRows
from .grid import cell_at, kind_of
from .headers.labels import read_label
from .headers.mapping import WEIGHTS, Table
from .headers.profiles import as_number
from .layout import Column
from .limits import MAX_EXPERTS, MAX_FAILURE_MODES
from .problems import WorksheetError, list_rows
from .ratings import RatingReader
from .same_as_above import SameAsAbove
from .types import TEAM_DECISION, Shape, SheetFailureMode, SheetRating
from .values import decimal_mark_of, parse_money

_TEXT_FIELDS = ("ref", "item", "function", "name", "effect", "cause", "prevention", "detection_controls")
_CONTINUED_FIELDS = ("effect", "prevention", "detection_controls")
_MAX_CONTINUED_LENGTH = 32_767


class FailureModeReader:
    def __init__(self, table: Table, scale: int, author: str) -> None:
        self._table, self._log, self._author = table, table.log, author
        self._at = {column.role: column.index for column in table.columns}
        self._fields = [(role, self._at[role]) for role in _TEXT_FIELDS if role in self._at]
        name_column = next(column for column in table.columns if column.role == "name")
        if "ref" not in self._at and "ref" in read_label(name_column.header).roles:
            self._fields.append(("ref", name_column.index))
        self._has_weights = any(role in self._at for role in WEIGHTS)
        self._extras = extra_headers(table.columns)
        self._factors = [column.index for column in table.columns if column.role in FACTORS]
        self._actions = ActionReader(table.grid, self._at, table.log) if "action" in self._at else None
        savings = {cell_at(cells, self._at["saving"]) for cells in table.grid.rows.values() if "saving" in self._at}
        self._decimal_mark = decimal_mark_of(savings)
        self._expert_rows = ExpertRows(table)
        self._spellings: dict[str, str] = {TEAM_DECISION.casefold(): TEAM_DECISION}
        self._partly_rated: list[int] = []
        self.ratings = RatingReader(table, scale)
        self.shape: Shape = "long" if "expert" in self._at else "wide" if any(self.ratings.experts) else "single"
        self.failure_modes: list[SheetFailureMode] = []
        self.weights: dict[str, tuple[Decimal, Decimal, Decimal]] = {}

    @property
    def experts(self) -> list[str]:
        return [name for name in self._spellings.values() if name != TEAM_DECISION]

    def read(self) -> None:
        if self.shape != "long":
            for name in self.ratings.experts:
                self._enrol(name or self._author)
        above = SameAsAbove(self._table)
        for row in Body(self._table).rows():
            own = {role for role, index in self._at.items() if row.cells[index] and index not in row.carried}
            has_ratings = any(row.cells[index] and index not in row.carried for index in self._factors)
            if has_ratings and not own & {"name", "cause", "effect", "expert"} and not self._has_real_rating(row):
                continue
            if has_ratings or own & {"name", "cause"} or ("expert" in own and self.failure_modes):
                above.fill(row.cells)
                self._add_row(row, own)
            elif own & {"item", "function"} or any(row.cells[index] for index in self._table.outline):
                above.note_heading(row.cells)
                if row.carried:
                    self._continue_last(row)
            else:
                self._continue_last(row)
        self.ratings.finish()
        self._make_refs_distinct()
        if self._partly_rated:
            self._log.warn(f"Some ratings are empty, which leaves these unranked: row {list_rows(self._partly_rated)}.")

    def _has_real_rating(self, row: Row) -> bool:
        """The unused rows of a template hold zeros, dashes or formulas."""
        cells = (row.cells[index] for index in self._factors)
        return any(cell not in ("", "0", "-") and kind_of(cell) not in ("formula", "error") for cell in cells)

    def _enrol(self, typed: str) -> str:
        name = " ".join(typed.split())
        if (key := name.casefold()) not in self._spellings:
            if len(self._spellings) > MAX_EXPERTS:
                raise WorksheetError(f"The worksheet has more than the limit of {MAX_EXPERTS} experts.")
            self._spellings[key] = name
        return self._spellings[key]

    def _add_row(self, row: Row, own: set[str]) -> None:
        if self.shape == "long":
            self._add_expert_row(row)
            return
        mode = self._new_failure_mode(row)
        if not own & {"name", "cause", "effect", "item", "ref"} and not row.carried and len(self.failure_modes) > 1:
            self._log.warn("This row has ratings but no text, and was read as the failure mode above.", row.number)
        for name in self.ratings.experts:
            if rating := self.ratings.read(row, name):
                self._store(mode, self._enrol(name or self._author), rating, row)
                if not name and len(self._factors) == 3 and not all(rating.beliefs) and not any(rating.invalid):
                    self._partly_rated.append(row.number)

    def _add_expert_row(self, row: Row) -> None:
        cells = row.cells
        known_as = self._spellings.get(" ".join(cells[self._at["expert"]].casefold().split()), "")
        mode, is_new = self._expert_rows.find(cells, known_as, lambda: self._new_failure_mode(row))
        if not is_new:
            self._complete(mode, row)
        rating = self.ratings.read(row, "")
        if typed := cells[self._at["expert"]]:
            expert = self._enrol(typed)
            if self._has_weights:
                self._read_weights(expert, row)
            if rating:
                self._store(mode, expert, rating, row)
        elif rating:
            self._log.error("This row has ratings but names no expert.", row.number, self._at["expert"])

    def _store(self, mode: SheetFailureMode, expert: str, rating: SheetRating, row: Row) -> None:
        earlier = mode.decision if expert == TEAM_DECISION else mode.ratings.get(expert)
        if earlier is None and expert == TEAM_DECISION:
            mode.decision = rating
        elif earlier is None:
            mode.ratings[expert] = rating
        elif earlier.beliefs == rating.beliefs:
            self._log.warn(f"This row repeats the ratings by {quoted(expert)} of row {mode.row}.", row.number)
        else:
            self._log.error(
                f"{quoted(expert)} has already rated the failure mode of row {mode.row}, differently. "
                "Delete one of the rows, or give them different IDs.",
                row.number,
                self._at.get("expert"),
            )

    def _new_failure_mode(self, row: Row) -> SheetFailureMode:
        if len(self.failure_modes) == MAX_FAILURE_MODES:
            raise WorksheetError(f"The worksheet has more than the limit of {MAX_FAILURE_MODES:,} failure modes.")
        mode = SheetFailureMode(row.number + 1, extra=dict.fromkeys(self._extras.values(), ""))
        self._complete(mode, row)
        if not mode.name:
            mode.name = mode.cause or mode.effect or mode.item or mode.ref or f"Row {mode.row}"
            self._log.warn(
                f"No failure mode is named, so it is called {quoted(mode.name)}.", row.number, self._at["name"]
            )
        self.failure_modes.append(mode)
        return mode

    def _complete(self, mode: SheetFailureMode, row: Row) -> None:
        """Fills what is still empty: with one row per expert, any of the rows may carry a text."""
        for role, index in self._fields:
            text, known = row.cells[index], getattr(mode, role)
            if text and not known:
                setattr(mode, role, str(text))
                if kind_of(text) in ("error", "formula"):
                    self._log.warn(f"The cell holds {quoted(text)} in place of its text.", row.number, index)
            elif text and text != known and role in ("name", "cause") and text.casefold() != known.casefold():
                self._log.warn(f"The same ID has {quoted(known)} in row {mode.row}, which is kept.", row.number, index)
        for index, header in self._extras.items():
            if row.cells[index] and not mode.extra[header]:
                mode.extra[header] = str(row.cells[index])
        if mode.saving is None and "saving" in self._at:
            try:
                mode.saving = parse_money(row.cells[self._at["saving"]], self._decimal_mark)
            except ValueError as error:
                self._log.warn(str(error), row.number, self._at["saving"])
        self._add_action(mode, row)

    def _add_action(self, mode: SheetFailureMode, row: Row) -> None:
        if not self._actions or any(known.name == row.cells[self._at["action"]] for known in mode.actions[-20:]):
            return
        if action := self._actions.read(row.number, row.cells):
            mode.actions.append(action)

    def _continue_last(self, row: Row) -> None:
        """A row with no failure mode, cause or rating of its own adds lines to the one above."""
        if not self.failure_modes:
            return
        mode = self.failure_modes[-1]
        for role, index in self._fields:
            if role in _CONTINUED_FIELDS and index not in row.carried:
                setattr(mode, role, _joined(getattr(mode, role), row.cells[index]))
        for index, header in self._extras.items():
            if index not in row.carried:
                mode.extra[header] = _joined(mode.extra[header], row.cells[index])
        self._add_action(mode, row)

    def _read_weights(self, expert: str, row: Row) -> None:
        columns = [self._at.get(role) for role in WEIGHTS]
        if expert == TEAM_DECISION or not any(index is not None and row.cells[index] for index in columns):
            return
        s, o, d = (Decimal(1) if index is None else self._weight(row, index) for index in columns)
        if self.weights.setdefault(expert, (s, o, d)) != (s, o, d):
            self._log.warn(f"{quoted(expert)} has other weights in an earlier row, which are kept.", row.number)

    def _weight(self, row: Row, index: int) -> Decimal:
        text = row.cells[index] or "1"
        if (number := as_number(text)) is not None:
            weight = Decimal(f"{number:.12g}") / (100 if text.endswith("%") else 1)
            if 0 <= weight <= 1:
                return weight
        self._log.error(f"{quoted(text)} is not a weight. Use a number from 0 to 1.", row.number, index)
        return Decimal(1)

    def _make_refs_distinct(self) -> None:
        """One ID often stands over several causes, and each of those is a failure mode of its own."""
        taken = {mode.ref for mode in self.failure_modes}
        counts: dict[str, int] = {}
        renamed = []
        for mode in self.failure_modes:
            if (ref := mode.ref) and ref in counts:
                while mode.ref in taken:
                    counts[ref] += 1
                    mode.ref = f"{ref} ({counts[ref]})"
                taken.add(mode.ref)
                renamed.append(mode.row - 1)
            counts.setdefault(ref, 1)
            for action in mode.actions:
                action.failure_mode_refs = [mode.ref] if mode.ref else []
        if renamed:
            self._log.warn(f"Repeated IDs were given a number in brackets: row {list_rows(renamed)}.")


def _joined(text: str, more: str) -> str:
    if len(text) > _MAX_CONTINUED_LENGTH and more:
        raise WorksheetError("Very many rows have text but no failure mode. Check which column is the failure mode.")
    return "\n".join(filter(None, (text, more)))


def extra_headers(columns: list[Column]) -> dict[int, str]:
    headers: dict[int, str] = {}
    for column in columns:
        if column.role.startswith(("extra", "action")):
            header = column.header[:200] or f"Column {column.letter}"
            is_taken = header in headers.values() or any(
                other.header == header and other.role in (*FACTORS, "rpn") for other in columns
            )
            headers[column.index] = f"{header} (column {column.letter})" if is_taken else header
    return headers
