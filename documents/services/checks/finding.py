from collections.abc import Sequence
from hashlib import sha256
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from assessments.services.worksheet import Row

# In the order in which they are listed.
CHECKS = {
    "high_without_action": _("High priority without an action"),
    "severity_lowered": _("Severity lowered without a design change"),
    "undiscussed": _("Disagreement that changes the priority"),
    "effect_severity_differs": _("One effect, different severities"),
    "severe_without_class": _("Severe, with no special characteristic"),
    "rating_without_control": _("Good rating without a control"),
    "changed_since_rated": _("Text changed since it was rated"),
    "action_incomplete": _("Action incomplete"),
    "incomplete": _("Analysis incomplete"),
}


class Finding(NamedTuple):
    id: str
    check: str
    message: str
    rows: Sequence[Row]
    # The worksheet's cells that show it, each as a node's key and a column. The first is where it is mended.
    cells: Sequence[tuple[str, str]]
    # The page where it is mended instead: its name, its arguments, and a query.
    page: tuple[str, tuple[Any, ...], str] | None


def found(
    check: str,
    message: str,
    rows: Sequence[Row],
    column: str | Sequence[tuple[str, str]],
    rests_on: object,
    page: tuple[str, tuple[Any, ...], str] | None = None,
) -> Finding:
    """`rests_on` holds no database id, so that a waiver still fits in a project that came from a file."""
    digest = sha256(repr((check, sorted(row.ref for row in rows), rests_on)).encode()).hexdigest()[:24]
    cells = [(f"r{row.id}", column) for row in rows] if isinstance(column, str) else column
    return Finding(digest, check, message, rows, cells, page)


def quoted(text: str) -> str:
    text = " ".join(text[:200].split())
    return f"“{text}”" if len(text) <= 80 else f"“{text[:79]}…”"
