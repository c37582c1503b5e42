"""When an account is renamed, the seats that carried its name follow."""

import re
from itertools import count
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _

from assessments.models import Event, Member
from assessments.services import members
from assessments.services.access import BELONG, Access
from assessments.services.changes import Change, apply, changing
from fmea_site.accounts.models import User, name_key


def follow_account(user: User, old_name: str, by: User, **kwargs: Any) -> None:
    """A name that a facilitator chose for the seat stays, and closed rounds keep the names that they had."""
    why = _("Account renamed") if by == user else _("Account renamed by the administrator")
    # In the order of their projects, so that two renamings cannot wait for each other's locks.
    for seat in user.seats.filter(removed_at=None).select_related("project__current_round").order_by("project_id"):
        if _carries(seat, old_name):
            with changing(Access(seat), BELONG, even_if_archived=True) as change:
                if _carries(change.access.member, old_name):
                    _rename_seat(change, user.username, why)


def _carries(seat: Member, name: str) -> bool:
    """Also with the number that it got because another member had the name."""
    return re.fullmatch(rf"{re.escape(name_key(name))}(?: \(\d+\))?", name_key(seat.name)) is not None


def _rename_seat(change: Change, wanted: str, why: str) -> None:
    """Its history lines are about a member and about actions, which an anonymous project keeps from the others."""
    seat, project = change.access.member, change.access.project
    others = {name_key(name) for name in members.present(project).exclude(pk=seat.pk).values_list("name", flat=True)}
    candidates = (wanted if number == 1 else f"{wanted} ({number})" for number in count(1))
    old_key = name_key(seat.name)
    if not (differences := apply(seat, {"name": next(name for name in candidates if name_key(name) not in others)})):
        return
    seat.save(update_fields=["name"])
    change.record(Event.Kind.MEMBER, Event.Verb.CHANGED, differences, subject=seat, topic=why)
    for action in project.actions.filter(Q(owner_member=seat) | Q(owner_member=None)):
        if name_key(action.owner) == old_key:
            differences = apply(action, {"owner": seat.name})
            action.owner_member = seat
            action.save(update_fields=["owner", "owner_member"])
            change.record(Event.Kind.ACTION, Event.Verb.CHANGED, differences, topic=action.name)
