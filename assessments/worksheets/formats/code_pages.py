"""Guesses a legacy code page: each is charged for how surprising its reading of the text is, roughly in bits."""

import re
from collections.abc import Callable
from functools import lru_cache, partial
from itertools import pairwise

from ..headers.words import concepts_in
from . import alphabets

# A word that is not all ASCII. No code page has a byte below 0x40 within one of its usual characters.
_WORD = re.compile(rb"[@-\xff]{1,400}+")
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_SAMPLE_WORDS, _SAMPLE_BYTES, _LOOK_BACK = 5000, 3000, 20
_KNOWN_WORD = 10
# The second byte of an ideograph is a letter of its own in other readings.
_ASCII = 3
# A reading within this of the best is offered beside it.
_CLOSE = 5
_FOREIGN, _RARE_SIGN, _IMPOSSIBLE = 15.0, 14.0, 26.0
# Where a letter seldom stands, with _ for the letter. These share their byte with a letter of another language.
_MISPLACED = {
    letter: re.compile(place)
    for letters, place in {
        "ñ": r"_[^aeiouáéíóú]",
        "ń": r"_[aeiouyó]|\W_",
        "ąęğěůý": r"\W_",
        "ãõ": r"_[^oes\W]",
        "ăě": r"_[oe]",
        "č": r"_\W|[^aeiouyáéíý\W]_[^aeiouáéíě]",
        "àòì": r"_\w",
        "ù": r"_\w|[^oi]_",
    }.items()
    for letter in letters
}

Cost = Callable[[str, str, str], float]


def likely_code_pages(data: bytes) -> list[tuple[str, str]]:
    """The best first, and then those that come close with another text, each with a sample of where they differ."""
    passages = _passages(data)
    readings: dict[tuple[str, ...], tuple[float, str]] = {}
    for encoding, rarity, models in _CODE_PAGES:
        try:
            data.decode(encoding)
        except UnicodeDecodeError:
            continue
        texts = tuple(passage.decode(encoding, "replace") for passage in passages)
        contexts = [triple for text in texts for triple in _contexts(text)]
        cost = rarity + min(extra + sum(model(*triple) for triple in contexts) for extra, model in models)
        cost += _ASCII * (sum(map(len, texts)) - len(contexts))
        scored = cost - _KNOWN_WORD * _known_words(texts), encoding
        readings[texts] = min(readings.get(texts, scored), scored)
    best, *others = sorted(readings, key=readings.__getitem__)
    close = [texts for texts in others[:3] if readings[texts][0] <= readings[best][0] + _CLOSE]
    shown = sorted({next(at for at, text in enumerate(texts) if text != best[at]) for texts in close})
    return [
        (readings[texts][1], " … ".join(_sample(texts[at], passages[at], data) for at in shown))
        for texts in (best, *close)
    ]


def _sample(text: str, passage: bytes, data: bytes) -> str:
    """A passage's text with the plain words around it."""
    head, _, tail = data.partition(passage)
    if text[0].isalnum() or text[0] == " ":
        text = re.findall(rb"(?<![\x80-\xff])[\w .]{0,15}\Z|\Z", head[-16:])[0].decode() + text
    if text[-1].isalnum() or text[-1] == " ":
        text += re.findall(rb"[\w .]*", tail[:15])[0].decode()
    start = next(at for at, char in enumerate(text + "é") if not char.isascii())
    return text[max(0, start - 15) : start + 25].strip(' ,;\t\r\n|"')


def _passages(data: bytes) -> list[bytes]:
    """Such words with the byte on either side, each only once: a sign in every row is no more evidence than in one."""
    found: dict[bytes, bytes] = {}
    position = size = 0
    for _ in range(_SAMPLE_WORDS):
        if size > _SAMPLE_BYTES or not (high := _HIGH_BYTE.search(data, position)):
            break
        start = high.start()
        while start > max(position, high.start() - _LOOK_BACK) and 0x40 <= data[start - 1] < 0x80:
            start -= 1
        end = position = next(_WORD.finditer(data, start)).end()
        # The rest of an overlong word may begin within a character.
        while position < len(data) and (rest := _WORD.match(data, position)):
            position = rest.end()
        passage = data[max(0, start - 1) : end + 1]
        if (key := re.sub(rb"[0-9]", b"0", passage)) not in found:
            found[key], size = passage, size + len(key)
    return list(found.values())


def _contexts(text: str) -> list[tuple[str, str, str]]:
    """Each character that is not ASCII, between its neighbours."""
    return [(before, char, after) for (before, char), (_, after) in pairwise(pairwise(f" {text} ")) if char > "\x7f"]


def _known_words(texts: tuple[str, ...]) -> int:
    words = set(re.findall(r"[^\W\d_]{2,40}", " ".join(texts)))
    whole = (word for word in words if not word.isascii() and re.fullmatch("[A-Za-zÀ-ɏ]+|[^A-Za-z]+", word))
    return min(5, sum(1 for word in whole if concepts_in(word)))


def _is_latin(char: str) -> bool:
    return char.isalpha() and char < "ɐ"


def _sign(before: str, char: str, after: str) -> float:
    """The signs of technical text, which are likeliest beside a number or a unit."""
    if char in "°℃℉":
        return 3 if before.isdigit() or (char == "°" and after in "CF") else 6 if before in " (nN" else 12
    if char in "±≤≥≦≧×≈～Øø⌀Φφ":
        return 4 if after.isdigit() else 7 if after == " " or char == "×" else 10
    if char in "µμ":
        return 4 if after in "mFsAVHglLS" and not before.isalpha() else 11
    if char in "Ω\u2126":
        return 4 if before.isdigit() or before in "kMm" else 7 if before == " " else 12
    if char == "’":
        return 3 if before.isalpha() else 9
    if char in "²³":
        return 4 if before == "m" and not after.isalpha() else 11
    if char in "€£¥§ºª":
        return 6 if before.isdigit() or after.isdigit() or after in " ." else 10
    return 6 if char in alphabets.PUNCTUATION else 10 if char in alphabets.OTHER_SIGNS else _RARE_SIGN


def _alphabetic(common: str, rare: str, before: str, char: str, after: str) -> float:
    if not char.isalpha() or char in "µºª" or (char in "Øø" and before < "A" and not after.isalpha()):
        if not char.isprintable() and char != "\xa0":
            return _IMPOSSIBLE
        if char in "¿¡":
            return 5 if after.isalpha() and not before.isalpha() else 20
        if char in "„“«" and after.islower():
            return 9 + 8 * before.isalpha()
        is_in_word = before.isalpha() and after.isalpha() and char not in "’´–\xa0×"
        is_in_a_run = not (after.isascii() or after.isalpha())
        return _sign(before, char, after) + 8 * is_in_word + 3 * is_in_a_run
    small = "i" if char == "İ" else char.lower()
    cost = 4.5 if small in common else 7.5 if small in rare else _FOREIGN
    if small in _MISPLACED and _MISPLACED[small].search(f"{before}_{after}".lower()):
        cost += 6
    if char.isupper():
        cost += 9 if before.islower() else 1 if before.isupper() and not after.islower() else 2 + 5 * before.isupper()
    elif after.isupper() and after.isascii():
        cost += 7
    if not (before.isalpha() or after.isalpha()):
        return (
            cost + (0 if char in "àéè" else 3 if char in "всикуоая" else 5) + 3 * (before.isdigit() or after.isdigit())
        )
    if _is_latin(char):
        return cost + 1.5 * (not before.isascii()) + 2 * (not before.isascii() and not after.isascii())
    return cost + 7 * (_is_latin(before) + _is_latin(after)) + 2 * before.isdigit()


def _ideographic(letter: Callable[[str], float], before: str, char: str, after: str) -> float:
    if not char.isprintable() and char != "\u3000":
        return _IMPOSSIBLE + 4
    if char in alphabets.WIDE_PUNCTUATION:
        return 7 if char in "，。、（）：" else 9.5
    if char < "ぁ" or not char.isalpha() or "！" <= char <= "～":
        if "─" <= char <= "▟" or "Ѐ" <= char <= "ӿ":
            return 20
        return 2 + _sign(before, char, after) + 6 * (_is_latin(before) and _is_latin(after) and char not in "’×→—")
    is_alone = before < "ぁ" and after < "ぁ"
    return letter(char) + 4 * is_alone + 4 * (_is_latin(before) + _is_latin(after))


def _code(char: str, encoding: str) -> bytes:
    return char.encode(encoding, "ignore")


@lru_cache(maxsize=4096)
def _simplified(char: str) -> float:
    """GB 2312 puts its 3,755 commonest characters before the lead byte 0xD8."""
    if char in alphabets.SIMPLIFIED:
        return 9
    if (code := _code(char, "gb2312")) >= b"\xb0":
        return 13 if code < b"\xd8" else 19
    return 17 if char in alphabets.TRADITIONAL or b"\xa4" <= _code(char, "big5") < b"\xc7" else 24


@lru_cache(maxsize=4096)
def _traditional(char: str) -> float:
    return 9 if char in alphabets.TRADITIONAL else 14 if b"\xa4" <= _code(char, "big5") < b"\xc6\x7f" else 22


@lru_cache(maxsize=4096)
def _japanese(char: str) -> float:
    if "ぁ" <= char <= "ー":
        return 7
    if "ｦ" <= char <= "ﾟ":
        return 9
    return 10 if char in alphabets.KANJI else 13 if b"\x88" <= _code(char, "shift_jis") < b"\x98\x73" else 21


@lru_cache(maxsize=4096)
def _korean(char: str) -> float:
    if char in alphabets.HANGUL:
        return 8.5
    return 21 if not "가" <= char <= "힣" else 15 if len(_code(char, "euc_kr")) == 2 else 25


def _languages(*names: str) -> list[tuple[float, Cost]]:
    """The first is the likeliest."""
    return [(min(at, 1), partial(_alphabetic, *alphabets.LETTERS[name])) for at, name in enumerate(names)]


_WESTERN = _languages("German", "French", "Spanish", "Portuguese", "Italian", "Dutch", "Nordic", "mixed")
# Each with what its rarity costs.
_CODE_PAGES: list[tuple[str, float, list[tuple[float, Cost]]]] = [
    ("cp1252", 0, _WESTERN),
    ("cp1250", 4, _languages("Polish", "Czech", "Hungarian", "Romanian", "Croatian", "German")),
    ("cp1254", 4.5, _languages("Turkish")),
    ("cp1251", 4.2, _languages("Russian")),
    ("cp1253", 6, _languages("Greek")),
    ("mac_roman", 8, _WESTERN),
    ("cp850", 8.1, _WESTERN),
    ("gb18030", 2, [(0, partial(_ideographic, _simplified))]),
    ("big5", 4, [(0, partial(_ideographic, _traditional))]),
    ("cp950", 4.1, [(0, partial(_ideographic, _traditional))]),
    ("cp932", 3, [(0, partial(_ideographic, _japanese))]),
    ("cp949", 3.5, [(0, partial(_ideographic, _korean))]),
]
