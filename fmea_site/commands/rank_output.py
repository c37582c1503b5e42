"""A ranking as CSV, or as a table for the terminal."""

import csv
import io
import unicodedata
from typing import Any

from assessments.beliefs import FACTORS
from assessments.worksheets import guard_formula
from fmea_site.core.text import one_line
from scoring.engine import FLAGS, METHODS

_TEXT_WIDTH = 44
_HEADINGS = {
    **{"rank": "Rank", "score": "Score", "severity": "S", "occurrence": "O", "detection": "D", "record": "Of record"},
    **{"action_priority": "AP", "acceptability": "Class"},
    **{"ref": "ID", "item": "Item", "name": "Failure mode", "cause": "Cause", "flags": "Flags"},
}
_NUMBERS = ("rank", "score", *FACTORS)

Result = dict[str, Any]


def as_csv(results: list[Result]) -> str:
    output = io.StringIO()
    writer = csv.writer(output)
    lines = list(map(_flat, results))
    writer.writerow(lines[0])
    for line in lines:
        writer.writerow(guard_formula(value) if isinstance(value, str) else value for value in line.values())
    return output.getvalue()


def _flat(result: Result) -> Result:
    line = result | {"flags": " ".join(result["flags"])}
    record = line.pop("record")
    return line | {f"record_{name}": level for name, level in record.items()}


def _product(record: dict[str, int | None]) -> str:
    levels = " x ".join(str(record[factor]) for factor in FACTORS if record[factor])
    return f"{levels} = {record['rpn']}" if record["rpn"] else ""


def as_table(results: list[Result], method: str) -> str:
    results = [result | {"record": _product(result["record"])} for result in results]
    keys = [key for key in _HEADINGS if key in _NUMBERS[:-1] or any(result[key] for result in results)]
    places = 4 if method == "d_topsis" else 2
    rows = [[_HEADINGS[key] for key in keys]]
    rows += [[_shown(result[key], places if key == "score" else 2) for key in keys] for result in results]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        pads = [" " * (width - _width(text)) for text, width in zip(row, widths, strict=True)]
        cells = [pad + text if key in _NUMBERS else text + pad for key, text, pad in zip(keys, row, pads, strict=True)]
        lines.append("  ".join(cells).rstrip())
    raised = {flag for result in results for flag in result["flags"]}
    lines += ["", f"Method: {METHODS[method].name}. {METHODS[method].guidance}"]
    lines += [f"{key}: {flag.explanation}" for key, flag in FLAGS.items() if key in raised]
    return "\n".join(lines) + "\n"


def _shown(value: str | float | list[str] | None, places: int) -> str:
    if value is None:
        return "-"
    if isinstance(value, list):
        return " ".join(value)
    if isinstance(value, str):
        text = one_line(value)
        return text if len(text) <= _TEXT_WIDTH else text[: _TEXT_WIDTH - 3] + "..."
    return f"{value:.{places}f}".rstrip("0").rstrip(".")


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(char) in "WF") for char in text if not unicodedata.combining(char))
