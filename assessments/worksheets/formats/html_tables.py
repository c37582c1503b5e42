"""Web pages, which many programs write under the name .xls, and the HTML tables in Markdown.

The tags are split here because html.parser takes quadratic time on some broken markup.
"""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from ..grid import Budget, shown_as
from ..problems import WorksheetError
from .documents import Content, Document, Table, raised
from .messages import TOO_INTRICATE
from .number_formats import number_cell
from .unread import PICTURE

_MARKUP = re.compile(
    r"<!--.*?(?:-->|\Z)|<(script|style|title|xml|template)(?=[\s>]).*?(?:</\1\s*>|\Z)|<[!?][^>]*+>?"
    r"""|<(/?)([a-z][^\s/>]*+)((?>=\s*+"[^"]*+"|=\s*+'[^']*+'|[^>])*+)>?""",
    re.IGNORECASE | re.DOTALL,
)
_ATTRIBUTE = re.compile(r"""([^\s=/]++)(?:\s*+=\s*+(?:"([^"]*+)"|'([^']*+)'|(\S*+)))?""")
_WHITE_SPACE = re.compile(r"[ \t\r\n\f]+")
_LONG_REFERENCE = re.compile(r"&#(?=\d{20})")
_HEADINGS = {f"h{level}": level for level in range(1, 7)}
BLOCKS = {"p", "div", "li", "ul", "ol", "dt", "dd", "pre", "blockquote", "section", "summary", "hr", *_HEADINGS}
_SECTIONS = ("thead", "tbody", "tfoot")
_MAX_DEPTH = 100
_TO_THE_END = 1 << 30


@dataclass
class _OpenTable:
    table: Table
    cell: Content | None = None
    column: int = 0
    width: int = 1
    height: int = 1
    value: str = ""
    has_row: bool = False

    def start_row(self) -> None:
        self.end_cell()
        self.table.new_row()
        self.column, self.has_row = 0, True

    def start_cell(self, markup: str) -> None:
        self.end_cell()
        if not self.has_row:
            self.start_row()
        found = {name.lower(): "".join(values) for name, *values in _ATTRIBUTE.findall(markup)} if markup else {}
        self.cell, self.column = Content(), self.table.free_column(self.column)
        self.width, self.height = _span(found.get("colspan", "")) or 1, _span(found.get("rowspan", "")) or _TO_THE_END
        self.value = found.get("x:num") or found.get("sdval", "")

    def end_cell(self) -> None:
        if self.cell:
            self.table.put(self.column, self.cell, self.width, self.height, _exact(self.value, self.cell))
            self.cell, self.column = None, self.column + self.width


def _span(text: str) -> int:
    return int(digits[1]) if text and (digits := re.match(r"\s*\+?([0-9]{1,9})", text)) else 1


def _exact(value: str, cell: Content) -> str:
    """Excel and LibreOffice keep a number beside the text that shows it, which may be rounded."""
    if value and re.fullmatch(r"-?\d{1,15}(?:\.\d+)?", value) and re.fullmatch(r"-?\d+(?:[.,]\d+)?", cell.text()):
        return shown_as(number_cell(float(value)), partial(str, cell.text()))
    return ""


def _tokens(text: str) -> Iterator[tuple[str, str]]:
    """A tag, with a slash if it closes, and its attributes; or no tag, and text."""
    position = 0
    for found in _MARKUP.finditer(text):
        if found.start() > position:
            yield "", text[position : found.start()]
        position = found.end()
        if found[3]:
            yield found[2] + found[3].lower(), found[4]
    yield "", text[position:]


class HtmlReader:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._open: list[_OpenTable] = []
        self._paragraph, self._level = Content(), 0
        self._is_raised = self._is_preformatted = False

    def read(self, text: str) -> None:
        Budget().spend(rows=text.lower().count("<tr"))
        for tag, rest in _tokens(text):
            if not tag:
                self._add_text(rest)
            elif tag == "table":
                self._start_table()
            elif not (self._open and self._shape_table(tag, rest)):
                self._mark_text(tag)
        while self._open:
            self._end_table()
        self._end_paragraph()

    @property
    def _content(self) -> Content:
        """Text that is in a table but in no cell, such as its caption, goes before it."""
        return next((each.cell for each in reversed(self._open) if each.cell), self._paragraph)

    def _add_text(self, text: str) -> None:
        pieces = self._content.pieces
        if not self._is_preformatted:
            text = _WHITE_SPACE.sub(" ", text)
            text = text.lstrip(" ") if not pieces or pieces[-1].endswith((" ", "\n")) else text
        if text:
            text = html.unescape(_LONG_REFERENCE.sub("&amp;#", text)) if "&" in text else text
            pieces.append(raised(text) if self._is_raised else text)

    def _shape_table(self, tag: str, markup: str) -> bool:
        current = self._open[-1]
        if tag in ("td", "th"):
            current.start_cell(markup)
        elif tag in ("/td", "/th"):
            current.end_cell()
        elif tag == "tr":
            current.start_row()
        elif tag == "/table":
            self._end_table()
        elif tag == "/tr" or tag.lstrip("/") in _SECTIONS:
            current.end_cell()
            current.has_row = False
            if tag != "/tr":
                current.table.end_spans()
        else:
            return False
        self._is_raised = False
        return True

    def _mark_text(self, tag: str) -> None:
        name, content = tag.lstrip("/"), self._content
        if name == "pre":
            self._is_preformatted = tag == name
        if name in BLOCKS and not self._open:
            self._end_paragraph()
            self._level = _HEADINGS.get(tag, 0)
        elif name == "br" or (name in BLOCKS and content.pieces and content.pieces[-1] != "\n"):
            if content.pieces and content.pieces[-1] != "\n":
                content.pieces[-1] = content.pieces[-1].rstrip(" ")
            content.pieces.append("\n")
        elif name == "sup":
            self._is_raised = tag == name
        elif tag in ("s", "del", "strike"):
            content.is_struck = True
        elif tag == "img":
            content.unread.append((PICTURE, ""))

    def _end_paragraph(self) -> None:
        if self._paragraph.pieces or self._paragraph.unread:
            self._document.add_paragraph(self._paragraph, self._level)
            self._paragraph = Content()

    def _start_table(self) -> None:
        if self._open and not self._open[-1].cell:
            self._end_table()
        if not self._open:
            self._end_paragraph()
        if len(self._open) == _MAX_DEPTH:
            raise WorksheetError(TOO_INTRICATE)
        self._open.append(_OpenTable(self._document.new_table()))

    def _end_table(self) -> None:
        (ended := self._open.pop()).end_cell()
        if self._open:
            self._content.add_table(ended.table)
        else:
            self._end_paragraph()
            self._document.add_table(ended.table)
