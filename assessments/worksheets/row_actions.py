"""The actions that stand on a worksheet's row, with what was done and the ratings after it."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date

from assessments.beliefs import FACTORS

from .actions import ActionReader, explains_no_action, is_no_action
from .headers.mapping import Table
from .headers.words import fold, folded_pattern
from .layout import NEW_RATINGS
from .problems import list_rows
from .ratings import RatingReader
from .rows import Row, text_of
from .types import SheetAction
from .values import date_order, is_blank, parse_date, parse_status, split_date

_DETAILS = ("action_cost", "action_owner", "action_due", "action_status")
_NOT_YET = folded_pattern(
    r"\b(?:not|never|to be|will|pending|planned|scheduled|in progress|ongoing|a?waiting|under (?:review|way)|on hold"
    r"|open|tb[ac-d]|delayed|postponed|overdue|partial\w*|partly|nicht|offen|geplant|pas|en attente|pendiente"
    r"|pendente|nao|niet|nie|не)\b|n['’]t\b|^no\b|未|待|予定|예정|미(?:완료|실시|조치)"
)
_NUMBERED = re.compile(r"(?:^|\n)\s*\(?\d\d?[.)] +")
_KINDS = {"prevention": "prevention", "detection_controls": "detection"}


class RowActions:
    def __init__(self, table: Table, ratings: RatingReader) -> None:
        self._table, self._ratings = table, ratings
        self._at = {column.choice: column.index for column in table.columns}
        self._named = [column for column in table.columns if column.choice in ("action", "further_action")]
        titles = " ".join(column.header for column in table.columns if column.choice.startswith("action_"))
        self._details = ActionReader(table.grid, self._at, table.log, titles)
        dated = [self._at[role] for role in ("action_owner", "action_taken", "action_completed") if role in self._at]
        texts = {cells[at] for cells in table.grid.rows.values() for at in dated if at < len(cells)}
        self._order = date_order((split_date(text)[1] for text in texts), titles)
        self._done_unsaid: list[int] = []
        self._explained: list[int] = []
        self.exist = bool(self._named) or "action_taken" in self._at

    def read(self, row: Row) -> tuple[list[SheetAction], set[int]]:
        """With the columns whose cells the actions hold, or that only say that there is none."""
        found = [self._read_line(each) for each in self._listed(row)]
        return [action for actions, _used in found for action in actions], set.intersection(*(u for _a, u in found))

    def _listed(self, row: Row) -> list[Row]:
        """A numbered list is an action for each entry, if its owners and dates can be told apart too."""
        if self._table.options.actions_as_text or len(self._named) != 1 or "\n" not in self._cell(row, "action"):
            return [row]
        before, *names = _NUMBERED.split(self._cell(row, "action"))
        columns = {self._at["action"]: names}
        for role in (*_DETAILS, "action_taken", "action_completed"):
            if cell := self._cell(row, role):
                lines = _NUMBERED.split(cell)[1:] if _NUMBERED.match(cell) else cell.split("\n")
                is_shared = len(lines) == 1 and lines[0] == cell and role != "action_cost"
                columns[self._at[role]] = [cell] * len(names) if is_shared else lines
        if before or len(names) < 2 or any(len(lines) != len(names) for lines in columns.values()):
            return [row]
        return [
            row._replace(cells=[columns[at][n].strip() if at in columns else cell for at, cell in enumerate(row.cells)])
            for n in range(len(names))
        ]

    def add_later(self, row: Row, actions: list[SheetAction]) -> set[int]:
        """Adds what a row of a later state says to its cause's `actions`. Returns the columns that it took."""
        added, used = self.read(row) if self.exist else ([], set())
        for role, kind in _KINDS.items():
            if row.has_own(self._at.get(role)) and not is_no_action(self._cell(row, role)):
                added.append(self._detailed(row, text_of(self._cell(row, role))))
                added[-1].details["kind"] = kind
                used |= {self._at[each] for each in (role, *_DETAILS) if each in self._at}
        actions += added
        for factor, role in enumerate(FACTORS):
            level = self._ratings.whole_level(self._cell(row, role).strip("()"), factor)
            if level and actions and row.has_own(self._at[role]):
                for action in added or actions:
                    action.details[f"target_{role}"] = level
                used.add(self._at[role])
        return used

    def finish(self) -> None:
        if self._explained:
            message = "A text that begins by saying that there is no action was kept as text, and is no action"
            self._table.log.warn(f"{message}: row {list_rows(list(dict.fromkeys(self._explained)))}.")
        if self._done_unsaid:
            message = "An action taken, with no date or status, was read as done"
            self._table.log.warn(f"{message}: row {list_rows(list(dict.fromkeys(self._done_unsaid)))}.")

    def _detailed(self, row: Row, name: str) -> SheetAction:
        action = self._details.with_details(row.number, row.cells, name)
        if action.due is None and (parts := self._dated(action.owner)):
            action.owner, action.due = parts
        return action

    def _read_line(self, row: Row) -> tuple[list[SheetAction], set[int]]:
        cells, taken = row.cells, self._cell(row, "action_taken")
        named = [column for column in self._named if not is_no_action(cells[column.index])]
        if explained := [column for column in named if explains_no_action(cells[column.index])]:
            self._explained.append(row.number)
            named = [column for column in named if column not in explained]
        used = {column.index for column in self._named if column not in explained}
        if not named and (is_no_action(taken) or self._status_in(taken)):
            return [], used
        action = self._detailed(row, text_of(taken))
        used |= {self._at[role] for role in (*_DETAILS, "action_taken") if role in self._at}
        used |= self._read_outcome(row, action, taken) | self._read_ratings(row, action)
        is_said = self._status_in(taken) or self._cell(row, "action_status") or "completed_on" in action.details
        if action.status == "done" and not (is_said or action.ratings_after):
            self._done_unsaid.append(row.number)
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
            if parsed := parse_date(day, self._order):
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
            said = self._status_in(taken) or ("in_progress" if _NOT_YET.search(fold(taken[:500])) else "done")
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
