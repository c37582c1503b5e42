"""What OpenDocument's spreadsheets and texts share: names, counts and the text of paragraphs."""

import re
from xml.etree.ElementTree import Element

from ..problems import WorksheetError
from .documents import Content
from .messages import DAMAGED
from .unread import COMMENT, EMBEDDED, FOOTNOTE, PICTURE, TEXT_BOX
from .xml_parts import attribute, child, descendants, local

OFFICE, TABLE, DRAWING = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "drawing")
)
HEIGHT, WIDTH = TABLE + "number-rows-spanned", TABLE + "number-columns-spanned"
REPEATED_ROWS, REPEATED_COLUMNS = TABLE + "number-rows-repeated", TABLE + "number-columns-repeated"
ROW_GROUPS = {"table-rows", "table-header-rows", "table-row-group"}
CELLS = ("table-cell", "covered-table-cell")
_SPACING = {"tab": "\t", "line-break": "\n"}
_NOT_SHOWN = {"ruby-text", "tracked-changes", "detective", "hidden-text"}
# White space in the markup counts as one space. A lone line feed is kept: scripts write it and mean it.
_WHITE_SPACE = re.compile(r"[ \t\r\n]{2,}|[\t\r]")
_MAX_SPACES = 100


def count_in(element: Element, name: str) -> int:
    if not (stated := element.get(name)):
        return 1
    if not 0 <= (count := int(stated)) < 2**31:
        raise WorksheetError(DAMAGED)
    return count or 1


def collapsed(text: str) -> str:
    return text if text.isprintable() and "  " not in text else _WHITE_SPACE.sub(" ", text)


def read_text(element: Element, content: Content) -> None:
    """Adds a paragraph, or the paragraphs within something else, each with a line break after it."""
    name = local(element.tag)
    if name in ("p", "h"):
        _read_line(element, content)
        content.pieces.append("\n")
    elif name == "table-row":
        cells = (_plain(cell) for cell in element)
        content.pieces += [" | ".join(filter(None, cells)), "\n"]
    elif name not in _NOT_SHOWN and not _is_only_named(element, content):
        for each in element:
            read_text(each, content)


def _read_line(element: Element, content: Content) -> None:
    if element.text:
        content.pieces.append(collapsed(element.text))
    for each in element:
        name = local(each.tag)
        if name == "s":
            content.pieces.append(" " * max(0, min(int(attribute(each, "c", "1")), _MAX_SPACES)))
        elif name in _SPACING:
            content.pieces.append(_SPACING[name])
        elif name not in _NOT_SHOWN and not _is_only_named(each, content):
            _read_line(each, content)
        if each.tail:
            content.pieces.append(collapsed(each.tail))


def _is_only_named(element: Element, content: Content) -> bool:
    name = local(element.tag)
    if name in ("annotation", "note"):
        content.unread.append((COMMENT if name == "annotation" else FOOTNOTE, _quoted(element)))
    elif not element.tag.startswith(DRAWING):
        return False
    elif (embedded := child(element, "object")) is not None:
        # A chart only repeats cells.
        if not attribute(embedded, "notify-on-update-of-ranges"):
            content.unread.append((EMBEDDED, ""))
    elif text := _quoted(element):
        content.unread.append((TEXT_BOX, text))
    elif next(descendants(element, "image"), None) is not None:
        content.unread.append((PICTURE, ""))
    return True


def _quoted(element: Element) -> str:
    first = next((text for line in descendants(element, "p") if (text := "".join(line.itertext()).strip())), "")
    return first[:400]


def _plain(element: Element) -> str:
    read_text(element, content := Content())
    return content.text()
