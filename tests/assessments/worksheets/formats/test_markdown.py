import random
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

from tests.assessments.worksheets.formats import samples
from tests.assessments.worksheets.formats.markup import grid_of

FAULTS = Path(__file__).parents[3] / "data" / "faults"
TABLE = "| a | b |\n|---|---|\n| 1 | 2 |\n"


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n", b"\r"])
def test_a_row_is_a_line(line_end):
    grid = grid_of(samples.markdown().replace(b"\n", line_end))
    assert grid.rows == {
        1: ["title: Pump"],
        3: ["Pump"],
        6: ["| no | table |"],
        7: ["|---|---|"],
        9: ["Mode", "S", "Note"],
        11: ["Leak", "7", "a | b\nc & d"],
        12: ["Rust", "~~8~~ 5", "S*O*D, List<T>, e"],
        15: ["Seal"],
        16: ["A", "B"],
        18: ["1", "2", "3"],
        20: ["x", "y"],
        21: ["", "z"],
        26: ["End"],
    }
    assert (grid.name, grid.encoding, grid.headings, grid.merges) == ("", "utf-8", {3: 1, 15: 2}, [(20, 0, 21, 0)])
    assert grid.tables == [range(9, 13), range(16, 19), range(20, 22)]
    assert grid.notes == ["Line 19 has more cells than its table's header. Write a | in a text as \\|."]


def test_terminal_colours_shift_no_cell():
    assert grid_of(TABLE + "\x1b[31m| 3 | 4 |\x1b[0m").rows[3] == ["3", "4"]


def test_a_second_table_is_kept_apart():
    grid = grid_of((FAULTS / "markdown_second_table.md").read_bytes())
    assert (grid.tables, grid.headings) == ([range(2, 7), range(12, 16)], {0: 1, 8: 2})


@pytest.mark.parametrize(
    ("text", "tables"),
    [
        (f"```\n{TABLE}```", []),
        (f"~~~~\n~~~\n{TABLE}", []),
        ("Text\n\n" + TABLE.replace("| a", "    | a").replace("\n|", "\n    |"), []),
        ("1. Step\n\n" + TABLE.replace("| a", "    | a").replace("\n|", "\n    |"), [range(2, 5)]),
        (TABLE + "# Next | one\n", [range(3)]),
        (TABLE + "\n| 3 | 4 |\n", [range(5)]),
        (TABLE + "\n" + TABLE, [range(3), range(4, 7)]),
        ("| a | b | c |\n|---|---|\n| 1 | 2 | 3 |", [range(3)]),
        ("# | a\n--|--\n1 | 2", [range(3)]),
        ('<div align="center">\n\n# Pump\n\n</div>\n\n' + TABLE, [range(6, 9)]),
        ('A 3" pipe\n\n' + TABLE, [range(2, 5)]),
    ],
)
def test_where_tables_begin_and_end(text, tables):
    assert grid_of(text).tables == tables


@pytest.mark.parametrize(
    ("text", "second_row"),
    [
        ('Mode|S|O|D\n"a|b"|7|3|2', ["a|b", "7", "3", "2"]),
        ("Mode|S|O|D\nRust|-|-|-", ["Rust", "-", "-", "-"]),
        ("Mode|S|O|D\nLeak|7|3|2\n-|-|-|-\nRust|7|3|2", ["Leak", "7", "3", "2"]),
        (f'Mode,S,O,D\n"See\n{TABLE}",7,3,2', [f"See\n{TABLE}".strip(), "7", "3", "2"]),
        ("<none>,S,O,D\n<td>,7,3,2", ["<td>", "7", "3", "2"]),
    ],
)
def test_separated_values_are_no_markdown(text, second_row):
    grid = grid_of(text)
    assert (grid.rows[1], grid.tables) == (second_row, [])


def test_generated_tables_read_as_in_markdown_it():
    randomness, parser = random.Random(0), MarkdownIt("commonmark").enable("table")
    pieces = ["a", "**b**", "`c\\|d`", "\\|", "_e_", "f_g", "[h](i)", "&lt;", "\\*", "7", "故障", "2 * 3", ""]
    for _ in range(15):
        lines = [[" ".join(["x", *randomness.choices(pieces, k=2)]) for _ in range(3)] for _ in range(4)]
        lines[1] = randomness.choices(["---", ":-:", "--:"], k=3)
        text = "\n".join(randomness.choice(["| {} |", "{}", "|{}", " {} |"]).format(" | ".join(it)) for it in lines)
        inline = (token.children for token in parser.parse(text) if token.type == "inline")
        theirs = ["".join(part.content for part in parts) for parts in inline]
        assert [cell for cells in grid_of(text).rows.values() for cell in cells] == theirs
