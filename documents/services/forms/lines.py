"""What each cell of a form holds. A row takes a line for each of its actions."""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from assessments.beliefs import FACTORS
from assessments.models import Action, Form
from assessments.worksheets import form_cells as packed
from assessments.worksheets.own_forms.sheet import EXTRA
from documents.services.forms.columns import IMPORTED, FormColumn
from documents.services.record.content import Data

# A cell is merged with the one above if all is the same down to its level.
HIGHER, ELEMENT, FUNCTION, FAILURE, EFFECTS, ROW, LINE = range(7)
_LEVELS = {
    HIGHER: "higher higher_functions",
    ELEMENT: "element path",
    FUNCTION: "function function_name requirement item_and_function",
    FAILURE: "name",
    EFFECTS: "effects severity",
    LINE: "action prevention_action detection_action owner due owner_and_due status state evidence "
    "completed_on action_taken",
}
_LEVEL_OF = {key: level for level, keys in _LEVELS.items() for key in keys.split()}
_OF_AN_ACTION = ("action", "prevention_action", "detection_action", "owner", "due", "state")
_STATUSES = {"proposed": "Decision pending", "dropped": "Not implemented"}
_AS_THEY_ARE = ("ref", "history", "name", "requirement", "cause", "cause_function", "prevention", "detection_controls")


class Marked(NamedTuple):
    """A figure that is `expected` of an action and not yet rated, or a priority that is `understated`."""

    value: Any
    style: str


class FormRow(NamedTuple):
    # For each level above ROW.
    identity: tuple[Any, ...]
    lines: list[list[Any]]


def level_of(key: str) -> int:
    return LINE if key.startswith("new_") else _LEVEL_OF.get(key, ROW)


def rows_of(content: Data, form: str, columns: list[FormColumn]) -> Iterator[FormRow]:
    """Only the first of a row's lines has the row's own cells."""
    keys, places = [column.key for column in columns], _Places(form)
    rows, kept = content["rows"], [(column.key, column.kept) for column in columns if column.kept]
    if form == IMPORTED:
        rows = sorted((row for row in rows if row["ref"]), key=lambda row: row["place"])
    for row in rows:
        place, own = places.cells(row), _row_cells(row)
        lines = list(_action_lines(row, content["actions"], form))
        first = place | own | lines[0]
        # What the file said stands until the project has something of its own to say.
        for key, header in kept:
            if not (first.get(key) or (row["actions"] and key in _OF_AN_ACTION)):
                first[key] = own.get(EXTRA + header)
        identity = place["higher"], place["path"], place["item_and_function"] + row["requirement"], row["name"]
        yield FormRow(
            (*identity, (own["effects"], own["severity"])),
            [list(map(cells.get, keys)) for cells in (first, *lines[1:])],
        )


class _Places:
    """Many rows in a run have the same."""

    def __init__(self, form: str) -> None:
        self.lead = packed.CHARACTERISTIC if form == Form.PROCESS else packed.REQUIREMENT
        self.last: tuple[Any, Data] = (None, {})

    def cells(self, row: Data) -> Data:
        if (same := (row["path"], row["function"], row["requirement"])) != self.last[0]:
            path = packed.path_text(row["path"])
            higher = [packed.with_line(name, packed.REQUIREMENT, needs) for name, needs in row["higher_functions"]]
            self.last = (
                same,
                {
                    "higher": packed.path_text(row["path"][:-1]),
                    "element": packed.path_text(row["path"][-1:]),
                    "path": path,
                    "higher_functions": packed.listed(higher),
                    "function": packed.with_line(packed.guarded(row["function"]), self.lead, row["requirement"]),
                    "function_name": row["function"],
                    "item_and_function": packed.with_line(path, packed.FUNCTION, row["function"]),
                },
            )
        return self.last[1]


def _row_cells(row: Data) -> Data:
    before = row["before"]
    severities = before["severities"] if before else [effect["severity"] for effect in row["effects"]]
    effects = [(each["name"], each["where"], level) for each, level in zip(row["effects"], severities, strict=True)]
    return {
        **{key: row[key] for key in (*_AS_THEY_ARE, "special_characteristic", "filter_code")},
        **{EXTRA + header: text for header, text in row["extra"]},
        **_figures(before or row["risk"]),
        "effects": packed.effects_text(effects),
        "cause_element": packed.work_element_text(row["cause_element"], row["cause_type"]),
        "remarks": packed.with_line(packed.guarded(row["remarks"]), packed.NO_ACTION, row["no_action_reason"]),
        "plain_remarks": row["remarks"],
    }


def _figures(risk: Data, prefix: str = "") -> Data:
    letters = {"priority": risk["action_priority"], "class": risk["acceptability"] and risk["acceptability"][0].upper()}
    if risk["understated"]:
        leading = "priority" if letters["priority"] else "class"
        letters[leading] = Marked(letters[leading], "understated")
    return {prefix + key: value for key, value in ({key: risk[key] for key in (*FACTORS, "rpn")} | letters).items()}


def _action_lines(row: Data, actions: list[Data], form: str) -> Iterator[Data]:
    shows_targets, before, risk = form in (Form.DESIGN, Form.PROCESS, IMPORTED), row["before"], row["risk"]
    rerated = (
        _figures(risk, "new_") | {"new_characteristic": row["special_characteristic"]}
        if before or row["actions"]
        else {}
    )
    completed = [link for link in row["actions"] if link["rerated"] and actions[link["action"]]["status"] == "done"]
    for link in row["actions"]:
        stated = link.get("stated")  # by the file that the action came from
        cells = _action_cells(actions[link["action"]], link in completed or bool(stated))
        if link in completed:
            cells |= rerated
        elif stated:
            cells |= rerated | _figures(stated, "new_")
        elif link["target"] and shows_targets:
            cells |= {
                key: Marked(value, "expected") for key, value in _figures(link["target"], "new_").items() if value
            }
        yield cells
    if before and not completed and any(before[key] != risk[key] for key in risk):
        yield rerated  # its ratings have moved through another row's action, or since
    elif not row["actions"]:
        reason = packed.with_line("", packed.NO_ACTION, row["no_action_reason"])
        yield {"action": reason, "status": "Open" if row["ref"] and not reason else ""}


def _action_cells(action: Data, is_completed: bool) -> Data:
    name = packed.DESIGN_CHANGE * (action["kind"] == "design_change") + packed.guarded(action["name"])
    reason = (action["drop_reason"] or "–") if action["status"] == "dropped" else ""
    evidence = packed.guarded(action["evidence"])
    taken = packed.with_line(evidence, packed.COMPLETED, action["completed_on"])
    return {
        "action": name,
        "detection_action" if action["kind"] == "detection" else "prevention_action": name,
        "owner": action["owner"],
        "owner_and_due": packed.with_line(packed.guarded(action["owner"]), packed.DUE, action["due"]),
        **{key: action[key] and date.fromisoformat(action[key]) for key in ("due", "completed_on")},
        "status": "Completed" if is_completed else _STATUSES.get(action["status"], "Implementation pending"),
        "state": str(Action.Status(action["status"]).label),
        "evidence": packed.with_line(evidence, packed.DROPPED, reason and action["drop_reason"]),
        "action_taken": packed.with_line(taken, packed.DROPPED, reason),
    }
