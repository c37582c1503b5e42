"""Says how a file was read: where its tables are, what is left out, and what remains to be asked."""

from dataclasses import replace
from typing import TYPE_CHECKING

from .accounts import Account
from .grid import Grid
from .headers.mapping import Table
from .layout import Layout, TableLayout
from .problems import Problem
from .questions import Answer, Question
from .regions import origins_of
from .types import ActionSheet, ReadOptions, Worksheet

if TYPE_CHECKING:
    from .tables.gathering import Gathering

_PREVIEW_ROWS = 30


def table_layout(table: Table, use: str, rows: int) -> TableLayout:
    block, is_turned = table.block, origins_of(table.grid) is not None
    header_rows = (block.rows[0] + 1, block.last + 1) if block.rows and not is_turned else (0, 0)
    return TableLayout(table.grid.name, header_rows, table.columns, use, rows, is_turned)


def layout_of(table: Table, grids: list[Grid], found: "Gathering | None" = None) -> Layout:
    grid = next(each for each in grids if each.name == table.grid.name and each.rows)
    top = [grid.rows.get(row, []) for row in range(min(_PREVIEW_ROWS, max(grid.rows) + 1))]
    width = max(map(len, top))
    tables = [table_layout(table, "rows", 0)]
    unread = found.unread if found else []
    if found:
        uses = (("rows", found.readers), ("joined", found.joined), ("unread", unread))
        tables = [table_layout(each.table, use, len(each.failure_modes)) for use, readers in uses for each in readers]
        tables.sort(key=lambda each: each.columns is not table.columns)
    return Layout(
        sheet=grid.name,
        sheet_names=[each.name for each in grids],
        other_filled_sheets=list(dict.fromkeys(each.table.grid.name for each in unread if each.table.is_filled)),
        header_rows=tables[0].header_rows,
        columns=table.columns,
        top_rows=[[str(cell) for cell in cells] + [""] * (width - len(cells)) for cells in top],
        encoding=grid.encoding,
        tables=tables,
    )


def finished(worksheet: Worksheet, accounts: list[Account], options: ReadOptions) -> Worksheet:
    """With the account of its cells, and without what has been asked twice or is answered."""
    notes, asked = say_what_is_left_out(worksheet, accounts), dict[str, Question]()
    for question in (*_about_encoding(accounts[0].grid), *worksheet.questions):
        if question.key not in options.answered or question.words:
            first = asked.setdefault(question.key, question)
            if question.words:  # each table has its own
                asked[question.key] = replace(first, words={**first.words, **question.words})
    worksheet.questions = list(asked.values())
    problems = dict[object, Problem]()
    for place, problem in enumerate(worksheet.problems):
        if problem.level == "error" or problem.question not in options.answered or not problem.question:
            problems.setdefault(problem.message if problem.question else place, problem)
    worksheet.problems = [*problems.values(), *notes]
    return worksheet


def say_what_is_left_out(sheet: Worksheet | ActionSheet, accounts: list[Account]) -> list[Problem]:
    sheet.accounts = accounts
    sheet.left_out = [each for account in accounts for each in account.left_out()]
    notes = [(account.grid.name, note) for account in accounts for note in account.grid.notes]
    notes += [(each.sheet, each.message) for each in sheet.left_out if not each.is_quiet]
    return [Problem("warning", name, None, "", message) for name, message in notes]


def _about_encoding(grid: Grid) -> list[Question]:
    if not grid.other_encodings:
        return []
    answers = tuple(Answer(f"{sample} ({name})", (("encoding", name),)) for name, sample in grid.other_encodings)
    return [Question("encoding", "", "", "The file does not say how its letters are encoded. Which is right?", answers)]
