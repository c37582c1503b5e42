"""Ranks a worksheet with no server, database or Django."""

import argparse
import contextlib
import io
import json
import os
import sys
from pathlib import Path
from typing import Any

import numpy as np

from assessments.beliefs import FACTORS
from assessments.worksheets import (
    MAX_FILE_BYTES,
    ROLES,
    ReadOptions,
    Worksheet,
    WorksheetError,
    column_index,
    read_worksheet,
)
from fmea_site.commands.rank_output import Result, as_csv, as_table
from fmea_site.commands.worksheet_records import score_worksheet
from fmea_site.core.text import one_line
from scoring.engine import METHODS, flag_names, ratings_of_record
from scoring.engine.panel import DOUBTS
from scoring.engine.priority import CLASSES

BAD_INPUT = 2
_SHOWN_PROBLEMS = 50


def main(argv: list[str]) -> int:
    arguments = _parser().parse_args(argv)
    try:
        worksheet = _read(arguments)
    except OSError as error:
        return _refuse(f"{arguments.file} cannot be read: {error.strerror}.")
    except WorksheetError as error:
        return _refuse(str(error))
    _report_problems(worksheet, arguments)
    if worksheet.errors and not arguments.skip_invalid:
        return _refuse("Nothing was ranked. Correct the file, or add --skip-invalid to leave those cells unrated.")
    rules = _rules(worksheet, arguments)
    try:
        results = _ranked(worksheet, arguments.method, rules)
    except (WorksheetError, ValueError) as error:
        return _refuse(str(error))
    if all(result["rank"] is None for result in results):
        needed = (
            "both severity and occurrence" if rules["factors"] == 2 else "all of severity, occurrence and detection"
        )
        return _refuse(
            f"No failure mode has {needed}, so there is nothing to rank. To name a column that was not recognised, "
            "add an option such as --column C=severity. If the analysis has no detection, add --factors 2."
        )
    if arguments.format == "json":
        stated = {name: rules[name] for name in ("scale", "factors", "doubt")}
        _write(
            json.dumps({"method": arguments.method, **stated, "count": len(results), "results": results}, indent=2)
            + "\n"
        )
    elif arguments.format == "csv":
        _write(as_csv(results), encoding="utf-8")
    else:
        note = "Two factors: there is no detection, so scores rest on severity and occurrence.\n"
        _write(as_table(results, arguments.method) + (note if rules["factors"] == 2 else ""))
    return 0


def _rules(worksheet: Worksheet, arguments: argparse.Namespace) -> dict[str, Any]:
    """What the options say, or else the file."""
    export = worksheet.export
    if arguments.factors is None and worksheet.factors == 2:
        _tell("warning: The sheet has no detection, so it is ranked as a two-factor analysis: severity x occurrence.")
    return {
        "scale": export.scale if export else arguments.scale or 10,
        "doubt": arguments.doubt or (export.doubt if export else "frame"),
        "factors": arguments.factors or worksheet.factors,
        "acceptability": export.acceptability if export else None,
    }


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
    add("--doubt", choices=DOUBTS, help="where rpn puts a share left open (default: frame, or what an export states)")
    add("--factors", type=int, choices=(2, 3), help="default: 2 if the sheet has no detection column, else 3")
    add(
        "--labels",
        type=_labels_choice,
        action="append",
        default=[],
        metavar="FACTOR=A,B,...",
        help="what the cells call the levels, from 1 up, such as occurrence=E,D,C,B,A; may be repeated",
    )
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


def _labels_choice(text: str) -> tuple[str, list[str]]:
    factor, _, labels = text.partition("=")
    if (factor := factor.strip().lower()) not in FACTORS or not labels:
        raise argparse.ArgumentTypeError("write a factor and its labels from level 1 up, as in occurrence=E,D,C,B,A")
    return factor, [label.strip() for label in labels.split(",")]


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
        factors=arguments.factors or 3,
        labels=dict(arguments.labels),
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


def _ranked(worksheet: Worksheet, method: str, rules: dict[str, Any]) -> list[Result]:
    modes, (rows, ranking) = worksheet.failure_modes, score_worksheet(worksheet, method, **rules)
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
            "acceptability": CLASSES.get(rows["class"][index]),
            "record": ratings_of_record(rows[index]),
        }
        for index in ranking.order.tolist()
    ]


def _number(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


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
        print(one_line(message), file=sys.stderr)


def _refuse(message: str) -> int:
    _tell(f"error: {message}")
    return BAD_INPUT
