"""Adds what a further table says to the failure modes of another, as where each step of the FMEA has its own sheet."""

from dataclasses import replace
from typing import Any

from assessments.beliefs import FACTORS

from ..accounts import Fate, left_out
from ..failure_modes import FailureModeReader
from ..layout import NEW_RATINGS
from ..problems import list_rows
from ..questions import Answer
from ..rows import text_of
from ..sections import section_name
from ..types import SheetFailureMode, SheetRating
from .matching import Matches, is_alike

_TEXTS = ("item", "function", "effect", "cause", "prevention", "detection_controls")
_UNMATCHED = left_out("about no failure mode of the rated table")
_DIFFERS = left_out("other than what the rated table says, which is kept")
_SAME = left_out("the same as in the rated table", quietly=True)
_MOST_SKIPPED = 200
_NO_RATINGS = SheetRating((None, None, None))


def adds_something(reader: FailureModeReader, matches: Matches) -> bool:
    """A summary or an index has only what is known, and columns of its own."""
    pairs = ((row, mode) for row, modes in zip(reader.failure_modes, matches, strict=True) for mode in modes)
    has_later_ratings = any(column.part in NEW_RATINGS and column.samples for column in reader.table.columns)
    return reader.shape == "single" and any(
        has_later_ratings
        or any(getattr(row, field) and not getattr(mode, field) for field in _TEXTS)
        or {action.name for action in row.actions} - {action.name for action in mode.actions}
        or any(new and not old for new, old in zip(_rating(row).beliefs, _rating(mode).beliefs, strict=True))
        for row, mode in pairs
    )


def _rating(mode: SheetFailureMode) -> SheetRating:
    return next(iter(mode.ratings.values()), _NO_RATINGS)


class Join:
    def __init__(self, reader: FailureModeReader, joins_ratings: bool) -> None:
        """Without `joins_ratings`, as when several experts have rated, this table's ratings have no place."""
        self._reader, self._table, self._joins_ratings = reader, reader.table, joins_ratings
        # The fields that this table has filled, which its later rows may add lines to.
        self._filled: set[tuple[int, str]] = set()
        self.factors: set[str] = set()

    def apply(self, matches: Matches, taken_headers: set[str]) -> None:
        sheet = self._table.grid.name or f"row {self._table.block.last + 1}"
        self._ask_about_second_actions(matches)
        for row, modes in zip(self._reader.failure_modes, matches, strict=True):
            if not modes:
                self._table.marks.rows |= dict.fromkeys(self._reader.lines_of(row), _UNMATCHED)
            for mode in modes:
                self._add_texts(row, mode)
                self._add_details(row, mode)
                self._add_ratings(row, mode)
                mode.actions += [replace(each) for each in row.actions]
                for header, text in row.extra.items():
                    if text and text != mode.extra.get(header):
                        key = f"{header} ({sheet})" if header in taken_headers else header
                        mode.extra[key] = "\n".join(filter(None, (mode.extra.get(key), text)))
        self._leave_unused_headings([mode for modes in matches for mode in modes])

    def _ask_about_second_actions(self, matches: Matches) -> None:
        """A summary of the top risks says their actions again in other words."""
        pairs = list(zip(self._reader.failure_modes, matches, strict=True))
        again = [row for row, modes in pairs if row.actions and any(mode.actions for mode in modes)]
        if len(again) * 2 > len(pairs):
            rows = [line for row in again for line in self._reader.lines_of(row)]
            sheet = self._table.grid.name and f"{self._table.grid.name}!"
            self._table.log.ask(
                f"again:{sheet}{rows[0] + 1}",
                f"The actions in row {list_rows(rows)} were added to failure modes that have one already. Are they "
                "further actions?",
                Answer("Yes, add them"),
                Answer(
                    "No, they say the same", tuple(("row", f"{sheet}{row + 1}=skip") for row in rows[:_MOST_SKIPPED])
                ),
            )

    def _leave_unused_headings(self, modes: list[SheetFailureMode]) -> None:
        marks = self._table.marks
        used = {text for mode in modes for text in (mode.item, mode.function, *mode.path, *mode.details.values())}
        headings = marks.data - {line for row in self._reader.failure_modes for line in self._reader.lines_of(row)}
        for line in headings:
            for column, cell in enumerate(self._table.grid.rows[line]):
                fate = marks.fate(line, column)
                if cell and fate and not fate.reason and not used & {text_of(cell), section_name(cell)}:
                    marks.cells[line, column] = _UNMATCHED

    def _leave(self, row: SheetFailureMode, role: str, fate: Fate) -> None:
        for column in self._table.columns:
            if column.choice == role:
                self._table.marks.cells |= {(line, column.index): fate for line in self._reader.lines_of(row)}

    def _add_texts(self, row: SheetFailureMode, mode: SheetFailureMode) -> None:
        if not self._table.is_named and row.name != row.ref:
            self._leave(row, "name", _DIFFERS)
        for field in ("ref", *(["name"] if self._table.is_named else []), *_TEXTS):
            text, known = getattr(row, field), getattr(mode, field)
            if not text or text == known:
                continue
            if not known or (is_alike(text, known) and len(text) > len(known)):
                self._filled.add((id(mode), field))
            elif (id(mode), field) in self._filled and field not in ("ref", "name", "item"):
                text = f"{known}\n{text}"
            else:
                for role in (field, "further_effect") if field == "effect" else (field,):
                    self._leave(row, role, _SAME if is_alike(text, known) else _DIFFERS)
                continue
            setattr(mode, field, text)
            if field == "effect":
                mode.effects = [] if known else row.effects

    def _add_details(self, row: SheetFailureMode, mode: SheetFailureMode) -> None:
        for field, text in row.details.items():
            mode.details[field] = self._agreed(row, field, text, mode.details.get(field, ""))
        mode.path = self._agreed(row, "parent", row.path, mode.path)
        mode.saving = self._agreed(row, "saving", row.saving, mode.saving)

    def _agreed(self, row: SheetFailureMode, role: str, new: Any, known: Any) -> Any:
        if new and known and new != known:
            self._leave(row, role, _DIFFERS)
        return known or new

    def _add_ratings(self, row: SheetFailureMode, mode: SheetFailureMode) -> None:
        new, old = _rating(row), _rating(mode)
        roles = [*FACTORS, *(f"{factor}_reason" for factor in FACTORS)]
        if not self._joins_ratings:
            for role in roles:
                self._leave(row, role, _DIFFERS)
        elif row.ratings:
            said = zip(roles, (*new.beliefs, *new.reasons), (*old.beliefs, *old.reasons), strict=True)
            s, o, d, *reasons = (self._agreed(row, *each) for each in said)
            mode.ratings[next(iter(row.ratings))] = SheetRating((s, o, d), tuple(reasons), old.invalid)
            self.factors |= {each for each, a, b in zip(FACTORS, (s, o, d), old.beliefs, strict=True) if a != b}
