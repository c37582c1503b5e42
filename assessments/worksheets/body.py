"""Tells the rows of the table from what lies among and below them: titles, repeated headers, totals, signatures."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from assessments.beliefs import FACTORS

from .grid import Budget, cell_at
from .headers.labels import Label, read_label
from .headers.mapping import Table
from .headers.profiles import Content, content_of
from .headers.words import fold
from .problems import list_rows

_TOTAL = re.compile(
    r"(?:(?:grand |sub)?totals?|sum|average|avg|mean|median|max(?:imum)?|min(?:imum)?|count|summe|gesamt|mittelwert"
    r"|durchschnitt|moyenne|somme|promedio|suma|media|soma|totale|合计|总计|平均值?)"
    r"(?: (?:rpn|rpz|npr|score|rating))?\W*"
)
_FOOTER = re.compile(
    r"(?:prepared|approved|reviewed|checked|created|compiled|issued|released|signed|verified|generated|exported)"
    r" (?:by|on)\b"
    r"|(?:erstellt|gepruft|freigegeben|genehmigt) (?:von|durch|am)\b|(?:redige|approuve|verifie|valide|etabli) par\b"
    r"|(?:elabor|aprob|aprov|revis|prepar)ado por\b|(?:redatto|approvato|verificato) da\b|page \d+ of \d+|#\s"
    r"|(?:revision(?: history| log)?|rev|change (?:log|history)|version|signatures?|approvals?|sign.?off|key"
    r"|legend[ea]?|notes?|remarks?|source|author|date|erstellt|gepruft|freigegeben|freigabe|unterschrift|datum"
    r"|anderungshistorie"
    r"|hinweis|visa|firmas?|leyenda|notas?|assinaturas?|(?:rating|severity|occurrence|detection) (?:scales?|criteria)"
    r"|编制|审核|批准|核准|制表|修订记录|版本|备注|说明|注)\.? ?(?::|$)"
)
_IMPRINT = re.compile(r"FMEC?A|AMDEC|AMEF|\bRPN\b|©|[Cc]onfidential|https?:")
_DESCRIBING = ("name", "cause", "effect")


class Row(NamedTuple):
    number: int
    # With the values that merged cells carry down, and padded to the table's width.
    cells: list[str]
    carried: dict[int, str]


class Body:
    def __init__(self, table: Table) -> None:
        self._table, self._grid = table, table.grid
        used = [column for column in table.columns if column.role != "ignore"]
        self._used = [column.index for column in used]
        self._width = table.columns[-1].index + 1
        self._factors = {column.index: column.role for column in used if column.role in FACTORS}
        self._describing = [column.index for column in used if column.role in _DESCRIBING]
        self._texts = [column.index for column in used if column.role not in (*FACTORS, "rpn")]
        self._name = table.index_of("name") or 0
        self._above = {self._signature(cells) for row, cells in self._grid.rows.items() if row <= table.block.last}
        first_rating = min(self._factors, default=self._width)
        self._banners = {
            merge.top
            for merge in self._grid.merges
            if merge.left <= self._name and merge.right >= first_rating > merge.left
        }
        self._left_out: list[int] = []
        # Short rows are padded to the header, so a wide header multiplies what the file itself holds.
        Budget().spend(cells=len(self._grid.rows) * len(table.columns))

    def _signature(self, cells: list[str]) -> tuple[str, ...]:
        return tuple(cell_at(cells, index) for index in self._used)

    def rows(self) -> Iterator[Row]:
        last_rated = next((row for row in reversed(self._grid.rows) if self._is_rated(self._grid.rows[row], 3)), -1)
        carried_by_row = self._grid.merged_from_above(self._table.block.last + 1)
        previous, title, in_footer = self._table.block.last, "", False
        for number, own in self._grid.rows.items():
            if number <= self._table.block.last:
                continue
            cells = own + [""] * (self._width - len(own))
            filled = [cells[index] for index in self._used if cells[index]]
            if not filled:
                continue
            carried = carried_by_row.get(number, {})
            after_gap, previous = number > previous + 1 and not carried, number
            is_rated = self._is_rated(cells)
            if not is_rated and self._starts_other_table(own, title):
                if number < last_rated:
                    self._table.log.warn(
                        "Another table starts here, and was not read. To read it, choose its header row.", number
                    )
                else:
                    self._left_out += [row for row in self._grid.rows if row >= number]
                break
            title = filled[0] if len(filled) == 1 else ""
            if title and after_gap and self._names_factors(self._grid.rows.get(number + 1, [])):
                continue
            if not is_rated and self._signature(cells) in self._above:
                in_footer = False
                continue
            is_tail = number > last_rated > self._table.block.last
            if is_rated:
                in_footer = in_footer and (is_tail or not self._is_described(cells))
            elif not carried and self._starts_footer(cells, filled, after_gap and is_tail):
                in_footer = True
            elif in_footer and not is_tail and sum(bool(cells[at]) for at in self._describing) > 1:
                in_footer = False
            if in_footer or self._is_total(cells, filled) or (not is_rated and self._is_instruction(cells)):
                self._left_out.append(number)
            elif number not in self._banners:
                for index, value in carried.items():
                    if index < self._width:
                        cells[index] = value
                yield Row(number, cells, carried)
        if self._left_out:
            self._table.log.warn(
                f"Left out as no part of the table (totals, notes, signatures): row {list_rows(self._left_out)}."
            )

    def _is_rated(self, cells: list[str], at_least: int = 2) -> bool:
        needed = min(at_least, len(self._factors))
        for index in self._factors:
            needed -= content_of(cell_at(cells, index)) == Content.RATINGS
            if not needed:
                return True
        return False

    def _is_described(self, cells: list[str]) -> bool:
        return any(content_of(cells[at]) <= Content.WORDS for at in self._describing)

    def _names_factors(self, cells: list[str]) -> dict[int, Label]:
        """The row's rating headers, if it has all three."""
        labels = {at: read_label(cell) for at, cell in enumerate(cells[: self._used[-1] + 2]) if 0 < len(cell) < 40}
        labels = {at: label for at, label in labels.items() if label.factor and label.is_pure and at >= self._used[0]}
        return labels if len({label.factor for label in labels.values()}) == 3 else {}

    def _starts_other_table(self, cells: list[str], title: str) -> bool:
        """A header whose ratings stand in other columns, or are those after the actions."""
        if not (labels := self._names_factors(cells)):
            return False
        if read_label(title).is_after_action:
            return True
        return self._signature(cells) not in self._above and not self._repeats_header(labels, cells)

    def _repeats_header(self, labels: dict[int, Label], cells: list[str]) -> bool:
        same = all(at in labels and labels[at].factor == role for at, role in self._factors.items())
        if not same or any(labels[at].is_after_action for at in self._factors):
            return False
        if "name" in read_label(cell_at(cells, self._name)).roles:
            self._above.add(self._signature(cells))
        return self._signature(cells) in self._above

    def _starts_footer(self, cells: list[str], filled: list[str], is_set_apart: bool) -> bool:
        if _FOOTER.match(fold(filled[0][:60])) and sum(bool(cells[at]) for at in self._describing) < 3:
            is_item = cells[self._name] and cells[self._name] != filled[0] and filled[0].isalpha()
            if is_set_apart or not is_item:
                return True
        if not is_set_apart:
            return False
        ratings = [content_of(cells[index]) for index in self._factors if cells[index]]
        if self._is_described(cells):
            is_alone = len(filled) == 1 and self._name == self._used[0]
            is_note = is_alone and (len(self._describing) > 1 or _IMPRINT.search(filled[0]) is not None)
            return is_note or (len(ratings) > 0 and max(ratings) <= Content.WORDS)
        return not any(cells[at] for at in self._describing) and not self._is_rated(cells)

    def _is_instruction(self, cells: list[str]) -> bool:
        """Templates explain each rating in a row of their own."""
        texts = [cells[index] for index in self._factors if cells[index]]
        return len(texts) >= 2 and all(len(text) > 40 and len(text.split()) > 6 and text[0].isalpha() for text in texts)

    def _is_total(self, cells: list[str], filled: list[str]) -> bool:
        return (
            len(filled[0]) < 24
            and _TOTAL.fullmatch(filled[0].lower()) is not None
            and sum(content_of(cells[at]) <= Content.WORDS for at in self._texts if cells[at]) <= 1
        )
