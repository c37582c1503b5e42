"""What becomes of the cells of a column, by its role."""

from assessments.beliefs import FACTORS

from .accounts import BESIDE, Fate, left_out
from .layout import ACTION_PARTS, Column

CHECKED = left_out("only checked, since it is worked out again", quietly=True)


def fate_of(column: Column) -> Fate:
    if column.role in ("ignore", "rpn"):
        return BESIDE if column.role == "ignore" else CHECKED
    if column.role.startswith((*FACTORS, "expert")) and column.role != "detection_controls":
        return Fate("rating")
    if column.role.startswith("action") or column.part in ACTION_PARTS:
        return Fate("action")
    return Fate("kept" if column.choice in ("text", "priority") else "text")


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
