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
from assessments.worksheets import MAX_FILE_BYTES, Worksheet, WorksheetError, read_worksheet
from fmea_site.commands.rank_options import advice_for, parser, read_options
from fmea_site.commands.rank_output import Result, as_csv, as_table
from fmea_site.commands.worksheet_records import score_worksheet
from fmea_site.core.text import one_line
from scoring.engine import flag_names, ratings_of_record
from scoring.engine.priority import CLASSES

BAD_INPUT = 2
_SHOWN_PROBLEMS = 50


def main(argv: list[str]) -> int:
    arguments = parser().parse_args(argv)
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


def _read(arguments: argparse.Namespace) -> Worksheet:
    # One byte past the limit is enough for the reader to refuse the file.
    if arguments.file == "-":
        data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
    else:
        with Path(arguments.file).open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    return read_worksheet(data, arguments.file, read_options(arguments))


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
    said = {problem.question for problem in worksheet.problems}
    for question in worksheet.questions:
        if advice := advice_for(question):
            _tell(f"hint: {'' if question.key in said else f'{question.message} '}{advice}")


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
