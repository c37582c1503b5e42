"""The corrections that a command line or a request writes as texts. Each parser raises ValueError with advice."""

import re
from collections.abc import Iterable

from .layout import ROLES

_TITLED = re.compile(rf"(.+?)=((?:{'|'.join(ROLES)})(?::.*)?)", re.DOTALL)
_LEVEL = re.compile(r"(severity|occurrence|detection):(.+)=([0-9]{1,2})", re.DOTALL)
_ROW = re.compile(r"(?:(.*)!)?([0-9]{1,7})=(data|section|skip)", re.DOTALL)


def _matches(pattern: re.Pattern[str], texts: Iterable[str], advice: str) -> list[re.Match[str]]:
    found = [pattern.fullmatch(text) for text in texts]
    if None in found:
        raise ValueError(advice)
    return list(filter(None, found))


def parse_titled(texts: Iterable[str]) -> dict[str, str]:
    advice = "Write a column's title and its role, as in Impact=severity."
    return {" ".join(match[1].casefold().split()): match[2] for match in _matches(_TITLED, texts, advice)}


def parse_levels(texts: Iterable[str]) -> dict[str, dict[str, int]]:
    levels: dict[str, dict[str, int]] = {}
    for match in _matches(_LEVEL, texts, "Write a factor, a word and its level, as in severity:High=8."):
        levels.setdefault(match[1], {})[match[2]] = int(match[3])
    return levels


def parse_rows(texts: Iterable[str]) -> dict[tuple[str, int], str]:
    advice = "Write a row's number and data, section or skip, as in 12=skip, or with its sheet as in Line 2!12=skip."
    return {(match[1] or "", int(match[2])): match[3] for match in _matches(_ROW, texts, advice)}
