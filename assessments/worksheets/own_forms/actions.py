"""The actions on a form's lines. The Actions sheet, if it is still there, adds what the form has no column for."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from assessments.beliefs import FACTORS

from .. import form_cells as packed
from ..own_actions import read_detail
from ..types import ActionSheet, SheetAction, SheetFailureMode
from ..values import parse_date, parse_status
from .rows import RERATED, RowReader
from .sheet import Line

_KINDS = {"prevention_action": "prevention", "detection_action": "detection", "action": ""}
# AIAG-VDA has one word for these.
_PENDING = ("planned", "in_progress", "done")


class FormActions:
    def __init__(self, reader: RowReader, sheet: ActionSheet | None) -> None:
        self.reader, self.log, self.places = reader, reader.log, reader.form.places
        self.listed = {action.name: action for action in sheet.actions} if sheet else {}

    def attach(self) -> list[SheetAction]:
        """Gives each row its actions, and returns those of the sheet that are on no row."""
        for line, row in self.reader.lines:
            for key, kind in _KINDS.items():
                if key in line.own and not line[key].startswith(packed.NO_ACTION.rstrip()):
                    row.actions.append(self._action(line, row, line[key], kind))
            self._keep_rerating(line, row)
        return [action for action in self.listed.values() if not action.failure_mode_refs]

    def _keep_rerating(self, line: Line, row: SheetFailureMode) -> None:
        """With the line's done action, or else as text."""
        if line["status"] not in ("", "Completed"):
            return
        if not (ratings := [f"{each[0].upper()} {cell}" for each in FACTORS if (cell := line[f"new_{each}"])]):
            return
        action = next((each for each in row.actions if each.row == line.number + 1 and each.status == "done"), None)
        if action is None:
            row.extra[RERATED] = ", ".join(ratings)
            return
        level = partial(read_detail, "target_", scale=self.reader.scale)
        action.ratings_after = {"": [self._parsed(line, f"new_{each}", level) for each in FACTORS]}

    def _parsed(self, line: Line, key: str, parse: Callable[[str], Any], cell: str | None = None) -> Any:
        try:
            return parse(text) if (text := line[key] if cell is None else cell) else None
        except ValueError as error:
            self.log.error(str(error), line.number, self.places[key])
            return None

    def _action(self, line: Line, row: SheetFailureMode, text: str, kind: str) -> SheetAction:
        above, change = packed.split_line(text, packed.DESIGN_CHANGE)
        name = change if change and not above else packed.plain(text)
        known = self.listed.get(name)
        action = replace(known or SheetAction(0, name), row=line.number + 1, failure_mode_refs=[])
        details = action.details = dict(action.details)
        if change and not above:
            details["kind"] = "design_change"
        elif kind == "detection" or (kind and (not known or details.get("kind"))):  # one of no kind stands on the left
            details["kind"] = kind
        self._read_people(line, action)
        self._read_outcome(line, action)
        for factor in FACTORS if line["status"] not in ("", "Completed") else ():
            level = self._parsed(line, f"new_{factor}", partial(read_detail, "target_", scale=self.reader.scale))
            if level and (f"target_{factor}" in details if known else str(level) != line[factor]):
                details[f"target_{factor}"] = level
        return action

    def _read_people(self, line: Line, action: SheetAction) -> None:
        if "owner_and_due" in self.places:
            owner, due = packed.split_line(line["owner_and_due"], packed.DUE)
            action.owner, action.due = packed.plain(owner), self._parsed(line, "owner_and_due", parse_date, due or "")
        if "owner" in self.places:
            action.owner = str(line["owner"])
        if "due" in self.places:
            action.due = self._parsed(line, "due", parse_date)

    def _read_outcome(self, line: Line, action: SheetAction) -> None:
        key = "action_taken" if "action_taken" in self.places else "evidence"
        rest, reason = packed.split_line(line[key], packed.DROPPED)
        evidence, day = packed.split_line(rest, packed.COMPLETED)
        completed = self._parsed(line, key, parse_date, day) if day else self._parsed(line, "completed_on", parse_date)
        said = {"evidence": packed.plain(evidence), "drop_reason": reason, "completed_on": completed}
        action.details |= {field: value for field, value in said.items() if value}
        status = self._parsed(line, "state" if "state" in self.places else "status", parse_status)
        if status == "planned" and "status" in self.places:
            status = "done" if completed else action.status if action.status in _PENDING else status
        action.status = status or ("dropped" if reason is not None else action.status or ("done" if completed else ""))
