"""Who is meant by an expert's name in a file, now that members may have been renamed, removed or merged."""

import re
from collections import Counter, defaultdict
from functools import cached_property

from django.utils.translation import gettext as _

from assessments.beliefs import FACTORS, format_belief
from assessments.models import Event, Member, Project, Rating
from assessments.worksheets import Worksheet
from documents.services.expert_codes import is_code_of, stands_beside_a_name
from fmea_site.accounts.models import name_key
from fmea_site.core.text import caseless

NAME_LENGTH = 110  # leaves room for a number in brackets


class Unsure(Exception):
    """The name could be several people's. Says why."""


class Identities:
    def __init__(self, project: Project, sheet: Worksheet) -> None:
        self.project, self.sheet = project, sheet
        self.seats = {member.pk: member for member in project.members.select_related("user")}

    def person(self, seat: Member) -> Member:
        """The seat itself, or the one that it was merged into."""
        while seat.merged_into_id:
            seat = self.seats[seat.merged_into_id]
        return seat

    def namesake(self, removed: Member) -> Member | None:
        """Someone on the team whose name or account is that of a removed seat."""
        key, present = name_key(removed.name), (seat for seat in self.seats.values() if seat.removed_at is None)
        return next((seat for seat in present if key in map(name_key, (seat.name, str(seat.user or "")))), None)

    def by_code(self, name: str) -> Member | None:
        code = self._code(name)
        return next((seat for seat in self.seats.values() if code and is_code_of(seat, name, code)), None)

    def by_name(self, name: str) -> Member | None:
        """None for someone new."""
        keys, export = {name_key(name), name_key(name[:NAME_LENGTH])}, self.sheet.export
        present = [seat for seat in self.seats.values() if seat.removed_at is None]
        now = [seat for seat in present if caseless(seat.name) == caseless(name)]
        now = now or [seat for seat in present if name_key(seat.name) == name_key(name)]
        now = now or [seat for seat in present if name_key(seat.name) in keys]
        accounts = [seat for seat in self.seats.values() if seat.user and name_key(seat.user.username) in keys]
        ever = [seat for seat in self.seats.values() if keys & self._names[seat.pk]]
        if export and (self._code(name) or not export.is_rating_sheet):
            # We wrote the name, at some time in the past, so having it today proves nothing.
            found = ever or accounts
        else:
            found = now or [seat for seat in accounts if seat.removed_at is None] or ever or accounts
        people = {self.person(seat).pk: seat for seat in found}
        if len(people) > 1:
            people = {pk: seat for pk, seat in people.items() if not self._left_no_trace(self.seats[pk])} or people
        if len(people) > 1:
            message = _("More than one member has been called “%(name)s”: %(members)s. The file does not say which.")
            raise Unsure(message % {"name": name, "members": ", ".join(self.seats[pk].name for pk in people)})
        seat = next(iter(people.values()), None)
        if self._may_be_alias(name) and not (seat and self._rates_most_like(name, seat)):
            message = _("“%s” is an alias. Aliases are dealt anew at times, and the file does not say whose this was.")
            raise Unsure(message % name)
        return seat

    def _code(self, name: str) -> str:
        export = self.sheet.export
        return export.codes.get(name, export.seat) if export else ""

    @cached_property
    def _names(self) -> dict[int, set[str]]:
        """By member id, every name that the seat has had."""
        names = {pk: {name_key(seat.name)} for pk, seat in self.seats.items()}
        events = self.project.events.filter(kind=Event.Kind.MEMBER).exclude(subject=None)
        for member, changes in events.values_list("subject", "changes"):
            for field, *values in changes:
                names[member] |= {name_key(each) for each in values if field == "name" and isinstance(each, str)}
        return names

    def _left_no_trace(self, seat: Member) -> bool:
        ratings = Rating.objects.filter(round__project=self.project, member=seat)
        return seat.removed_at is not None and not ratings.exists()

    def _may_be_alias(self, name: str) -> bool:
        """In a project that has not begun, an alias can double nobody."""
        pattern = re.escape(_("Expert %s")).replace("%s", "[A-Z]{1,3}")
        if not self.sheet.export or stands_beside_a_name(self._code(name)) or not re.fullmatch(pattern, name):
            return False
        return any(seat.alias for seat in self.seats.values()) and self.project.failure_modes.exists()

    def _rates_most_like(self, name: str, seat: Member) -> bool:
        """For a member who really is called Expert A, while another may have had that alias."""
        alike: Counter[int] = Counter()
        for mode in self.sheet.failure_modes:
            if rating := mode.ratings.get(name):
                for factor, belief in zip(FACTORS, rating.beliefs, strict=True):
                    alike.update(self._said.get((mode.ref, factor, format_belief(belief)), ()) if belief else ())
        return alike[self.person(seat).pk] == max(alike.values(), default=0)

    @cached_property
    def _said(self) -> dict[tuple[str, str, str], list[int]]:
        """By failure mode's ID, factor and belief: who holds it in the current round."""
        said = defaultdict(list)
        stored = Rating.objects.filter(round=self.project.current_round_id)
        for ref, member, *beliefs in stored.values_list("failure_mode__ref", "member", *FACTORS).iterator(5000):
            for factor, belief in zip(FACTORS, beliefs, strict=True):
                said[ref, factor, belief].append(member)
        return said
