"""What one member may call the others."""

from collections import defaultdict
from datetime import datetime
from functools import cached_property

from django.utils.translation import gettext as _

from assessments.models import Event, Member, Role
from assessments.services.access import Access
from assessments.services.baseline.seat import baseline_seat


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
        self.for_room = for_room
        self.hidden = not access.sees_names or (for_room and access.project.anonymous)

    @cached_property
    def members(self) -> dict[int, Member]:
        return {member.pk: member for member in self.access.project.members.select_related("user")}

    @cached_property
    def baseline_id(self) -> int | None:
        seat = baseline_seat(self.access.project.pk)
        return seat.pk if seat else None

    def _is_baseline(self, member_id: int) -> bool:
        return member_id not in self.members and member_id == self.baseline_id

    def of(self, member_id: int | None, frozen_name: str | None = None) -> str:
        """The name beside an opinion: a rating, an estimate, a comment."""
        if member_id is None:
            return ""
        if member_id != self.access.member.pk and self._is_baseline(member_id):
            return _("Starting point")
        member = self.access.member if member_id == self.access.member.pk else self.members[member_id]
        if not self.hidden:
            return frozen_name or member.name
        return _("Expert %s") % alias_letters(member.alias) if member.alias else str(Role(member.role).label)

    def of_facilitator(self, member_id: int | None) -> str:
        """The name beside a facilitator's act. Everyone saw who did that, so the alias here would give it away."""
        if not (self.hidden and member_id):
            return self.of(member_id)
        edits_as_expert = self.access.project.experts_edit and self.members[member_id].role != Role.FACILITATOR
        return _("A team member") if edits_as_expert else _("Facilitator")

    def of_scribe(self, entered_by: int | None, member_id: int) -> str:
        """Who entered a member's opinion for them. The room knows who is absent, so beside an alias it is nobody."""
        return "" if self._conceals(member_id) else self.of_facilitator(entered_by)

    def of_commenter(self, author_id: int, round_id: int, at: datetime) -> str:
        return _("Facilitator") if self.betrays_facilitator(author_id, round_id, at) else self.of(author_id)

    def of_event(self, event: Event) -> tuple[str, str | None]:
        """Who did it, and for whom if that is someone else."""
        actor, subject = event.actor_id, event.subject_id
        if self.hidden and event.is_lapse:
            return _("A team member"), None
        if subject is None:
            return self.of_facilitator(actor), None
        if event.kind == Event.Kind.COMMENT and actor == subject:
            return self.of_commenter(actor, event.round_id, event.at), None
        if actor == subject or self._conceals(subject):
            return self.of(subject), None
        return self.of_facilitator(actor), self.of(subject)

    def betrays_facilitator(self, author_id: int, round_id: int, commented_at: datetime) -> bool:
        """Whether an alias on this comment would be known for a facilitator's.

        Only they can comment while a round is blind, and what they wrote before they rated was shown as theirs.
        """
        if not self.hidden or not self.members[author_id].alias:
            return False
        revealed_at = self._reveals[round_id]
        if revealed_at is None or commented_at < revealed_at:
            return True
        return self.members[author_id].role == Role.FACILITATOR and commented_at < self._rating_since(author_id)

    def _rating_since(self, member_id: int) -> datetime:
        for at, old, new in self._roster_changes.get(member_id, ()):
            if old or new:
                return at if old is False else self.access.project.created_at
        return self.access.project.created_at

    @cached_property
    def _roster_changes(self) -> dict[int, list[tuple[datetime, bool | None, bool]]]:
        found: dict[int, list[tuple[datetime, bool | None, bool]]] = defaultdict(list)
        events = self.access.project.events.filter(kind=Event.Kind.MEMBER).order_by("id")
        for member, at, changes in events.values_list("subject", "at", "changes"):
            found[member] += [(at, old, new) for field, old, new in changes if field == "rates"]
        return found

    @cached_property
    def _reveals(self) -> dict[int, datetime | None]:
        return dict(self.access.project.rounds.values_list("id", "revealed_at"))

    def _conceals(self, member_id: int) -> bool:
        return self.hidden and (self.for_room or member_id != self.access.member.pk)

    def id_of(self, member_id: int | None) -> int | None:
        """Ids follow the order of joining, which would undo an alias."""
        return None if self.hidden and member_id != self.access.member.pk else member_id

    def sort_key(self, member_id: int) -> tuple[int, int]:
        if self._is_baseline(member_id):
            return 2, 0
        alias = self.members[member_id].alias
        return (0, alias) if self.hidden and alias else (1, member_id)
