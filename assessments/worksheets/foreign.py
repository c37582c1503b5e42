"""Reads a file that is none of our own exports: finds its tables, and what stands around them."""

from dataclasses import replace
from itertools import takewhile

from assessments.beliefs import FACTORS

from .accounts import Account, left_out
from .describing import finished, layout_of
from .distinct_names import make_actions_distinct, make_refs_distinct
from .export_format import BASELINE
from .failure_modes import FailureModeReader
from .grid import Grid, clean_text
from .headers.labels import read_label
from .headers.mapping import Table, check_choices, map_columns
from .level_labels import mark_labels
from .limits import MAX_EXPERTS, MAX_FAILURE_MODES
from .limits_ahead import too_many
from .problems import Problem, ProblemLog, WorksheetError
from .questions import Answer, Question
from .surroundings.legends import (
    Scale,
    ask_about_categories,
    ask_about_reversal,
    entries_around,
    entries_within,
    with_suggestions,
)
from .surroundings.title_fields import TitleFields
from .tables.finding import find_tables, unaided, with_twins_alike
from .tables.gathering import Gathering, is_set_aside
from .tables.packed import unpacked
from .types import ReadOptions, RowNumber, SheetFailureMode, Worksheet

_NO_TABLE = (
    "No FMEA table was found. It needs a header with a Failure mode column and, for ratings, Severity, Occurrence "
    "and Detection. If the headers have other names, choose the header row and the columns yourself."
)
_OTHER_SHEET = left_out("on a sheet with no table of failure modes")
_SKIPPED_SHEET = left_out("your choice", quietly=True)


def read_foreign(grids: list[Grid], options: ReadOptions, author: str) -> Worksheet:
    filled = [grid for grid in grids if grid.rows]
    for grid in filled:
        mark_labels(grid, options)
    accounts = {grid.name: Account(grid) for grid in filled}
    tables = [table for grid in filled for table in find_tables(grid, unaided(options))]
    if or_later_ratings := not any(table.has_ratings for table in tables) and any(map(_has_later_ratings, tables)):
        tables = [table for grid in filled for table in find_tables(grid, unaided(options), or_later_ratings)]
    tables = with_twins_alike(_unpacked(tables, options, or_later_ratings), or_later_ratings)
    main = _fittest(tables)
    try:
        options = _with_known_sheets(options, filled)
        open_ones = [table for table in tables if table.grid.name not in options.skip_sheets] or tables
        main = _fittest([table for table in tables if table.grid.name == options.sheet] or open_ones)
        tables, main = _as_corrected(tables, main, accounts[main.grid.name].grid, options, or_later_ratings)
        for table in tables:
            check_choices(options if table is main else unaided(options), table)
        if main.index_of("name") is None:
            raise WorksheetError(_NO_TABLE)
        for name, account in accounts.items():
            if name != main.grid.name:
                account.otherwise = _SKIPPED_SHEET if name in options.skip_sheets else _OTHER_SHEET
        gathering = Gathering(main, options, author, accounts)
        gathering.gather(tables)
        return _worksheet(gathering, grids)
    except WorksheetError as error:
        error.layout, error.accounts = layout_of(main, grids), [Account(grid) for grid in filled]
        error.layout.other_filled_sheets = _other_filled_sheets(tables, main)
        raise


def _unpacked(tables: list[Table], options: ReadOptions, or_later_ratings: bool) -> list[Table]:
    """Choices by letter mean the sheet's columns, so those must then stay where they are."""
    return (
        tables if options.columns or options.column_experts else [unpacked(each, or_later_ratings) for each in tables]
    )


def _has_later_ratings(table: Table) -> bool:
    return any(read_label(column.header).factor for column in table.columns if column.role == "extra")


def _other_filled_sheets(tables: list[Table], main: Table) -> list[str]:
    return list(dict.fromkeys(each.grid.name for each in tables if each.is_filled and each.grid.name != main.grid.name))


def _fittest(tables: list[Table]) -> Table:
    """A table that names its rows only by the IDs of another adds to that one, however many ratings it has."""
    named = {ref for table in tables if table.is_named for ref in _refs(table)}
    own = [table for table in tables if table.is_named or named.isdisjoint(_refs(table))]
    return max(own, key=lambda each: (each.fitness[:3], not is_set_aside(each.grid), each.fitness))


def _refs(table: Table) -> list[str]:
    refs = (ref for column in table.columns if column.role_by_title == "ref" for ref in column.samples)
    return [ref for ref in refs if any(map(str.isalpha, ref))]


def _with_known_sheets(options: ReadOptions, grids: list[Grid]) -> ReadOptions:
    def known(name: str) -> str:
        for spelling in (str, str.casefold):
            for grid in grids:
                if spelling(grid.name) == spelling(clean_text(name)):
                    return grid.name
        listed = ", ".join(f'"{grid.name}"' for grid in grids)
        raise WorksheetError(f'The sheet "{name}" is empty or does not exist. The sheets with content are: {listed}.')

    if grids[0].encoding:
        return replace(options, sheet=None, also_sheets=(), skip_sheets=())
    also, skipped = ([known(name) for name in names] for names in (options.also_sheets, options.skip_sheets))
    return replace(options, sheet=options.sheet and known(options.sheet), also_sheets=also, skip_sheets=skipped)


def _as_corrected(
    tables: list[Table], main: Table, sheet: Grid, options: ReadOptions, or_later_ratings: bool
) -> tuple[list[Table], Table]:
    """With the choices that hold for the first table, and for those that have the same titles."""
    if options.header_row is not None:
        own = _unpacked(find_tables(sheet, options, or_later_ratings), options, or_later_ratings)
        place = next(at for at, table in enumerate(tables) if table.grid.name == sheet.name)
        others = [table for table in tables if table.grid.name != sheet.name]
        tables, main = [*others[:place], *own, *others[place:]], own[0]
    if options.columns or options.column_experts:
        place, keys = tables.index(main), [column.key for column in main.columns]
        tables = [
            map_columns(each.grid, each.block, options, or_later_ratings)
            if [column.key for column in each.columns] == keys
            else each
            for each in tables
        ]
        main = tables[place]
    rows = {(name or sheet.name, row): use for (name, row), use in options.rows.items()}
    for table in tables:
        table.options = replace(table.options, rows=rows)
    return tables, main


def _worksheet(found: Gathering, grids: list[Grid]) -> Worksheet:
    main, options, modes = found.main, found.options, found.failure_modes
    first = next(reader for reader in found.readers if reader.table is main)
    experts = list(dict.fromkeys(name for reader in found.readers for name in reader.experts))
    if not modes:
        raise WorksheetError("The table has a header but no failure modes below it.")
    if len(modes) > MAX_FAILURE_MODES:
        raise too_many("failure modes")
    if len(experts) - (BASELINE in experts) > MAX_EXPERTS:
        raise too_many("experts")
    make_refs_distinct(modes, main.log)
    if not options.actions_as_text:
        make_actions_distinct(modes, main.log)
    _even_out(found)
    log, layout = ProblemLog(main.grid.name), layout_of(main, grids, found)
    _ask_about_sheets(found, log)
    if not any(mode.ratings or mode.decision for mode in modes):
        _ask_about_unrated(first, log)
    header, accounts = _title_block(found), list(found.accounts.values())
    entries = entries_around(accounts)
    rated = [column for column in main.columns if column.role in FACTORS]
    for column in rated:
        texts = (*(main.grid.cell(row, column.index) for row in main.block.rows), *first.ratings.texts(column.role))
        entries += entries_within(texts, Scale(main.grid.name, column.role, column.index))
    if not options.reverse:
        ask_about_reversal(entries, [each for each in FACTORS if any(column.role == each for column in rated)], log)
        if main.rated_factors == {"severity"} and not found.joined_factors and first.ratings.has_four_levels:
            ask_about_categories(entries, log)
    if options.reversed_before and not options.reverse:
        listed = " and ".join(options.reversed_before)
        log.ask(
            "reversed",
            f"In the last file with these titles, 1 was the worst {listed}. Is it in this one too?",
            Answer(f"Yes, reverse {listed}", tuple(("reverse", factor) for factor in options.reversed_before)),
            Answer("No, the highest is the worst"),
        )
    problems, questions = _said_by_tables(found)
    scale = options.scale or 10
    rating = [each for each in (*found.readers, *(found.joined if found.joined_factors else ())) if each.is_rated]
    worksheet = Worksheet(
        layout,
        first.shape,
        max(reader.ratings.suggested_scale() for reader in rating or [first]),
        experts or [name for reader in found.joined if found.joined_factors for name in reader.experts][:1],
        modes,
        {name: weights for reader in reversed(found.readers) for name, weights in reader.weights.items()},
        header=header,
        bare_parts=found.bare_parts,
        problems=problems + log.problems(),
        questions=[
            with_suggestions(each, entries, scale) if each.words else each for each in log.questions + questions
        ],
    )
    return finished(worksheet, accounts, options)


def _even_out(found: Gathering) -> None:
    """Every row gets every column of text, and knows its table. A section is the item of a row that has no other."""
    modes = found.failure_modes
    if len(found.readers) + len(found.joined) > 1:
        headers = dict.fromkeys((header for mode in modes for header in mode.extra), "")
        for mode in modes:
            mode.extra = headers | mode.extra
    for reader in found.readers:
        table = reader.table
        for mode in reader.failure_modes if table is not found.main else ():
            mode.row = RowNumber.of(mode.row, table.grid.name, table.columns)
    parts: list[SheetFailureMode] = [*modes, *found.bare_parts]
    for part in parts:
        if part.path and not part.item:
            part.item, part.path = part.path[-1], part.path[:-1]


def _said_by_tables(found: Gathering) -> tuple[list[Problem], list[Question]]:
    """A joined table is not expected to have ratings, and speaks only of what was taken from it."""
    problems = [problem for reader in found.readers for problem in reader.table.log.problems()]
    questions = [question for reader in found.readers for question in reader.table.log.questions]
    if found.joined_factors:
        roles = found.joined_factors | {column.role for column in found.main.columns}
        settled = ("missing:", "unranked") if roles >= set(FACTORS) else ()
        problems = [each for each in problems if not each.question.startswith(settled)]
        questions = [each for each in questions if not each.key.startswith(settled)]
    for reader in found.joined:
        unused = {each.letter for each in reader.table.columns if each.role in {*FACTORS} - found.joined_factors}
        said = [each for each in reader.table.log.problems() if each.row and each.column not in unused]
        problems += said + [each for each in reader.table.log.problems() if each.question.startswith("again:")]
        questions += [each for each in reader.table.log.questions if each.key.startswith("again:")]
    return problems, questions


def _ask_about_sheets(found: Gathering, log: ProblemLog) -> None:
    rated = list(dict.fromkeys(reader.table.grid.name for reader in found.unread if reader.table.is_filled))
    others = [name for name in dict.fromkeys(reader.table.grid.name for reader in found.unread) if name not in rated]
    for names, words in ((rated, "have ratings"), (others, "have failure modes")):
        if names:
            listed = ", ".join(f'"{name}"' for name in names)
            log.ask(
                f"sheets:{' '.join(names)}"[:200],
                f"These sheets also {words}, and were not read: {listed}. Do they belong to this FMEA?",
                Answer("Yes, read them too", tuple(("also_sheet", name) for name in names)),
                Answer("No, leave them out"),
            )


def _ask_about_unrated(reader: FailureModeReader, log: ProblemLog) -> None:
    """A list that is yet to be rated has at least some of a worksheet's other columns."""
    table = reader.table
    roles = {column.role for column in table.columns if column.samples}
    if not (table.is_named and roles & {"effect", "cause", "item", "function"}) and not roles & {*FACTORS}:
        names = ", ".join(f'"{mode.name[:30]}"' for mode in reader.failure_modes[:3])
        log.ask(
            "unrated",
            f"No row has a rating, and little else says that this table is an FMEA. Are {names} failure modes? If not, "
            "choose the header row and the columns yourself.",
            Answer("Yes, import them unrated"),
        )


def _title_block(found: Gathering) -> dict[str, str]:
    """From above and below the tables, and from a cover sheet."""
    fields: dict[str, str] = {}
    account, first = found.accounts[found.main.grid.name], min(found.main.source_rows())
    rows = account.grid.rows
    TitleFields(fields, account, takewhile(lambda row: row < first, rows)).read(takes_title=True)
    below = list(takewhile(lambda row: row > first and not account.is_data(row), reversed(rows)))
    if (footer := TitleFields(fields, account, reversed(below))).is_a_cover:
        footer.read()
    others = (each for each in found.accounts.values() if each.otherwise == _OTHER_SHEET and not each.grid.hidden)
    covers = (cover for each in others if (cover := TitleFields(fields, each, each.grid.rows)).is_a_cover)
    for place, cover in enumerate(covers):
        cover.read(only_revisions=bool(place))
    return fields
