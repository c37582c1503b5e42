"""Comparing, searching and sorting text. Done here, since SQLite and PostgreSQL each have their own idea of it."""

import re
import unicodedata

MAX_SEARCH_WORDS = 10

_LOOK_ALIKES = {
    "'": "`‘’‚‛ʼʻʹʽʾʿˈˊˋ′‵׳ꞌ",
    '"': "“”„‟«»ʺ״〝〞",
    "-": "‐‒–—―−⁃֊־",
    "i": "ı",  # so that Turkish names match in either case
}
_PLAIN = {sign: plain for plain, signs in _LOOK_ALIKES.items() for sign in signs}
# NFKC makes a space and an accent of "´", and case folding an i and a dot of "İ".
_PLAIN |= {" \u0301": "'", "i\u0307": "i"}
_LOOK_ALIKE = re.compile("|".join(_PLAIN))
_INVISIBLE = re.compile(
    "[\u00ad\u034f\u061c\u115f\u1160\u17b4\u17b5\u180b-\u180f\u200b-\u200f\u202a-\u202e\u2060-\u206f"
    "\ufe00-\ufe0f\ufeff\U000e0000-\U000e0fff]"
)
_ACCENT = re.compile("[\u0300-\u036f]")
_NUMBER = re.compile(r"\d+")


def caseless(text: str) -> str:
    """Without the differences of case, spacing, width and Unicode composition."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def fold(text: str) -> str:
    """What a reader would call the same text: `caseless`, with plain quotes and dashes and nothing invisible.

    Accounts are stored under this, so a change here needs a migration.
    """
    text = caseless(text)
    if text.isascii():
        return text.replace("`", "'")
    plain = _LOOK_ALIKE.sub(lambda sign: _PLAIN[sign[0]], _INVISIBLE.sub("", text))
    return text if plain == text else caseless(plain)


def search_words(search: str) -> list[str]:
    """A text is found if its `fold` holds all of these."""
    return fold(search).split()[:MAX_SEARCH_WORDS]


def natural_key(text: str) -> str:
    """Sorts 1.2 before 1.10, and Ä among the A's."""
    text = fold(text)
    if not text.isascii():
        text = _ACCENT.sub("", unicodedata.normalize("NFD", text))
    return _NUMBER.sub(_by_size, text)


def _by_size(number: re.Match[str]) -> str:
    digits = number[0] if number[0].isascii() else "".join(str(int(digit)) for digit in number[0])
    digits = digits.lstrip("0")
    return f"{len(digits):06}{digits}"


def one_line(text: str) -> str:
    """Without control characters, through which a text could command a terminal or break a file."""
    return " ".join("".join(char if char.isprintable() else " " for char in text).split())
