"""OpenDocument files, packed or flat: a spreadsheet or a text."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from ..grid import Grid
from ..problems import WorksheetError
from .census import check_open_document_size
from .messages import PROTECTED, SAVE_AS
from .odf_text import ROW_GROUPS
from .ods import read_ods
from .odt import TextReader
from .packages import Package
from .xml_parts import attribute, child, descendants

CONTAINERS = {
    "body",
    "spreadsheet",
    "text",
    "section",
    "numbered-paragraph",
    "table",
    "automatic-styles",
    "styles",
    *ROW_GROUPS,
}


def read_packed(package: Package) -> list[Grid]:
    for _, entry in package.elements("meta-inf/manifest.xml"):
        if next(descendants(entry, "encryption-data"), None) is not None:
            raise WorksheetError(PROTECTED)
    check_open_document_size(package)
    return read_elements(package.elements("content.xml", CONTAINERS), package.elements("styles.xml", CONTAINERS))


def read_elements(
    elements: Iterator[tuple[str, Element]], styles: Iterator[tuple[str, Element]] | None = None
) -> list[Grid]:
    hidden_styles, text_reader = set[str](), TextReader()
    for name, element in elements:
        if name == "spreadsheet":
            return read_ods(elements, hidden_styles)
        if name == "text":
            for name, style in styles or ():
                text_reader.read_style(name, style)
            return [text_reader.read(elements)]
        if name == "style" and attribute(child(element, "table-properties"), "display") == "false":
            hidden_styles.add(attribute(element, "name"))
        text_reader.read_style(name, element)
    raise WorksheetError(f"The file is a presentation or a drawing, not a spreadsheet. {SAVE_AS}")
