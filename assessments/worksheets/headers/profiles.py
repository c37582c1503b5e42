"""What the cells below a header look like."""

import re
from collections import Counter
from enum import IntEnum
from functools import lru_cache

from assessments.beliefs import BeliefError, parse_belief

from ..grid import kind_of

NUMBER = re.compile(r"[-+]?\d{1,15}(?:[.,]\d{1,20})?(?:[eE][-+]?\d{1,2})? ?%?")
_FLAGS = "[*†‡ ⚠●⚪⚫\ufe0f🔴🔵🟠-🟫]{0,4}"
_TO_BE_FILLED = re.compile(r"[\[<(](?:TODO|TB[CD])\b")
_WORD = re.compile(r"[^\W\d_]{2}|[\u3040-\ud7af]")
_SCIENTIFIC = re.compile(r"\d(?:[.,]\d{1,20})?[eE]\+0?[01]")
_FLAGGED = re.compile(rf"{_FLAGS}(\d{{1,2}}(?:[-–.,]\d{{1,2}})?){_FLAGS}")


class Content(IntEnum):
    """In rising order of fitness to be a column of ratings."""

    PROSE = 0
    WORDS = 1
    NUMBERS = 2
    EMPTY = 3
    RATINGS = 4


def as_number(text: str) -> float | None:
    return float(text.rstrip(" %").replace(",", ".")) if NUMBER.fullmatch(text) else None


def has_a_word(cell: str) -> bool:
    return _WORD.search(cell[:200]) is not None


def is_placeholder(cell: str) -> bool:
    return _TO_BE_FILLED.match(cell) is not None


def bare_rating(text: str) -> str:
    """Without the marks that stop a spreadsheet from making a date of 6-8, or that flag a level, as in 8*."""
    if flagged := _FLAGGED.fullmatch(text):
        return flagged[1]
    if _SCIENTIFIC.fullmatch(text):  # as a spreadsheet writes 7 into a CSV file, if the cell had that format
        return f"{float(text.replace(',', '.')):g}"
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")


@lru_cache(maxsize=8192)
def _text_content(text: str) -> Content:
    if is_placeholder(text):
        return Content.EMPTY
    try:
        belief = parse_belief(bare_rating(text))
    except BeliefError:
        if NUMBER.fullmatch(text):
            return Content.NUMBERS
        return Content.WORDS if len(text) <= 14 else Content.PROSE
    return Content.RATINGS if belief else Content.EMPTY


def content_of(cell: str) -> Content:
    if kind_of(cell) == "label":
        return Content.RATINGS
    if kind_of(cell) in ("error", "formula", "date", "time"):
        return Content.NUMBERS
    return _text_content(cell) if len(cell) < 400 else Content.PROSE


def column_content(cells: list[str]) -> Content:
    counts = Counter(content_of(cell) for cell in cells if cell)
    del counts[Content.EMPTY]
    if not counts:
        return Content.EMPTY
    if counts[Content.RATINGS] * 2 >= counts.total():
        return Content.RATINGS
    if (counts[Content.RATINGS] + counts[Content.NUMBERS]) * 2 >= counts.total():
        return Content.NUMBERS
    return Content.PROSE if counts[Content.PROSE] * 3 >= counts.total() else Content.WORDS
