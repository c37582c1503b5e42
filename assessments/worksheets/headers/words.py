"""Splits a header into words and looks each up, forgiving case, accents, compounds, endings and typos."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from .languages import LANGUAGES
from .vocabulary import VOCABULARY

_UNACCENTED = str.maketrans("ıł", "il")


def fold(text: str) -> str:
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_UNACCENTED))
    return unicodedata.normalize("NFC", "".join(char for char in letters if not unicodedata.combining(char)))


def folded_pattern(source: str) -> re.Pattern[str]:
    """For folded texts. Its words may be written with their accents."""
    return re.compile(re.sub(r"[^\0-\x7f]+", lambda letters: fold(letters[0]), source))


_ENTRIES = [
    (word, concept, language)
    for language, vocabulary in (*LANGUAGES.items(), ("", VOCABULARY))
    for concept, words in vocabulary.items()
    for word in words.split()
]
_CONCEPTS = {fold(word): concept for word, concept, _language in _ENTRIES}
_LANGUAGE_OF = {fold(word): language for word, _concept, language in _ENTRIES}
# Scripts whose words are not told apart by spaces: kana, Chinese characters and Hangul.
_UNSPACED = "\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"
UNSPACED = re.compile(f"[{_UNSPACED}]")
_UNSPACED_WORDS = sorted({word for word, *_rest in _ENTRIES if UNSPACED.match(word)}, key=len, reverse=True)
_TOKEN = re.compile(rf"[^\W\d_{_UNSPACED}]+|\d+|(?=[{_UNSPACED}])(?:{'|'.join(_UNSPACED_WORDS)}|.)")
_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_SPACE_IN_UNSPACED = re.compile(rf"(?<=[{_UNSPACED}])[\s・]+(?=[{_UNSPACED}])")
_PLURAL_MARK = re.compile(r"(?<=[^\W\d_]{3})\((?:e?s|e?n|e|i|y|ы|l[ae]r)\)")
# Their single letters would pass for factors. NFKC has made N.º into N.o by then.
_NUMBER_SIGN = re.compile(r"\b[Nn]\.? ?°|\b[Nn]\. ?o\b|^[Ss] ?[./] ?[Nn]\.?$|^I\.D\.?$|^L\. ?[Pp]\.?$|\bп/п")
_PART_NUMBER = re.compile(r"^P ?[./] ?N\.?$")
_SPECIAL = re.compile(r"^(?:S ?/ ?C|[SC]C(?: ?/ ?[SC]C)?)$")
_NUMBERING = re.compile(r"\(?(?:\d{1,2}[a-z]?\s*[-–.):]\s*|[a-c][.)] +(?=\w{3}))(?=[^\W\d_])")
# A Cyrillic O is often typed for the Latin one.
_LOOKALIKE = re.compile(r"(?<=\()О(?=\))")
SCALE_HINT = re.compile(r"\b[01]\s*(?:-|–|~|〜|\.\.+|to|bis|à|a)\s*(\d{1,3})\b")
_MIN_LENGTH_FOR_TYPOS = 6


class Word(NamedTuple):
    text: str
    concept: str | None
    typed: str


def _with_one_letter_less(word: str) -> list[str]:
    return [word[:index] + word[index + 1 :] for index in range(1, len(word))]


_NEAR_MISSES = {
    spelling: concept
    for word, concept, language in _ENTRIES
    if len(word) >= _MIN_LENGTH_FOR_TYPOS and not language
    if concept not in ("after", "before", "summary", "person", "system", "special")
    for spelling in (word, *_with_one_letter_less(word))
}


def _entry(word: str) -> str | None:
    """The word as the vocabulary has it."""
    if word in _CONCEPTS:
        return word
    singulars = (stem for ending in ("s", "es", "n", "en") if len(stem := word.removesuffix(ending)) >= 4)
    stems = (f"{word[:length]}*" for length in range(len(word), max(len(word) - 12, 3), -1))
    return next((each for each in (*singulars, *stems) if each in _CONCEPTS), None)


def _exact(word: str) -> str | None:
    return _CONCEPTS.get(_entry(word) or "")


@lru_cache(maxsize=8192)
def _compound(word: str) -> tuple[str, ...]:
    """The concepts of a word made of known ones, such as Fehlerursache or failuremode."""
    if (entry := _entry(word)) and not (entry.endswith("*") and len(word) > len(entry) + 3):
        return (_CONCEPTS[entry],)
    for cut in range(len(word) - 2, 3, -1):
        tail = word[cut:]
        if (
            (len(tail) > 3 or tail in ("art", "id", "nr"))
            and (head := _exact(word[:cut]))
            and (rest := _compound(tail))
        ):
            return (head, *rest)
    return (_CONCEPTS[entry],) if entry else ()


@lru_cache(maxsize=8192)
def _look_up(word: str) -> tuple[str, ...]:
    if len(word) > 40:
        return ()
    if concepts := _compound(word):
        return concepts
    if len(word) >= _MIN_LENGTH_FOR_TYPOS - 1:
        for spelling in (word, *(_with_one_letter_less(word) if len(word) >= _MIN_LENGTH_FOR_TYPOS else ())):
            if spelling in _NEAR_MISSES:
                return (_NEAR_MISSES[spelling],)
    return ()


def concepts_in(word: str) -> list[str]:
    """Exact matches of whole words only: garbled text must not pass as a typo or an abbreviation."""
    tokens = _TOKEN.findall(unicodedata.normalize("NFKC", word))
    long_enough = (token for token in tokens if len(token) > (1 if UNSPACED.match(token) else 3))
    return [concept for token in long_enough if (concept := _exact(fold(token)))]


def language_of(titles: Iterable[str]) -> str:
    """The key in LANGUAGES of the one that has most of their known words, or "" for the others."""
    words = (word.text for title in titles for word in split_words(title[:200]) if len(word.text) > 2)
    counts = Counter(_LANGUAGE_OF[entry] for word in words if (entry := _entry(word)))
    further = max(filter(None, counts), key=counts.__getitem__, default="")
    return further if counts[further] * 2 >= counts[""] else ""


def split_words(header: str) -> list[Word]:
    text = _LOOKALIKE.sub("O", unicodedata.normalize("NFKC", header)).replace("#", " no ")
    text = text[numbering.end() :] if (numbering := _NUMBERING.match(text)) else text
    text = _SPECIAL.sub("special", _PART_NUMBER.sub(" part no ", _NUMBER_SIGN.sub(" no ", text)))
    text = _CAMEL_CASE.sub(" ", _SPACE_IN_UNSPACED.sub("", _PLURAL_MARK.sub("", SCALE_HINT.sub(" ", text))))
    tokens = _TOKEN.findall(text)
    # Narrow columns break a word anywhere, down to one letter a line.
    if len(tokens) > 1 and all(len(token) == 1 for token in tokens) and len(joined := "".join(tokens)) > 2:
        tokens = [joined] if _look_up(fold(joined)) else tokens
    words: list[Word] = []
    while tokens:
        token = tokens.pop(0)
        if tokens and len(token) > 1 and len(tokens[0]) > 1 and _is_one_word(token, tokens[0]):
            token += tokens.pop(0)
        folded = fold(token)
        words += [Word(folded, concept, token) for concept in _look_up(folded) or [None]]
    return words


def _is_one_word(first: str, second: str) -> bool:
    entry = _entry(fold(first + second))
    return entry is not None and (not entry.endswith("*") or len(entry) > len(first) + 2)
