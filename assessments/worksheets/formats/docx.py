"""Word documents since 2007 (ECMA-376), strict or transitional, as they read with all tracked changes accepted."""

from collections.abc import Iterable, Iterator
from itertools import accumulate
from xml.etree.ElementTree import Element

from ..grid import Grid
from ..limits import MAX_COLUMNS
from .census import check_word_document_size
from .documents import Content, Document, Table
from .docx_runs import read_runs
from .docx_styles import Styles, is_on, number_in
from .packages import Package, related
from .unread import EMBEDDED
from .xml_parts import attribute, child, children, descendants, local

_WRAPPERS = {"sdt", "sdtContent", "customXml", "ins", "moveTo"}
# In twentieths of a point. Borders that were dragged by hand leave columns this narrow, which nobody sees.
_SLIVER, _VISIBLE_COLUMN = 120, 400

Blocks = Iterable[tuple[str, Element]]


def read_docx(package: Package, main: str) -> Grid:
    check_word_document_size(package, main)
    relations = package.relations(main)
    styles = Styles(package, related(relations, "styles", main), related(relations, "numbering", main))
    reader = _Reader(styles)
    seen = set()
    for wanted in ("header", "footer"):
        for kind, part in relations.values():
            if kind == wanted and package.claim(part):
                # The first page and the even pages often have a copy.
                text = "".join("".join(element.itertext()) for _, element in package.elements(part))
                if text not in seen:
                    seen.add(text)
                    reader.read(package.elements(part, _WRAPPERS | {"tbl"}))
    reader.read(package.elements(main, _WRAPPERS | {"body", "tbl"}))
    return reader.document.finished()


def _unwrapped(element: Element) -> Iterator[tuple[str, Element]]:
    for each in children(element):
        if (name := local(each.tag)) not in _WRAPPERS:
            yield name, each
            continue
        if child(each, "sdtPr", "showingPlcHdr") is not None:
            # Nothing was entered: the text is a prompt, such as "Choose an item".
            for prompt in descendants(each, "t"):
                prompt.text = ""
        yield from _unwrapped(each)


def _opened(blocks: Blocks) -> Iterator[tuple[str, Element]]:
    """Whole blocks in the form that streaming gives: a table, and then its parts."""
    for name, element in blocks:
        yield name, element
        if name == "tbl":
            yield from _unwrapped(element)


class _Reader:
    def __init__(self, styles: Styles) -> None:
        self.document = Document()
        self._styles = styles

    def read(self, blocks: Blocks) -> None:
        for block in self._blocks(blocks):
            if isinstance(block, Table):
                self.document.add_table(block)
            else:
                content, boxes = Content(), list[Element]()
                self._read_paragraph(block, content, boxes)
                self.document.add_paragraph(content, self._styles.heading_level(child(block, "pPr")))
                for box in boxes:
                    self.read(_opened(_unwrapped(box)))

    def _blocks(self, blocks: Blocks) -> Iterator[Table | Element]:
        table, edges = None, list[int]()
        for name, element in blocks:
            if name in ("p", "tbl", "altChunk") and table:
                yield table
                table = None
            if name in ("p", "altChunk"):
                yield element
            elif name == "tbl":
                table, edges = self.document.new_table(), []
            elif name == "tblGrid":
                edges = _column_edges(element)
            elif name == "tr" and table and child(element, "trPr", "del") is None:
                self._read_row(element, table, edges)
        if table:
            yield table

    def _read_row(self, row: Element, table: Table, edges: list[int]) -> None:
        def column_at(edge: int) -> int:
            return edges[edge] if edge < len(edges) else edge - len(edges) + edges[-1] + 1 if edges else edge

        table.new_row()
        edge, column = number_in(child(row, "trPr"), "gridBefore", 0), 0
        for name, cell in _unwrapped(row):
            if name != "tc":
                continue
            properties = child(cell, "tcPr")
            settings = {} if properties is None else {local(each.tag): each for each in properties}
            column = max(column, column_at(edge))
            edge += max(1, number_in(properties, "gridSpan", 1))
            width = max(1, column_at(edge) - column)
            content = Content() if "cellDel" in settings else self._cell_content(cell)
            if "vMerge" in settings and attribute(settings["vMerge"], "val") != "restart":
                table.join(column, content, width, upwards=True)
            elif "hMerge" in settings and attribute(settings["hMerge"], "val") != "restart":
                table.join(column, content, width, upwards=False)
            else:
                table.put(column, content, width)
            column += width

    def _cell_content(self, cell: Element) -> Content:
        content = Content()
        for block in self._blocks(_opened(_unwrapped(cell))):
            if isinstance(block, Table):
                content.add_table(block)
            else:
                self._read_paragraph(block, content, None)
        return content

    def _read_paragraph(self, paragraph: Element, content: Content, boxes: list[Element] | None) -> None:
        if local(paragraph.tag) == "altChunk":
            content.unread.append((EMBEDDED, ""))
            return
        settings = child(paragraph, "pPr")
        mark = child(settings, "rPr")
        # A paragraph whose end is deleted or hidden runs on into the next.
        ends = mark is None or not any(is_on(child(mark, name)) for name in ("del", "moveFrom", "vanish"))
        if ends and (label := self._styles.next_label(settings)):
            content.pieces.append(label + " ")
        read_runs(paragraph, content, boxes)
        if ends:
            content.pieces.append("\n")


def _column_edges(table_grid: Element) -> list[int]:
    """The grid's column at each edge of the table's own columns."""
    stated = [attribute(each, "w") for each in table_grid[:MAX_COLUMNS] if local(each.tag) == "gridCol"]
    widths = [int(width) if width.isdecimal() else _VISIBLE_COLUMN for width in stated]
    if max(widths, default=0) < _VISIBLE_COLUMN:
        return []
    return list(accumulate((int(width >= _SLIVER) for width in widths), initial=0))
