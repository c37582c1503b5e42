"""What the person importing may decide."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TypeVar

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.models import Project
from assessments.worksheets import ReadOptions, column_index
from assessments.worksheets.choices import parse_levels, parse_rows, parse_titled
from scoring.engine.priority import action_priority

T = TypeVar("T")
CONTENTS = ("worksheet", "actions")
ID_CLASHES = ("add", "replace")
NEW_MEMBER, NOBODY, BASELINE = "new", "none", "baseline"


@dataclass(frozen=True)
class ImportOptions:
    dry_run: bool = False
    skip_invalid: bool = False
    # None: yes, if the project has room for them.
    with_actions: bool | None = False
    # What has a place of its own in the project is not kept as a column of text as well.
    tidy: bool = False
    # Whether the corrections to an earlier file with the same titles apply. False also forgets them.
    remembered: bool | None = None
    # None: yes, unless the file is one of our own exports, which states its structure.
    group: bool | None = False
    # A file with one set of ratings gives the baseline, and no member.
    baseline: bool = False
    content: str = ""
    id_clashes: str = ""
    scale: int | None = None
    factors: int | None = None
    sheet: str = ""
    header_row: int | None = None
    encoding: str = ""
    # `C=severity`, or `F=severity:Quality` for one expert's column
    column: Iterable[str] = field(default_factory=list)
    # `Quality=12` for a member's id, `Quality=new`, `Quality=baseline`, or `Quality=none` to leave those ratings out
    expert: Iterable[str] = field(default_factory=list)
    # These are the reader's: see `ReadOptions`, and `assessments.worksheets.choices` for how they are written.
    titled: Iterable[str] = field(default_factory=list)
    level: Iterable[str] = field(default_factory=list)
    row: Iterable[str] = field(default_factory=list)
    reverse: Iterable[str] = field(default_factory=list)
    # Not the caller's: what the last file with these titles had reversed.
    reversed_before: Iterable[str] = field(default_factory=list)
    fill_severity: bool = False
    all_sheets: bool = False
    also_sheet: Iterable[str] = field(default_factory=list)
    skip_sheet: Iterable[str] = field(default_factory=list)
    answered: Iterable[str] = field(default_factory=list)

    def for_reader(self, scale: int, project: Project) -> ReadOptions:
        roles, experts = {}, {}
        for choice in self.column:
            letters, _sign, meaning = choice.partition("=")
            role, names_expert, expert = meaning.partition(":")
            try:
                index = column_index(letters.strip())
            except ValueError:
                raise ValidationError({"column": _("Write a column's role like C=severity.")}) from None
            roles[index] = role.strip()
            if names_expert:
                experts[index] = expert
        # Labels go with the scale that they were given on.
        labels, factors = project.labels if scale == project.scale else {}, self.factors or project.factors
        where = self.sheet or None, self.header_row, roles, experts
        return ReadOptions(
            *where,
            scale,
            self.encoding or None,
            factors,
            labels,
            titled=self._parsed("titled", parse_titled),
            levels=self._parsed("level", parse_levels),
            rows=self._parsed("row", parse_rows),
            reverse=set(self.reverse),
            reversed_before=list(self.reversed_before),
            fill_severity=self.fill_severity,
            all_sheets=self.all_sheets,
            also_sheets=list(self.also_sheet),
            skip_sheets=list(self.skip_sheet),
            answered=set(self.answered),
            parts_as_text=not self.tidy,
            actions_as_text=not self.tidy or self.with_actions is False,
            priority_of=action_priority,
        )

    def _parsed(self, option: str, parse: Callable[[Iterable[str]], T]) -> T:
        try:
            return parse(getattr(self, option))
        except ValueError as error:
            raise ValidationError({option: str(error)}) from None

    def chosen_members(self) -> dict[str, int | str]:
        """By the name in the file: a member's id, NEW_MEMBER, NOBODY or BASELINE."""
        chosen: dict[str, int | str] = {}
        for choice in self.expert:
            name, _sign, member = choice.rpartition("=")
            is_id = member.isdecimal() and len(member) < 10
            if not name or not (is_id or member in (NEW_MEMBER, NOBODY, BASELINE)):
                message = _("Write it like Quality=12, with a member's id, or with new, baseline or none.")
                raise ValidationError({"expert": message})
            chosen[name] = int(member) if is_id else member
        return chosen
