"""What calamine does not tell of an XLS sheet: error cells, number formats, comments and text boxes. See [MS-XLS]."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..limits import MAX_SHEETS
from ..problems import WorksheetError
from .messages import PROTECTED, TOO_MANY_SHEETS
from .number_formats import BUILT_IN_FORMATS
from .unread import COMMENT, PICTURE, TEXT_BOX, Place, Unread

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_BEGIN, _END, _SHEET_ENTRY, _PASSWORD, _FORMAT, _STYLE = 0x809, 0x0A, 0x85, 0x2F, 0x41E, 0xE0
_FORMULA, _BOOLEAN_OR_ERROR, _NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS = 0x06, 0x205, 0x203, 0x27E, 0xBD
_NOTE, _DRAWING, _OBJECT = 0x1C, 0xEC, 0x5D
_ANCHOR = b"\x00\x00\x10\xf0\x12\x00\x00\x00"
_OBJECT_KINDS = {b"\x06\x00": TEXT_BOX, b"\x08\x00": PICTURE}


@dataclass
class SheetRecords:
    errors: dict[Place, str] = field(default_factory=dict)
    number_formats: dict[int, dict[int, str]] = field(default_factory=dict)
    unread: Unread = field(default_factory=Unread)


def read_records(stream: bytes) -> list[SheetRecords]:
    codes, styles, starts = dict(BUILT_IN_FORMATS), [], []
    is_unicode = stream[4:6] == b"\x00\x06"
    for kind, body in _records(stream, 0, len(stream)):
        if kind == _PASSWORD:
            raise WorksheetError(PROTECTED)
        if kind == _SHEET_ENTRY:
            starts.append(int.from_bytes(body[:4], "little"))
        elif kind == _STYLE:
            styles.append(int.from_bytes(body[2:4], "little"))
        elif kind == _FORMAT:
            encoding = "utf-16-le" if is_unicode and body[4] & 1 else "latin-1"
            codes[int.from_bytes(body[:2], "little")] = body[5 if is_unicode else 3 :].decode(encoding, "replace")
    if len(starts) > MAX_SHEETS:
        raise WorksheetError(TOO_MANY_SHEETS.format(MAX_SHEETS))
    formats = {style: codes[number] for style, number in enumerate(styles) if codes.get(number, "General") != "General"}
    ends = {start: min((later for later in starts if later > start), default=len(stream)) for start in starts}
    sheets = {start: _sheet(_records(stream, start, end), formats) for start, end in ends.items()}
    return [sheets[start] for start in starts]


def _sheet(records: Iterator[tuple[int, bytes]], formats: dict[int, str]) -> SheetRecords:
    sheet, corner = SheetRecords(), None
    for kind, body in records:
        if kind in (_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _FORMULA):
            row, first = struct.unpack_from("<HH", body)
            for column, at in enumerate(range(4, len(body) - 2, 6) if kind == _SHORT_NUMBERS else [4], first):
                if code := formats.get(body[at] | body[at + 1] << 8):
                    sheet.number_formats.setdefault(row, {})[column] = code
            if kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
                sheet.errors[row, first] = _ERRORS.get(body[8], "#N/A")
        elif kind == _BOOLEAN_OR_ERROR and body[7] == 1:
            sheet.errors[struct.unpack_from("<HH", body)] = _ERRORS.get(body[6], "#N/A")
        elif kind == _NOTE and body[:2] != b"\xff\xff":
            sheet.unread.add(COMMENT, struct.unpack_from("<HH", body))
        elif kind == _DRAWING and len(anchor := body.rpartition(_ANCHOR)[2]) >= 8 and _ANCHOR in body:
            column, _, row = struct.unpack_from("<3H", anchor, 2)
            corner = (row, column)
        elif kind == _OBJECT and body[4:6] in _OBJECT_KINDS:
            sheet.unread.add(_OBJECT_KINDS[body[4:6]], corner)
    return sheet


def _records(stream: bytes, position: int, end: int) -> Iterator[tuple[int, bytes]]:
    """Those of one sheet, without those of the charts on it."""
    depth = 0
    while position + 4 <= min(end, len(stream)):
        kind, length = struct.unpack_from("<HH", stream, position)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[position + 4 : position + 4 + length]
        position += 4 + length
