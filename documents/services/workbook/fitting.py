"""How tall a text is in a cell. No program fits a row to a merged cell, and LibreOffice fits none on opening."""

import math
import re
from functools import lru_cache

FONT_SIZE = 9
LINE, PADDING = 11.6, 4
# In points, as all sizes here: a spreadsheet's row can be no taller, and its height is cut to whole pixels.
TALLEST_ROW = 408
_PIXEL = 0.75
_EAST_ASIAN_LINE = 13.6
_EAST_ASIAN = re.compile("[\u1100-\u11ff\u2e80-\U0001faff]")
# A line may end after any of these pieces.
_PIECES = re.compile("[\u2e80-\uabff][，。、；：！？）]?|[^ \u2e80-\uabff]+ *| +")
# In Arial, as shares of the font's size, rounded up.
_WIDTHS = {
    **dict.fromkeys(map(chr, range(0x250)), 0.57),
    **dict.fromkeys("ijl'|", 0.24),
    **dict.fromkeys(" ft.,:;!I/[]", 0.29),
    **dict.fromkeys("r()-", 0.34),
    **dict.fromkeys("cksvxyzJ", 0.51),
    **dict.fromkeys("ABCDEFHKLNPRSTUVXYZwÄÜ&", 0.73),
    **dict.fromkeys("GOQÖ", 0.79),
    **dict.fromkeys("mM%", 0.89),
    **dict.fromkeys("W@—…", 1.02),
    "\u2060": 0,
}
# Programs and printers differ, and a line too many does no harm.
_MARGIN = 1.06


def rows_for(height: float) -> tuple[int, float]:
    """How many rows a line takes, and their height. One that no row can hold gets low ones, so a page can end in it."""
    count = 1 if height <= TALLEST_ROW else math.ceil(height / (10 * LINE))
    return count, math.ceil(height / count / _PIXEL) * _PIXEL


def points(width: float) -> float:
    """A column's width, from characters."""
    return 5.25 * width + 3.75


@lru_cache(maxsize=50_000)
def width_of(piece: str) -> float:
    return FONT_SIZE * _MARGIN * sum(_WIDTHS.get(char, 0.7 if char < "\u1100" else 1.02) for char in piece)


def height_of(text: str, width: float) -> float:
    """In points, in a column that is `width` characters wide."""
    if len(text) * 1.3 <= width and text.isascii() and "\n" not in text and not text.isupper():
        return LINE + PADDING
    return _height(text, points(width) - 5)


@lru_cache(maxsize=4096)
def _height(text: str, room: float) -> float:
    lines = 0
    for paragraph in text.split("\n"):
        lines, used = lines + 1, 0.0
        for piece in _PIECES.findall(paragraph):
            needed = width_of(piece)
            if used and used + needed - piece.endswith(" ") * 2.7 > room:
                lines, used = lines + 1, 0.0
            used += needed
            if used > room + 2.7:  # a word that is too long is broken
                more, used = divmod(used, max(room - FONT_SIZE, FONT_SIZE))
                lines += int(more)
    return lines * (LINE if text.isascii() or not _EAST_ASIAN.search(text) else _EAST_ASIAN_LINE) + PADDING
