"""The options of the `rank` command, and the ones that would answer the reader's questions."""

import argparse
import shlex

from assessments.beliefs import FACTORS
from assessments.worksheets import ROLES, Question, ReadOptions, WorksheetError, column_index
from assessments.worksheets.choices import parse_levels, parse_rows, parse_titled
from scoring.engine import METHODS
from scoring.engine.panel import DOUBTS
from scoring.engine.priority import action_priority

_REPEATED = (
    ("--titled", "TITLE=ROLE", "what the columns with this title hold, in every table"),
    ("--level", "FACTOR:WORD=N", "the level that a word or a letter stands for, such as severity:High=8"),
    ("--reverse", "FACTOR", "a factor on whose scale 1 is the worst"),
    ("--row", "N=USE", "data, section or skip for a row, such as 12=skip"),
    ("--also-sheet", "NAME", "a further sheet to read"),
    ("--skip-sheet", "NAME", "a sheet not to read"),
)
_ANSWERS_SHOWN = 3


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="quorum-fmea rank",
        description="Rank the failure modes in a worksheet. Warnings go to stderr; bad input exits with 2.",
        epilog=f"Roles for --column: {', '.join(ROLES)}.",
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="a spreadsheet, a CSV, Word or Markdown file, or - for standard input")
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
    for flag, metavar, words in _REPEATED:
        add(flag, action="append", default=[], metavar=metavar, help=f"{words}; may be repeated")
    add("--all-sheets", action="store_true", help="read every visible sheet that has ratings, not only the first")
    add("--fill-severity", action="store_true", help="an empty severity is the one above, within a failure mode")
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


def read_options(arguments: argparse.Namespace) -> ReadOptions:
    try:
        titled, levels, rows = parse_titled(arguments.titled), parse_levels(arguments.level), parse_rows(arguments.row)
    except ValueError as error:
        raise WorksheetError(str(error)) from None
    return ReadOptions(
        sheet=arguments.sheet,
        header_row=arguments.header_row,
        columns={index: role for index, role, _ in arguments.column},
        column_experts={index: expert for index, _, expert in arguments.column if expert},
        scale=arguments.scale,
        encoding=arguments.encoding,
        factors=arguments.factors or 3,
        labels=dict(arguments.labels),
        titled=titled,
        levels=levels,
        reverse=arguments.reverse,
        fill_severity=arguments.fill_severity,
        rows=rows,
        all_sheets=arguments.all_sheets,
        also_sheets=arguments.also_sheet,
        skip_sheets=arguments.skip_sheet,
        priority_of=action_priority,
    )


def advice_for(question: Question) -> str:
    def flags(*choices: tuple[str, str]) -> str:
        words = ([f"--{name.replace('_', '-')}", *([] if value == "true" else [value])] for name, value in choices)
        return " ".join(map(shlex.join, words))

    if question.words:
        levels = (("level", f"{question.factor}:{word}={level or 'N'}") for word, level in question.words.items())
        return f"Give the levels, as in: {flags(*levels)}"
    answers = [answer for answer in question.answers if answer.choices][:_ANSWERS_SHOWN]
    return " ".join(f'For "{answer.label}", add: {flags(*answer.choices)}.' for answer in answers)
