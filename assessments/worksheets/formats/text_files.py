"""Tells the formats apart that are text: XML, HTML, Markdown and separated values."""

import re

from ..grid import Grid
from ..problems import WorksheetError
from . import open_documents, spreadsheet_2003
from .delimited import read_delimited
from .documents import Document
from .encodings import decode
from .html_tables import HtmlReader
from .markdown import is_markdown, read_markdown
from .messages import SAVE_AS
from .xml_parts import chunks_of, stream

_OTHER_FORMATS = {
    rb"%PDF": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"\x1f\x8b|7z\xbc\xaf|Rar!": "a compressed archive",
    rb"{\\rtf": "a text document",
    rb"(?i)MIME-Version:": "a web archive",
    rb'(?:\xef\xbb\xbf)?\s*(?:\[\s*)?{\s*"': "a JSON document",
}
_ROOT = re.compile(r"(?>\s++|<\?[^>]*+>|<!--.*?-->|<![Dd][^>]*+>)*+<(?:[\w.-]++:)?([\w-]++)[\s>/]", re.DOTALL)
_DECLARATION = re.compile(r"\A\s*+(?:<\?xml\s[^>]*+>)?")
_PAGE_ROOTS = ("html", "head", "body", "meta")
_MARKDOWN_LINE = re.compile(r"^(?:#{1,6} |[ |:]*+---[-: ]*+\|)", re.MULTILINE)


def read_text_file(data: bytes, encoding: str | None) -> list[Grid]:
    for signature, description in _OTHER_FORMATS.items():
        if re.match(signature, data[:1000]):
            raise WorksheetError(f"The file is {description}, not a spreadsheet. {SAVE_AS}")
    text, encoding, is_guess, rivals = decode(data, encoding)
    root = found[1].lower() if (found := _ROOT.match(text[:20_000])) else ""
    if root in ("document", "document-content") and "opendocument" in text[:20_000]:
        grids = open_documents.read_elements(stream(chunks_of(_in_utf_8(text)), open_documents.CONTAINERS))
    elif root == "workbook":
        grids = spreadsheet_2003.read_spreadsheet_2003(stream(chunks_of(_in_utf_8(text)), spreadsheet_2003.CONTAINERS))
    elif root and _is_web_page(text, root):
        grids = [_read_web_page(text, encoding)]
    elif is_markdown(text):
        grids = [read_markdown(text, encoding)]
    elif root in _PAGE_ROOTS or re.match(r"(?i)\s*+<(?:\?xml|!doctype)", text):
        raise WorksheetError(f"The file is a web page or an XML document with no table in it. {SAVE_AS}")
    else:
        grids = [read_delimited(text, encoding)]
    for grid in grids if is_guess else ():
        grid.other_encodings = rivals
        grid.notes.insert(
            0, f"The file is not UTF-8, and was read as {encoding}. If letters look wrong, set the encoding."
        )
    return grids


def _in_utf_8(xml: str) -> bytes:
    return _DECLARATION.sub("", xml).encode()


def _is_web_page(text: str, root: str) -> bool:
    """Markdown may open with a tag too, and so may the first cell of a CSV file."""
    return bool(re.search(r"(?i)<table[\s>]", text)) and (root in _PAGE_ROOTS or not _MARKDOWN_LINE.search(text))


def _read_web_page(text: str, encoding: str) -> Grid:
    document = Document(encoding=encoding)
    HtmlReader(document).read(text)
    return document.finished()
