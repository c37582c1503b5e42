"""From a file's bytes to a Worksheet: choose the sheet and the header, then read the rows."""

from dataclasses import replace
from itertools import islice
from pathlib import PureWindowsPath

from assessments.beliefs import FACTORS, BeliefError, check_labels

from .failure_modes import FailureModeReader
from .formats import load_grids
from .grid import Grid, clean_text
from .headers.block import NO_HEADER, HeaderBlock, block_around, candidate_blocks
from .headers.mapping import Table, check_choices, map_columns
from .headers.profiles import Content, content_of
from .layout import Layout
from .level_labels import mark_labels
from .own_actions import read_own_actions
from .own_exports import OwnExport, find_own_export
from .own_forms.actions import FormActions
from .own_forms.rows import RowReader
from .own_forms.sheet import FormSheet, find_form
from .problems import WorksheetError
from .types import TEAM_DECISION, Export, ReadOptions, Worksheet

_PREVIEW_ROWS = 30
_NO_TABLE = (
    "No FMEA table was found. It needs a header with a Failure mode column and, for ratings, Severity, Occurrence "
    "and Detection. If the headers have other names, choose the header row and the columns yourself."
)


def read_worksheet(data: bytes, filename: str, options: ReadOptions | None = None) -> Worksheet:
    """Bad cells become the result's `problems`. Only a file that cannot be used at all raises WorksheetError."""
    options = options or ReadOptions()
    if options.scale is not None and not 3 <= options.scale <= 10:
        raise WorksheetError(f"The highest level of the scale must be from 3 to 10, not {options.scale}.")
    _check_rules(options)
    grids = load_grids(data, options.encoding)
    if own_export := find_own_export(grids, options):
        return _read_own_export(own_export, grids, options, _author(filename))
    if form := find_form(grids, options):
        return _read_form(form, grids, options, _author(filename))
    for grid in grids:
        mark_labels(grid, options)
    tables = [_best_table(grid, ReadOptions()) for grid in grids if grid.rows]
    if or_later_ratings := not any(table.has_ratings for table in tables):
        tables = [_best_table(table.grid, ReadOptions(), or_later_ratings) for table in tables]
    table = max(tables, key=lambda each: (each.fitness[:3], not each.grid.hidden, each.fitness))
    try:
        table = _choose_sheet(tables, grids, options.sheet) or table
        if options.header_row is not None or options.columns or options.column_experts:
            table = _best_table(table.grid, options, or_later_ratings)
            check_choices(options, table)
        return _read_table(table, _layout(table, tables, grids), options, _author(filename))
    except WorksheetError as error:
        error.layout = _layout(table, tables, grids)
        raise


def _check_rules(options: ReadOptions) -> None:
    if options.factors not in (2, 3):
        raise WorksheetError(f"An analysis has 2 or 3 factors, not {options.factors}.")
    for factor, labels in options.labels.items():
        if factor not in FACTORS or len(labels) > (options.scale or 10):
            raise WorksheetError(f"Labels are for {', '.join(FACTORS)}, with at most one for each level of the scale.")
        try:
            check_labels(labels)
        except BeliefError as error:
            raise WorksheetError(str(error)) from None


def _read_own_export(own_export: OwnExport, grids: list[Grid], options: ReadOptions, author: str) -> Worksheet:
    table = own_export.table(options)
    table.labels = options.labels
    layout = _layout(table, [], grids)
    try:
        check_choices(options, table)
        for note in table.grid.notes:
            table.log.warn(note)
        reader, export = own_export.read(table, grids, author, options.scale or 10)
        if form := find_form(grids, ReadOptions()):
            export.header = form.title_block()
            table.log.warn(
                f'Of the sheet "{form.grid.name}", only the title block was read. If you edited its table, choose that '
                "sheet: it has the team's ratings, while this one has each expert's."
            )
        return _worksheet(reader, table, layout, export)
    except WorksheetError as error:
        error.layout = layout
        raise


def _read_form(form: FormSheet, grids: list[Grid], options: ReadOptions, author: str) -> Worksheet:
    table, scale = form.table(options), form.scale_or(options.scale or 10)
    layout = _layout(table, [], grids)
    for note in table.grid.notes:
        table.log.warn(note)
    reader = RowReader(form, table.log, scale, options.labels, author)
    reader.read()
    if not reader.rows:
        raise WorksheetError("The form has no failure modes.", layout)
    listed = read_own_actions(grids, {row.ref for row in reader.rows}, scale)
    unlinked = FormActions(reader, listed).attach()
    export = form.stated(scale, listed and replace(listed, actions=unlinked))
    export = replace(export, parts=reader.parts, bare_parts=reader.bare_parts, header=form.title_block(), is_form=True)
    experts = [author] if any(line.ratings for line in (*reader.rows, *reader.parts.values())) else []
    return Worksheet(layout, "single", scale, experts, reader.rows, export=export, problems=table.log.problems())


def _choose_sheet(tables: list[Table], grids: list[Grid], name: str | None) -> Table | None:
    if not name or grids[0].encoding:
        return None
    for spelling in (str, str.casefold):
        for table in tables:
            if spelling(table.grid.name) == spelling(clean_text(name)):
                return table
    listed = ", ".join(f'"{table.grid.name}"' for table in tables)
    raise WorksheetError(f'The sheet "{name}" is empty or does not exist. The sheets with content are: {listed}.')


def _best_table(grid: Grid, options: ReadOptions, or_later_ratings: bool = False) -> Table:
    if options.header_row is not None:
        if not 0 <= options.header_row <= max(grid.rows):
            raise WorksheetError(f"Row {options.header_row} cannot be the header: the table must have rows below it.")
        return map_columns(grid, _header_ending_at(grid, options.header_row - 1), options, or_later_ratings)
    best = None
    for block in candidate_blocks(grid):
        table = map_columns(grid, block, options, or_later_ratings)
        # A later header wins only with more rating columns; a title block above the real one has none.
        if best is None or (table.fitness[-1], table.fitness) > (best.fitness[-1], best.fitness):
            best = table
        if best.is_filled and best.is_named:
            break
    return best or map_columns(grid, _likeliest_header(grid), options)


def _header_ending_at(grid: Grid, last: int) -> HeaderBlock:
    if last < 0:
        return NO_HEADER
    # The block that was found unaided knows which of its rows are only guides.
    found = (block for block in candidate_blocks(grid) if block.last == last)
    return next(found, None) or block_around(grid, last, extend_down=False)


def _likeliest_header(grid: Grid) -> HeaderBlock:
    """With no known word to go by: the first of the fullest rows, unless it holds numbers."""
    row, cells = max(islice(grid.rows.items(), _PREVIEW_ROWS), key=lambda entry: sum(map(bool, entry[1])))
    if any(content_of(cell) == Content.RATINGS for cell in cells):
        return NO_HEADER
    return HeaderBlock((row,), row, {index: [cell] for index, cell in enumerate(cells) if cell})


def _layout(table: Table, tables: list[Table], grids: list[Grid]) -> Layout:
    grid, block = table.grid, table.block
    top = [grid.rows.get(row, []) for row in range(min(_PREVIEW_ROWS, max(grid.rows) + 1))]
    width = max(map(len, top))
    return Layout(
        sheet=grid.name,
        sheet_names=[each.name for each in grids],
        other_filled_sheets=[each.grid.name for each in tables if each.is_filled and each.grid is not grid],
        header_rows=(block.rows[0] + 1, block.last + 1) if block.rows else (0, 0),
        columns=table.columns,
        top_rows=[[str(cell) for cell in cells] + [""] * (width - len(cells)) for cells in top],
        encoding=grid.encoding,
    )


def _author(filename: str) -> str:
    name = " ".join(clean_text(PureWindowsPath(filename).stem).split())[:100]
    return name if name and name.casefold() != TEAM_DECISION.casefold() else "Worksheet"


def _read_table(table: Table, layout: Layout, options: ReadOptions, author: str) -> Worksheet:
    if table.index_of("name") is None:
        raise WorksheetError(_NO_TABLE)
    log = table.log
    for note in table.grid.notes:
        log.warn(note)
    if layout.other_filled_sheets:
        others = ", ".join(f'"{name}"' for name in layout.other_filled_sheets)
        log.warn(f"Only this sheet was read. These also have ratings: {others}.")
    table.labels = options.labels
    if options.factors == 2:
        _keep_detection_as_text(table)
    if missing := [factor for factor in FACTORS[: options.factors] if table.index_of(factor) is None]:
        log.warn(
            f"No column of {' or '.join(missing)} ratings was found; ratings after an action do not count. "
            "If there is one, choose it yourself."
        )
    _warn_of_rated_guides(table)
    reader = FailureModeReader(table, options.scale or 10, author)
    reader.read()
    return _worksheet(reader, table, layout)


def _keep_detection_as_text(table: Table) -> None:
    for column in table.columns:
        if column.role == "detection":
            table.log.warn("The analysis has no detection, so this column is kept as text.", column=column.index)
        if column.role in ("detection", "detection_reason", "detection_weight", "rpn"):
            column.role, column.expert = "extra", ""


def _warn_of_rated_guides(table: Table) -> None:
    """A row with 1-10 in each rating cell could also be a failure mode that nobody can judge."""
    factors = [column.index for column in table.columns if column.role in FACTORS]
    for row in table.block.rows[1:]:
        cells = [table.grid.cell(row, index) for index in factors]
        is_named = any(map(str.isalpha, table.grid.cell(row, table.index_of("name") or 0)))
        if cells and is_named and all(content_of(cell) == Content.RATINGS for cell in cells):
            table.log.warn(
                "This row was read as a guide to the columns. If it is a failure mode, set the header row.", row
            )


def _worksheet(reader: FailureModeReader, table: Table, layout: Layout, export: Export | None = None) -> Worksheet:
    if not reader.failure_modes:
        raise WorksheetError("The table has a header but no failure modes below it.")
    return Worksheet(
        layout=layout,
        shape=reader.shape,
        suggested_scale=export.scale if export else reader.ratings.suggested_scale(),
        experts=reader.experts,
        failure_modes=reader.failure_modes,
        weights=reader.weights,
        export=export,
        problems=table.log.problems(),
    )
