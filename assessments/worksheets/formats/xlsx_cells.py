"""What a cell of an XLSX sheet holds."""

import re
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from ..grid import Typed, clean_text, number_text
from ..problems import WorksheetError
from .messages import DAMAGED
from .number_formats import moment_cell, number_cell
from .xml_parts import children, local

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


def unescaped(text: str) -> str:
    if "_x" in text:
        # An escape is a UTF-16 unit, so two of them may be one character.
        units = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
        text = units.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "ignore")
    return clean_text(text)


def rich_text(element: Element) -> str:
    """Without its phonetic runs, which repeat Japanese text as it is spoken."""
    if len(element) == 1 and local(element[0].tag) == "t":
        return element[0].text or ""
    pieces = ((local(each.tag), each) for each in children(element))
    return "".join(each.text or "" if name == "t" else rich_text(each) for name, each in pieces if name in ("t", "r"))


@dataclass
class CellValues:
    strings: list[str]
    number_formats: list[str]
    from_1904: bool

    def text(self, kind: str, style: str, value: str | None, formula: str | None) -> str:
        if not value or value.isspace():
            is_empty_result = formula is None or (value is not None and kind in ("str", "inlineStr"))
            return "" if is_empty_result else Typed.of("formula", "=" + clean_text(formula or ""))
        if kind == "s":
            if not 0 <= (index := int(value)) < len(self.strings):
                raise WorksheetError(DAMAGED)
            return self.strings[index]
        if kind == "n" and "_" not in value:
            try:
                number = float(value)
            except ValueError:
                return unescaped(value)
            code = self._code(style)
            return number_cell(number, code, from_1904=self.from_1904) if code else number_text(number)
        if kind == "b":
            return "FALSE" if value.strip().lower() in ("0", "false") else "TRUE"
        if kind == "e":
            return Typed.of("error", clean_text(value))
        return moment_cell(clean_text(value), self._code(style)) if kind == "d" else unescaped(value)

    def _code(self, style: str) -> str:
        index = int(style or 0)
        return self.number_formats[index] if 0 <= index < len(self.number_formats) else ""
