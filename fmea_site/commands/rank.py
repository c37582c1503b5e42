"""Ranks a worksheet with no server, database or Django."""

import argparse
import contextlib
import csv
import io
import json
import os
import sys
import unicodedata
from pathlib import Path
from typing import Any

import numpy as np

from assessments.beliefs import FACTORS, parse_belief
from assessments.worksheets import (
    MAX_FILE_BYTES,
    ROLES,
    ReadOptions,
    Worksheet,
    WorksheetError,
    column_index,
    guard_formula,
    read_worksheet,
)
from fmea_site.commands.worst_effects import panel_of, take_worst_effects
from scoring.engine import FLAGS, METHODS, factor_weights, flag_names, rank_rows, score_rows

BAD_INPUT = 2
_SHOWN_PROBLEMS = 50
_TEXT_WIDTH = 44
_HEADINGS = {
    **{"rank": "Rank", "score": "Score", "severity": "S", "occurrence": "O", "detection": "D", "action_priority": "AP"},
    **{"ref": "ID", "item": "Item", "name": "Failure mode", "cause": "Cause", "flags": "Flags"},
}
_NUMBERS = ("rank", "score", *FACTORS)

Result = dict[str, Any]


def main(argv: list[str]) -> int:
    arguments = _parser().parse_args(argv)
    try:
        worksheet = _read(arguments)
        effect_flags = take_worst_effects(worksheet)
    except OSError as error:
        return _refuse(f"{arguments.file} cannot be read: {error.strerror}.")
    except WorksheetError as error:
        return _refuse(str(error))
    _report_problems(worksheet, arguments)
    if worksheet.errors and not arguments.skip_invalid:
        return _refuse("Nothing was ranked. Correct the file, or add --skip-invalid to leave those cells unrated.")
    scale = worksheet.export.scale if worksheet.export else arguments.scale or 10
    results = _ranked(worksheet, arguments.method, scale, effect_flags)
    if all(result["rank"] is None for result in results):
        return _refuse(
            "No failure mode has all of severity, occurrence and detection, so there is nothing to rank. "
            "To name a column that was not recognised, add an option such as --column C=severity."
        )
    if arguments.format == "json":
        answer = {"method": arguments.method, "scale": scale, "count": len(results), "results": results}
        _write(json.dumps(answer, indent=2) + "\n")
    elif arguments.format == "csv":
        _write(_as_csv(results), encoding="utf-8")
    else:
        _write(_as_table(results, arguments.method))
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="quorum-fmea rank",
        description="Rank the failure modes in a worksheet. Warnings go to stderr; bad input exits with 2.",
        epilog=f"Roles for --column: {', '.join(ROLES)}.",
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="a CSV, TSV, XLSX, XLS or ODS file, or - for standard input")
    add("--method", choices=METHODS, default="rpn", help="how to combine the experts' ratings (default: rpn)")
    add("--format", choices=("table", "json", "csv"), default="table", help="default: table")
    add("--sheet", metavar="NAME", help="default: the first sheet with ratings")
    add("--scale", type=int, choices=range(3, 11), metavar="L", help="the highest level, 3 to 10 (default: 10)")
    add("--skip-invalid", action="store_true", help="leave bad cells unrated instead of stopping")
    add("--encoding", metavar="NAME", help="of a text file, such as cp1252 (default: detected)")
    add("--header-row", type=int, metavar="N", help="the last row of the header, or 0 if there is none")
    add(
        "--column",
        type=_column_choice,
        action="append",
        default=[],
        metavar="C=ROLE[:EXPERT]",
        help="what a column holds, such as C=severity or F=severity:Quality; may be repeated",
    )
    return parser


def _column_choice(text: str) -> tuple[int, str, str]:
    letters, _, choice = text.partition("=")
    role, _, expert = choice.partition(":")
    if (role := role.strip().lower()) not in ROLES:
        raise argparse.ArgumentTypeError(f"write a letter and a role, as in C=severity. Roles: {', '.join(ROLES)}")
    try:
        return column_index(letters.strip()), role, expert
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from error


def _read(arguments: argparse.Namespace) -> Worksheet:
    # One byte past the limit is enough for the reader to refuse the file.
    if arguments.file == "-":
        data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
    else:
        with Path(arguments.file).open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    options = ReadOptions(
        sheet=arguments.sheet,
        header_row=arguments.header_row,
        columns={index: role for index, role, _ in arguments.column},
        column_experts={index: expert for index, _, expert in arguments.column if expert},
        scale=arguments.scale,
        encoding=arguments.encoding,
    )
    return read_worksheet(data, arguments.file, options)


def _report_problems(worksheet: Worksheet, arguments: argparse.Namespace) -> None:
    if worksheet.export and arguments.scale not in (None, worksheet.export.scale):
        _tell(f"warning: The file states a scale of 1-{worksheet.export.scale}, which is used in place of --scale.")
    if arguments.scale is None and not worksheet.export and (scale := worksheet.suggested_scale) < 10:
        _tell(f"warning: The scale looks like 1-{scale}, but 1-10 is assumed. If it is shorter, add --scale {scale}.")
    errors = "skipped" if arguments.skip_invalid else "error"
    for label, problems in (("warning", worksheet.warnings), (errors, worksheet.errors)):
        for problem in problems[:_SHOWN_PROBLEMS]:
            _tell(f"{label}: {problem}")
        if len(problems) > _SHOWN_PROBLEMS:
            _tell(f"{label}: Only the first {_SHOWN_PROBLEMS} are shown.")


def _ranked(worksheet: Worksheet, method: str, scale: int, effect_flags: np.ndarray) -> list[Result]:
    modes, experts, export = worksheet.failure_modes, worksheet.experts, worksheet.export
    panel = panel_of(worksheet, modes, scale)
    importance = [[parse_belief(text) for text in export.importance.get(name, ("",) * 3)] for name in experts if export]
    rows = score_rows(panel, [method])
    rows["flags"] |= effect_flags[:, None]
    ranking = rank_rows(rows, method, factor_weights(importance, panel.weights))
    return [
        {
            "ref": modes[index].ref,
            "item": modes[index].item,
            "name": modes[index].name,
            "rank": int(ranking.rank[index]) or None,
            "score": _number(ranking.score[index]),
            **dict(zip(FACTORS, map(_number, ranking.values[index]), strict=True)),
            "action_priority": str(rows["action_priority"][index]) or None,
            "flags": flag_names(int(ranking.flags[index])),
            "cause": modes[index].cause,
            "row": modes[index].row,
        }
        for index in ranking.order.tolist()
    ]


def _number(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


def _as_csv(results: list[Result]) -> str:
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(results[0])
    for result in results:
        values = {**result, "flags": " ".join(result["flags"])}.values()
        writer.writerow(guard_formula(value) if isinstance(value, str) else value for value in values)
    return output.getvalue()


def _as_table(results: list[Result], method: str) -> str:
    keys = [key for key in _HEADINGS if key in _NUMBERS or any(result[key] for result in results)]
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
        text = _printable(value)
        return text if len(text) <= _TEXT_WIDTH else text[: _TEXT_WIDTH - 3] + "..."
    return f"{value:.{places}f}".rstrip("0").rstrip(".")


def _printable(text: str) -> str:
    """Without the control characters through which a file could command the terminal."""
    return " ".join("".join(char if char.isprintable() else " " for char in text).split())


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(char) in "WF") for char in text if not unicodedata.combining(char))


def _write(text: str, encoding: str | None = None) -> None:
    try:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding=encoding, errors="replace", newline="")
        sys.stdout.write(text)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader has what it wanted, as with `| head`. Python flushes once more on exit, so give it somewhere to.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _tell(message: str) -> None:
    with contextlib.suppress(BrokenPipeError):
        print(_printable(message), file=sys.stderr)


def _refuse(message: str) -> int:
    _tell(f"error: {message}")
    return BAD_INPUT
