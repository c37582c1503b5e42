"""Makes a table of failure modes that are written as labels with values: under a heading each, or one to a column."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from ..accounts import Cell
from ..grid import Grid
from ..headers.block import HeaderBlock
from ..headers.labels import FAIR, read_label
from ..headers.mapping import Table, map_columns
from ..headers.profiles import Content, content_of
from ..headers.words import SCALE_HINT
from ..limits import MAX_COLUMNS
from ..regions import Region
from ..types import ReadOptions
from .packed import levels_in

_MOST_ROWS = 20_000
_LABELLED = re.compile(r"(?:[-*•+] |\d+\. )?([^\W\d_][^:：=\n]{0,39}?) ?[:：=]\s*(\S.*)", re.DOTALL)
# Between the pairs of "S: 7, O: 3".
_NEXT_PAIR = re.compile(r"(?<=\d)\s*[,;|/·× ]\s*(?=[^\W\d_][^\d:：=,;|()]{0,24}(?:\(\w\))? ?[:：=] ?\d)")
_EXPLAINED = re.compile(r"(\d{1,2})(?: ?/ ?(?:10|5))?(?: ?[-–—:,.(（] ?([^\W\d].*))?", re.DOTALL)
_NUMBERED = re.compile(r"([A-Za-z][\w.-]{0,20}?\d[\w.-]{0,20}?|\d+(?:\.\d+)*)\.?(?:\s*[:：—–]\s*|\s+-?\s*|$)(.*)")
# As in "1 - none ... 10 - fatal" or "1 (none) to 5 (fatal)", which explain a scale.
_FURTHER_LEVEL = re.compile(
    r"(?:[,;….] ?(?:10|5) ?[-–—=:] ?|\) ?(?:[-–—→…,~～]|\.+|[^\W\d]{1,5}) ?(?:10|[4-6]) ?\()[^\W\d]{3}"
)
_OF_VALUES = re.compile(r"(?i)values?|details?|contents?|entry|wert|valeur|valor|値|值|详情|값|значение")


class Pair(NamedTuple):
    label: str
    value: str
    label_at: list[Cell]
    value_at: Cell


@dataclass
class Record:
    row: int
    heading: str = ""
    pairs: dict[str, Pair] = field(default_factory=dict)

    @property
    def is_rated(self) -> bool:
        if any(_FURTHER_LEVEL.search(each.value) for each in self.pairs.values() if read_label(each.label).factor):
            return False
        rated = (each for each in self.pairs.values() if content_of(each.value) == Content.RATINGS)
        return len({read_label(each.label).factor for each in rated if not SCALE_HINT.search(each.value)} - {None}) > 1

    def has(self, role: str) -> bool:
        return any(read_label(label).roles.get(role, 0) >= FAIR for label in self.pairs)

    def add(self, pair: Pair) -> None:
        """A rating may come with its reason, as in "8 - stops the line"."""
        explained = _EXPLAINED.fullmatch(pair.value) if read_label(pair.label).factor else None
        self.pairs[pair.label] = pair._replace(value=explained[1]) if explained else pair
        for factor, level in ({} if read_label(pair.label).is_after_action else levels_in(*pair[:2])).items():
            self.pairs.setdefault(factor.capitalize(), Pair(factor.capitalize(), level, [], pair.value_at))
        if explained and (reason := explained[2]):
            label = f"{pair.label} reason"
            self.pairs[label] = Pair(label, reason if "(" in reason else reason.rstrip(")）"), [], pair.value_at)

    def take_heading(self) -> None:
        numbered = _NUMBERED.fullmatch(self.heading[:2000])
        ref, name = numbered.groups() if numbered else ("", self.heading)
        values, at = {each.value for each in self.pairs.values()}, (self.row, 0)
        label, own = "Heading" if self.has("name") else "Failure mode", {}
        if ref and not self.has("ref"):
            own["ID"] = Pair("ID", ref, [], at)
        elif ref not in values:
            name = self.heading
        if name and name not in values:
            own[label] = Pair(label, name, [], at)
        if self.heading and not own:
            next(iter(self.pairs.values())).label_at.append(at)
        self.pairs = own | self.pairs


def table_of_records(grid: Grid, taken: Collection[int], options: ReadOptions) -> Table | None:
    """`taken` are the rows of the ordinary tables."""
    records = [record for record in _records(grid, taken) if record.is_rated]
    for record in records:
        record.take_heading()
    if not (records := [record for record in records if record.has("name")]):
        return None
    labels = list(dict.fromkeys(label for record in records for label in record.pairs))[:MAX_COLUMNS]
    origins: dict[Cell, list[Cell]] = {(0, column): [] for column in range(len(labels))}
    region = Region(grid.name, grid.budget, grid.hidden, None, {0: labels}, origins=origins)
    row = 0
    for record in records:
        row = max(row + 1, record.row)
        region.add_row(row, [record.pairs[label].value if label in record.pairs else "" for label in labels])
        for column, pair in enumerate(map(record.pairs.get, labels)):
            if pair:
                origins[0, column] += pair.label_at
                origins[row, column] = [pair.value_at]
    block = HeaderBlock((0,), 0, {column: [label] for column, label in enumerate(labels)})
    return map_columns(region, block, options)


def _records(grid: Grid, taken: Collection[int]) -> Iterator[Record]:
    """A record ends at a heading, or where a label comes again."""
    starts = {span.start: span for span in grid.tables}
    record, titles, skipped = Record(0), dict[int, tuple[str, Cell]](), -1
    # The values of each label, for a table with a failure mode in each column.
    lines: list[list[Pair]] = []
    for row, cells in islice(grid.rows.items(), _MOST_ROWS):
        if row in grid.headings:
            yield from _by_column(lines) or [record]
            record, titles, lines = Record(row, cells[0]), {}, []
        if row in grid.headings or row in taken or row <= skipped:
            continue
        if row in starts and (lying := _lying_pairs(grid, starts[row])):
            found, skipped = [[pair] for pair in lying], starts[row].stop - 1
        elif row in starts and _heads_values(cells):
            titles = {at: (cell, (row, at)) for at, cell in enumerate(cells) if cell}
            continue
        else:
            found = _pairs_in(row, cells)
        for first, *others in found:
            if first.label in record.pairs:
                yield from _by_column(lines) or [record]
                record, lines = Record(row), []
            first.label_at.extend(place for _title, place in titles.values())
            lines.append([first, *others])
            record.add(first)
            for pair in others:
                if title := titles.get(pair.value_at[1]):
                    stage = "(after)" if read_label(title[0]).is_after_action else title[0]
                    record.add(pair._replace(label=f"{pair.label} {stage}"))
    yield from _by_column(lines) or [record]


def _by_column(lines: list[list[Pair]]) -> list[Record]:
    names = next((line for line in lines if read_label(line[0].label).roles.get("name", 0) >= FAIR), [])
    records = {pair.value_at[1]: Record(pair.value_at[0]) for pair in names if len(names) > 1}
    for pair in (pair for line in lines for pair in line if pair.value_at[1] in records):
        records[pair.value_at[1]].add(pair)
    return list(records.values()) if sum(record.is_rated for record in records.values()) > 1 else []


def _heads_values(cells: list[str]) -> bool:
    """As "Field | Value" does."""
    label, value, *_rest = *cells, "", ""
    names_values = bool(_OF_VALUES.fullmatch(value)) or read_label(value).is_pure
    return names_values and len(value) < 24 and not read_label(label).factor


def _lying_pairs(grid: Grid, span: range) -> list[Pair]:
    """A table of one failure mode's ratings alone: S, O and D over one row."""
    rows = [row for row in span[:4] if row in grid.rows]
    if len(rows) != 2 or sum(bool(read_label(cell).factor) for cell in grid.rows[rows[0]]) < 2:
        return []
    return [
        Pair(label, value, [(rows[0], at)], (rows[1], at))
        for at, (label, value) in enumerate(zip(*(grid.rows[row] for row in rows), strict=False))
        if label and value
    ]


def _pairs_in(row: int, cells: list[str]) -> list[list[Pair]]:
    """For each label of the row, a pair for each of its values."""
    first, *others = (at for at, cell in enumerate(cells) if cell)
    label = cells[first].rstrip(":： ")
    if others:
        is_label = 0 < len(label) <= 60 and any(map(str.isalpha, label))
        return [[Pair(label, cells[at], [(row, first)], (row, at)) for at in others]] if is_label else []
    parts = _NEXT_PAIR.split(cells[first]) if len(cells[first]) < 200 else [cells[first]]
    matches = [match for part in parts if (match := _LABELLED.fullmatch(part))]
    return [[Pair(match[1], match[2], [], (row, first))] for match in matches] if len(matches) == len(parts) else []
