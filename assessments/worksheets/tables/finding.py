"""Cuts a sheet into its tables, and gives each its header and its columns' roles."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, zip_longest

from assessments.beliefs import FACTORS

from ..body import APPENDIX, repeats_header
from ..grid import Grid, cell_at
from ..headers.block import NO_HEADER, HeaderBlock, block_around, candidate_blocks
from ..headers.candidates import SAMPLED_ROWS, sampled_rows
from ..headers.labels import read_label
from ..headers.mapping import Table, map_columns
from ..headers.profiles import Content, content_of
from ..level_words import LETTERED_LEVEL
from ..problems import WorksheetError
from ..regions import headings_above, origins_of, region_of
from ..types import ReadOptions
from .records import table_of_records

_TOP_ROWS = 30
_ROWS_ABOVE = 200
# In a sheet. A document says itself where its tables are, and may have more.
_MOST_TABLES = 60
_MOST_IN_A_DOCUMENT = 2000
# Summed over the tables that are judged together, since each goes through them.
_MOST_SHARED_ROWS = 10_000


def unaided(options: ReadOptions) -> ReadOptions:
    """Without the choices that hold for one table alone."""
    return replace(options, header_row=None, columns={}, column_experts={})


def find_tables(grid: Grid, options: ReadOptions, or_later_ratings: bool = False) -> list[Table]:
    """From the top down. With `options.header_row`, from that header on."""
    if options.header_row is not None and not 0 <= options.header_row <= max(grid.rows):
        raise WorksheetError(f"Row {options.header_row} cannot be the header: the table must have rows below it.")
    regions = list(islice(_document_tables(grid), _MOST_IN_A_DOCUMENT))
    regions = [each for each in regions if max(each.rows) >= (options.header_row or 0)] or [grid]
    tables: list[Table] = []
    for region in regions:
        tables += _split(region, unaided(options) if tables else options, or_later_ratings)
    if options.header_row is None and (grid.tables or not any(table.is_rated for table in tables)):
        listed = {row for table in tables if _is_a_list(table) for row in table.grid.rows}
        if records := table_of_records(grid, listed, options):
            taken = records.source_rows()
            return [*(table for table in tables if taken.isdisjoint(table.grid.rows)), records]
    return tables


def with_twins_alike(tables: list[Table], or_later_ratings: bool) -> list[Table]:
    """A short table's cells may mislead, so those with the same titles get their roles from the cells of all."""
    twins, alike = defaultdict(list), {}
    for table in tables:
        if table.block.rows and table.index_of("name") is not None and origins_of(table.grid) is None:
            twins[tuple((each.index, each.key) for each in table.columns if each.header)].append(table)
    for group in twins.values():
        if len({tuple(each.choice for each in table.columns if each.header) for table in group}) > 1:
            in_turn = chain.from_iterable(zip_longest(*(sampled_rows(each.grid, each.block) for each in group)))
            rows = list(islice(filter(None, in_turn), min(SAMPLED_ROWS, _MOST_SHARED_ROWS // len(group) + 10)))
            for each in group:
                block = replace(each.block, shared_rows=rows)
                alike[each] = map_columns(each.grid, block, each.options, or_later_ratings)
    return [alike.get(table, table) for table in tables]


def _is_a_list(table: Table) -> bool:
    """With a failure mode on each row, so that its cells are no labels with their values."""
    if not table.is_rated:
        return table.is_named and len(table.titles) > 2
    return table.is_named or len(table.grid.rows) > 2


def _document_tables(grid: Grid) -> Iterator[Grid]:
    """One that goes on where the last ended, with no header of its own, is the same table."""
    spans: list[list[int]] = []
    for span in grid.tables:
        if not (rows := [row for row in span if row in grid.rows]):
            continue
        first = grid.rows[rows[0]]
        goes_on = sum(content_of(cell) == Content.RATINGS for cell in first if cell) >= 2
        if spans and goes_on and len(first) == len(grid.rows[spans[-1][-1]]):
            spans[-1] += rows
        else:
            spans.append(rows)
    headings, above = iter(grid.headings), []
    heading = next(headings, None)
    for rows in spans:
        while heading is not None and heading < rows[0]:
            above, heading = [(heading, grid.cell(heading, 0))], next(headings, None)
        yield region_of(grid, rows, above)


def _split(grid: Grid, options: ReadOptions, or_later_ratings: bool) -> Iterator[Table]:
    for count in range(_MOST_TABLES):
        table = _best_table(grid, options, or_later_ratings)
        end = _next_table_row(table) if count + 1 < _MOST_TABLES else None
        earlier = [row for row in islice(grid.rows, _ROWS_ABOVE) if table.block.rows and row < table.block.rows[0]]
        if options.header_row is None and len(earlier) > 2 and candidate_blocks(upper := region_of(grid, earlier)):
            yield from _split(upper, unaided(options), or_later_ratings)
        if end is not None or count:
            own = region_of(grid, (row for row in grid.rows if end is None or row < end), headings_above(grid))
            if earlier and len(title := [cell for cell in grid.rows[earlier[-1]] if cell]) == 1:
                own.above = [(earlier[-1], title[0])]
            table = map_columns(own, table.block, options, or_later_ratings)
        yield table
        if end is None:
            return
        grid, options = region_of(grid, (row for row in grid.rows if row >= end)), unaided(options)


def _next_table_row(table: Table) -> int | None:
    """Where another table begins, with its title if it has one."""
    ratings = [column.index for column in table.columns if column.role in FACTORS]
    used = [column.index for column in table.columns if column.role != "ignore"]
    above = [cells for row, cells in islice(table.grid.rows.items(), _ROWS_ABOVE) if row <= table.block.last]
    previous, title, start = table.block.last, "", None
    for row, cells in table.grid.rows.items() if used else ():
        if row <= table.block.last:
            continue
        follows, previous = row == previous + 1, row
        if ratings and content_of(cell_at(cells, ratings[-1])) == Content.RATINGS:
            title, start = "", None
            continue
        filled = [cell for cell in cells[used[0] : used[-1] + 2] if cell]
        if len(filled) == 1:
            title, start = filled[0][:80], start if follows else row
            continue
        is_repeat = cells in above or repeats_header(table, cells)
        if is_repeat and start and (read_label(title).is_after_action or APPENDIX.search(title)):
            return start
        if not is_repeat and _is_header(filled, is_set_apart=start is not None or not follows):
            return row if start is None else start
        title, start = "", None
    return None


def _is_header(filled: list[str], is_set_apart: bool) -> bool:
    short = [cell for cell in filled if len(cell) < (60 if is_set_apart else 30)]
    if len(short) < 3 or any(content_of(cell) == Content.RATINGS for cell in short):
        return False
    labels = [label for label in map(read_label, short) if label.is_pure]
    factors = {label.factor for label in labels if label.factor}
    # I, A and D are a failure mode's classes, unless the titles of its texts stand beside them.
    has_titles = any("name" in each.roles or (each.factor and not each.is_letter) for each in labels)
    return (len(factors) == 3 and has_titles) or (is_set_apart and len(labels) >= max(3, 0.6 * len(filled)))


def _best_table(grid: Grid, options: ReadOptions, or_later_ratings: bool) -> Table:
    if options.header_row is not None:
        return map_columns(grid, _header_ending_at(grid, options.header_row - 1), options, or_later_ratings)
    best = None
    for block in candidate_blocks(grid):
        table = map_columns(grid, block, options, or_later_ratings)
        if best and _is_data_of(best, table):
            continue
        # A later header wins only with more rating columns; a title block above the real one has none.
        if best is None or (table.fitness[-1], table.fitness) > (best.fitness[-1], best.fitness):
            best = table
        if best.is_filled and best.is_named:
            break
    return best or map_columns(grid, _likeliest_header(grid), options)


def _is_data_of(upper: Table, lower: Table) -> bool:
    """A row with classes such as D, or levels such as S3 and O2, looks like a header."""
    titles = [column.header.rpartition(" ")[2] for column in lower.columns if column.role in FACTORS]
    if upper.is_named and not lower.is_named and len(titles) < 2:
        return True
    return upper.fitness[-1] >= len(titles) > 1 and all(map(LETTERED_LEVEL.fullmatch, titles))


def _header_ending_at(grid: Grid, last: int) -> HeaderBlock:
    if last < 0:
        return NO_HEADER
    # The block that was found unaided knows which of its rows are only guides.
    found = (block for block in candidate_blocks(grid) if block.last == last)
    return next(found, None) or block_around(grid, last, extend_down=False)


def _likeliest_header(grid: Grid) -> HeaderBlock:
    """With no known word to go by: the first of the fullest rows, unless it holds numbers."""
    row, cells = max(islice(grid.rows.items(), _TOP_ROWS), key=lambda entry: sum(map(bool, entry[1])))
    if any(content_of(cell) == Content.RATINGS for cell in cells):
        return NO_HEADER
    return HeaderBlock((row,), row, {index: [cell] for index, cell in enumerate(cells) if cell})
