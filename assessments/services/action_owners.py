"""Whose an action is, and what a member is shown of that. The owner is free text, which may name a member."""

import re
from collections.abc import Collection
from functools import cached_property
from weakref import WeakKeyDictionary

from django.utils.translation import gettext as _

from assessments.models import Action, Member
from assessments.services.names import Names, alias_letters
from fmea_site.accounts.models import name_key
from fmea_site.accounts.names import former_names


class _Team:
    """Finds members in an owner's free text, as the team stands now: someone may have joined since it was typed."""

    def __init__(self, members: Collection[Member]) -> None:
        present = [member for member in members if member.removed_at is None]
        self.by_name = {name_key(member.name): member.pk for member in present}
        self.by_name |= {name_key(member.user.username): member.pk for member in present if member.user}
        self.by_spelling = {member.name: member.pk for member in present}
        self.members = members

    def find(self, name: str) -> int | None:
        return self.by_spelling.get(name) or self.by_name.get(name_key(name))

    @cached_property
    def mention(self) -> re.Pattern[str]:
        accounts = [member.user for member in self.members if member.user]
        known = [member.name for member in self.members] + [user.username for user in accounts] + former_names(accounts)
        known += [_("Expert %s") % alias_letters(member.alias) for member in self.members if member.alias]
        return re.compile(r"(?<!\w)(?:{})(?!\w)".format("|".join(re.escape(name_key(each)) for each in known)))


_teams: WeakKeyDictionary[Names, _Team] = WeakKeyDictionary()


def _team(names: Names) -> _Team:
    if names not in _teams:
        _teams[names] = _Team(names.members.values())
    return _teams[names]


def owns(action: Action, names: Names) -> bool:
    owner_id = action.owner_member_id or _team(names).find(action.owner)
    return owner_id == names.access.member.pk


def owner_label(action: Action, names: Names) -> str:
    """The room knows who does what, so an anonymous project shows neither a member's name nor their alias."""
    if not names.hidden or (owns(action, names) and not names.access.sees_names):
        return action.owner
    names_a_member = action.owner_member_id or _team(names).mention.search(name_key(action.owner))
    return _("A team member") if names_a_member else action.owner


def member_named(owner: str, names: Names) -> int | None:
    return _team(names).find(owner)
