"""A form laid out on pages: the columns' widths, the lines' heights, and which cells are merged.

A merged cell ends with its page, so each page says what its rows are under. Only a row that is taller than a page
runs on.
"""

import math
from dataclasses import dataclass, field
from typing import Any

from assessments.beliefs import FACTORS
from documents.services.forms.columns import FormColumn, columns_of
from documents.services.forms.lines import LINE, ROW, FormRow, level_of, rows_of
from documents.services.record.content import Data
from documents.services.workbook import fitting

A3, A4 = (1190, 842), (842, 595)
# In points: at the sides, and above and below together.
_MARGINS = 58, 87
_WIDEST_ON_A4 = 1000
_FIGURES = {prefix + key for key in (*FACTORS, "rpn", "priority", "class") for prefix in ("", "new_")}
_DATES = ("due", "completed_on")
_NARROW = 7
_LONGEST_WORD = 26
# How much wider a title is than plain Arial: it is bold, and a computer without Arial takes a wider font.
_BOLD = 1.35
_SHORTEST = fitting.LINE + fitting.PADDING


@dataclass(slots=True)
class Line:
    values: list[Any]
    # The columns and their levels, less those that are merged into a cell above.
    own: list[tuple[int, int]]
    height: float
    # By level, how many lines a cell that begins here spans.
    spans: list[int]


@dataclass
class Layout:
    form: str
    columns: list[FormColumn]
    widths: list[float]
    rows: list[FormRow]
    pages: list[list[Line]] = field(default_factory=list)

    @classmethod
    def of(cls, content: Data, form: str = "") -> "Layout":
        columns = columns_of(form := form or content["form"], content)
        rows = list(rows_of(content, form, columns))
        values = list(zip(*(line for row in rows for line in row.lines), strict=True)) or [()] * len(columns)
        return cls(form, columns, [_width(*pair) for pair in zip(columns, values, strict=True)], rows)

    def is_figure(self, at: int) -> bool:
        return self.columns[at].key in _FIGURES

    def is_upright(self, at: int) -> bool:
        """Whether the column is too narrow for its title to lie flat."""
        title, width = self.columns[at].title, self.widths[at]
        return width <= _NARROW and fitting.width_of(title) * _BOLD > fitting.points(width) - 4

    @property
    def paper(self) -> tuple[int, int]:
        return A4 if sum(map(fitting.points, self.widths)) <= _WIDEST_ON_A4 else A3

    @property
    def title_height(self) -> float:
        def needed(at: int) -> float:
            title = self.columns[at].title
            if self.is_upright(at):
                return fitting.width_of(title) * 1.1 / (fitting.points(self.widths[at]) // fitting.LINE) + 30
            return fitting.height_of(title, self.widths[at] * 0.9)

        return min(max(map(needed, range(len(self.columns)))), fitting.TALLEST_ROW)

    @property
    def groups(self) -> list[tuple[str, int, int]]:
        """Each with its first and its last column."""
        starts = [at for at, each in enumerate(self.columns) if not at or each.group != self.columns[at - 1].group]
        ends = [*starts[1:], len(self.columns)]
        return [(self.columns[first].group, first, end - 1) for first, end in zip(starts, ends, strict=True)]

    def paginate(self, above: float) -> None:
        """`above` is the height of what the first page has before the titles."""
        scale = min((self.paper[0] - _MARGINS[0]) / sum(map(fitting.points, self.widths)), 1)
        height = (self.paper[1] - _MARGINS[1]) / scale * 0.95
        room = height - self.title_height - 2 * _SHORTEST
        page = _Page(self, room - above if above < room else room)
        for row in self.rows:
            if not page.add(row):
                self.pages.append(page.close())
                page = _Page(self, room)
                page.add(row)
        self.pages.append(page.close())


def _width(column: FormColumn, values: tuple[Any, ...]) -> float:
    """In characters. A title that lies flat has room for its longest word."""
    width = _width_of_values(column, values)
    word = max(map(fitting.width_of, column.title.split()), default=0) * _BOLD
    return width if width <= _NARROW else max(width, min(word / 5.25, _LONGEST_WORD))


def _width_of_values(column: FormColumn, values: tuple[Any, ...]) -> float:
    """Long texts get more, so that the rows stay low and the print large."""
    if column.key in _FIGURES and not any(type(value) is str and len(value) > 3 for value in values):
        return 5 if column.key.endswith("rpn") else 3.8
    texts = {value for value in values if value and isinstance(value, str)}
    if not texts:
        return 10 if any(values) else _NARROW if len(column.title) > 40 else 3.8
    lengths = sorted(len(text) if text.isascii() else (len(text) + len(text.encode())) // 2 for text in texts)
    if lengths[-1] <= 8:
        return max(3.8, (max(map(fitting.width_of, texts)) + 4) / 5.25, 10 * (column.key in _DATES))
    usual = 2.5 * math.sqrt(lengths[len(lengths) * 9 // 10])
    return max(13.5, min(usual, 26), min(0.8 * math.sqrt(lengths[-1]), 60))


class _Page:
    def __init__(self, layout: Layout, room: float) -> None:
        self.room, self.widths = room, layout.widths
        levels = [level_of(column.key) for column in layout.columns]
        self.own = [[(at, level) for at, level in enumerate(levels) if level >= first] for first in range(LINE + 1)]
        self.lines: list[Line] = []
        self.bottom = 0.0
        self.identity: tuple[Any, ...] = ()
        # By level: the spans of the line on which its open cells began, and how far down their texts reach.
        self.open: list[list[int]] = []
        self.reach = [0.0] * LINE

    def add(self, row: FormRow) -> bool:
        """False if it does not fit. An empty page takes anything."""
        fresh = next((at for at, part in enumerate(row.identity) if self.identity[at : at + 1] != (part,)), ROW)
        top, needs = max([self.bottom, *self.reach[fresh:]]), [0.0] * (LINE + 1)
        lines: list[Line] = []
        for values in row.lines:
            needs[LINE], own = _SHORTEST, self.own[LINE if lines else fresh]
            for at, level in own:
                if (value := values[at]) and type(value) is str:
                    needs[level] = max(needs[level], fitting.height_of(value, self.widths[at]))
            lines.append(Line(values, own, needs[LINE], [0] * LINE + [1]))
        reach = self.reach[:fresh] + [top + need for need in needs[fresh:LINE]]
        bottom = top + sum(line.height for line in lines)
        if self.lines and max(bottom, *reach) > self.room:
            return False
        self._stretch_to(top)
        self.open[fresh:] = [lines[0].spans] * (LINE - fresh)
        for level, spans in enumerate(self.open):
            spans[level] += len(lines)
        self.lines += lines
        self.bottom, self.reach, self.identity = bottom, reach, row.identity
        return True

    def _stretch_to(self, bottom: float) -> None:
        if self.lines:
            self.lines[-1].height += bottom - self.bottom

    def close(self) -> list[Line]:
        self._stretch_to(max(self.bottom, *self.reach))
        return self.lines
