"""Ratings before and after an action in one cell, as in `5 → 3`."""

import re

from assessments.beliefs import FACTORS

from ..headers.labels import read_label
from ..headers.mapping import Table
from ..layout import Column
from ..questions import Answer, titled

_ARROW = re.compile(r"[→⇒⟶⟹➔➜➝➞➡⇨⭢]\ufe0f?|[-=]{1,2}>")
_LONGEST = 120


def halves(cell: str) -> tuple[str, str]:
    """The second is empty unless one arrow leads from a number to a number."""
    parts = [part.strip() for part in _ARROW.split(cell)] if len(cell) <= _LONGEST else []
    if len(parts) == 2 and all(re.match(r"[A-Z]?\d", part) for part in parts):
        return parts[0], parts[1]
    return cell, ""


def first_title(title: str) -> str:
    """Of `S before → S after`, the part that names the first rating."""
    first, *later = _ARROW.split(title[:_LONGEST])
    if not later:
        return title
    label = read_label(first.strip())
    return label.factor.capitalize() if label.factor else "RPN" if "rpn" in label.concepts else title


def what_is_rated(column: Column) -> str | None:
    """A factor or "rpn", if a column of that may hold arrows."""
    if column.role in (*FACTORS, "rpn"):
        return None if column.expert else column.role
    if column.role not in ("extra", "detection_controls") or not any(halves(cell)[1] for cell in column.samples):
        return None
    label = read_label(first_title(column.header))
    return None if label.is_after_action else "rpn" if "rpn" in label.concepts else label.factor


def ask_about_arrows(table: Table, pairs: list[tuple[int, int]], example: str) -> None:
    """An arrow may also record that the team changed its mind, and then the second number is today's."""
    columns = {each.index: each for each in table.columns}
    rated = [(columns[first], columns[second]) for first, second in pairs if columns[first].role in (*FACTORS, "rpn")]
    # Where only some cells have an arrow, the second column alone would leave the other rows unrated.
    is_whole = all(
        cells[second.index : second.index + 1] not in ([], [""])
        for first, second in rated
        for row, cells in table.grid.rows.items()
        if row > table.block.last and any(cells[first.index : first.index + 1])
    )
    message = f'In a cell such as "{example}", the first number is the rating, and the second the one after the action.'
    if rated and is_whole:
        turned = (
            each for first, second in rated for each in (titled(first.key, "text"), titled(second.key, first.role))
        )
        answers = Answer("Yes, before and after"), Answer("No, the second is today's rating", tuple(turned))
        table.log.ask(f"arrows:{rated[0][0].key}", f"{message} Is that right?", *answers)
    elif rated:
        table.log.warn(message)
