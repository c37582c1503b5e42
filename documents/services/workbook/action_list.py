"""The Actions sheet, which an import reads again."""

from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from assessments.worksheets.export_format import ACTION_DETAIL_HEADERS, ACTION_HEADERS, ACTIONS_SHEET
from documents.services.workbook.sheets import Book, Column, Sheet

_LOOKS = {
    "name": (40, "strong"),
    "cost": (13, "money"),
    "owner": (20, "text"),
    "due": (12, "date"),
    "status": (12, "text"),
    "refs": (26, "text"),
    "description": (44, "text"),
    "kind": (13, "text"),
    "evidence": (40, "text"),
    "completed_on": (12, "date"),
    "drop_reason": (30, "text"),
}


def add_action_list(book: Book, actions: list[dict[str, Any]], note: str) -> None:
    """A further column is there only if it is used, and the cost only if the actions state one."""
    if not actions:
        return
    headers = {field: header for field, header in zip(_LOOKS, ACTION_HEADERS, strict=False) if field in actions[0]}
    headers |= {field: text for field, text in ACTION_DETAIL_HEADERS.items() if any(each[field] for each in actions)}
    columns = [Column(header, *_LOOKS.get(field, (7.5, "centred"))) for field, header in headers.items()]
    sheet = Sheet(book, ACTIONS_SHEET, _("Actions"), columns)
    sheet.line(note)
    sheet.table([_cell(field, action[field]) for field in headers] for action in actions)
    sheet.print_up_to(len(columns) - 1)


def _cell(field: str, value: Any) -> Any:
    if field == "refs":
        return ("\n" if any(";" in ref for ref in value) else "; ").join(value)
    if field in ("due", "completed_on") and value:
        return date.fromisoformat(value)
    return value.replace("_", " ") if field in ("status", "kind") else value
