"""What all our sheets share: the look, the title, the frozen and filtered header, and the print set-up."""

import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from typing import IO, Any, NamedTuple

import xlsxwriter
from django.utils.translation import gettext as _

from assessments.models import Factor
from documents.services.workbook import fitting
from fmea_site.core.text import one_line

ACCENT, INK, MUTED, LINE, SOFT = "#1D5BBF", "#19212D", "#535E6E", "#C5CBD4", "#E4EDFB"
_LONGEST_CELL = 32_767
PAPER_A3, _A4 = 8, 9
# In characters: a sheet wider than this would print too small on A4.
_WIDEST_ON_A4 = 230
FONT = "Arial"

_CELL = {"border": 1, "border_color": LINE, "valign": "top"}
_CENTRED = _CELL | {"align": "center"}
_HEADER = _CELL | {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3A5F", "text_wrap": True}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14, "valign": "vcenter", "text_wrap": True},
    "heading": {"bold": True, "font_size": 11},
    "note": {"font_color": MUTED, "valign": "top"},
    "long_note": {"font_color": MUTED, "valign": "top", "text_wrap": True},
    "header": _HEADER | {"align": "left"},
    "centred_header": _HEADER | {"align": "center"},
    "group": _CENTRED | {"bold": True, "bg_color": SOFT, "text_wrap": True},
    "label": _CELL | {"bold": True, "bg_color": SOFT, "text_wrap": True},
    "text": _CELL | {"text_wrap": True, "align": "left"},
    "one_line": _CELL | {"align": "left"},
    "strong": _CELL | {"text_wrap": True, "bold": True},
    "centred": _CENTRED,
    # The mark is in the format, so the cell holds the letter that follows from the ratings.
    "understated": _CENTRED | {"num_format": '@" !"', "bold": True, "font_color": "#FFFFFF", "bg_color": "#B94A0C"},
    # Formatted as text, or a spreadsheet would turn 6-8 into a date.
    "belief": _CENTRED | {"num_format": "@", "text_wrap": True},
    "as_text": {"num_format": "@"},
    "entry": _CENTRED | {"num_format": "@", "text_wrap": True, "bg_color": "#FFFBEB"},
    "text_entry": _CELL | {"num_format": "@", "text_wrap": True, "bg_color": "#FFFBEB"},
    "shut": _CENTRED | {"num_format": "@", "bg_color": "#EEF0F3"},
    "level": _CENTRED | {"num_format": "0.0"},
    "score": _CELL | {"num_format": "#,##0.0_ ", "bold": True},
    "closeness": _CELL | {"num_format": "0.000_ ", "bold": True},
    "whole": _CELL | {"num_format": "#,##0_ "},
    "money": _CELL | {"num_format": "#,##0.00_ "},
    "percent": _CELL | {"num_format": "0%_ "},
    "upright_header": _HEADER | {"align": "center", "valign": "bottom", "rotation": 90},
    "form_header": _HEADER | {"align": "center", "valign": "vcenter"},
    "expected": _CENTRED | {"italic": True, "font_color": MUTED},
    "status": {"bold": True, "font_size": 11, "valign": "vcenter", "text_wrap": True, "font_color": "#12603C"},
    "not_valid": {"bold": True, "font_size": 11, "valign": "vcenter", "text_wrap": True, "font_color": "#A02014"},
    "date": _CELL | {"num_format": "yyyy-mm-dd", "align": "left"},
}

# How much of a column's width each wrapping style can fill.
_WRAPPING = {"text": 1, "text_entry": 1, "strong": 0.92, "belief": 0.9, "entry": 0.9}
_LEFT_ALIGNED = ("text", "text_entry", "strong", "one_line", "date")


class Column(NamedTuple):
    header: str
    width: float
    style: str = "text"


class Styled(NamedTuple):
    """A value that looks otherwise than its column."""

    value: Any
    style: str


class Book:
    def __init__(self, workbook: Any, project_name: str, status: str) -> None:
        """`status`, such as a draft's, goes at the foot of every page."""
        self.workbook, self.project_name, self.status = workbook, project_name, status
        base = {"font_size": 9, "font_color": INK}
        self.styles = {name: workbook.add_format(base | style) for name, style in _STYLES.items()}


@contextmanager
def new_book(file: IO[bytes], project_name: str, status: str = "", *, in_memory: bool = False) -> Iterator[Book]:
    """Each sheet must be written from the top down, since its rows go to disk at once.

    `in_memory` holds them to the end instead. That is quicker, as a text that repeats is then written once.
    """
    with tempfile.TemporaryDirectory(prefix="quorum-export-") as folder:
        font = {"font_name": FONT, "font_size": 10, "theme": 0, "font_scheme": "none"}
        workbook = xlsxwriter.Workbook(
            file, {"constant_memory": not in_memory, "tmpdir": folder, "default_format_properties": font}
        )
        workbook.set_properties({"title": one_line(project_name), "author": "Quorum FMEA"})
        yield Book(workbook, project_name, status)
        workbook.close()


def _as_footer_text(text: str, room: int) -> str:
    """In a footer & starts a code, and && is the sign. The library takes &&G for a picture, so a size parts them."""
    escaped = re.sub(r"&(?=[G[])", "&&8", text.replace("&", "&&"))
    return escaped if len(escaped) <= room else _as_footer_text(f"{text[: min(len(text), room) - 2]}…", room)


def _within_limit(text: str) -> str:
    if len(text) <= _LONGEST_CELL:
        return text
    return text[: _LONGEST_CELL - 100] + _("… [cut here: a spreadsheet's cell holds no more]")


class Sheet:
    def __init__(self, book: Book, name: str, title: str, columns: Sequence[Column], *, wide: bool = True) -> None:
        self.book, self.columns, self.row = book, columns, 0
        # How many rows the line that is being written takes, and how tall each is.
        self.depth, self._height = 1, 0.0
        self._open: list[tuple[int, int, str]] = []
        self.worksheet = sheet = book.workbook.add_worksheet(name)
        for index, column in enumerate(columns):
            sheet.set_column(index, index, column.width)
        sheet.hide_gridlines(2)
        sheet.set_paper(_A4)
        self.boxes_empty_cells = True
        if wide:
            sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.4, 0.4, 0.5, 0.7)
        page = _("Page %(number)s of %(count)s") % {"number": "&P", "count": "&N"}
        project, status = _as_footer_text(one_line(book.project_name), 100), _as_footer_text(one_line(book.status), 90)
        sheet.set_footer(f"&L&8 {project}&C&8 {status}&R&8 &A · {page}")
        heading = f"{title}: {one_line(book.project_name)}"
        self.set_height(max(fitting.height_of(heading, self.width_of(0, len(columns) - 1) / 1.7) * 1.6, 26))
        self.span(0, len(columns) - 1, heading, "title")
        self.end_line()

    def put(self, column: int, value: Any, style: str) -> None:
        """Never `write`, which would take text for a formula, a number or a link."""
        sheet, look = self.worksheet, self.book.styles[style]
        if value is None or value == "":
            if self.boxes_empty_cells:
                sheet.write_blank(self.row, column, None, look)
        elif isinstance(value, str):
            sheet.write_string(self.row, column, _within_limit(value), look)
        elif isinstance(value, date) and value.year <= 1900:  # which no spreadsheet can hold as a date
            sheet.write_string(self.row, column, value.isoformat(), look)
        elif isinstance(value, date):
            sheet.write_datetime(self.row, column, value, look)
        else:
            sheet.write_number(self.row, column, float(value), look)

    def span(self, first: int, last: int, value: Any, style: str) -> None:
        if last > first or self.depth > 1:
            self.merge(first, last, self.depth)
            for column in range(first + 1, last + 1):
                self.worksheet.write_blank(self.row, column, None, self.book.styles[style])
        self.put(first, value, style)
        self._open.append((first, last, style))

    def merge(self, first: int, last: int, depth: int) -> None:
        """Without a format it writes no cell, and so does not send this row to disk before it is whole."""
        self.worksheet.merge_range(self.row, first, self.row + depth - 1, last, "")

    def end_line(self) -> None:
        for _further in range(self.depth - 1):
            self.row += 1
            self.worksheet.set_row(self.row, self._height)
            for first, last, style in self._open:
                for column in range(first, last + 1):
                    self.worksheet.write_blank(self.row, column, None, self.book.styles[style])
        self.row, self.depth, self._open = self.row + 1, 1, []

    def line(self, text: str = "", style: str = "note") -> None:
        if text:
            self.put(0, text, style)
        self.end_line()

    def paragraph(self, text: str, last: int | None = None) -> None:
        last = len(self.columns) - 1 if last is None else last
        self.make_room(text, 0, last)
        self.span(0, last, text, "long_note")
        self.end_line()

    def width_of(self, first: int, last: int) -> float:
        return sum(column.width for column in self.columns[first : last + 1])

    def make_room(self, text: str, first: int, last: int) -> None:
        self.set_height(fitting.height_of(text, self.width_of(first, last)))

    def set_height(self, height: float) -> None:
        """Of the line that comes next, which `end_line` then ends."""
        if height > fitting.LINE + fitting.PADDING:
            self.depth, self._height = fitting.rows_for(height)
            self.worksheet.set_row(self.row, self._height)

    def cells(self, values: Sequence[Any], styles: Sequence[str]) -> None:
        filled, height, skips = [], 0.0, not self.boxes_empty_cells
        for index, value in enumerate(values):
            if skips and (value == "" or value is None):
                continue
            value, style = value if type(value) is Styled else (value, styles[index])
            if value and style in _WRAPPING and isinstance(value, str):
                height = max(height, fitting.height_of(value, self.columns[index].width * _WRAPPING[style]))
            filled.append((index, value, style))
        self.set_height(height)
        for index, value, style in filled:
            if self.depth > 1:
                self.span(index, index, value, style)
            else:
                self.put(index, value, style)
        self.end_line()

    def table(self, rows: Iterable[Sequence[Any]], *, frozen_columns: int = 0) -> tuple[int, int]:
        """Returns the first and the last row below the header."""
        top, sheet, styles = self.row, self.worksheet, [column.style for column in self.columns]
        # The last line is left to the filter's buttons.
        tallest = max(fitting.height_of(column.header, column.width * 0.92) for column in self.columns)
        self.set_height(min(tallest + fitting.LINE, fitting.TALLEST_ROW))
        for index, column in enumerate(self.columns):
            self.put(index, column.header, "header" if column.style in _LEFT_ALIGNED else "centred_header")
        self.end_line()
        for values in rows:
            self.cells(values, styles)
        bottom = max(self.row - 1, top + 1)
        sheet.autofilter(top, 0, bottom, len(styles) - 1)
        sheet.freeze_panes(top + 1, frozen_columns)
        sheet.repeat_rows(top)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576", "two_digit_text_year": "A1:XFD1048576"})
        return top + 1, bottom

    def print_up_to(self, last_column: int) -> None:
        self.worksheet.print_area(0, 0, self.row - 1, last_column)
        if sum(column.width for column in self.columns[: last_column + 1]) > _WIDEST_ON_A4:
            self.worksheet.set_paper(PAPER_A3)

    def leave_empty_cells_unwritten(self) -> None:
        """They are most of a long and sparse table, and most of the time that it takes. Grid lines stand in."""
        self.boxes_empty_cells = False
        self.worksheet.hide_gridlines(1)

    def keep_beliefs_as_text(self) -> None:
        """Also in cells that we did not write, such as those of a row that someone adds."""
        for index, column in enumerate(self.columns):
            if column.style in ("belief", "entry"):
                self.worksheet.set_column(index, index, column.width, self.book.styles["as_text"])

    def colour_priorities(self, rows: tuple[int, int], column: int) -> None:
        for letters, fill, ink in (("HU", "#B94A0C", "#FFFFFF"), ("MT", "#FBCF8D", INK)):
            look = self.book.workbook.add_format({"bg_color": fill, "font_color": ink, "bold": True})
            for letter in letters:
                rule = {"type": "cell", "criteria": "==", "value": f'"{letter}"', "format": look}
                self.worksheet.conditional_format(rows[0], column, rows[1], column, rule)

    def levels(self, wording: dict[str, list[str]]) -> None:
        self.line(_("What the levels mean"), "heading")
        self.cells([_("Level"), *(str(Factor(factor).label) for factor in wording)], ["header"] * (len(wording) + 1))
        for level, lines in enumerate(zip(*wording.values(), strict=True), 1):
            self.cells([level, *lines], ["group", *["text"] * len(lines)])
