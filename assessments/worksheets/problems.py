"""What went wrong in a file, and where."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from .layout import Layout
from .limits import MAX_LISTED_PROBLEMS
from .questions import Answer, Question

if TYPE_CHECKING:
    from .accounts import Account

Level = Literal["error", "warning"]


class WorksheetError(ValueError):
    """The file as a whole cannot be used. `layout` is set if its cells could be read, for mapping by hand."""

    def __init__(self, message: str, layout: Layout | None = None) -> None:
        super().__init__(message)
        self.layout = layout
        self.accounts: list[Account] = []


class LimitError(WorksheetError):
    """The file is past one of the limits."""


@dataclass(frozen=True, slots=True)
class Problem:
    level: Level
    sheet: str
    row: int | None
    column: str
    message: str
    # The key of the question that settles it.
    question: str = ""

    @property
    def place(self) -> str:
        if self.row and self.column:
            within = f"cell {self.column}{self.row} (row {self.row})"
        else:
            within = f"row {self.row}" if self.row else f"column {self.column}" if self.column else ""
        place = ", ".join(filter(None, [f'sheet "{self.sheet}"' if self.sheet else "", within]))
        return place[:1].upper() + place[1:]

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class ProblemLog:
    """Collects one sheet's problems. Rows and columns go in counted from 0, and come out as users see them."""

    def __init__(self, sheet: str, origins: Mapping[tuple[int, int], list[tuple[int, int]]] | None = None) -> None:
        self._sheet, self._origins = sheet, origins
        self._listed: list[Problem] = []
        self._counts: Counter[Level] = Counter()
        self.questions: list[Question] = []

    def error(self, message: str, row: int | None = None, column: int | None = None, question: str = "") -> None:
        self._add("error", message, row, column, question)

    def warn(self, message: str, row: int | None = None, column: int | None = None, question: str = "") -> None:
        self._add("warning", message, row, column, question)

    def ask(self, key: str, message: str, *answers: Answer, column: int | None = None, warns: bool = True) -> None:
        """Where nobody can be asked, the warning stands for the question."""
        self.questions.append(Question(key, self._sheet, self.letter(column), message, answers))
        if warns:
            self.warn(message, None, column, key)

    def letter(self, column: int | None) -> str:
        return "" if column is None or self._origins is not None else column_letter(column)

    def _add(self, level: Level, message: str, row: int | None, column: int | None, question: str) -> None:
        self._counts[level] += 1
        if self._counts[level] > MAX_LISTED_PROBLEMS:
            return
        letter = self.letter(column)
        if self._origins and row is not None and column is not None and (row, column) in self._origins:
            row, column = self._origins[row, column][0]
            letter = column_letter(column)
        self._listed.append(Problem(level, self._sheet, None if row is None else row + 1, letter, message, question))

    def problems(self) -> list[Problem]:
        return sorted(self._listed, key=lambda problem: problem.row or 0) + [
            Problem(level, self._sheet, None, "", f"{count - MAX_LISTED_PROBLEMS:,} more {level}s are not listed.")
            for level, count in self._counts.items()
            if count > MAX_LISTED_PROBLEMS
        ]


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def column_index(letters: str) -> int:
    if not (letters.isascii() and letters.isalpha() and len(letters) <= 3):
        raise ValueError(f"{letters[:10]!r} is not a column letter")
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def list_rows(rows: list[int]) -> str:
    """ "4, 7-9" for rows counted from 0, cut short if there are many."""
    runs: list[list[int]] = []
    for row in rows:
        if runs and runs[-1][1] == row:
            runs[-1][1] = row + 1
        else:
            runs.append([row + 1, row + 1])
    listed = ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in runs[:10])
    return listed + (" and others" if len(runs) > 10 else "")
