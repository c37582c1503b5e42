"""The columns of the file that a project starts from, which its form `imported` shows again."""

from assessments.worksheets import Column, Layout
from assessments.worksheets.column_uses import extra_headers
from assessments.worksheets.headers.labels import read_label
from assessments.worksheets.layout import NEW_RATINGS, ROW_DETAILS

_ROLE_OF_PART = {
    **{part: part for part in (*ROW_DETAILS, *NEW_RATINGS, "priority")},
    "parent": "higher",
    "remarks": "plain_remarks",
    "action_taken": "evidence",
    "action_completed": "completed_on",
}
# Besides the reader's own: those of columns that the project has a value of its own for.
LIVE_ROLES = (*_ROLE_OF_PART.values(), "new_rpn", "new_priority", "prevention_action", "detection_action")


def columns_to_keep(layout: Layout, kept_as_text: set[str]) -> list[list[str]]:
    """The form has the team's ratings, so what is one expert's is left out. A joined table adds what is new."""
    columns, seen = [], set()
    has_two_kinds = {each.kind for each in layout.columns_read} >= {"prevention", "detection"}
    for table in [table for table in layout.tables if table is layout.tables[0] or table.use == "joined"]:
        headers = extra_headers(table.columns)
        for column in table.columns:
            role, kept = _live_role(column, has_two_kinds), headers.get(column.index, "")
            if column.role == "expert" or column.role.endswith(("_reason", "_weight")):
                continue
            if role in seen or role in ("extra", "ignore"):
                is_shown = kept in kept_as_text or (column.role == "ignore" and table is layout.tables[0])
                if not is_shown or column.role not in ("extra", "ignore"):
                    continue
                role = column.role
            seen.add(role)
            columns.append([role, role.capitalize() if column.expert else column.header[:200], kept])
    return columns


def _live_role(column: Column, has_two_kinds: bool) -> str:
    if has_two_kinds and column.kind in ("prevention", "detection"):
        return f"{column.kind}_action"
    if column.part or column.role != "extra":
        return _ROLE_OF_PART.get(column.part, column.role)
    label = read_label(column.header)
    figure = "priority" if "priority" in label.concepts and "rpn" not in label.roles else "rpn" * ("rpn" in label.roles)
    return f"new_{figure}" if figure and label.is_after_action else "extra"
