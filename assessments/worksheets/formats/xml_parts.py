"""Streams the XML inside a workbook, so that memory follows the filled cells and not the declared ones."""

from collections.abc import Callable
from typing import IO
from xml.parsers import expat

from ..problems import WorksheetError
from .messages import DAMAGED

Attributes = dict[str, str]
_CHUNK_BYTES = 1 << 20
# expat keeps every open element, so endless nesting would cost far more memory than its bytes.
_MAX_NESTING = 100_000


class LocalNames(dict[str, str]):
    """Tag names without their prefix, which differs from one writer to the next."""

    def __missing__(self, name: str) -> str:
        if len(self) > 10_000:
            raise WorksheetError(DAMAGED)
        self[name] = name.rpartition(":")[2]
        return self[name]


def stream_xml(
    source: IO[bytes],
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    parser.StartDoctypeDeclHandler = _refuse_doctype
    unclosed = 0
    with source:
        while chunk := source.read(_CHUNK_BYTES):
            unclosed += chunk.count(b"<") - 2 * chunk.count(b"</") - chunk.count(b"/>")
            if unclosed > _MAX_NESTING:
                raise WorksheetError(DAMAGED)
            parser.Parse(chunk, False)
    parser.Parse(b"", True)


def _refuse_doctype(*declaration: object) -> None:
    """No spreadsheet program writes one, and its entities could expand without bound."""
    raise WorksheetError(DAMAGED)
