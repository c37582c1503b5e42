"""The columns of the file that a project starts from, which its form `imported` shows again."""

import re

from assessments.beliefs import FACTORS
from assessments.worksheets import Column, Layout
from assessments.worksheets.failure_modes import extra_headers
from assessments.worksheets.headers.labels import read_label

LIVE_ROLES = (
    "priority",
    "evidence",
    "special_characteristic",
    *(f"new_{each}" for each in (*FACTORS, "rpn", "priority")),
)


def columns_to_keep(layout: Layout) -> list[list[str]]:
    """The form has the team's ratings, so what is one expert's is left out."""
    headers, columns, seen = extra_headers(layout.columns), [], set()
    for column in layout.columns:
        role = column.role
        if role == "expert" or role.endswith(("_reason", "_weight")) or (role in FACTORS and role in seen):
            continue
        if role in ("ignore", "extra") and (live := _live_role(column)) and live not in seen:
            role = live
        seen.add(role)
        columns.append(
            [role, role.capitalize() if column.expert else column.header[:200], headers.get(column.index, "")]
        )
    return columns


def _live_role(column: Column) -> str:
    """For a column that is imported as text, but that the project has a value of its own for."""
    label, title = read_label(column.header), column.header.lower()
    # A bare "Priority" may be the company's own.
    is_priority = "priority" in label.concepts and re.search(r"\bap\b|action prio|aufgaben", title)
    figure = "priority" if is_priority else "rpn" if "rpn" in label.roles else label.factor if label.is_pure else None
    if re.search(r"actions? taken", title):
        return "evidence"
    if label.is_after_action and figure:
        return f"new_{figure}"
    if re.fullmatch(r"class(ification)?|special characteristics?", title):
        return "special_characteristic"
    return "priority" if is_priority else ""
