"""Every filled cell is either found again in the worksheet, or lies in a place that is named as left out."""

import random
import re
from dataclasses import asdict
from itertools import count
from pathlib import Path

import pytest
from openpyxl.utils import range_boundaries

from assessments.beliefs import FACTORS, parse_belief
from assessments.worksheets import ReadOptions, WorksheetError, read_worksheet
from assessments.worksheets.accounts import Account
from assessments.worksheets.foreign import read_foreign
from assessments.worksheets.grid import Budget, Grid
from tests import depth
from tests.assessments.worksheets.writers import _filled_cells, read

DATA = Path(__file__).parents[2] / "data"
TITLES = (
    *("ID", "Subsystem", "Item", "Function", "Requirement", "Local effect", "End effect", "Effect", "Class", "Cause"),
    *("Prevention", "Detection controls", "Recommended action", "Detection action", "Owner", "Due", "Status", "Saving"),
    *("Actions taken", "Completion date", "Remarks", "Shelf", "Severity reason", "Expert", "", ""),
)
OTHER_ROWS = ("Total|w", "Prepared by:|w|Approved by:|w", "Rev|Date|Change", "w", "w|<|<|<|<|<|<", "|w", "1|w", "")
WORD = re.compile(r"zq[a-j]+x")


class Sheets:
    """Untidy ones, in which every text is a word of its own."""

    def __init__(self, seed):
        self.random, self.numbers, self.names = random.Random(seed), count(), []

    def word(self):
        return "zq" + "".join("abcdefghij"[int(digit)] for digit in str(next(self.numbers))) + "x"

    def line(self, drawing):
        return [self.word() if cell == "w" else cell for cell in drawing.split("|")]

    def table(self, is_further):
        chance = self.random.random
        titles = [title for title in TITLES if chance() < (0.08 if title == "Expert" else 0.3)]
        for title in ("Failure mode", *(("S", "O", "D") if not is_further or chance() < 0.4 else ())):
            titles.insert(self.random.randint(0, len(titles)), title)
        rows = [self.line(self.random.choice(("Subject:|w", "w", "Customer|w|Plant|w", ""))), titles]
        for number in range(self.random.randint(1, 7)):
            density = self.random.choice((0.15, 0.6, 0.95, 0.95))
            rows.append([self.cell(title, is_further, number) if chance() < density else "" for title in titles])
            if chance() < 0.2:
                rows.append(self.line(self.random.choice(OTHER_ROWS)))
        return rows

    def cell(self, title, is_further, number):
        if number and self.random.random() < 0.1:
            return "^"
        if title in ("S", "O", "D"):
            return self.random.choice(("2", "3", "5", "8", "9", "7", "4", self.word()))
        if title == "Expert":
            return self.random.choice(("Design", "Lab"))
        if title == "Failure mode" and is_further and self.names and self.random.random() < 0.8:
            return self.random.choice(self.names)
        word = self.word()
        self.names += [word] if title == "Failure mode" else []
        return word

    def grids(self):
        for number in range(self.random.choice((1, 1, 2, 3))):
            rows = self.table(is_further=number > 0)
            rows += [[""], *self.table(is_further=True)] if self.random.random() < 0.3 else []
            grid, cells = Grid(f"Sheet {number}", Budget()), [[""] * len(row) for row in rows]
            for value, row, column, height, width in _filled_cells(rows):
                cells[row][column] = value
                if height * width > 1:
                    grid.add_merge(row, column, row + height - 1, column + width - 1)
            for row, each in enumerate(cells):
                grid.add_row(row, each)
            yield grid


def cells_named(worksheet):
    for each in worksheet.left_out:
        for left, top, right, bottom in map(range_boundaries, each.cells):
            yield from ((each.sheet, r, c) for r in range(top - 1, bottom) for c in range(left - 1, right))


def filled_cells(worksheet):
    for account in worksheet.accounts:
        for row, cells in account.grid.rows.items():
            yield from ((account, row, column, cell) for column, cell in enumerate(cells) if cell)


def lost_cells(worksheet):
    lines = [asdict(line) for line in worksheet.lines]
    stored = set(WORD.findall(repr([lines, worksheet.header, worksheet.experts])))
    said = [each for line in worksheet.lines for each in line.ratings.values()]
    levels = [{each.beliefs[at] for each in said} for at in range(3)]
    levels[0] |= {effect.severity for line in worksheet.lines for effect in line.effects}
    roles = {(table.sheet, each.index, each.role) for table in worksheet.layout.tables for each in table.columns}
    named = set(cells_named(worksheet))
    for account, row, column, cell in filled_cells(worksheet):
        place, use = (account.grid.name, row, column), account.fate(row, column).use
        assert (place in named) == (use == "left_out"), place
        if place in named:
            continue
        if WORD.fullmatch(cell) and cell not in stored and use != "title":
            yield place, cell
        elif use == "rating" and cell.isdecimal():
            factors = [at for at, factor in enumerate(FACTORS) if (place[0], column, factor) in roles]
            if not any(parse_belief(cell) in levels[at] for at in factors):
                yield place, cell


@pytest.mark.parametrize("tidy", [False, True])
def test_no_cell_of_an_untidy_workbook_is_lost_unsaid(tidy):
    options, read_ones = ReadOptions(all_sheets=tidy, parts_as_text=not tidy, actions_as_text=not tidy), 0
    seeds = depth.few_of(range(tidy, 1000, 2))
    for seed in seeds:
        try:
            worksheet = read_foreign(list(Sheets(seed).grids()), options, "File")
        except WorksheetError:
            continue
        read_ones += 1
        assert list(lost_cells(worksheet)) == [], seed
    assert read_ones > 0.8 * len(seeds)


def test_the_property_notices_a_cell_that_is_dropped():
    worksheet = read("Failure mode|Cause|S|O|D\nzqax|zqbx|5|2|3")
    assert list(lost_cells(worksheet)) == []
    worksheet.failure_modes[0].cause, worksheet.failure_modes[0].ratings = "", {}
    assert [cell for _place, cell in lost_cells(worksheet)] == ["zqbx", "5", "2", "3"]


@pytest.mark.parametrize("path", sorted(DATA.glob("faults/*_*")), ids=lambda path: path.stem)
def test_what_is_left_out_of_a_sample_is_counted_and_warned_of(path):
    worksheet = read_worksheet(path.read_bytes(), path.name)
    fates = [account.fate(row, column) for account, row, column, _cell in filled_cells(worksheet)]
    assert sum(each.count for each in worksheet.left_out) == sum(fate.use == "left_out" for fate in fates)
    warned = " ".join(warning.message for warning in worksheet.warnings)
    assert [fate for fate in fates if not fate.is_quiet and fate.reason not in warned] == []


def test_places_are_rectangles_without_a_stored_cell():
    worksheet = read("Failure mode|S|O|D|RPN||Legend\nLeak|5|2|3|30||1 is good\nJam|4|2|3|24\n|\nSigned by|QA")
    assert {each.reason[:12]: each.cells for each in worksheet.left_out} == {
        "in a column ": ["G1:G2"],
        "only checked": ["E2:E3"],
        "no part of t": ["A5:B5"],
    }
    assert Account(worksheet.accounts[0].grid).left_out()[0].cells == ["A1:G5"]
