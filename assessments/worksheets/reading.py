"""From a file's bytes to a Worksheet. Our own exports and forms are read to the letter, any other file with care."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import PureWindowsPath

from assessments.beliefs import FACTORS, BeliefError, check_labels

from .accounts import TITLE, TITLE_BLOCK, Account, Fate, left_out
from .column_uses import fate_of
from .describing import finished, layout_of
from .export_format import ACTIONS_SHEET
from .foreign import read_foreign
from .formats import load_grids
from .grid import Grid, clean_text
from .headers.mapping import Table, check_choices
from .own_actions import read_own_actions
from .own_exports import OwnExport, find_own_export
from .own_forms.actions import FormActions
from .own_forms.rows import RowReader
from .own_forms.sheet import FormSheet, find_form
from .problems import WorksheetError
from .types import TEAM_DECISION, ActionSheet, ReadOptions, Worksheet

ROW_USES = ("data", "section", "skip")
_WORKED_OUT = left_out("a result or a note of our own export, which is worked out again", quietly=True)
# The sheets of our exports that an import does not read.
_RESULT_SHEETS = (
    "FMEA",
    "Ranking",
    "Effects",
    "Conflict",
    "Estimates",
    "Plan",
    "Method",
    "Scales",
    "Revisions",
    "How to rate",
)


def read_worksheet(data: bytes, filename: str, options: ReadOptions | None = None) -> Worksheet:
    """Bad cells become the result's `problems`. Only a file that cannot be used at all raises WorksheetError."""
    options = options or ReadOptions()
    _check_rules(options)
    grids = load_grids(data, options.encoding)
    if own_export := find_own_export(grids, options):
        return _read_own_export(own_export, grids, options, _author(filename))
    if form := find_form(grids, options):
        return _read_form(form, grids, options, _author(filename))
    return read_foreign(grids, options, _author(filename))


def _check_rules(options: ReadOptions) -> None:
    scale = options.scale or 10
    if options.scale is not None and not 3 <= options.scale <= 10:
        raise WorksheetError(f"The highest level of the scale must be from 3 to 10, not {options.scale}.")
    if options.factors not in (2, 3):
        raise WorksheetError(f"An analysis has 2 or 3 factors, not {options.factors}.")
    for factor, labels in options.labels.items():
        if factor not in FACTORS or len(labels) > scale:
            raise WorksheetError(f"Labels are for {', '.join(FACTORS)}, with at most one for each level of the scale.")
        try:
            check_labels(labels)
        except BeliefError as error:
            raise WorksheetError(str(error)) from None
    _check_among({*options.levels, *options.reverse}, FACTORS, "a factor")
    _check_among(set(options.rows.values()), ROW_USES, "what a row can be")
    for word, level in (each for levels in options.levels.values() for each in levels.items()):
        if not 0 <= level <= scale:
            raise WorksheetError(f"{word[:40]!r} cannot be level {level}, since the scale is 1 to {scale}.")


def _check_among(given: set[str], allowed: Collection[str], what: str) -> None:
    if unknown := given.difference(allowed):
        raise WorksheetError(f"{min(unknown)[:40]!r} is not {what}. Choose from: {', '.join(allowed)}.")


def _read_own_export(own_export: OwnExport, grids: list[Grid], options: ReadOptions, author: str) -> Worksheet:
    table = own_export.table(options)
    table.options = ReadOptions(labels=options.labels)
    layout = layout_of(table, grids)
    try:
        check_choices(options, table)
        reader, export = own_export.read(table, grids, author, options.scale or 10)
        if not reader.failure_modes:
            raise WorksheetError("The table has a header but no failure modes below it.")
    except WorksheetError as error:
        error.layout = layout
        raise
    form, modes = find_form(grids, ReadOptions()), reader.failure_modes
    if form:
        table.log.warn(
            f'Of the sheet "{form.grid.name}", only the title block was read. If you edited its table, choose that '
            "sheet: it has the team's ratings, while this one has each expert's."
        )
    worksheet = Worksheet(layout, reader.shape, export.scale, reader.experts, modes, reader.weights, export)
    worksheet.parts, worksheet.problems = reader.parts, table.log.problems()
    worksheet.header = form.title_block() if form else {}
    return finished(worksheet, _own_accounts(table, grids, form, export.actions), options)


def _read_form(form: FormSheet, grids: list[Grid], options: ReadOptions, author: str) -> Worksheet:
    table, scale = form.table(options), form.scale_or(options.scale or 10)
    layout = layout_of(table, grids)
    reader = RowReader(form, table.log, scale, options.labels, author)
    reader.read()
    if not reader.rows:
        raise WorksheetError("The form has no failure modes.", layout)
    listed = read_own_actions(grids, {row.ref for row in reader.rows}, scale)
    unlinked = FormActions(reader, listed).attach()
    export = replace(form.stated(scale, listed and replace(listed, actions=unlinked)), is_form=True)
    experts = [author] if any(line.ratings for line in (*reader.rows, *reader.parts.values())) else []
    worksheet = Worksheet(layout, "single", scale, experts, reader.rows, export=export, problems=table.log.problems())
    worksheet.parts, worksheet.bare_parts, worksheet.header = reader.parts, reader.bare_parts, form.title_block()
    table.marks.data = {row for row in table.grid.rows if row > table.block.last}
    table.marks.columns = {column.index: fate_of(column) for column in table.columns}
    return finished(worksheet, _own_accounts(table, grids, form, listed), options)


def _own_accounts(
    table: Table, grids: list[Grid], form: FormSheet | None, actions: ActionSheet | None
) -> list[Account]:
    accounts = []
    for grid in filter(lambda each: each.rows, grids):
        is_ours = grid is table.grid or grid.name in (*_RESULT_SHEETS, ACTIONS_SHEET) or (form and grid is form.grid)
        account = Account(grid, _WORKED_OUT if is_ours else left_out("on a sheet that an import does not read"))
        if form and grid is form.grid:
            account.mark_rows(range(form.mark_row), TITLE_BLOCK)
        if grid is table.grid:
            ignored = {column.index: _WORKED_OUT for column in table.columns if column.role == "ignore"}
            table.marks.columns |= {at: fate for at, fate in ignored.items() if table.marks.columns[at].reason}
            table.marks.rows[table.block.last] = TITLE
            account.take(table.marks)
        elif actions and grid.name == ACTIONS_SHEET:
            account.mark_rows((action.row - 1 for action in actions.actions), Fate("action"))
        accounts.append(account)
    return accounts


def _author(filename: str) -> str:
    name = " ".join(clean_text(PureWindowsPath(filename).stem).split())[:100]
    return name if name and name.casefold() != TEAM_DECISION.casefold() else "Worksheet"
