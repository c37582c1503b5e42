"""Finds the comments, text boxes and pictures that lie over an XLSX sheet."""

from xml.etree.ElementTree import Element, ParseError
from xml.parsers.expat import ExpatError

from .packages import Package
from .unread import COMMENT, EMBEDDED, PICTURE, TEXT_BOX, Place, Unread
from .xlsx_cells import rich_text, unescaped
from .xlsx_sheets import places_in
from .xml_parts import child, descendants


def unread_on_sheet(package: Package, sheet: str) -> Unread:
    unread = Unread()
    try:
        _add_related(package, sheet, unread)
    except (ParseError, ExpatError):
        # The cells are still worth reading.
        unread.add("damaged comment or drawing", None)
    return unread


def _add_related(package: Package, sheet: str, unread: Unread) -> None:
    # A threaded comment has a stand-in among the plain ones, which opens with a notice from Excel.
    for kind, part in sorted(package.relations(sheet).values(), key=lambda each: each.kind != "threadedComment"):
        if kind in ("oleObject", "package"):
            unread.add(EMBEDDED, None)
        elif kind in ("comments", "threadedComment", "drawing") and package.claim(part):
            for name, element in package.elements(part, {"commentList"}):
                if name in ("comment", "threadedComment") and (text := child(element, "text")) is not None:
                    place = next(iter(places_in(element.get("ref", ""))), None)
                    unread.add(COMMENT, place, unescaped(rich_text(text) or text.text or ""))
                elif name.endswith("Anchor"):
                    _add_drawing(element, unread)


def _add_drawing(anchor: Element, unread: Unread) -> None:
    # A chart or a slicer only repeats cells, though its stand-in is a box with text.
    if next(descendants(anchor, "graphicFrame"), None) is not None:
        return
    lines = ("".join(run.text or "" for run in descendants(line, "t")) for line in descendants(anchor, "p"))
    if text := unescaped(" ".join(lines)):
        unread.add(TEXT_BOX, _corner(anchor), text)
    elif next(descendants(anchor, "pic"), None) is not None:
        unread.add(PICTURE, _corner(anchor))


def _corner(anchor: Element) -> Place | None:
    row, column = ("" if (at := child(anchor, "from", name)) is None else at.text or "" for name in ("row", "col"))
    return (int(row), int(column)) if row.isdecimal() and column.isdecimal() else None
