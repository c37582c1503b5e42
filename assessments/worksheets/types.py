"""What the reader takes and gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, Literal

from assessments.beliefs import FACTORS, Belief

from .layout import Layout
from .problems import Problem

TEAM_DECISION = "Team decision"

ROLES = {
    "ref": "ID",
    "item": "Item or process step",
    "function": "Function",
    "name": "Failure mode",
    "effect": "Effect",
    "cause": "Cause",
    "prevention": "Prevention controls",
    "detection_controls": "Detection controls",
    "saving": "Saving if solved",
    "expert": "Expert",
    "severity": "Severity rating",
    "occurrence": "Occurrence rating",
    "detection": "Detection rating",
    "severity_reason": "Reason for severity",
    "occurrence_reason": "Reason for occurrence",
    "detection_reason": "Reason for detection",
    "severity_weight": "Expert's weight for severity",
    "occurrence_weight": "Expert's weight for occurrence",
    "detection_weight": "Expert's weight for detection",
    "rpn": "Stated RPN (only checked)",
    "action": "Recommended action",
    "action_owner": "Action owner",
    "action_due": "Action due date",
    "action_status": "Action status",
    "action_cost": "Action cost",
    "extra": "Keep as it is",
    "ignore": "Leave out",
}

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
    # From our own exports alone: its further fields, as the model holds them.
    details: dict[str, Any] = field(default_factory=dict)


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
    # From our own exports alone: the row's further fields, and the keys of its effects in `Worksheet.parts`.
    details: dict[str, str] = field(default_factory=dict)
    effect_keys: list[str] = field(default_factory=list)


@dataclass(kw_only=True)
class _WithProblems:
    problems: list[Problem] = field(default_factory=list)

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

    @property
    def factors(self) -> int:
        """2 if it has ratings of severity and occurrence, and no column for detection."""
        if self.export:
            return self.export.factors
        roles = {column.role for column in self.layout.columns}
        return 2 if roles & set(FACTORS) == set(FACTORS[:2]) else 3

    @property
    def parts(self) -> dict[str, SheetFailureMode]:
        return self.export.parts if self.export else {}

    @property
    def lines(self) -> list[SheetFailureMode]:
        """All that may hold a text or a rating."""
        return [*self.failure_modes, *self.parts.values(), *(self.export.bare_parts if self.export else ())]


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
    # By key: the lines of shared effects (E1, ...), which hold their severities, and those of elements (P1, ...).
    parts: dict[str, SheetFailureMode] = field(default_factory=dict)
    doubt: str = "frame"
    factors: int = 3
    form: str = "plain"
    acceptability: list[list[str]] = field(default_factory=list)
    # From a form: the title block, and that its ratings are the team's results and no single expert's.
    header: dict[str, str] = field(default_factory=dict)
    is_form: bool = False
    # Elements and functions with nothing under them. Each `row` says where it stands among the failure modes.
    bare_parts: list[SheetFailureMode] = field(default_factory=list)
