"""Finds out how a text file is encoded."""

import codecs
import re
from collections import Counter
from typing import NamedTuple

from charset_normalizer import from_bytes

from ..headers.words import concepts_in
from ..problems import WorksheetError
from .messages import NOT_A_SPREADSHEET

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = ("cp1252", "mac_roman", "cp850")
_OTHERS = ("gb18030", "big5", "cp932", "cp949", "cp1250", "cp1251", "cp1253", "cp1254")
_WESTERN_LETTERS = "äöüßéèêëàâáãçíìîïñóòôõúùûœåøæ"
_WESTERN_SIGNS = "ÄÖÜÉÈÀÁÇÍÑÓÚÃÕÊÔØ°±µ²³×€£§–—‘’“”„«»…•®™©¿¡ºª½¼·\xa0"
_MISPLACED = re.compile(r"[a-z][ÄÖÜÉÈÀÁÇÍÑÓÚÃÕÊÔØ]|[a-zA-Z][“”„–—…•§£±³×·‘€][a-z]")
_SAMPLE_BYTES = 100_000


class Decoded(NamedTuple):
    text: str
    encoding: str
    is_guess: bool


def decode(data: bytes, encoding: str | None) -> Decoded:
    encoding = encoding or _marked_encoding(data)
    is_guess = not encoding
    encoding = encoding or _guess_code_page(data)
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
    return Decoded(text, encoding, is_guess)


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


def _guess_code_page(data: bytes) -> str:
    """Statistics fail on short files, so the first evidence is which code page spells FMEA words."""
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE_BYTES]
    readings = {}
    for encoding in (*_WESTERN, *_OTHERS):
        try:
            readings[encoding] = codecs.getincrementaldecoder(encoding)().decode(sample, len(sample) < _SAMPLE_BYTES)
        except UnicodeDecodeError:
            continue
    known = {encoding: _known_words(text) for encoding, text in readings.items()}
    candidates = [encoding for encoding in readings if known[encoding] == max(known.values())]
    if len(candidates) == 1:
        return candidates[0]
    western = {encoding: _western_share(readings[encoding]) for encoding in candidates if encoding in _WESTERN}
    high = re.sub(rb"[\0-\x7f]+", b"", sample)
    # Western text has accents here and there; other scripts fill whole words.
    if sum(map(len, re.findall(rb"[\x80-\xff]{4,}", sample))) * 3 > len(high):
        for encoding, fits in (("cp1251", _is_cyrillic), ("cp949", _is_hangul), ("gb18030", _is_common_chinese)):
            if encoding in candidates and fits(readings[encoding]):
                return encoding
    elif western and max(western.values()) >= 0.8:
        return "cp1252" if western.get("cp1252", 0) >= 0.9 else max(western, key=western.__getitem__)
    candidates = [encoding for encoding in candidates if encoding not in _WESTERN[1:]] or candidates
    best = from_bytes(sample, cp_isolation=candidates).best()
    return best.encoding if best else candidates[0]


def _is_cyrillic(text: str) -> bool:
    return len(re.findall("[а-яё]", text)) >= 0.7 * sum(not char.isascii() for char in text)


def _is_hangul(text: str) -> bool:
    """More than half of Chinese characters also decode as Hangul, so it takes a dozen to tell."""
    letters = {char for char in text if not char.isascii() and char.isalpha()}
    return len(letters) >= 12 and all("가" <= char <= "힣" and len(char.encode("euc_kr")) == 2 for char in letters)


def _known_words(text: str) -> int:
    words = set(re.findall(r"[^\W\d_]{2,40}", text[:3000]))
    return sum(1 for word in words if not word.isascii() and concepts_in(word))


def _western_share(text: str) -> float:
    counts = Counter(char for char in text if not char.isascii())
    usual = sum(counts[char] for char in _WESTERN_LETTERS + _WESTERN_SIGNS)
    return (usual - len(_MISPLACED.findall(text))) / max(counts.total(), 1)


def _is_common_chinese(text: str) -> bool:
    """GB 2312 puts its 3,755 commonest characters before the lead byte 0xD8."""
    codes = [char.encode("gb2312", "ignore") for char in text if not char.isascii()]
    return sum(b"\xb0" <= code < b"\xd8" or code[:1] in (b"\xa1", b"\xa3") for code in codes) >= 0.9 * len(codes)
