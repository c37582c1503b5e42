"""OpenDocument texts."""

from collections import Counter
from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element

from ..grid import Grid
from ..limits import MAX_COLUMNS
from .documents import Content, Document, Table
from .list_labels import list_label
from .odf_text import CELLS, HEIGHT, REPEATED_COLUMNS, REPEATED_ROWS, ROW_GROUPS, WIDTH, count_in, read_text
from .xml_parts import attribute, child, descendants, local

_GROUPS = {"table", "section", "numbered-paragraph", *ROW_GROUPS}
_MAX_LIST_STYLES = 50_000


def _opened(element: Element) -> Iterator[tuple[str, Element]]:
    """Whole blocks in the form that streaming gives: a table or a group, and then its parts."""
    for each in element:
        yield (name := local(each.tag)), each
        if name in _GROUPS:
            yield from _opened(each)


class TextReader:
    def __init__(self) -> None:
        self._document = Document()
        self._list_styles: dict[str, tuple[str, str, str, int]] = {}
        self._counts: Counter[str] = Counter()

    def read_style(self, name: str, element: Element) -> None:
        """Takes the numbering of lists, and the pages' headers and footers."""
        level = child(element, "list-level-style-number") if name == "list-style" else None
        if level is not None and attribute(level, "level") == "1" and len(self._list_styles) < _MAX_LIST_STYLES:
            before, first, after, start = (
                attribute(level, key)[:40] for key in ("num-prefix", "num-format", "num-suffix", "start-value")
            )
            self._list_styles[attribute(element, "name")] = before, first, after, int(start or 1)
        elif name == "master-styles":
            parts = (part for kind in ("header", "footer") for part in descendants(element, kind))
            for part in {"".join(part.itertext()): part for part in parts}.values():
                self._lay_out(_opened(part))

    def read(self, elements: Iterable[tuple[str, Element]]) -> Grid:
        self._lay_out(elements)
        return self._document.finished()

    def _lay_out(self, elements: Iterable[tuple[str, Element]]) -> None:
        for block in self._blocks(elements):
            if isinstance(block, Table):
                self._document.add_table(block)
            else:
                label, element = block
                read_text(element, content := Content([label]))
                level = int(attribute(element, "outline-level") or 1) if local(element.tag) == "h" else 0
                self._document.add_paragraph(content, level)

    def _blocks(self, elements: Iterable[tuple[str, Element]]) -> Iterator[Table | tuple[str, Element]]:
        """Tables, and paragraphs with the number that stands before each."""
        table = None
        for name, element in elements:
            if name in ("p", "h", "list", "frame", "table") and table:
                yield table
                table = None
            if name == "table":
                table = self._document.new_table()
            elif name == "table-row" and table:
                self._read_row(element, table)
                table.repeat_row(count_in(element, REPEATED_ROWS) - 1)
            elif name == "list":
                yield from self._items(element)
            elif name in ("p", "h", "frame"):
                yield "", element
        if table:
            yield table

    def _items(self, element: Element) -> Iterator[Table | tuple[str, Element]]:
        style = attribute(element, "style-name")
        before, first, after, start = self._list_styles.get(style, ("", "", "", 1))
        if attribute(element, "continue-numbering") != "true" and not attribute(element, "continue-list"):
            self._counts[style] = start - 1
        for item in element:
            label = ""
            if first and local(item.tag) == "list-item" and child(item, "list") is not next(iter(item), None):
                self._counts[style] = int(attribute(item, "start-value") or self._counts[style] + 1)
                label = f"{before}{list_label(self._counts[style], first)}{after} "
            for block in self._blocks(_opened(item)):
                yield block if isinstance(block, Table) else (label + block[0], block[1])
                label = ""

    def _read_row(self, row: Element, table: Table) -> None:
        table.new_row()
        column = 0
        for cell in row:
            if local(cell.tag) not in CELLS:
                continue
            content, repeat = Content(), count_in(cell, REPEATED_COLUMNS)
            for block in self._blocks(_opened(cell)):
                if isinstance(block, Table):
                    content.add_table(block)
                else:
                    content.pieces.append(block[0])
                    read_text(block[1], content)
            size = count_in(cell, WIDTH), count_in(cell, HEIGHT)
            for at in range(column, min(column + repeat, max(column, MAX_COLUMNS) + 1)):
                table.put(at, content, *size)
                content.tables, content.unread = [], []
            column += repeat
