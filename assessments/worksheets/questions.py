"""What the reader is unsure of. Each answer is a set of the options that the import takes."""

from collections.abc import Mapping
from dataclasses import dataclass, field

Choice = tuple[str, str]


@dataclass(frozen=True)
class Answer:
    """One without `choices` confirms how the file was read."""

    label: str
    choices: tuple[Choice, ...] = ()


@dataclass(frozen=True)
class Question:
    """`key` is the same for the same doubt about another table with those titles, so that it is asked once."""

    key: str
    sheet: str
    column: str
    message: str
    answers: tuple[Answer, ...]
    # For ratings in words: the factor, and each word with the level that the file's legend or its meaning suggests.
    factor: str = ""
    words: Mapping[str, int | None] = field(default_factory=dict)

    @property
    def place(self) -> str:
        place = ", ".join(
            filter(None, [self.sheet and f'sheet "{self.sheet}"', self.column and f"column {self.column}"])
        )
        return place[:1].upper() + place[1:]


def titled(key: str, role: str) -> Choice:
    return "titled", f"{key}={role}"
