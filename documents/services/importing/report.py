"""What an import did, or would do."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from assessments.worksheets import Layout, LeftOut, Problem, Question, WorksheetError
from assessments.worksheets.accounts import Account
from assessments.worksheets.limits import MAX_LISTED_PROBLEMS
from assessments.worksheets.problems import Level
from assessments.worksheets.types import RowNumber
from documents.services.undoing.steps import Undoing

# Told, in words for the user, which step has begun.
Progress = Callable[[str], None]

SUBJECTS = ("failure_modes", "ratings", "decisions", "actions", "members")
ROWS_SHOWN = 50


def unwatched(step: str) -> None:
    pass


@dataclass
class Tally:
    added: int = 0
    updated: int = 0
    unchanged: int = 0


@dataclass
class Report:
    filename: str
    # "worksheet", "rating_sheet", "actions" or "project"; empty if the file could not be read
    content: str = ""
    stored: bool = False
    undo: Undoing | None = None
    # The file as a whole is unusable, so `skip_invalid` cannot help.
    refused: bool = False
    summary: dict[str, Tally] = field(default_factory=lambda: {subject: Tally() for subject in SUBJECTS})
    layout: Layout | None = None
    shape: str | None = None
    own_export: bool = False
    scale: int | None = None
    suggested_scale: int | None = None
    scale_is_fixed: bool = False
    factors: int | None = None
    # Differs from `factors` if the file suggests the other number, and the project could change to it.
    suggested_factors: int | None = None
    settings: list[dict[str, Any]] = field(default_factory=list)
    experts: list[dict[str, Any]] = field(default_factory=list)
    # The names in the file for which the person importing has to choose a member.
    unplaced: set[str] = field(default_factory=set)
    # The first few failure modes to add, and the first few edits.
    additions: list[dict[str, Any]] = field(default_factory=list)
    edits: list[dict[str, Any]] = field(default_factory=list)
    id_clashes: int = 0
    recommended_actions: int = 0
    with_actions: bool = False
    # Whether the corrections to an earlier file were applied.
    recalled: bool = False
    questions: list[Question] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    accounts: list[Account] = field(default_factory=list)
    # None unless the import groups: how many `effects` and `failures` it joins, the `conflicts` left, and some `joins`.
    grouping: dict[str, Any] | None = None
    problems: list[Problem] = field(default_factory=list)
    _noted: Counter[Level] = field(default_factory=Counter)

    @classmethod
    def refusal(cls, filename: str, error: WorksheetError) -> "Report":
        report = cls(filename, refused=True, layout=error.layout, accounts=error.accounts)
        report.error(str(error))
        return report

    @property
    def errors(self) -> list[Problem]:
        return [problem for problem in self.problems if problem.level == "error"]

    @property
    def warnings(self) -> list[Problem]:
        return [problem for problem in self.problems if problem.level == "warning"]

    @property
    def changes_something(self) -> bool:
        groups = bool(self.grouping and self.grouping["joins"])
        return groups or bool(self.settings) or any(tally.added or tally.updated for tally in self.summary.values())

    @property
    def has_baseline(self) -> bool:
        return any(expert["outcome"] == "baseline" for expert in self.experts)

    def blocks(self, skip_invalid: bool) -> bool:
        return self.refused or (bool(self.errors) and not skip_invalid)

    def error(self, message: str, row: int | None = None, role: str = "") -> None:
        self._note("error", message, row, role)

    def warn(self, message: str, row: int | None = None, role: str = "") -> None:
        self._note("warning", message, row, role)

    def _note(self, level: Level, message: str, row: int | None, role: str) -> None:
        self._noted[level] += 1
        if self._noted[level] == MAX_LISTED_PROBLEMS + 1:
            message, row, role = _("There are more problems like these, which are not listed."), None, ""
        elif self._noted[level] > MAX_LISTED_PROBLEMS:
            return
        sheet, columns = (self.layout.sheet, self.layout.columns) if self.layout else ("", [])
        if isinstance(row, RowNumber):
            sheet, columns = row.sheet, row.columns
        elif self.layout and self.layout.tables and self.layout.tables[0].is_turned:
            columns = []
        letter = next((column.letter for column in columns if column.role == role), "")
        self.problems.append(Problem(level, sheet, row, letter, message))
