"""Reads a title block and a revision table from the cells that no table has claimed."""

import re
from collections.abc import Iterable
from itertools import islice

from assessments import title_block

from ..accounts import TITLE_BLOCK, Account, Cell, left_out
from ..headers.field_labels import key_of_label
from ..headers.labels import read_label
from ..headers.words import fold, folded_pattern
from ..rows import text_of

_LABELLED = re.compile(r"(?:[-*•] )?([^\W\d_][^:：\n]{0,39}?) ?[:：]\s*(\S.*)", re.DOTALL)
_REVISION = folded_pattern(
    r"(?:rev(?:ision)?|version|issue|index|indice|版本|版次|版|개정|버전|версия)\W*(?:no|nr|level)?\W*"
)
_FRONT_MATTER_LINE = re.compile(r"""(\w[\w -]{0,39}?) ?[:=] *(["']?)([^|>\[{ ].*?)\2""")
_SETTING = left_out("front matter, which is for the program that publishes the page", quietly=True)
_PLACEHOLDER = re.compile(r"[-–—/_. ]*")
_OF_A_LEGEND = {"severity", "occurrence", "probability", "detection", "rpn", "priority"}
_NAME_OF_THE_FORM = re.compile(r"\b[DP]?FMEC?A\b")
_MOST_SEARCHED = 60
# Room is left for what the project adds.
_MOST_FIELDS = title_block.MOST_FIELDS - 10


class TitleFields:
    """Of one sheet's rows. `fields` is shared by all that are read for a file."""

    def __init__(self, fields: dict[str, str], account: Account, rows: Iterable[int]) -> None:
        self._fields, self._account, self._grid = fields, account, account.grid
        searched = list(islice(rows, _MOST_SEARCHED))
        self._front_matter = [row for row in searched if row in self._grid.front_matter]
        self._rows = searched[len(self._front_matter) :]
        self._labelled = {row for row in self._rows if any(map(_names_a_field, self._open(row).values()))}

    @property
    def is_a_cover(self) -> bool:
        return len(self._labelled) > (len(self._rows) > 5) or any(
            _revision_titles(self._open(row)) for row in self._rows
        )

    def read(self, *, takes_title: bool = False, only_revisions: bool = False) -> None:
        """With `takes_title`, a text that stands alone at the very top is the document's title."""
        for row in self._rows:
            if titles := _revision_titles(self._open(row)):
                self._read_revisions(row, titles)
        for row in () if only_revisions else self._rows:
            self._read_row(row)
        for row in self._front_matter:
            self._read_setting(row)
        # In a document, a link or a badge may stand above the title.
        top = next((row for row in self._rows[:4] if self._grid.headings.get(row) == 1), next(iter(self._rows), -1))
        level = self._grid.headings.get(top, 0)
        is_a_section = level > 1 and any(self._grid.headings.get(row, 9) <= level for row in self._rows if row > top)
        if takes_title and not is_a_section and len(first := self._open(top)) == 1:
            [(at, text)] = first.items()
            if read_label(_NAME_OF_THE_FORM.sub("fmea", text)).is_pure or _NAME_OF_THE_FORM.fullmatch(text):
                self._account.mark_cell(top, at, left_out("only the name of the form", quietly=True))
            elif 1 < len(text) <= 200 and "__" not in text and not read_label(text).concepts & _OF_A_LEGEND:
                self._keep("Heading" if "subject" in self._fields else "Subject", text, (top, at))

    def _read_setting(self, row: int) -> None:
        """Of front matter, only what a title block has too, and that the document itself does not say."""
        if text := self._open(row).get(0):
            self._account.mark_cell(row, 0, _SETTING)
            if (setting := _FRONT_MATTER_LINE.fullmatch(text)) and key_of_label(label := setting[1].replace("_", " ")):
                self._keep(label, setting[3], (row, 0))

    def _open(self, row: int) -> dict[int, str]:
        cells = enumerate(self._grid.rows.get(row, [])[:_MOST_SEARCHED])
        fates = ((at, cell, self._account.fate(row, at)) for at, cell in cells if cell)
        return {at: text_of(cell) for at, cell, fate in fates if fate.reason and not fate.is_quiet}

    def _keep(self, label: str, text: str, *cells: Cell) -> None:
        own = " ".join(label.rstrip(":： ").split())
        keys = (title_block.key_for(each) for each in (key_of_label(label) or own, own))
        key = next((each for each in keys if self._fields.get(each, text) == text or not text), "")
        fits = 0 < len(key) <= title_block.KEY_LENGTH and len(text) <= title_block.TEXT_LENGTH
        if fits and len(self._fields) < _MOST_FIELDS:
            if not _PLACEHOLDER.fullmatch(text):
                self._fields[key] = text
            for cell in cells:
                self._account.mark_cell(*cell, TITLE_BLOCK)

    def _read_row(self, row: int) -> None:
        waiting = list(self._open(row).items())
        # Beside or between labels that are known, an unknown one is a label too.
        is_in_block = any(row + step in self._labelled for step in range(-3, 4)) and len(self._labelled) > 1
        is_pairs = is_in_block and (len(waiting) == 2 or (row in self._labelled and len(waiting) % 2 == 0))
        if self._read_values_below(row, dict(waiting)) or _are_titles([cell for _at, cell in waiting]):
            return
        is_header = len(waiting) > 2 and not any(re.search(r"[\d:：]", cell) for _at, cell in waiting)
        if is_header and any(row == span.start for span in self._grid.tables):
            return
        while waiting:
            at, cell = waiting.pop(0)
            is_label = bool(key_of_label(cell)) or (len(cell) <= 40 and cell.endswith((":", "：")))
            if (labelled := _LABELLED.fullmatch(cell)) and not is_label:
                is_short = is_in_block and len(labelled[1].split()) <= 3 and len(labelled[2]) <= 200
                if key_of_label(labelled[1]) or (is_short and _may_be_label(labelled[1])):
                    self._keep(labelled[1], labelled[2], (row, at))
                continue
            value = waiting[0][1] if waiting else ""
            is_label = (is_label or is_pairs) and _may_be_label(cell)
            if is_label and value and not (key_of_label(value) or value.endswith((":", "："))):
                lines = self._lines_beside((row, at), waiting.pop(0)[0])
                self._keep(cell, "\n".join(lines.values()), (row, at), *lines)
            elif key_of_label(cell):
                self._keep(cell, "", (row, at))

    def _read_values_below(self, row: int, labels: dict[int, str]) -> bool:
        values = self._open(row + 1) if row + 1 in self._rows else {}
        is_titles = len(labels) > 1 and sum(map(bool, map(key_of_label, labels.values()))) >= 0.75 * len(labels)
        if not (is_titles and values and values.keys() <= labels.keys()) or any(map(_names_a_field, values.values())):
            return False
        for at, label in labels.items():
            self._keep(label, values.get(at, ""), (row, at), (row + 1, at))
        return True

    def _lines_beside(self, label: Cell, column: int) -> dict[Cell, str]:
        """A label that is merged over several rows has a line of its value on each."""
        last = next((merge.bottom for merge in self._grid.merges if merge[:2] == label), label[0])
        rows = (row for row in self._rows if label[0] <= row <= last)
        return {(row, column): text for row in rows if (text := self._open(row).get(column))}

    def _read_revisions(self, header: int, titles: list[int]) -> None:
        lines: list[str] = []
        used = [(header, at) for at in titles]
        for row in range(header + 1 + (header + 1 not in self._grid.rows), header + _MOST_SEARCHED):
            cells = self._open(row)
            texts = [cells.get(at, "") for at in titles]
            line = " · ".join(text for text in texts if not _PLACEHOLDER.fullmatch(text))
            if not 0 < len(texts[0]) <= 12 or len("\n".join([*lines, line])) > title_block.TEXT_LENGTH:
                break
            lines.append(line)
            used += [(row, at) for at in titles if at in cells]
        if lines:
            self._keep("Revision history", "\n".join(lines), *used)


def _names_a_field(cell: str) -> bool:
    labelled = _LABELLED.fullmatch(cell[:300])
    return bool(key_of_label(labelled[1] if labelled else cell))


def _are_titles(cells: list[str]) -> bool:
    """Of a table's columns, as "Field | Value" is."""
    is_wordy = len(cells) > 1 and all(read_label(cell).is_pure and not cell.endswith((":", "：")) for cell in cells)
    return (
        is_wordy
        and not all(map(key_of_label, cells))
        and not any(len(cell) < 3 or re.search(r"\d", cell) for cell in cells)
    )


def _may_be_label(cell: str) -> bool:
    is_column_title = cell.casefold() in ("field", "attribute", "property")
    return (
        len(cell) <= 50 and cell[0].isalpha() and not is_column_title and not read_label(cell).concepts & _OF_A_LEGEND
    )


def _revision_titles(cells: dict[int, str]) -> list[int]:
    """The columns of a revision table, if this row heads one."""
    start = next((at for at, cell in cells.items() if _REVISION.fullmatch(fold(cell[:20]))), None)
    titles = {at: cell for at, cell in cells.items() if start is not None and at >= start}
    is_header = len(titles) >= 3 and not any(re.search(r"\d", cell) for cell in titles.values())
    return list(titles) if is_header and any("date" in read_label(each).concepts for each in titles.values()) else []
