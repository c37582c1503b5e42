"""What the person importing may decide."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.worksheets import ReadOptions, column_index

CONTENTS = ("worksheet", "actions")
ID_CLASHES = ("add", "replace")
NEW_MEMBER = "new"


@dataclass(frozen=True)
class ImportOptions:
    dry_run: bool = False
    skip_invalid: bool = False
    with_actions: bool = False
    content: str = ""
    id_clashes: str = ""
    scale: int | None = None
    sheet: str = ""
    header_row: int | None = None
    encoding: str = ""
    # `C=severity`, or `F=severity:Quality` for one expert's column
    column: Iterable[str] = field(default_factory=list)
    # `Quality=12` for a member's id, or `Quality=new`
    expert: Iterable[str] = field(default_factory=list)

    def for_reader(self, scale: int) -> ReadOptions:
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
        return ReadOptions(self.sheet or None, self.header_row, roles, experts, scale, self.encoding or None)

    def chosen_members(self) -> dict[str, int | None]:
        """By the name in the file; None asks for a new member."""
        chosen = {}
        for choice in self.expert:
            name, _sign, member = choice.rpartition("=")
            if not name or not (member == NEW_MEMBER or (member.isdecimal() and len(member) < 10)):
                raise ValidationError({"expert": _("Write it like Quality=12, with a member's id, or Quality=new.")})
            chosen[name] = None if member == NEW_MEMBER else int(member)
        return chosen
