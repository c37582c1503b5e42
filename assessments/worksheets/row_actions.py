"""The actions that stand on a worksheet's row, with what was done and the ratings after it."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date

from assessments.beliefs import FACTORS

from .actions import ActionReader, is_no_action
from .headers.mapping import Table
from .layout import NEW_RATINGS
from .ratings import RatingReader
from .rows import Row, text_of
from .types import SheetAction
from .values import day_first_in, is_blank, parse_date, parse_status, split_date

_DETAILS = ("action_cost", "action_owner", "action_due", "action_status")
_NOT_YET = re.compile(r"\b(?:not yet|to be|will be|pending|planned|in progress|ongoing|awaiting|under review)\b", re.I)


class RowActions:
    def __init__(self, table: Table, ratings: RatingReader) -> None:
        self._table, self._ratings = table, ratings
        self._at = {column.choice: column.index for column in table.columns}
        self._named = [column for column in table.columns if column.choice in ("action", "further_action")]
        self._details = ActionReader(table.grid, self._at, table.log)
        dated = [self._at[role] for role in ("action_owner", "action_taken", "action_completed") if role in self._at]
        texts = {cells[at] for cells in table.grid.rows.values() for at in dated if at < len(cells)}
        self._day_first = day_first_in(split_date(text)[1] for text in texts)
        self.exist = bool(self._named) or "action_taken" in self._at

    def read(self, row: Row) -> tuple[list[SheetAction], set[int]]:
        """With the columns whose cells the actions hold, or that only say that there is none."""
        cells, taken = row.cells, self._cell(row, "action_taken")
        named = [column for column in self._named if not is_no_action(cells[column.index])]
        used = {column.index for column in self._named}
        if not named and (is_no_action(taken) or self._status_in(taken)):
            return [], used
        action = self._details.with_details(row.number, cells, text_of(taken))
        used |= {self._at[role] for role in (*_DETAILS, "action_taken") if role in self._at}
        if action.due is None and (parts := self._dated(action.owner)):
            action.owner, action.due = parts
        used |= self._read_outcome(row, action, taken) | self._read_ratings(row, action)
        actions = [
            replace(
                action,
                name=text_of(cells[column.index]),
                cost=None if place else action.cost,
                details=action.details | ({"kind": column.kind} if column.kind else {}),
            )
            for place, column in enumerate(named)
        ]
        return actions or [action], used

    def _cell(self, row: Row, role: str) -> str:
        return row.cells[self._at[role]] if role in self._at else ""

    def _dated(self, cell: str) -> tuple[str, date] | None:
        """For a cell that ends in a date, as "Design, 2027-02-01" does."""
        text, day = split_date(cell)
        with suppress(ValueError):
            if parsed := parse_date(day, self._day_first):
                return text, parsed
        return None

    @staticmethod
    def _status_in(cell: str) -> str:
        with suppress(ValueError):
            return parse_status(split_date(cell)[0])
        return ""

    def _read_outcome(self, row: Row, action: SheetAction, taken: str) -> set[int]:
        completed = self._dated(self._cell(row, "action_completed"))
        if not is_no_action(taken):
            action.details["evidence"] = text_of(taken)
            said = self._status_in(taken) or ("in_progress" if _NOT_YET.search(taken) else "done")
            # A status in words that we do not know may well say that it is not done.
            action.status = action.status or (said if is_blank(self._cell(row, "action_status")) else "in_progress")
        elif completed and completed[1] <= date.today() and is_blank(self._cell(row, "action_status")):
            action.status = "done"
        if (day := completed or self._dated(taken)) and action.status == "done" and day[1] <= date.today():
            action.details["completed_on"] = day[1]
            return {self._at["action_completed"]} if completed and not completed[0] else set()
        return set()

    def _read_ratings(self, row: Row, action: SheetAction) -> set[int]:
        """They are the outcome of an action that is done, and otherwise its aim."""
        levels = [self._ratings.whole_level(self._cell(row, role), at) for at, role in enumerate(NEW_RATINGS)]
        levels[2] = levels[2] if self._table.options.factors == 3 else None
        if action.status == "done" and any(levels):
            action.ratings_after = {"": levels}
        else:
            action.details |= {f"target_{each}": level for each, level in zip(FACTORS, levels, strict=False) if level}
        return {self._at[role] for role, level in zip(NEW_RATINGS, levels, strict=False) if level}
