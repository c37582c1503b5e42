"""Spares a rating save the query for its seat.

A remembered seat may be out of date, so it serves only for a private write: `changing` compares its stamp with the
project's under the lock, and looks the seat up again if that has moved.
"""

from copy import copy

from assessments.models import Member
from assessments.services.access import BELONG, Access, Rule, project_access
from assessments.services.setup import StampedCache
from fmea_site.accounts.models import User

_seats = StampedCache(500)


def access_to_save(user: User, project_id: int, rule: Rule) -> Access:
    latest: list[Member] = _seats.get((user.pk, project_id), None, list)

    def look_up() -> Member:
        latest.clear()
        member = project_access(user, project_id, BELONG).member
        latest[:] = [_own_copy(member)]
        return member

    known = [seat for seat in latest[:] if rule.holds(Access(seat))]
    access = Access(_own_copy(known[0]) if known else look_up(), look_up=look_up)
    access.require(rule)
    return access


def _own_copy(seat: Member) -> Member:
    member = copy(seat)
    member.project = copy(seat.project)
    member.project.current_round = copy(seat.project.current_round)
    return member
