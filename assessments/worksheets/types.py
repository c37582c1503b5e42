"""What the reader takes and gives."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from assessments.beliefs import FACTORS, Belief

from .accounts import Account, LeftOut
from .layout import Column, Layout
from .problems import Problem
from .questions import Question

TEAM_DECISION = "Team decision"

Shape = Literal["single", "long", "wide"]


@dataclass(frozen=True)
class ReadOptions:
    """The user's corrections. `header_row` is the header's last row, from 1; 0 says that there is no header."""

    sheet: str | None = None
    header_row: int | None = None
    columns: dict[int, str] = field(default_factory=dict)
    column_experts: dict[int, str] = field(default_factory=dict)
    scale: int | None = None
    encoding: str | None = None
    # With 2, no detection column is looked for, and one that is there is kept as text.
    factors: int = 3
    # By factor, the label of each level from 1 up. A cell may hold these in place of numbers.
    labels: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # By a column's `key`: its role, or `role:expert`, in every table that has it.
    titled: Mapping[str, str] = field(default_factory=dict)
    # By factor, the level that each word or letter stands for. 0 is no rating.
    levels: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    # The factors on whose scale 1 is the worst.
    reverse: Collection[str] = ()
    # Those of an earlier file like it, which are asked about.
    reversed_before: Collection[str] = ()
    # An empty severity is that of the row above, within one failure mode.
    fill_severity: bool = False
    # By (sheet, row from 1): "data", "section" or "skip". The sheet "" is the one that is read first.
    rows: Mapping[tuple[str, int], str] = field(default_factory=dict)
    # Besides `sheet`: every visible one with ratings, and these, but never those.
    all_sheets: bool = False
    also_sheets: Collection[str] = ()
    skip_sheets: Collection[str] = ()
    # The keys of the questions whose reading is confirmed.
    answered: Collection[str] = ()
    # Whether `extra` keeps a cell that has become a part of the FMEA, or of an action.
    parts_as_text: bool = True
    actions_as_text: bool = True
    # Gives H, M or L for whole levels of S, O and D, to check a stated Action Priority.
    priority_of: Callable[[int, int, int], str] | None = None


class RowNumber(int):
    """A row of another table than the first, so that a message can name its sheet and columns."""

    sheet: str
    columns: list[Column]

    @classmethod
    def of(cls, number: int, sheet: str, columns: list[Column]) -> "RowNumber":
        row = cls(number)
        row.sheet, row.columns = sheet, columns
        return row


class SheetEffect(NamedTuple):
    name: str
    where: str = ""
    severity: Belief | None = None


@dataclass(frozen=True, slots=True)
class SheetRating:
    """Severity, occurrence and detection. `invalid` tells a cell that could not be read from one left empty."""

    beliefs: tuple[Belief | None, Belief | None, Belief | None]
    reasons: tuple[str, str, str] = ("", "", "")
    invalid: tuple[bool, bool, bool] = (False, False, False)
    no_opinion: tuple[bool, bool, bool] = (False, False, False)


@dataclass(slots=True)
class SheetAction:
    row: int
    name: str
    cost: Decimal | None = None
    owner: str = ""
    due: date | None = None
    status: str = ""
    failure_mode_refs: list[str] = field(default_factory=list)
    # Its further fields, as the model holds them.
    details: dict[str, Any] = field(default_factory=dict)
    # By ID, or "" for the row that it stands on: the ratings that the file gives once it was done.
    ratings_after: dict[str, list[int | None]] = field(default_factory=dict)


@dataclass(slots=True)
class SheetFailureMode:
    """`ratings` has no entry for an expert who left all of this failure mode's cells empty."""

    row: int
    ref: str = ""
    item: str = ""
    function: str = ""
    name: str = ""
    effect: str = ""
    cause: str = ""
    prevention: str = ""
    detection_controls: str = ""
    saving: Decimal | None = None
    extra: dict[str, str] = field(default_factory=dict)
    ratings: dict[str, SheetRating] = field(default_factory=dict)
    decision: SheetRating | None = None
    actions: list[SheetAction] = field(default_factory=list)
    # The row's further fields, and the keys of its effects in `Worksheet.parts`.
    details: dict[str, str] = field(default_factory=dict)
    effect_keys: list[str] = field(default_factory=list)
    # The elements above its item, the topmost first.
    path: tuple[str, ...] = ()
    # Where the file tells several effects apart. `effect` then has one to a line, and the severity is the worst.
    effects: list[SheetEffect] = field(default_factory=list)


@dataclass(kw_only=True)
class _WithProblems:
    problems: list[Problem] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    # For each sheet, what became of each cell, and the same as a list of all that is not stored.
    accounts: list[Account] = field(default_factory=list, compare=False, repr=False)
    left_out: list[LeftOut] = field(default_factory=list)

    @property
    def errors(self) -> list[Problem]:
        return [problem for problem in self.problems if problem.level == "error"]

    @property
    def warnings(self) -> list[Problem]:
        return [problem for problem in self.problems if problem.level == "warning"]


@dataclass
class Worksheet(_WithProblems):
    layout: Layout
    shape: Shape
    suggested_scale: int
    experts: list[str]
    failure_modes: list[SheetFailureMode]
    weights: dict[str, tuple[Decimal, Decimal, Decimal]] = field(default_factory=dict)
    export: "Export | None" = None
    # The title block, by the keys of `assessments.title_block`.
    header: dict[str, str] = field(default_factory=dict)
    # By key: the lines of shared effects (E1, ...), which hold their severities, and those of elements (P1, ...).
    parts: dict[str, SheetFailureMode] = field(default_factory=dict)
    # Elements and functions with nothing under them. Each `row` says where it stands among the failure modes.
    bare_parts: list[SheetFailureMode] = field(default_factory=list)

    @property
    def factors(self) -> int:
        """2 if it has ratings of severity and occurrence, and no column for detection."""
        if self.export:
            return self.export.factors
        roles = {column.role for column in self.layout.columns_read}
        return 2 if roles & set(FACTORS) == set(FACTORS[:2]) else 3

    @property
    def lines(self) -> list[SheetFailureMode]:
        """All that may hold a text or a rating."""
        return [*self.failure_modes, *self.parts.values(), *self.bare_parts]

    @property
    def has_bad_cells(self) -> bool:
        """Also those that are only a warning."""
        ratings = (rating for mode in self.failure_modes for rating in mode.ratings.values())
        return bool(self.errors) or any(True in rating.invalid for rating in ratings)


@dataclass
class ActionSheet(_WithProblems):
    actions: list[SheetAction]
    sheet: str = ""
    refs_column: str = ""


@dataclass
class Export:
    """What one of our own exports states besides its rows."""

    is_rating_sheet: bool
    scale: int
    round: int | None
    method: str
    conflict_level: int | None
    currency: str
    # Tells whose rating sheet it is.
    seat: str
    # By expert, as canonical text.
    importance: dict[str, tuple[str, ...]]
    actions: ActionSheet | None
    # By expert: tells which member they are, whatever they are called by now.
    codes: dict[str, str] = field(default_factory=dict)
    doubt: str = "frame"
    factors: int = 3
    form: str = "plain"
    acceptability: list[list[str]] = field(default_factory=list)
    # A form's ratings are the team's results, and no single expert's.
    is_form: bool = False
