"""Reads the scales that a file explains, to notice one on which 1 is the worst and to suggest levels for words."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from ..accounts import Account
from ..grid import Grid, cell_at
from ..headers.labels import read_label
from ..level_words import LETTERED_LEVEL, UNDETECTABLE, step_of, word_key
from ..problems import ProblemLog, column_letter
from ..questions import Answer, Question

_MARK = re.compile(r"(\d{1,2})(?: ?[-–~] ?\d{1,2})?|[A-J]|[IVX]{1,4}")
_INLINE = re.compile(r"(?<![\w.,-])(\d{1,2}|[A-J]|[IV]{1,3}) ?[=:–—(-] ?([^\W\d][^\d,;=()\n]{1,40})")
_ROWS_SEARCHED = 1500
_TITLE_REACH = 14
_NO_FACTOR = "other"


class Scale(NamedTuple):
    sheet: str
    # Empty if the legend does not say what it is for.
    factor: str
    column: int


class Entry(NamedTuple):
    scale: Scale
    mark: str
    text: str
    place: str

    @property
    def level(self) -> int:
        return int(number[0]) if (number := re.match(r"\d+", self.mark)) else 0


def entries_around(accounts: list[Account]) -> list[Entry]:
    entries: list[Entry] = []
    for account in accounts:
        for row, _fate, columns in islice(account.unused(), _ROWS_SEARCHED):
            entries += _entries_in_row(account.grid, row, columns[:40])
    return entries


def entries_within(texts: Iterable[str], scale: Scale) -> list[Entry]:
    """From a rating column's own title and cells, as in "1 - Catastrophic"."""
    place = f"column {column_letter(scale.column)}"
    return [Entry(scale, mark, words, place) for text in texts for mark, words in _INLINE.findall(text[:400])]


def _entries_in_row(grid: Grid, row: int, columns: list[int]) -> Iterator[Entry]:
    cells = grid.rows[row]
    marks = [at for at in columns if _MARK.fullmatch(cells[at])]
    for at in columns if len(marks) <= 4 else ():
        place = f"cell {column_letter(at)}{row + 1}"
        if at in marks:
            continue
        if marks and any(map(str.isalpha, cells[at])):
            mark = max((each for each in marks if each < at), default=marks[0])
            yield Entry(Scale(grid.name, _factor_over(grid, row, at, mark), at), cells[mark], cells[at], place)
        elif inline := _INLINE.findall(cells[at][:1000]):
            lead = read_label(re.split(r"[\d:]", cells[columns[0]], maxsplit=1)[0])
            scale = Scale(grid.name, lead.factor or _factor_over(grid, row, at), at)
            yield from (Entry(scale, mark, text, place) for mark, text in inline)


def _factor_over(grid: Grid, row: int, *columns: int) -> str:
    """What the nearest title above says that the scale is for."""
    for above in range(row - 1, max(row - _TITLE_REACH, -1), -1):
        cells = grid.rows.get(above, [])
        if any(_MARK.fullmatch(cell_at(cells, at)) for at in columns):
            continue
        filled = list(filter(None, cells))
        for cell in filled if len(filled) == 1 else (cell_at(cells, at) for at in columns):
            title = cell if len(cell) < 60 else cell.partition("(")[0]
            label = read_label(title if len(title) < 60 else "")
            if label.factor or label.concepts & {"priority", "rpn", "id", "number", "step"}:
                return label.factor or _NO_FACTOR
    return read_label(grid.name).factor or ""


def ask_about_reversal(entries: list[Entry], factors: list[str], log: ProblemLog) -> None:
    """`factors` are those that the table has."""
    scales: dict[Scale, list[Entry]] = defaultdict(list)
    for entry in entries:
        if 0 < entry.level <= 10 and entry.scale.factor != _NO_FACTOR:
            scales[entry.scale].append(entry)
    slopes = {scale: _slope(levels) for scale, levels in scales.items()}
    falling = [scale for scale, slope in slopes.items() if slope < 0 and (scale.factor or max(slopes.values()) <= 0)]
    named = {scale.factor for scale in falling}
    if not (doubtful := [factor for factor in factors if factor in named or "" in named]):
        return
    levels = sorted(scales[falling[0]], key=lambda each: each.level)
    where = ", ".join(filter(None, [falling[0].sheet and f'sheet "{falling[0].sheet}"', levels[0].place]))
    top = (("scale", str(levels[-1].level)),) if len(levels) > 1 and levels[-1].level >= 3 else ()
    # A legend for one factor often holds for the others too.
    offers = dict.fromkeys(map(tuple, (doubtful, factors, [each for each in factors if each != "detection"])))
    log.ask(
        "reversed",
        f'The legend in {where} says that 1 is "{levels[0].text[:40].strip()}". Here the highest level is the worst, '
        "so the ranking may be upside down. Is 1 the worst?",
        *(
            Answer(f"Yes, reverse {' and '.join(offer)}", (*(("reverse", factor) for factor in offer), *top))
            for offer in offers
            if offer
        ),
        Answer("No, the highest is the worst"),
    )


def ask_about_categories(entries: list[Entry], log: ProblemLog) -> None:
    """For a severity of 1 to 4 that is the only rating, as in MIL-STD-1629 and ECSS, where 1 is catastrophic."""
    if not any(entry.level == 1 and entry.scale.factor in ("severity", "") for entry in entries):
        log.ask(
            "reversed",
            "Severity alone is rated, from 1 to 4. In such categories 1 is often the worst, but here the highest level "
            "is. Is 1 the worst?",
            Answer("Yes, reverse severity", (("reverse", "severity"), ("scale", "4"))),
            Answer("No, the highest is the worst"),
        )


def _slope(levels: list[Entry]) -> int:
    """Below 0 if its level 1 is the worst, above 0 if that is the mildest, and 0 if it does not say."""
    lowest, highest = (end(levels, key=lambda each: each.level) for end in (min, max))
    if lowest.level != 1:
        return 0
    if lowest.scale.factor == "detection":  # for which "very high" is usually the best
        return -1 if UNDETECTABLE.match(lowest.text.lower()) else 0
    first, last = step_of(lowest.text), step_of(highest.text)
    if first == 5 and lowest.scale.factor and last != 5 - (lowest is highest):
        return -1
    return -1 if first >= 4 and 0 < last <= 2 else int(0 < first <= 2)


def with_suggestions(question: Question, entries: list[Entry], scale: int) -> Question:
    """For ratings in words: by the file's legend, or else by what the words mean, which for detection is unclear."""
    fitting = [each for each in entries if each.scale.factor in (question.factor, "")]
    levels = {word_key(each.text): each.level for each in fitting if 0 < each.level <= scale}
    lettered = [each for each in fitting if not each.level]
    order = [each for each in lettered if each.scale == lettered[0].scale]
    has_direction = question.factor != "detection"
    if has_direction and 1 < len(order) <= scale:
        first, last = step_of(order[0].text), step_of(order[-1].text)
        if first and last and first != last:
            rising = order if first < last else order[::-1]
            levels |= {word_key(each.mark): level for level, each in enumerate(rising, 1)}

    def suggested(word: str) -> int | None:
        if (match := LETTERED_LEVEL.fullmatch(word)) and 0 < int(match[1]) <= scale:
            return int(match[1])
        step = step_of(word) if has_direction else 0
        return levels.get(word_key(word)) or (round(1 + (step - 1) * (scale - 1) / 4) if step else None)

    return replace(question, words={word: suggested(word) for word in question.words})
