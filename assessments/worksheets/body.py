"""Tells the rows of the table from what lies among and below them: repeated headers, totals, notes, signatures."""

import re
from collections.abc import Iterator
from functools import cached_property, lru_cache

from assessments.beliefs import FACTORS

from .accounts import BESIDE, TITLE, Fate, left_out
from .grid import Budget, cell_at
from .headers.labels import read_label
from .headers.mapping import Table
from .headers.profiles import Content, column_content, content_of
from .headers.words import fold, folded_pattern
from .problems import list_rows
from .questions import Answer
from .rows import Row

# Only such words may follow, because "Total loss of power" is a failure mode.
_TOTAL = re.compile(
    r"(?:(?:grand |sub)?totals?|sum|average|avg|mean|median|max(?:imum)?|min(?:imum)?|highest|lowest|count|summe|gesamt"
    r"|mittelwert|durchschnitt|moyenne|somme|promedio|suma|media|soma|totale|totaal|razem|toplam|итого|всего|среднее"
    r"|合计|总计|合計|平均值?|합계|평균|(?:action |rpn )?thresholds?)"
    r"(?:\W+(?:rpn|rpz|npr|ipr|score|rating|value|risk|priority|number|factor|column|severity|of|all|the|per|sum)s?)*\W*"
)
_EXAMPLE = re.compile(
    r"[(\[]?(?:example|beispiel|exemple|ejemplo|exemplo|esempio|voorbeeld|пример|示例|例|예시)"
    r"(?: ?\d)? ?(?:[-–:：)\]]|$)|e\.g\."
)
_FOOTER = folded_pattern(
    r"(?:prepared|approved|reviewed|checked|created|compiled|issued|released|signed|verified|generated|exported)"
    r" (?:by|on)\b|(?:erstellt|gepruft|freigegeben|genehmigt) (?:von|durch|am)\b"
    r"|(?:redige|approuve|verifie|valide|etabli) par\b|(?:elabor|aprob|aprov|revis|prepar)ado por\b"
    r"|(?:redatto|approvato|verificato) da\b|page \d+ of \d+|#\s|※|©"
    r"|(?:revision(?: history| log)?|rev|change (?:log|history)|version|signatures?|approvals?|sign.?off|key"
    r"|abbreviations?"
    r"|legend[ea]?|notes?|remarks?|source|author|date|erstellt|gepruft|freigegeben|freigabe|unterschrift|datum"
    r"|anderungshistorie|hinweis|visa|firmas?|leyenda|notas?|assinaturas?|opracowal|zatwierdzil|hazirlayan"
    r"|(?:rating|severity|occurrence|detection) (?:scales?|criteria)|onaylayan|составил|утвердил|примечание"
    r"|编制|审核|批准|核准|制表|修订记录|版本|备注|说明|注|作成者?|承認者?|備考|작성자?|승인|비고)\.? ?(?::|$)"
)
_SIGNING = folded_pattern(
    r"(?:(?:prepared|approved|reviewed|checked|issued|released|signed|verified|erstellt|gepruft|freigegeben)(?: by)?"
    r"|(?:team )?members?|name|role|position|department|title|date|datum|signature|unterschrift|author|approver"
    r"|reviewer|编制|审核|批准|会签|日期|作成|審査|確認|承認|작성|검토|승인)\W*"
)
APPENDIX = re.compile(r"\b(?:scales?|legend|key|criteria|guide|top|highest|summary|ranking|sorted|pareto)\b", re.I)
_IMPRINT = re.compile(r"FMEC?A|AMDEC|AMEF|\bRPN\b|©|[Cc]onfidential|https?:")
_DESCRIBING = ("name", "cause", "effect")
_EXAMPLE_ROWS = 10
_APPENDIX_ROWS = 60

FOOTER = left_out("no part of the table (totals, notes, signatures)")
SPARE = left_out("a template's spare row or instructions")
_RERATED = left_out("the ratings after an action of the row above")
_REPEATED = left_out("a repeat of what stands above the table", quietly=True)
_SKIPPED = left_out("your choice", quietly=True)
_COVERED = left_out("hidden under a merged cell")


@lru_cache(maxsize=4096)
def is_total(cell: str) -> bool:
    return len(cell) < 60 and _TOTAL.fullmatch(cell.lower()) is not None


class Body:
    def __init__(self, table: Table) -> None:
        self._table, self._grid, self._marks = table, table.grid, table.marks
        used = [column for column in table.columns if column.role != "ignore"]
        self._used = [column.index for column in used]
        self._ignored = [column.index for column in table.columns if column.role == "ignore"]
        self._width = table.columns[-1].index + 1
        self._factors = [column.index for column in used if column.role in FACTORS]
        self._in_words = table.columns_in_words()
        self._describing = [column.index for column in used if column.role in _DESCRIBING]
        self._texts = [column.index for column in used if column.role not in (*FACTORS, "rpn")]
        self._name = table.index_of("name") or 0
        above = (cells for row, cells in self._grid.rows.items() if row <= table.block.last)
        self._above = set(map(self._signature, above))
        self._header = {self._signature(self._grid.rows.get(row, [])) for row in table.block.rows}
        self._header_names = {self._grid.cell(row, self._name) for row in table.block.rows}
        self._subject = [column.index for column in used if column.role in (*_DESCRIBING, "item", "ref", "expert")]
        self._stages = [
            column.index
            for column in used
            if column.role in ("extra", "action_status") and any(map(_stage_of, column.samples))
        ]
        self._wording = [index for index in self._texts if index != table.index_of("ref")]
        self._chosen = table.chosen_rows()
        # Short rows are padded to the header, so a wide header multiplies what the file itself holds.
        Budget().spend(cells=len(self._grid.rows) * len(table.columns))
        rated = (row for row in reversed(self._grid.rows) if self._is_rated(self._grid.rows[row], 3))
        self._last_rated = next(rated, -1)
        self._in_footer = self._in_appendix = False

    def _signature(self, cells: list[str]) -> tuple[str, ...]:
        return tuple(cell_at(cells, index) for index in self._used)

    def rows(self) -> Iterator[Row]:
        previous = header = self._table.block.last
        self._marks.rows |= dict.fromkeys(self._table.block.rows, TITLE)
        carried_by_row, examples = self._grid.merged_from_above(header + 1), []
        last_read: list[str] = []
        apart: list[int] = []
        for number, own in self._grid.rows.items():
            if number <= header:
                continue
            cells = own + [""] * (self._width - len(own))
            if not (first := next(filter(None, map(cells.__getitem__, self._used)), "")):
                self._marks.data.add(number)
                continue
            row = Row(number, cells, carried_by_row.get(number, {}), self._is_rated(cells))
            after_gap, previous = number > previous + 1 and not row.carried, number
            if number in self._chosen:
                fate = _SKIPPED if self._chosen[number] == "skip" else None
            elif (fate := self._no_data(row, first, after_gap)) is None and self._rates_again(cells, last_read):
                fate = _RERATED
            if fate:
                self._marks.rows[number] = fate
                continue
            self._marks.data.add(number)
            for index, value in row.carried.items():
                if index < self._width:
                    if cells[index] not in ("", value):
                        self._marks.cells[number, index] = _COVERED
                    cells[index] = value
            if number < header + _EXAMPLE_ROWS and self._is_example(cells):
                examples.append(number)
            if (apart or after_gap) and number > self._last_rated > header and self._is_described(cells):
                apart.append(number)
            last_read = cells
            yield row
        self._marks.cells |= {(row, index): BESIDE for row in self._marks.rows for index in self._ignored}
        self._ask_about([row for row in apart if row not in self._chosen])
        if examples:
            message = "Read, but marked as an example; delete it if it came with the template"
            self._table.log.warn(f"{message}: row {list_rows(examples)}.")

    def _ask_about(self, apart: list[int]) -> None:
        if apart:
            sheet = self._grid.name and f"{self._grid.name}!"
            self._table.log.ask(
                f"apart:{sheet}{apart[0] + 1}",
                f"Below the rated rows, and apart from them, stands row {list_rows(apart)} with no ratings. Does it "
                "belong to the table?",
                Answer("Yes, it is still to be rated"),
                Answer("No, leave it out", tuple(("row", f"{sheet}{row + 1}=skip") for row in apart[:_APPENDIX_ROWS])),
            )

    def _no_data(self, row: Row, first: str, after_gap: bool) -> Fate | None:
        cells, is_tail = row.cells, row.number > self._last_rated > self._table.block.last
        if self._in_appendix:
            return FOOTER
        if row.is_rated:
            if cells[self._name] in self._header_names and self._signature(cells) in self._header:
                self._in_footer = False
                return TITLE
            self._in_footer = self._in_footer and (is_tail or not self._is_described(cells))
        else:
            filled = [cells[index] for index in self._used if cells[index]]
            if after_gap and len(filled) == 1 and APPENDIX.search(first[:80]) and self._adds_nothing(row.number):
                self._in_appendix = True
                return FOOTER
            if (signature := self._signature(cells)) in self._above or repeats_header(self._table, cells):
                self._in_footer = False
                return _REPEATED if signature in self._above - self._header else TITLE
            is_note = is_tail and self._is_words_among_numbers(cells)
            if not row.carried and (is_note or self._starts_footer(cells, filled, after_gap and is_tail)):
                self._in_footer = True
            elif self._in_footer and not is_tail and sum(bool(cells[at]) for at in self._describing) > 1:
                self._in_footer = False
        if self._in_footer or (is_total(first) and self._has_no_other_words(cells)):
            return FOOTER
        is_spare = not (cells[self._name] or row.carried) and self._is_unused(cells)
        return SPARE if is_spare or (not row.is_rated and self._is_instruction(cells)) else None

    def _is_words_among_numbers(self, cells: list[str]) -> bool:
        """A footnote or a total, which would otherwise be a further line of a rank or an RPN."""
        columns = [column for column in self._table.columns if column.role != "ignore" and cells[column.index]]
        return self._table.index_of("expert") is None and all(
            column.role == "extra"
            and content_of(cells[column.index]) <= Content.WORDS
            and column_content(column.samples) in (Content.RATINGS, Content.NUMBERS)
            for column in columns
        )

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
        if not (self._stages and above):
            return False
        is_next_stage = any((_stage_of(above[at]), _stage_of(cells[at])) == ("before", "after") for at in self._stages)
        return is_next_stage and all(cells[at] in ("", above[at]) for at in self._subject)

    def _is_example(self, cells: list[str]) -> bool:
        return any(_EXAMPLE.match(cells[at][:20].lower()) for at in (self._used[0], *self._subject))

    def _is_rated(self, cells: list[str], at_least: int = 2) -> bool:
        needed = min(at_least, len(self._factors))
        for index in self._factors:
            cell = cell_at(cells, index)
            needed -= content_of(cell) == Content.RATINGS or (index in self._in_words and 0 < len(cell) < 30)
            if not needed:
                return True
        return False

    def _is_described(self, cells: list[str]) -> bool:
        return any(content_of(cells[at]) <= Content.WORDS for at in self._describing)

    def _starts_footer(self, cells: list[str], filled: list[str], is_set_apart: bool) -> bool:
        if _FOOTER.match(fold(filled[0][:60])) and sum(bool(cells[at]) for at in self._describing) < 3:
            is_item = cells[self._name] and cells[self._name] != filled[0] and filled[0].isalpha()
            if is_set_apart or not is_item:
                return True
        if len(filled) > 1 and all(_SIGNING.fullmatch(fold(cell[:30])) for cell in filled):
            return True
        if not is_set_apart:
            return False
        ratings = [content_of(cells[index]) for index in self._factors if cells[index]]
        if self._is_described(cells):
            is_alone = len(filled) == 1 and self._name == self._used[0]
            is_note = is_alone and (len(self._describing) > 1 or _IMPRINT.search(filled[0]) is not None)
            return is_note or (len(ratings) > 0 and max(ratings) <= Content.WORDS)
        return not any(cells[at] for at in self._describing)

    def _is_instruction(self, cells: list[str]) -> bool:
        """Templates explain each rating in a row of their own."""
        texts = [cells[index] for index in self._factors if cells[index]]
        return len(texts) >= 2 and all(len(text) > 40 and len(text.split()) > 6 and text[0].isalpha() for text in texts)

    def _has_no_other_words(self, cells: list[str]) -> bool:
        return sum(content_of(cells[at]) <= Content.WORDS for at in self._texts if cells[at]) <= 1


def repeats_header(table: Table, cells: list[str]) -> bool:
    """Perhaps in other words, but with the failure mode and the ratings in the same columns."""
    ratings = [column for column in table.columns if column.role in FACTORS]
    for column in ratings:
        cell = cell_at(cells, column.index)
        if not 0 < len(cell) < 80 or (label := read_label(cell)).factor != column.role or label.is_after_action:
            return False
    return len(ratings) > 1 and "name" in read_label(cell_at(cells, table.index_of("name") or 0)).roles


def _stage_of(cell: str) -> str:
    label = read_label(cell[:40])
    return "" if not label.is_pure else "after" if label.is_after_action else "before" * ("before" in label.concepts)
