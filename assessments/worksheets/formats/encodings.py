"""Finds out how a text file is encoded."""

import codecs
import contextlib
import re
from typing import NamedTuple

from ..problems import WorksheetError
from .code_pages import likely_code_pages
from .messages import NOT_A_SPREADSHEET

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DECLARED = re.compile(rb"""(?i)<(?:\?xml|meta)\s[^<>]{0,200}?(?:encoding|charset)\s*=\s*["']?([\w-]{2,20})""")
# What browsers take these names to mean.
_WIDER = {"iso8859-1": "cp1252", "ascii": "cp1252", "gb2312": "gb18030", "gbk": "gb18030", "big5": "cp950"}
_WIDER |= {"shift_jis": "cp932", "euc_kr": "cp949", "iso8859-9": "cp1254"}


class Decoded(NamedTuple):
    text: str
    encoding: str
    is_guess: bool
    rivals: list[tuple[str, str]]


def decode(data: bytes, encoding: str | None) -> Decoded:
    encoding = encoding or _marked_encoding(data) or _declared_encoding(data)
    likely = [] if encoding else likely_code_pages(data)
    encoding = encoding or likely[0][0]
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise WorksheetError(
            f"Line {line} is not valid {encoding} text. Choose another encoding, or save the file as UTF-8."
        ) from error
    except (LookupError, ValueError) as error:
        raise WorksheetError(f"{encoding[:40]!r} is not a text encoding. Try utf-8, cp1252 or gb18030.") from error
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if len(re.findall("[\0-\x08\x0e-\x1a]", text[:2000])) > max(8, len(text[:2000]) // 20):
        raise WorksheetError(NOT_A_SPREADSHEET)
    return Decoded(text, encoding, bool(likely), likely if len(likely) > 1 else [])


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:2000].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 20 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    text = data.decode("utf-8", "replace")
    # UTF-8 with a few broken bytes is reported as such, not garbled as some code page.
    broken = text.count("\ufffd") - data.count("\ufffd".encode())
    return "utf-8" if broken * 4 <= len(text) - len(text.encode("ascii", "ignore")) - broken else None


def _declared_encoding(data: bytes) -> str | None:
    """What a web page or an XML file says of itself, if it is so."""
    if data[:100].lstrip().startswith(b"<") and (declared := _DECLARED.search(data[:4000])):
        with contextlib.suppress(LookupError, ValueError):
            name = codecs.lookup(declared[1].decode()).name
            if b"<a>".decode(name) == "<a>" and data.decode(name := _WIDER.get(name, name)):
                return name
    return None
