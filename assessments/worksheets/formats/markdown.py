"""Markdown with tables, by GitHub's specification (GFM). A row of the grid is a line of the file.

The blocks are found here because markdown-it takes too long over a large table, and drops a row's extra cells unsaid.
"""

import re
from itertools import islice

from ..formula_guard import unguard_formula
from ..grid import Grid, clean_text
from ..problems import list_rows
from .delimited import check_length, check_line_lengths
from .documents import Document
from .html_tables import HtmlReader
from .markdown_text import ShownTexts

_RULE_CELL = r"[ \t]*+:?-++:?[ \t]*+"
_RULE = rf"(?=[^|\n]*+\|)\|?{_RULE_CELL}(?>\|{_RULE_CELL})*+\|?[ \t]*+"
_UNDER_HEADER = re.compile(_RULE)
_TABLE_START = re.compile(rf"\n[ \t>]*+{_RULE}(?=\n|\Z)|(?:\A|\n) {{0,3}}<table[\s>]", re.IGNORECASE)
_FRONT_MATTER = re.compile(r"(---|\+\+\+)[ \t]*\n(?=[\w\"'#])(?:[^\n]*+\n){1,200}?(?:\1|\.\.\.)[ \t]*(?=\n|\Z)")
_QUOTED = re.compile(r"(?> {0,3}> ?)++")
_FENCE = re.compile(r"`{3,}+(?!.*`)|~{3,}+")
# A # before a bar is the title of a column of numbers.
_HEADING = re.compile(r"(#{1,6})(?:[ \t]++(?!\|)|$)")
_UNDERLINE = re.compile(r"=++|-++")
_BREAK = re.compile(r"([-*_])(?>[ \t]*+\1){2,}+")
_LIST_ITEM = re.compile(r"(?:[-+*]|\d{1,9}[.)])[ \t]++(?!\|)")
_HTML_BLOCK = re.compile(r"<!--|</?(?:table|div|details|summary|p|h[1-6]|center|hr)(?:[\s>/]|$)", re.IGNORECASE)
_HTML_HEADING = re.compile(r"<h([1-6])[\s>]", re.IGNORECASE)
_TABLE_TAG = re.compile(r"<(/?)table(?=[\s>]|$)", re.IGNORECASE)
_LINK_DEFINITION = re.compile(r"^ {0,3}\[([^\]\n^][^\]\n]{0,200})\]: *+\S++(?: ++[\"'(].*+)? *+$", re.MULTILINE)
_BAR = re.compile(r"(?<!\\)\|")
_CODE_INDENT = 4
_FENCED_TABLE_WIDTH = 4


def is_markdown(text: str) -> bool:
    """Whether it has a table, other than inside a quoted cell of a CSV file."""
    if "|" not in text and "<" not in text:
        return False
    text = _plain(text)
    starts = (text[: found.start()] for found in islice(_TABLE_START.finditer(text), 20))
    # Dashes between rows that are separated by bars are no rule under a header.
    if (before := next((head for head in starts if not _ends_in_rows(head)), None)) is None:
        return False
    opening = before.replace('""', "").rpartition('"')[0]
    return before.count('"') % 2 == 0 or opening[-1:] not in ",;\t|\n"


def _ends_in_rows(text: str) -> bool:
    lines = text.rsplit("\n", 2)[-2:]
    return len(lines) == 2 and lines[0].count("|") >= max(2, lines[1].count("|"))


def _plain(text: str) -> str:
    """With one kind of line end, and without the colours of a terminal that it was copied from."""
    text = re.sub("\x1b\\[[0-9;]*+m", "", text)
    return re.sub(r"\r\r?\n|\r", "\n", text) if "\r" in text else text


def read_markdown(text: str, encoding: str) -> Grid:
    text = _plain(text)
    check_length(text, "|")
    return _Reader(text, encoding).read()


def _cells(line: str) -> list[str]:
    cells = [cell.replace("\\|", "|") for cell in _BAR.split(line)] if "\\|" in line else line.split("|")
    return cells[cells[0] == "" : -1 if cells[-1] == "" else None]


class _Reader:
    def __init__(self, text: str, encoding: str) -> None:
        self._document = Document("", encoding)
        self._grid = self._document.grid
        self._texts = ShownTexts(_LINK_DEFINITION.findall(text) if "]:" in text else [])
        self._source = text.split("\n")
        check_line_lengths(line for line in self._source if "|" in line)
        self._lines = [_unquoted(line).strip() for line in self._source]
        self._front_matter = front[0].count("\n") + 1 if (front := _FRONT_MATTER.match(text)) else 0
        # A table that was pasted with an indent is no code. Nor is one under a list item.
        self._margin = self._least_margin = next((self._indent(at) for at, line in enumerate(self._lines) if line), 0)
        # More than zero only after an HTML table with more rows than lines.
        self._shift = 0
        self._width = 0
        self._long_rows: list[int] = []

    def read(self) -> Grid:
        self._add_verbatim(1, self._front_matter - 1)
        self._grid.front_matter = range(self._front_matter)
        at = self._front_matter
        while at < len(self._lines):
            at = self._read_block(at) if self._lines[at] else at + 1
        if self._long_rows:
            self._grid.notes.append(
                f"Line {list_rows(self._long_rows)} has more cells than its table's header. Write a | in a text as \\|."
            )
        if self._shift:
            self._grid.notes.append("An HTML table has more rows than lines, so the rows after it are not the lines.")
        return self._document.finished()

    def _indent(self, at: int) -> int:
        line = _unquoted(self._source[at])
        return len(line[: len(line) - len(line.lstrip(" \t"))].expandtabs(_CODE_INDENT))

    def _read_block(self, at: int) -> int:
        """Returns the line after it."""
        line, indent = self._lines[at], self._indent(at)
        if indent >= self._margin + _CODE_INDENT:
            return self._add_verbatim(at, at + 1)
        if item := _LIST_ITEM.match(line) or re.match(r"(?:!!!|\?\?\?|===) ", line):
            self._margin = indent + item.end()
        elif indent < self._margin:
            self._margin = max(indent, self._least_margin)
        if fence := _FENCE.match(line):
            end = self._next_line(at + 1, re.compile(rf"^{fence[0][0]}{{{min(len(fence[0]), 999)},}}$"))
            return self._read_code(at + 1, end) + 1
        if line.startswith("<!--"):
            end = self._next_line(at, re.compile("-->"))
            self._add_text(end, "".join(self._lines[end : end + 1]).partition("-->")[2])
            return end + 1
        if line.startswith("<") and _TABLE_TAG.search(line):
            return self._read_html_table(at)
        if heading := _HEADING.match(line):
            title = line[heading.end() :]
            bare = title.rstrip("#")
            self._add_text(at, bare if bare[-1:] in " \t" else title, len(heading[1]))
        elif self._starts_table(at):
            return self._read_table(at)
        elif self._goes_on_from_table(at):
            return self._read_rows(at, self._grid.tables.pop().start)
        elif not (_BREAK.fullmatch(line) or _LINK_DEFINITION.match(line)):
            if not item and _UNDERLINE.fullmatch(under := "".join(self._lines[at + 1 : at + 2])):
                self._add_text(at, line, 1 if under[0] == "=" else 2)
                return at + 2
            tag = _HTML_HEADING.match(line)
            self._add_text(at, line[item.end() :] if item and line[0] in "-+*" else line, int(tag[1]) if tag else 0)
        return at + 1

    def _next_line(self, start: int, pattern: re.Pattern[str]) -> int:
        lines = self._lines
        return next((at for at in range(start, len(lines)) if pattern.search(lines[at])), len(lines))

    def _starts_table(self, at: int) -> bool:
        """A rule with too few or too many cells is a common slip, and leaves no doubt."""
        rule = "".join(self._lines[at + 1 : at + 2])
        if "-" not in rule or not _UNDER_HEADER.fullmatch(rule):
            return False
        width, rule_width = len(_cells(self._lines[at])), len(_cells(rule))
        return width == rule_width or min(width, rule_width) > 1

    def _goes_on_from_table(self, at: int) -> bool:
        """Rows after a stray empty line are still their table's."""
        tables, line = self._grid.tables, self._lines[at]
        is_next = bool(tables) and next(reversed(self._grid.rows), -1) < tables[-1].stop
        return is_next and line.startswith("|") and len(_cells(line)) == self._width

    def _read_rows(self, at: int, top: int) -> int:
        lines, first = self._lines, at
        while at < len(lines) and (line := lines[at]):
            starts_block = line[0] != "|" and (
                any(block.match(line) for block in (_FENCE, _HTML_BLOCK))
                or _BREAK.fullmatch(line)
                or _HEADING.match(line)
                or ("|" not in line and _LIST_ITEM.match(line))
                or self._source[at].startswith(">") > self._source[at - 1].startswith(">")
            )
            if starts_block or (at > first and self._starts_table(at) and len(_cells(line)) != self._width):
                break
            if "---" not in line or not _UNDER_HEADER.fullmatch(line):
                self._add_cells(at)
            at += 1
        self._grid.tables.append(range(top, at + self._shift))
        return at

    def _add_cells(self, at: int) -> None:
        cells = list(map(self._texts.__getitem__, _cells(self._lines[at])))
        if "'" in self._lines[at]:
            cells = list(map(unguard_formula, cells))
        if any(cells[self._width :]):
            self._long_rows.append(at)
        self._grid.add_row(at + self._shift, cells)

    def _add_text(self, at: int, source: str, level: int = 0) -> None:
        if text := self._texts[source]:
            self._grid.add_row(at + self._shift, [text])
            if level:
                self._grid.headings[at + self._shift] = level

    def _read_code(self, at: int, end: int) -> int:
        """People put a wide table between fences to keep its columns in line."""
        while at < end:
            is_table = self._starts_table(at) and len(_cells(self._lines[at])) >= _FENCED_TABLE_WIDTH
            at = self._read_table(at) if is_table else self._add_verbatim(at, at + 1)
        return end

    def _read_table(self, at: int) -> int:
        self._width = len(_cells(self._lines[at]))
        self._add_cells(at)
        return self._read_rows(at + 2, at + self._shift)

    def _add_verbatim(self, start: int, end: int) -> int:
        for at in range(start, end):
            self._grid.add_row(at + self._shift, [clean_text(self._lines[at])])
        return end

    def _read_html_table(self, start: int) -> int:
        end, depth = start, 0
        while end < len(self._lines) and (depth > 0 or end == start):
            depth += sum(-1 if slash else 1 for slash in _TABLE_TAG.findall(self._lines[end]))
            end += 1
        self._document.row = start + self._shift
        HtmlReader(self._document).read("\n".join(self._lines[start:end]))
        last = max([next(reversed(self._grid.rows), -1) + 1, *(table.stop for table in self._grid.tables[-1:])])
        self._shift, self._width = max(self._shift, last - end), 0
        return end


def _unquoted(line: str) -> str:
    return line[quoted.end() :] if ">" in line[:4] and (quoted := _QUOTED.match(line)) else line
