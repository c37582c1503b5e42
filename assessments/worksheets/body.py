"""Tells the rows of the table from what lies among and below them: titles, repeated headers, totals, signatures."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from assessments.beliefs import FACTORS

from .grid import Budget, cell_at
from .headers.labels import Label, read_label
from .headers.mapping import Table
from .headers.profiles import Content, content_of
from .headers.words import fold
from .problems import list_rows

# Only such words may follow, because "Total loss of power" is a failure mode.
_TOTAL = re.compile(
    r"(?:(?:grand |sub)?totals?|sum|average|avg|mean|median|max(?:imum)?|min(?:imum)?|highest|lowest|count|summe|gesamt"
    r"|mittelwert|durchschnitt|moyenne|somme|promedio|suma|media|soma|totale|合计|总计|平均值?"
    r"|(?:action |rpn )?thresholds?)"
    r"(?:\W+(?:rpn|rpz|npr|ipr|score|rating|value|risk|priority|number|factor|column|severity|of|all|the|per|sum)s?)*\W*"
)
_EXAMPLE = re.compile(
    r"[(\[]?(?:example|beispiel|exemple|ejemplo|exemplo|esempio|示例|例)(?: ?\d)? ?(?:[-–:：)\]]|$)|e\.g\."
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
_APPENDIX = re.compile(r"\b(?:scales?|legend|key|criteria|guide|top|highest|summary|ranking|sorted|pareto)\b", re.I)
_IMPRINT = re.compile(r"FMEC?A|AMDEC|AMEF|\bRPN\b|©|[Cc]onfidential|https?:")
_DESCRIBING = ("name", "cause", "effect")
_EXAMPLE_ROWS = 10
_APPENDIX_ROWS = 60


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
        self._header = {self._signature(self._grid.rows.get(row, [])) for row in table.block.rows}
        self._subject = [column.index for column in used if column.role in (*_DESCRIBING, "item", "ref", "expert")]
        self._stages = [
            column.index
            for column in used
            if column.role in ("extra", "action_status") and any(map(_stage_of, column.samples))
        ]
        self._wording = [index for index in self._texts if index != table.index_of("ref")]
        first_rating = min(self._factors, default=self._width)
        self._banners = {
            merge.top
            for merge in self._grid.merges
            if merge.left <= self._name and merge.right >= first_rating > merge.left
        }
        self._left_out: list[int] = []
        self._rerated: list[int] = []
        self._examples: list[int] = []
        # Short rows are padded to the header, so a wide header multiplies what the file itself holds.
        Budget().spend(cells=len(self._grid.rows) * len(table.columns))

    def _signature(self, cells: list[str]) -> tuple[str, ...]:
        return tuple(cell_at(cells, index) for index in self._used)

    def rows(self) -> Iterator[Row]:
        last_rated = next((row for row in reversed(self._grid.rows) if self._is_rated(self._grid.rows[row], 3)), -1)
        carried_by_row = self._grid.merged_from_above(self._table.block.last + 1)
        previous, title, in_footer = self._table.block.last, "", False
        last_read: list[str] = []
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
            if after_gap and _APPENDIX.search(title[:80]) and self._adds_nothing(number):
                self._left_out += [row for row in self._grid.rows if row >= number]
                break
            if title and after_gap and self._names_factors(self._grid.rows.get(number + 1, [])):
                continue
            if self._signature(cells) in (self._header if is_rated else self._above):
                in_footer = False
                continue
            is_tail = number > last_rated > self._table.block.last
            if is_rated:
                in_footer = in_footer and (is_tail or not self._is_described(cells))
            elif not carried and self._starts_footer(cells, filled, after_gap and is_tail):
                in_footer = True
            elif in_footer and not is_tail and sum(bool(cells[at]) for at in self._describing) > 1:
                in_footer = False
            is_template = (not is_rated and self._is_instruction(cells)) or (not carried and self._is_unused(cells))
            if in_footer or is_template or self._is_total(cells, filled):
                self._left_out.append(number)
            elif self._stages and last_read and self._rates_again(cells, last_read):
                self._rerated.append(number)
            elif number not in self._banners:
                for index, value in carried.items():
                    if index < self._width:
                        cells[index] = value
                if number < self._table.block.last + _EXAMPLE_ROWS and self._is_example(cells):
                    self._examples.append(number)
                last_read = cells
                yield Row(number, cells, carried)
        for rows, message in (
            (self._left_out, "Left out as no part of the table (totals, notes, signatures)"),
            (self._rerated, "Left out as the ratings after an action of the row above"),
            (self._examples, "Read, but marked as an example; delete it if it came with the template"),
        ):
            if rows:
                self._table.log.warn(f"{message}: row {list_rows(rows)}.")

    def _adds_nothing(self, title_row: int) -> bool:
        """The rated rows below a title are only a scale's levels, or rows from above listed again."""
        rated = [self._rating_of(cells) for row, cells in self._last_rows if row > title_row and self._is_rated(cells)]
        return (
            bool(rated)
            and self._last_rows[0][0] <= title_row
            and len(self._factors) == 3
            and self._table.index_of("expert") is None
            and (
                all(self._first_rows[rating] < title_row for rating in rated)
                or (len(rated) > 1 and all(len(set(rating[:3])) == 1 for rating in rated))
            )
        )

    def _rating_of(self, cells: list[str]) -> tuple[str, ...]:
        return tuple(cell_at(cells, index) for index in (*self._factors, *self._subject))

    @cached_property
    def _last_rows(self) -> list[tuple[int, list[str]]]:
        return list(self._grid.rows.items())[-_APPENDIX_ROWS:]

    @cached_property
    def _first_rows(self) -> dict[tuple[str, ...], int]:
        return {self._rating_of(cells): row for row, cells in reversed(self._grid.rows.items())}

    def _is_unused(self, cells: list[str]) -> bool:
        """A template's spare row: no text, and the same preset in every rating cell, such as 1 or "Select"."""
        if len(self._factors) < 2 or any(cells[index] for index in self._wording):
            return False
        preset, *others = {cells[index] for index in self._factors}
        return not others and (preset == "1" or content_of(preset) <= Content.WORDS)

    def _rates_again(self, cells: list[str], above: list[str]) -> bool:
        """Some forms give each failure mode a Before row and an After row."""
        is_next_stage = any((_stage_of(above[at]), _stage_of(cells[at])) == ("before", "after") for at in self._stages)
        return is_next_stage and all(cells[at] in ("", above[at]) for at in self._subject)

    def _is_example(self, cells: list[str]) -> bool:
        return any(_EXAMPLE.match(cells[at][:20].lower()) for at in (self._used[0], *self._subject))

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
            len(filled[0]) < 60
            and _TOTAL.fullmatch(filled[0].lower()) is not None
            and sum(content_of(cells[at]) <= Content.WORDS for at in self._texts if cells[at]) <= 1
        )


def _stage_of(cell: str) -> str:
    label = read_label(cell[:40])
    return "" if not label.is_pure else "after" if label.is_after_action else "before" * ("before" in label.concepts)
