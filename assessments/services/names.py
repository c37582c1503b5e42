"""What one member may call the others."""

from functools import cached_property

from django.utils.translation import gettext as _

from assessments.models import Member, Role
from assessments.services.access import Access


def alias_letters(number: int) -> str:
    letters = ""
    while number:
        number, remainder = divmod(number - 1, 26)
        letters = chr(ord("A") + remainder) + letters
    return letters


class Names:
    """`for_room` gives the experts' view even to a facilitator, for a projector or a file that is handed on."""

    def __init__(self, access: Access, *, for_room: bool = False) -> None:
        self.access = access
        self.hidden = not access.sees_names or (for_room and access.project.anonymous)

    @cached_property
    def members(self) -> dict[int, Member]:
        return {member.pk: member for member in self.access.project.members.select_related("user")}

    def of(self, member_id: int | None, frozen_name: str | None = None) -> str:
        """The name beside an opinion: a rating, an estimate, a comment."""
        if member_id is None:
            return ""
        member = self.access.member if member_id == self.access.member.pk else self.members[member_id]
        if not self.hidden:
            return frozen_name or member.name
        return _("Expert %s") % alias_letters(member.alias) if member.alias else str(Role(member.role).label)

    def of_facilitator(self, member_id: int | None) -> str:
        """The name beside a facilitator's act. Everyone saw who did that, so the alias here would give it away."""
        return _("Facilitator") if self.hidden and member_id else self.of(member_id)

    def id_of(self, member_id: int | None) -> int | None:
        """Ids follow the order of joining, which would undo an alias."""
        return None if self.hidden and member_id != self.access.member.pk else member_id

    def sort_key(self, member_id: int) -> tuple[int, int]:
        alias = self.members[member_id].alias
        return (0, alias) if self.hidden and alias else (1, member_id)
