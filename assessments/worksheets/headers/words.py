"""Splits a header into words and looks each up, forgiving case, accents, compounds and typos."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from .vocabulary import VOCABULARY

_CONCEPTS = {word: concept for concept, words in VOCABULARY.items() for word in words.split()}
_CHINESE = "\u3400-\u9fff"
_CHINESE_WORDS = sorted((word for word in _CONCEPTS if not word.isascii()), key=len, reverse=True)
_TOKEN = re.compile("|".join([*_CHINESE_WORDS, f"[{_CHINESE}]", rf"[^\W\d_{_CHINESE}]+", r"\d+"]))
_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_SPACE_IN_CHINESE = re.compile(rf"(?<=[{_CHINESE}])\s+(?=[{_CHINESE}])")
_PLURAL_MARK = re.compile(r"(?<=[^\W\d_]{3})\((?:e?s|e?n|e|i)\)")
# Their single letters would pass for factors. NFKC has made N.º into N.o by then.
_NUMBER_SIGN = re.compile(r"\b[Nn]\.? ?°|\b[Nn]\. ?o\b|^[Ss] ?[./] ?[Nn]\.?$|^I\.D\.?$")
_PART_NUMBER = re.compile(r"^P ?[./] ?N\.?$")
SCALE_HINT = re.compile(r"\b[01]\s*(?:-|–|~|\.\.+|to|bis|à|a)\s*(\d{1,3})\b")
_MIN_LENGTH_FOR_TYPOS = 6


class Word(NamedTuple):
    text: str
    concept: str | None
    typed: str


def fold(text: str) -> str:
    return "".join(char for char in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(char))


def _with_one_letter_less(word: str) -> list[str]:
    return [word[:index] + word[index + 1 :] for index in range(1, len(word))]


_NEAR_MISSES = {
    spelling: concept
    for word, concept in _CONCEPTS.items()
    if len(word) >= _MIN_LENGTH_FOR_TYPOS and concept not in ("after", "before", "summary", "person", "system")
    for spelling in (word, *_with_one_letter_less(word))
}


def _exact(word: str) -> str | None:
    if word in _CONCEPTS:
        return _CONCEPTS[word]
    stems = (word.removesuffix(ending) for ending in ("s", "es", "n", "en"))
    return next((_CONCEPTS[stem] for stem in stems if len(stem) >= 4 and stem in _CONCEPTS), None)


@lru_cache(maxsize=8192)
def _compound(word: str) -> tuple[str, ...]:
    """The concepts of a word made of known ones, such as Fehlerursache or failuremode."""
    if concept := _exact(word):
        return (concept,)
    for cut in range(len(word) - 2, 3, -1):
        tail = word[cut:]
        if (
            (len(tail) > 3 or tail in ("art", "id", "nr"))
            and (head := _exact(word[:cut]))
            and (rest := _compound(tail))
        ):
            return (head, *rest)
    return ()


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
    tokens = [token for token in _TOKEN.findall(fold(word)) if len(token) > (3 if token.isascii() else 1)]
    return [concept for token in tokens if (concept := _exact(token))]


def split_words(header: str) -> list[Word]:
    text = unicodedata.normalize("NFKC", header).replace("#", " no ")
    text = _PART_NUMBER.sub(" part no ", _NUMBER_SIGN.sub(" no ", text))
    text = _CAMEL_CASE.sub(" ", _SPACE_IN_CHINESE.sub("", _PLURAL_MARK.sub("", SCALE_HINT.sub(" ", text))))
    tokens = _TOKEN.findall(text)
    # Narrow columns break a word anywhere, down to one letter a line.
    if len(tokens) > 1 and all(len(token) == 1 for token in tokens) and len(joined := "".join(tokens)) > 2:
        tokens = [joined] if _look_up(fold(joined)) else tokens
    words: list[Word] = []
    while tokens:
        token = tokens.pop(0)
        if tokens and len(token) > 1 and len(tokens[0]) > 1 and _exact(fold(token + tokens[0])):
            token += tokens.pop(0)
        folded = fold(token)
        words += [Word(folded, concept, token) for concept in _look_up(folded) or [None]]
    return words
