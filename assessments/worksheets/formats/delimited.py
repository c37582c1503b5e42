"""CSV, TSV and pasted rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice

from ..formula_guard import unguard_formula
from ..grid import Budget, Grid, clean_text
from ..headers.labels import read_label
from ..limits import MAX_COLUMNS, MAX_LINES, MAX_ROWS
from ..problems import WorksheetError

_SEPARATORS = "\t;,|"
_DECLARED_SEPARATOR = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)
_EMPHASIS = re.compile(r" *(\*\*|`)([^*`]+)\1 *")
_MAX_UNCLOSED_QUOTES = 100
_MAX_LINE_LENGTH = 1_000_000


def read_delimited(text: str, encoding: str) -> Grid:
    grid = Grid("", Budget(), encoding=encoding)
    if declared := _DECLARED_SEPARATOR.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _evidence_for(candidate, text[:60_000]))
    # A file written on Windows in text mode can have its line ends doubled.
    text = text.replace("\r\r\n", "\n")
    check_length(text, separator)
    lines = io.StringIO(text, newline="").readlines()
    check_line_lengths(lines)
    # Most cells repeat an earlier one, and can share its cleaned text.
    cleaned = lru_cache(maxsize=16384)(lambda field: clean_text(unguard_formula(_without_emphasis(field, separator))))
    records = enumerate(_records(lines, separator))
    while batch := {row: list(map(cleaned, fields)) if any(fields) else [] for row, fields in islice(records, 100)}:
        if max(map(len, batch.values())) <= MAX_COLUMNS and all(map(any, batch.values())):
            grid.add_filled_rows(batch)
        else:
            for row, cells in batch.items():
                grid.add_row(row, cells)
    return grid


def _without_emphasis(field: str, separator: str) -> str:
    """Rows that were copied out of a Markdown table still have its marks."""
    marked = _EMPHASIS.fullmatch(field) if separator == "|" else None
    return marked[2] if marked else field


def check_line_lengths(lines: Iterable[str]) -> None:
    if max(map(len, lines), default=0) > _MAX_LINE_LENGTH:
        raise WorksheetError(f"The file has a line of more than {_MAX_LINE_LENGTH:,} characters. Is it a worksheet?")


def check_length(text: str, separator: str) -> None:
    """Counts the rows without building them, so that a file with too many is refused at once."""
    lines = max(text.count("\n"), text.count("\r"))
    if lines > MAX_LINES:
        raise WorksheetError(f"The file is too large: it has more than {MAX_LINES:,} lines.")
    if lines > MAX_ROWS:
        sign = re.escape(separator)
        filled_row = re.compile(rf'(?:"[^"]++"|[^\s"{sign}])(?>"[^"]*+"|[^\r\n"]++)*+')
        Budget().spend(rows=sum(1 for _ in islice(filled_row.finditer(text), MAX_ROWS + 1)))


def _evidence_for(separator: str, sample: str) -> tuple[int, int]:
    """The most headers that one row yields, then the most rows of one width."""
    rows = list(islice(csv.reader(io.StringIO(sample, newline=""), delimiter=separator), 100))
    headers = max((len({cell for cell in row[:60] if read_label(cell).is_pure}) for row in rows[:40]), default=0)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return headers if headers > 2 else 0, max(widths.values(), default=0)


def _records(lines: list[str], separator: str) -> Iterator[list[str]]:
    """Strict, because a lenient reader lets one stray quotation mark swallow the rows after it."""
    position = unclosed = 0
    while position < len(lines):
        base = position
        rest = (lines[index] for index in range(base, len(lines)))
        reader = csv.reader(rest, delimiter=separator, strict=True, skipinitialspace=True)
        try:
            for record in reader:
                position = base + reader.line_num
                yield record
        except csv.Error as error:
            line = lines[position].rstrip("\r\n")
            spans_lines = base + reader.line_num > position + 1 or "end of data" in str(error)
            unclosed += spans_lines
            if "field limit" in str(error) and not spans_lines:
                raise WorksheetError(f"Line {position + 1} has a cell that is too long for a worksheet.") from error
            if (spans_lines and separator != "\t") or unclosed > _MAX_UNCLOSED_QUOTES:
                raise WorksheetError(
                    f'Line {position + 1} opens a quotation mark (") that is not closed. '
                    "The file may be cut short; otherwise close or remove the mark."
                ) from error
            yield _loose_record(line, separator)
            position += 1


def _loose_record(line: str, separator: str) -> list[str]:
    """One line that breaks the quoting rules. Pasted rows do: they quote only cells that hold a line break."""
    sign = re.escape(separator)
    cells = re.finditer(rf'{sign}(?: *"((?>[^"\t]|"")*+)" *(?={sign}|$)|([^{sign}]*))', separator + line)
    return [cell[2] if cell[1] is None else cell[1].replace('""', '"') for cell in cells]
