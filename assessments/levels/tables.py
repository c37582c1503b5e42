"""Reads a company's own rating table, as it is copied from a spreadsheet or a document."""

import csv
import io
import re
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.beliefs import FACTORS
from assessments.beliefs.characters import plain_characters
from assessments.beliefs.errors import quoted
from assessments.levels import Lines
from assessments.worksheets.headers.labels import read_label

_LEVELS = re.compile(r"(\d{1,2})(?: ?(?:-|to) ?(\d{1,2}))?\.?")
_LEADING_LEVELS = re.compile(r"\s*(\d{1,2}(?:\s?[-–]\s?\d{1,2})?)(?:[.):=]|\s[-–=])?\s+(.*)")
_LABEL_TITLES = ("label", "code", "letter", "class", "category")


class PastedTable(NamedTuple):
    levels: Lines
    labels: Lines


def read_table(text: str, scale: int, factors: tuple[str, ...], only: str = "") -> PastedTable:
    """The titles say which column is whose, or else `only` does. Another factor's columns are skipped."""
    rows = _rows(text)
    width = max(map(len, rows), default=0)
    rows = [row + [""] * (width - len(row)) for row in rows]
    at = _level_column(rows, width)
    first = next(number for number, row in enumerate(rows) if _levels_in(row[at]))
    titles = rows[first - 1] if first else [""] * width
    by_level = _by_level(rows[first:], at, scale, first)
    columns = [column for column in range(width) if column != at and any(row[column] for row in by_level)]
    owners = _owners(columns, titles, only)
    wanted = (only,) if only else factors

    table = PastedTable({}, {})
    for factor in wanted:
        own = [column for column in columns if owners[column] == factor]
        if labelled := [column for column in own if titles[column].casefold().endswith(_LABEL_TITLES)][:1]:
            table.labels[factor] = [row[labelled[0]] for row in by_level]
        if worded := [column for column in own if column not in labelled]:
            table.levels[factor] = [": ".join(filter(None, (row[column] for column in worded))) for row in by_level]
    if not columns:
        raise ValidationError(_("The table has levels, but no wording beside them."))
    if not (table.levels or table.labels):
        names = {"found": ", ".join(dict.fromkeys(owners.values())), "wanted": ", ".join(wanted)}
        raise ValidationError(_("By its titles, this table describes %(found)s, and not %(wanted)s.") % names)
    return table


def _rows(text: str) -> list[list[str]]:
    if "\t" not in text:
        lines = ((line, _LEADING_LEVELS.fullmatch(line)) for line in text.splitlines())
        rows = [list(match.groups()) if match else ["", line] for line, match in lines]
    else:
        try:
            rows = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t"))
        except csv.Error as error:
            raise ValidationError(_("The table could not be read: %s.") % error) from None
    return [cells for row in rows if any(cells := [" ".join(cell.split()) for cell in row])]


def _levels_in(cell: str) -> range:
    if not (match := _LEVELS.fullmatch(plain_characters(cell))):
        return range(0)
    low, high = sorted((int(match[1]), int(match[2] or match[1])))
    return range(low, high + 1)


def _level_column(rows: list[list[str]], width: int) -> int:
    counts = [sum(bool(_levels_in(row[column])) for row in rows) for column in range(width)]
    if not any(counts):
        raise ValidationError(_("No level numbers were found. Each line needs its level, as in: 10  Someone is hurt."))
    numbered = [column for column, count in enumerate(counts) if count == max(counts)]
    if len(numbered) > 1:
        raise ValidationError(_("Several columns hold level numbers. Paste the table of one factor at a time."))
    return numbered[0]


def _by_level(rows: list[list[str]], at: int, scale: int, skipped: int) -> list[list[str]]:
    found: dict[int, list[str]] = {}
    for number, row in enumerate(rows, skipped + 1):
        words = {"line": number, "text": quoted(" ".join(filter(None, row))), "scale": scale}
        if not (levels := _levels_in(row[at])):
            raise ValidationError(_("Line %(line)s has no level: %(text)s.") % words)
        if levels[0] < 1 or levels[-1] > scale:
            raise ValidationError(_("Line %(line)s is off this project's scale of 1 to %(scale)s: %(text)s.") % words)
        if found.keys() & set(levels):
            raise ValidationError(_("Line %(line)s repeats a level: %(text)s.") % words)
        found |= dict.fromkeys(levels, row)
    if missing := [str(level) for level in range(1, scale + 1) if level not in found]:
        raise ValidationError(_("The table has no line for level %s.") % ", ".join(missing))
    return [found[level] for level in range(1, scale + 1)]


def _owners(columns: list[int], titles: list[str], only: str) -> dict[int, str]:
    named = {column: read_label(title).factor for column, title in enumerate(titles)}
    # "Effect" or "Likelihood of detection" may title one column of any factor's table, but a bare name does not.
    if only and not any(title.casefold() in FACTORS for title in titles):
        return dict.fromkeys(columns, only)
    if len(mentioned := set(filter(None, named.values()))) == 1:
        named = dict.fromkeys(named, mentioned.pop())
    for column in columns:
        if not named[column]:
            message = _(
                "It is not clear which factor the column %s describes. Choose the factor, or title each column."
            )
            raise ValidationError(message % (quoted(titles[column]) if titles[column] else column + 1))
    return {column: str(named[column]) for column in columns}
