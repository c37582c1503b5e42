"""Who may do what. Pages and API both get a project only through `project_access`, which also authorises."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from assessments.models import Member, Project, Role, Round
from fmea_site.accounts.models import User
from fmea_site.core.prepared import prepared_objects


class StillBlind(PermissionDenied):
    """Pages answer this with a waiting page, not an error."""


@dataclass
class Access:
    """One member's standing in one project."""

    member: Member
    # A facilitator who also rates and has not yet asked to see this blind round. Only pages hold back.
    holding_back: bool = False
    # For a seat that was not read in this request, and may no longer be the caller's.
    look_up: Callable[[], Member] | None = None

    @property
    def project(self) -> Project:
        return self.member.project

    @property
    def round(self) -> Round:
        current = self.project.current_round
        assert current is not None
        current.project = self.project
        return current

    @property
    def facilitates(self) -> bool:
        return self.member.role == Role.FACILITATOR

    @property
    def edits(self) -> bool:
        return EDIT.holds(self)

    @property
    def rates(self) -> bool:
        return self.member.rates

    @property
    def sees_names(self) -> bool:
        return self.facilitates or not self.project.anonymous

    @property
    def sees_current_results(self) -> bool:
        return self.sees_results_of(self.round)

    def sees_results_of(self, round: Round) -> bool:
        """Others' ratings in that round, and everything that derives from them."""
        return not round.blind or (self.facilitates and not self.holding_back)

    def require(self, rule: "Rule") -> None:
        if not rule.holds(self):
            raise PermissionDenied(str(rule.refusal))

    def round_numbered(self, number: int | None) -> Round:
        if number is None or number == self.round.number:
            return self.round
        return get_object_or_404(self.project.rounds, number=number)

    def results_round(self, number: int | None = None) -> Round:
        """The round (the current one by default), if this member may see its results."""
        round = self.round_numbered(number)
        if not self.sees_results_of(round):
            raise StillBlind(str(SEE_RESULTS.refusal))
        return round


@dataclass(frozen=True)
class Rule:
    holds: Callable[[Access], bool]
    refusal: Any


BELONG = Rule(lambda access: True, "")
FACILITATE = Rule(lambda access: access.facilitates, _("Only a facilitator can do this."))
EDIT = Rule(
    lambda access: access.facilitates or (access.project.experts_edit and access.member.role == Role.EXPERT),
    _("Only a facilitator can edit the worksheet, unless its settings let experts do so."),
)
CONTRIBUTE = Rule(lambda access: access.member.role != Role.VIEWER, _("A viewer can read, but not contribute."))
RATE = Rule(
    lambda access: access.rates,
    _("You are not on the rating roster. A facilitator can put you on it, themselves included."),
)
RATE_OR_FACILITATE = Rule(lambda access: access.rates or access.facilitates, RATE.refusal)
SEE_RESULTS = Rule(
    lambda access: access.sees_current_results,
    _("This round is still blind. The team's ratings and results appear when the facilitator reveals them."),
)


_whole_seats = prepared_objects(Member, "project", "project__current_round")


@_whole_seats
def _seats_of(user_id: int, project_id: int) -> QuerySet[Member]:
    return Member.objects.filter(user=user_id, project=project_id, removed_at=None).order_by()


@_whole_seats
def _seats_numbered(member_id: int) -> QuerySet[Member]:
    return Member.objects.filter(pk=member_id, removed_at=None).order_by()


def project_access(user: User, project_id: int, rule: Rule) -> Access:
    """404 for an outsider, who must not learn that the project exists."""
    seats = _seats_of(user.pk, project_id)
    if not seats:
        merged = get_object_or_404(user.seats, project__id=project_id, merged_into__user__isnull=False)
        message = _("A facilitator has merged your seat with that of your other account, “%s”. Sign in with that one.")
        raise PermissionDenied(message % getattr(merged.merged_into, "user", ""))
    access = Access(seats[0])
    access.require(rule)
    return access


def refresh(access: Access) -> None:
    seats = [access.look_up()] if access.look_up else _seats_numbered(access.member.pk)
    if not seats:
        raise Http404("No Member matches the given query.")
    access.member = seats[0]
