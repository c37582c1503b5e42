"""Where the reader found a table in a file, and what it took each column for."""

from dataclasses import dataclass, field

ROLES = {
    "ref": "ID",
    "parent": "Higher level, above the item",
    "item": "Item or process step",
    "function": "Function",
    "requirement": "Requirement",
    "name": "Failure mode",
    "effect": "Effect",
    "further_effect": "A further effect",
    "special_characteristic": "Special characteristic",
    "cause": "Cause",
    "cause_element": "Cause's element",
    "cause_function": "Cause's function",
    "prevention": "Prevention controls",
    "detection_controls": "Detection controls",
    "saving": "Saving if solved",
    "expert": "Expert",
    "severity": "Severity rating",
    "occurrence": "Occurrence rating",
    "detection": "Detection rating",
    "severity_reason": "Reason for severity",
    "occurrence_reason": "Reason for occurrence",
    "detection_reason": "Reason for detection",
    "severity_weight": "Expert's weight for severity",
    "occurrence_weight": "Expert's weight for occurrence",
    "detection_weight": "Expert's weight for detection",
    "rpn": "Stated RPN (only checked)",
    "priority": "Stated Action Priority (only checked)",
    "action": "Recommended action",
    "further_action": "A further action",
    "action_owner": "Action owner",
    "action_due": "Action due date",
    "action_status": "Action status",
    "action_cost": "Action cost",
    "action_taken": "Action taken",
    "action_completed": "Completion date",
    "new_severity": "Severity after the action",
    "new_occurrence": "Occurrence after the action",
    "new_detection": "Detection after the action",
    "filter_code": "Filter code",
    "remarks": "Remarks",
    "text": "Keep it as text",
    "extra": "Keep it, and use it if its title is known",
    "ignore": "Leave out",
}
ROW_DETAILS = ("requirement", "special_characteristic", "cause_element", "cause_function", "filter_code", "remarks")
NEW_RATINGS = ("new_severity", "new_occurrence", "new_detection")
ACTION_PARTS = ("further_action", "action_taken", "action_completed", *NEW_RATINGS)
# Any number of columns may be one of these.
REPEATABLE = ("parent", "further_effect", "further_action")
# A column that is one of these has the role `extra`, and is a part of the FMEA besides.
PARTS = ("parent", "further_effect", "priority", *ROW_DETAILS, *ACTION_PARTS)


@dataclass
class Column:
    index: int
    letter: str
    header: str
    role: str = "extra"
    expert: str = ""
    samples: list[str] = field(default_factory=list)
    part: str = ""
    # Names it in any table with this title. A repeated title is numbered, as in `s #2`, and none is `#C`.
    key: str = ""
    # What its title says of an effect's level, or of an action's kind.
    kind: str = ""
    # What it would be, had it not been needed to stand in for a missing column of failure modes.
    role_by_title: str = "extra"

    @property
    def choice(self) -> str:
        """The one of ROLES that says exactly what it is."""
        return self.part or ("text" if self.role == "extra" else self.role)


@dataclass
class TableLayout:
    """`use` is "rows" for a table of failure modes, "joined" if it adds to those of another, or else "unread"."""

    sheet: str
    header_rows: tuple[int, int]
    columns: list[Column]
    use: str
    rows: int
    # `columns` are not the sheet's: a failure mode has a column or a table of its own, or ratings share a cell.
    is_turned: bool = False


@dataclass
class Layout:
    """`header_rows` is (0, 0) without a header. Delimited text has one sheet, named "", and alone has an encoding."""

    sheet: str
    sheet_names: list[str]
    other_filled_sheets: list[str]
    header_rows: tuple[int, int]
    columns: list[Column]
    top_rows: list[list[str]]
    encoding: str | None
    # Every table that has a column of failure modes or IDs, this one first.
    tables: list[TableLayout] = field(default_factory=list)

    @property
    def columns_read(self) -> list[Column]:
        further = (column for table in self.tables[1:] if table.use != "unread" for column in table.columns)
        return [*self.columns, *further]
