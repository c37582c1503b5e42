"""A laid-out form's lines as HTML. A template would take seconds for the cells of a large one."""

from html import escape
from typing import Any

from django.utils.safestring import SafeString, mark_safe

from documents.services.forms.layout import Layout, Line
from documents.services.forms.lines import Marked


def body_of(layout: Layout) -> SafeString:
    """A group of rows for each page."""
    kinds = [
        "verdict" if column.key in ("priority", "class") else "figure" if layout.is_figure(at) else ""
        for at, column in enumerate(layout.columns)
    ]
    return mark_safe(
        "".join(f"<tbody>{''.join(_line(line, kinds) for line in page)}</tbody>\n" for page in layout.pages)
    )


def _line(line: Line, kinds: list[str]) -> str:
    return f"<tr>{''.join([_cell(line.values[at], line.spans[level], kinds[at]) for at, level in line.own])}</tr>\n"


def _cell(value: Any, span: int, kind: str) -> str:
    start = f'<td rowspan="{span}"' if span > 1 else "<td"
    if not value:
        return f"{start}></td>"
    if type(value) is Marked:
        value, kind = value.value, f"figure {value.style}"
    elif kind == "verdict":
        kind = f"figure verdict-{value}"
    return f'{start} class="{escape(kind)}">{escape(str(value))}</td>' if kind else f"{start}>{escape(str(value))}</td>"
