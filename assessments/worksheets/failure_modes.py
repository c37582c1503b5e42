"""Builds failure modes from the rows of a table."""

import re
from collections.abc import Collection
from dataclasses import replace

from assessments.beliefs import FACTORS
from assessments.beliefs.errors import quoted

from .accounts import UNREADABLE, left_out
from .actions import is_no_action
from .body import SPARE, Body
from .column_uses import CHECKED, extra_headers, fate_of
from .expert_rows import ExpertRows
from .expert_weights import ExpertWeights
from .export_format import BASELINE
from .grid import as_shown, cell_at, kind_of
from .headers.labels import read_label
from .headers.mapping import Table
from .headers.profiles import Content, content_of
from .headings import WITHOUT_MODE, Headings
from .later_states import LaterStates
from .limits import MAX_EXPERTS, MAX_FAILURE_MODES
from .limits_ahead import check_limits_ahead, too_many
from .problems import WorksheetError, list_rows
from .questions import Answer
from .ratings import RatingReader
from .row_actions import RowActions
from .row_parts import list_lettered_effects, list_rated_effects, place_parts
from .rows import Row, StatedEffect, text_of
from .same_as_above import SameAsAbove
from .sections import Sections
from .staggered import Staggered
from .stated_results import mean_of
from .types import TEAM_DECISION, Shape, SheetEffect, SheetFailureMode, SheetRating
from .values import decimal_mark_of, parse_money

_TEXT_FIELDS = ("ref", "item", "function", "name", "effect", "cause", "prevention", "detection_controls")
_CONTINUED_FIELDS = ("effect", "prevention", "detection_controls")
_MAX_CONTINUED_LENGTH = 32_767
_WHOLE_NUMBER = re.compile(r"(\d+)\.0")
_SAID_BEFORE = left_out("other than what an earlier row of that failure mode says")
_NO_ACTION = left_out("a cell that says that there is no action", quietly=True)


class FailureModeReader:
    def __init__(self, table: Table, scale: int, author: str) -> None:
        check_limits_ahead(table)
        self.table, self._log, self._marks, self._author = table, table.log, table.marks, author
        self._marks.columns = {column.index: fate_of(column) for column in table.columns}
        if not table.options.parts_as_text and (priority := table.index_of("priority")) is not None:
            self._marks.columns[priority] = CHECKED
        self._at = {column.role: column.index for column in table.columns}
        self._fields = [(role, self._at[role]) for role in _TEXT_FIELDS if role in self._at]
        name_column = next(column for column in table.columns if column.role == "name")
        if "ref" not in self._at and "ref" in (name_column.role_by_title, *read_label(name_column.header).roles):
            self._fields.append(("ref", name_column.index))
        self._weights = ExpertWeights(table)
        self._extras = extra_headers(table.columns)
        self._factors = [column.index for column in table.columns if column.role in FACTORS]
        savings = table.grid.rows.values() if "saving" in self._at else ()
        self._decimal_mark = decimal_mark_of({cell_at(cells, self._at["saving"]) for cells in savings})
        self._expert_rows, self._headings = ExpertRows(table), Headings(table)
        self._spellings: dict[str, str] = {TEAM_DECISION.casefold(): TEAM_DECISION}
        self._enrolled: dict[str, str] = {}
        self._partly_rated: list[int] = []
        self._without_severity: list[int] = []
        self._severity_above = ""
        self._last_effects: tuple[StatedEffect, ...] = ()
        self._further_lines: dict[int, list[int]] = {}
        self.ratings = RatingReader(table, scale)
        self._actions = RowActions(table, self.ratings)
        self.shape: Shape = "long" if "expert" in self._at else "wide" if any(self.ratings.experts) else "single"
        self.failure_modes: list[SheetFailureMode] = []
        self.bare_parts = self._headings.bare_parts
        self.weights = self._weights.by_expert

    @property
    def experts(self) -> list[str]:
        return [name for name in self._spellings.values() if name != TEAM_DECISION]

    @property
    def is_rated(self) -> bool:
        return any(mode.ratings for mode in self.failure_modes)

    def lines_of(self, mode: SheetFailureMode) -> list[int]:
        """The rows, from 0, of a failure mode of the ordinary shape."""
        return [mode.row - 1, *self._further_lines.get(mode.row, ())]

    def read(self) -> None:
        sections = Sections(self.table)
        rows = sections.placed(Body(self.table).rows())
        if self.shape == "single":
            rows = Staggered(self.table, self._severity_in).aligned(LaterStates(self.table).told_apart(rows))
        if self.shape != "long":
            for name in self.ratings.experts:
                self._enrol(name or self._author)
        above, naming = SameAsAbove(self.table), [self._at.get(role) for role in ("name", "cause", "effect", "expert")]
        for row in rows:
            has_ratings = (row.is_rated and not row.carried) or any(map(row.has_own, self._factors))
            is_named = row.has_own(naming[0]) or row.has_own(naming[1])
            if row.is_later and self.failure_modes:
                self._continue_last(row, besides=self._actions.add_later(row, self.failure_modes[-1].actions))
            elif has_ratings and not (is_named or any(map(row.has_own, naming)) or self._has_real_rating(row)):
                self._marks.rows[row.number] = SPARE
            elif has_ratings or is_named or row.effects or (row.has_own(naming[3]) and self.failure_modes):
                self._note_what_is_missing(row, is_named)
                above.fill(row.cells)
                known = len(self.failure_modes)
                self._add_row(row)
                self._headings.settle(row.cells if len(self.failure_modes) > known else None)
            elif own := list(filter(row.has_own, self._headings.columns)):
                self._continue_last(row, besides=own, has_a_place=bool(row.carried))
                above.note_heading(row.cells)
                self._headings.note(row, own)
            else:
                self._continue_last(row)
        self._headings.settle(None)
        sections.account_for((*self.failure_modes, *self.bare_parts))
        self.ratings.finish()
        self._actions.finish()
        place_parts(self.failure_modes, self.table, self._extras)
        if not self.table.options.parts_as_text and self.shape == "single":
            list_rated_effects(self.failure_modes, lambda cell: self.ratings.belief_in(cell, 0))
            list_lettered_effects(self.failure_modes, self.table)
        self._drop_emptied_columns()
        self._warn_of_rated_guides()
        if self._without_severity:
            self._log.ask(
                "severity above",
                f"The severity is empty in row {list_rows(self._without_severity)}, under a row of the same failure "
                "mode. Is it the same as there?",
                Answer("Yes, take it from above", (("fill_severity", "true"),)),
                Answer("No, it is unrated"),
                warns=False,
            )
        if self._partly_rated:
            message = f"Some ratings are empty, which leaves these unranked: row {list_rows(self._partly_rated)}."
            self._log.warn(message, question="unranked")

    def _severity_in(self, cell: str) -> float:
        belief = self.ratings.belief_in(cell, 0)
        return mean_of(belief) if belief else 0

    def _note_what_is_missing(self, row: Row, is_named: bool) -> None:
        """Before the row is filled in from above. Saving as CSV empties all but the first of merged cells."""
        if self.shape == "long" or not self.failure_modes:
            return
        texts = (self._at.get(role) for role in ("effect", "item", "ref"))
        if not (is_named or row.carried or any(map(row.has_own, texts))):
            self._log.warn("This row has ratings but no text, and was read as the failure mode above.", row.number)
        at, last = self._at.get("severity"), self.failure_modes[-1]
        if self.shape == "single" and at is not None and row.is_rated and not row.cells[at]:
            is_same = all(
                text_of(row.cells[i]) in ("", getattr(last, f)) for f, i in self._fields if f in ("name", "effect")
            )
            if is_same and self._severity_above and self.table.options.fill_severity:
                row.cells[at] = self._severity_above
            elif is_same and self._severity_above:
                self._without_severity.append(row.number)
            else:
                self._severity_above = ""

    def _drop_emptied_columns(self) -> None:
        if not self.table.options.actions_as_text:
            for column in self.table.columns:
                header = self._extras.get(column.index, "")
                if fate_of(column).use == "action" and not any(mode.extra.get(header) for mode in self.failure_modes):
                    for mode in self.failure_modes:
                        mode.extra.pop(header, None)

    def _warn_of_rated_guides(self) -> None:
        """A row with 1-10 in each rating cell could also be a failure mode that nobody can judge."""
        grid = self.table.grid
        for row in self.table.block.rows[1:] if self._factors else ():
            is_named = any(map(str.isalpha, grid.cell(row, self._at["name"])))
            cells = [grid.cell(row, at) for at in self._factors]
            if is_named and all(content_of(cell) == Content.RATINGS and not read_label(cell).factor for cell in cells):
                message = "This row was read as a guide to the columns. If it is a failure mode, set the header row."
                self._log.warn(message, row)

    def _has_real_rating(self, row: Row) -> bool:
        """The unused rows of a template hold zeros, dashes or formulas."""
        cells = (row.cells[index] for index in self._factors)
        return any(cell not in ("", "0", "-") and kind_of(cell) not in ("formula", "error") for cell in cells)

    def _enrol(self, typed: str) -> str:
        if typed not in self._enrolled:
            name = " ".join(typed.split())
            self._enrolled[typed] = self._spellings.setdefault(name.casefold(), name)
            if len(self._spellings) - 1 - (BASELINE.casefold() in self._spellings) > MAX_EXPERTS:
                raise too_many("experts")
        return self._enrolled[typed]

    def _add_row(self, row: Row) -> None:
        if self.shape == "long":
            self._add_expert_row(row)
            return
        mode = self._new_failure_mode(row)
        if "severity" in self._at:
            self._severity_above = row.cells[self._at["severity"]] or self._severity_above
        for name in self.ratings.experts:
            if rating := self.ratings.read(row, name):
                self._store(mode, self._enrol(name or self._author), rating, row)
                if not name and len(self._factors) == 3 and not all(rating.beliefs) and not any(rating.invalid):
                    self._partly_rated.append(row.number)
        if row.effects:
            self._add_effects(mode, row)

    def _add_effects(self, mode: SheetFailureMode, row: Row) -> None:
        at, is_first = self._at["severity"], self._last_effects is not row.effects
        if is_first:
            lines = [Row(each.row, [""] * at + [each.severity], {}) for each in row.effects]
            levels = [self.ratings.read_cell(line, at, 0)[0] if line.cells[at] else None for line in lines]
            mode.effects = [SheetEffect(each.text, "", level) for each, level in zip(row.effects, levels, strict=True)]
        else:
            mode.effects = self.failure_modes[-2].effects
        self._last_effects, mode.effect = row.effects, "\n".join(each.text for each in row.effects)

    def _add_expert_row(self, row: Row) -> None:
        cells, at = row.cells, self._at["expert"]
        expert = self._enrol(cells[at]) if cells[at] else ""
        mode, is_new = self._expert_rows.find(row, expert, self._new_failure_mode)
        if not is_new and not self._expert_rows.is_repeat:
            self._complete(mode, row)
        rating = self.ratings.read(row, "")
        self._weights.read(expert, row)
        if expert and rating:
            self._store(mode, expert, rating, row)
        elif rating:
            self._log.error("This row has ratings but names no expert.", row.number, at)
            self.ratings.leave_out(row, "", UNREADABLE)

    def _store(self, mode: SheetFailureMode, expert: str, rating: SheetRating, row: Row) -> None:
        earlier = mode.decision if expert == TEAM_DECISION else mode.ratings.get(expert)
        if earlier is None and expert == TEAM_DECISION:
            mode.decision = rating
        elif earlier is None:
            mode.ratings[expert] = rating
        else:
            self.ratings.leave_out(row, "", _SAID_BEFORE._replace(is_quiet=True))
            if earlier.beliefs == rating.beliefs:
                self._log.warn(f"This row repeats the ratings by {quoted(expert)} of row {mode.row}.", row.number)
                return
            self._log.error(
                f"{quoted(expert)} has already rated the failure mode of row {mode.row}, differently. "
                "Delete one of the rows, or give them different IDs.",
                row.number,
                self._at.get("expert"),
            )

    def _new_failure_mode(self, row: Row) -> SheetFailureMode:
        if len(self.failure_modes) == MAX_FAILURE_MODES:
            raise too_many("failure modes")
        mode = SheetFailureMode(row.number + 1, extra=dict.fromkeys(self._extras.values(), ""), path=row.section)
        mode.function = row.function
        self._complete(mode, row)
        if not mode.name:
            mode.name = mode.cause or mode.effect or mode.item or mode.ref or f"Row {mode.row}"
            self._log.warn(
                f"No failure mode is named, so it is called {quoted(mode.name)}.", row.number, self._at["name"]
            )
        self.failure_modes.append(mode)
        return mode

    def _text(self, role: str, cell: str) -> str:
        if role != "ref":
            return text_of(cell)
        # A program that took the IDs of a text file for numbers writes 1 as 1.0.
        whole = _WHOLE_NUMBER.fullmatch(cell) if self.table.grid.encoding else None
        return whole[1] if whole else str(as_shown(cell))

    def _complete(self, mode: SheetFailureMode, row: Row) -> None:
        """Fills what is still empty: with one row per expert, any of the rows may carry a text."""
        cells = row.cells
        for role, index in self._fields:
            if not cells[index] or (text := self._text(role, cells[index])) == (known := getattr(mode, role)):
                continue
            if not known:
                setattr(mode, role, text)
                if kind_of(cells[index]) in ("error", "formula"):
                    self._log.warn(f"The cell holds {quoted(text)} in place of its text.", row.number, index)
            elif text.casefold().split() != known.casefold().split():
                self._marks.cells[row.number, index] = _SAID_BEFORE._replace(is_quiet=role in ("name", "cause"))
                if role in ("name", "cause"):
                    message = f"The same ID has {quoted(known)} in row {mode.row}, which is kept."
                    self._log.warn(message, row.number, index)
        in_actions = self._add_actions(mode, row)
        for index, header in self._extras.items():
            if cells[index] and index not in in_actions:
                if (known := mode.extra[header]) and known != text_of(cells[index]):
                    self._marks.cells[row.number, index] = _SAID_BEFORE
                mode.extra[header] = known or text_of(cells[index])
        if "saving" in self._at and cells[self._at["saving"]]:
            self._read_saving(mode, row)

    def _read_saving(self, mode: SheetFailureMode, row: Row) -> None:
        at = self._at["saving"]
        try:
            saving = parse_money(row.cells[at], self._decimal_mark)
        except ValueError as error:
            self._log.warn(str(error), row.number, at)
            saving = None
        mode.saving = saving if mode.saving is None else mode.saving
        if saving is None or saving != mode.saving:
            self._marks.cells[row.number, at] = UNREADABLE if saving is None else _SAID_BEFORE

    def _add_actions(self, mode: SheetFailureMode, row: Row) -> set[int]:
        """Returns the columns that need not be kept as text."""
        if not self._actions.exist:
            return set()
        actions, used = self._actions.read(row)
        for action in actions:
            if all(replace(known, row=action.row) != action for known in mode.actions[-20:]):
                mode.actions.append(action)
        if self.table.options.actions_as_text:
            return set()
        self._marks.cells |= {
            (row.number, at): _NO_ACTION for at in used if is_no_action(row.cells[at]) and row.cells[at]
        }
        return used

    def _continue_last(self, row: Row, besides: Collection[int] = (), has_a_place: bool = True) -> None:
        """A row with no failure mode, cause or rating of its own adds lines to the one above."""
        taken = set(besides)
        if self.failure_modes and has_a_place:
            mode = self.failure_modes[-1]
            self._further_lines.setdefault(mode.row, []).extend([] if besides else [row.number])
            for role, index in self._fields:
                if role in _CONTINUED_FIELDS and row.has_own(index) and index not in besides:
                    setattr(mode, role, _joined(getattr(mode, role), text_of(row.cells[index])))
                    mode.effects = [] if role == "effect" else mode.effects
                    taken.add(index)
            in_actions = set() if row.is_later else self._add_actions(mode, row)
            for index, header in self._extras.items():
                if row.has_own(index) and index not in in_actions and index not in besides:
                    mode.extra[header] = _joined(mode.extra[header], text_of(row.cells[index]))
            taken |= self._extras.keys()
        for index, fate in self._marks.columns.items():
            if index not in taken and not fate.reason and row.has_own(index):
                self._marks.cells[row.number, index] = WITHOUT_MODE


def _joined(text: str, more: str) -> str:
    if len(text) > _MAX_CONTINUED_LENGTH and more:
        raise WorksheetError("Very many rows have text but no failure mode. Check which column is the failure mode.")
    return "\n".join(filter(None, (text, more)))
