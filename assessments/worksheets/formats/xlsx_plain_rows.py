"""A fast way through rows that are written as the usual programs write them.

Apart from its address, most of a sheet's cells repeat an earlier one byte for byte, and are looked up instead of
parsed. From the first row that is written in any other way, the rest goes to the XML parser.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from operator import itemgetter
from xml.etree.ElementTree import ParseError, fromstring

from ..limits import MAX_COLUMNS
from ..problems import column_index, column_letter
from .xlsx_cells import CellValues
from .xlsx_sheets import SheetReader

_ROWS_START, _ROW_END = b"<sheetData>", b"</row>"
_UTF_8 = re.compile(rb"""(?i)(?:\xef\xbb\xbf)?(?:<\?xml version=.1\.0.(?: encoding=.utf-8.|(?![^>]*encoding))|<w)""")
_ATTRIBUTES = r'(?> [a-zA-Z][a-zA-Z0-9:]*+="[^"<&]*+")*+'
_ROW = re.compile(rf'(?>\s*+<row{_ATTRIBUTES} ?/>)*+\s*+<row r="([1-9][0-9]{{0,8}})"{_ATTRIBUTES}>\s*+'.encode())
_ADDRESS = re.compile(rb'<c r="([A-Z]++)[0-9]++"')
_TEXT = r"([^<\x00-\x08\x0b\x0c\x0e-\x1f]*+)"
_CELL = re.compile(
    rf'(?: s="([0-9]++)")?(?: t="([a-zA-Z]++)")?(?: ?/>|>(?:(<f){_ATTRIBUTES}(?: ?/>|>{_TEXT}</f>))?'
    rf'(?:(<v)(?: ?/>|>{_TEXT}</v>)|<is><t(?: xml:space="preserve")?>{_TEXT}</t></is>)?</c>)[ \t\r\n]*+'
)
_LETTERS = [column_letter(column).encode() for column in range(MAX_COLUMNS)]
_MAX_REMEMBERED = 100_000
_MAX_ROW_BYTES = 1 << 20


class _UnusualError(Exception):
    """Only the XML parser can tell what this means."""


class PlainRows(dict[bytes, str]):
    """The text of a cell, by its markup after the address."""

    def __init__(self, values: CellValues) -> None:
        self._values = values

    def take_from(self, chunks: Iterator[bytes], reader: SheetReader) -> Iterator[bytes]:
        """Puts the plain rows into the reader's grid, and passes on everything else."""
        first = next(chunks, b"")
        head, start, rest = first.partition(_ROWS_START)
        yield head + start
        if start and reader.has_reached_rows and b"sheetData" not in head and _UTF_8.match(head):
            while True:
                *rows, rest = rest.split(_ROW_END)
                if unusual := rows[self._take(rows, reader) :]:
                    rest = _ROW_END.join([*unusual, rest])
                    break
                if len(rest) > _MAX_ROW_BYTES or not (chunk := next(chunks, b"")):
                    break
                rest += chunk
        yield rest
        yield from chunks

    def _take(self, rows: list[bytes], reader: SheetReader) -> int:
        """Returns how many of the rows were plain."""
        filled: dict[int, list[str]] = {}
        taken, last, text_of = 0, reader.row, self.__getitem__
        try:
            for row in rows:
                pieces = _ADDRESS.split(row)
                if not (opening := _ROW.fullmatch(pieces[0])) or (number := int(opening[1]) - 1) <= last:
                    break
                cells, letters = list(map(text_of, pieces[2::2])), pieces[1::2]
                if letters != _LETTERS[: len(letters)]:
                    cells.append("")
                    cells = list(_spread(tuple(letters))(cells))
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    filled[number] = cells
                taken, last = taken + 1, number
        except (_UnusualError, UnicodeDecodeError, ParseError):
            pass
        reader.grid.add_filled_rows(filled)
        reader.row = last
        if len(self) > _MAX_REMEMBERED:
            self.clear()
        return taken

    def __missing__(self, markup: bytes) -> str:
        if not (cell := _CELL.fullmatch(markup.decode())):
            raise _UnusualError
        style, kind, has_formula, formula, has_value, value, inline = cell.groups()
        if inline is not None:
            kind, value = "inlineStr", _character_data(inline)
        elif has_value:
            value = _character_data(value or "")
        formula = _character_data(formula or "") if has_formula else None
        self[markup] = text = self._values.text(kind or "n", style, value, formula)
        return text


def _character_data(text: str) -> str:
    return fromstring(f"<t>{text}</t>").text or "" if "&" in text or "\r" in text else text


@lru_cache(maxsize=512)
def _spread(letters: tuple[bytes, ...]) -> Callable[[list[str]], Sequence[str]]:
    """Puts cells into their columns, and an empty last one into the gaps."""
    positions = {column_index(name.decode()): at for at, name in enumerate(letters) if len(name) <= 3}
    if len(positions) < len(letters) or max(positions) >= MAX_COLUMNS:
        raise _UnusualError
    return itemgetter(*(positions.get(column, -1) for column in range(max(positions) + 2)))
