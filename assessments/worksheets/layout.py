"""Where the reader found the table in a file, and what it took each column for."""

from dataclasses import dataclass, field


@dataclass
class Column:
    index: int
    letter: str
    header: str
    role: str = "extra"
    expert: str = ""
    samples: list[str] = field(default_factory=list)


@dataclass
class Layout:
    """`header_rows` is (0, 0) without a header. Delimited text has one sheet, named "", and alone has an encoding."""

    sheet: str
    sheet_names: list[str]
    other_filled_sheets: list[str]
    header_rows: tuple[int, int]
    columns: list[Column]
    top_rows: list[list[str]]
    encoding: str | None
