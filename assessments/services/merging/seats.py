"""A facilitator merges two seats: `member` stays, and `duplicate` goes."""

from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from assessments.beliefs import FACTORS
from assessments.models import Event, Member, Role
from assessments.services import members
from assessments.services.access import FACILITATE, Access
from assessments.services.changes import Difference, changing
from assessments.services.merging.handover import hand_over
from assessments.services.merging.opinions import Clash, clashes_between
from fmea_site.accounts.models import User
from fmea_site.core.errors import Conflict

KEEP = ("member", "duplicate")


@dataclass(frozen=True)
class Merge:
    member: Member
    duplicate: Member
    clashes: list[Clash]
    # What the remaining seat has afterwards.
    account: User | None
    fields: dict[str, Any]
    # The account that no longer opens the project.
    dropped_account: User | None

    @property
    def role(self) -> str:
        return str(self.fields.get("role", self.member.role))


def candidates(access: Access, member_id: int) -> QuerySet[Member]:
    """Removed seats too: taking the first seat away is what a facilitator may well have tried."""
    return access.project.members.filter(merged_into=None).exclude(pk=member_id).select_related("user")


def plan_merge(access: Access, member_id: int, duplicate_id: int) -> Merge:
    access.require(FACILITATE)
    member = members.find_member(access, member_id)
    duplicate = candidates(access, member_id).filter(pk=duplicate_id).first()
    if duplicate is None:
        raise ValidationError({"duplicate": _("Choose another seat of this project, and one that is not merged yet.")})
    if access.round.closed and any(_has_unmoved_ratings(access, seat) for seat in (member, duplicate)):
        raise Conflict(_("One of these seats was merged since the round closed. Start the next round first."))
    return Merge(
        member,
        duplicate,
        clashes_between(access.round, member, duplicate),
        account=member.user or duplicate.user,
        fields=_standing(member, duplicate),
        dropped_account=duplicate.user if member.user else None,
    )


def merge_members(access: Access, member_id: int, duplicate_id: int, keep: str = "") -> Merge:
    """`keep` says whose answer stands where both gave one. It is needed only if there are such clashes."""
    with changing(access, FACILITATE) as change:
        merge = plan_merge(access, member_id, duplicate_id)
        member, duplicate, count = merge.member, merge.duplicate, len(merge.clashes)
        if count and keep not in KEEP:
            message = ngettext(
                "The two seats differ in %s answer. Say whose stands.",
                "The two seats differ in %s answers. Say whose stand.",
                count,
            )
            raise ValidationError({"keep": message % count})
        recorded: list[Difference] = [("merged seat", duplicate.name, member.name)]
        if keep:
            recorded.append(("answers that stand", None, (duplicate if keep == "duplicate" else member).name))
        if merge.dropped_account and merge.account:
            recorded.append(("account", merge.dropped_account.username, merge.account.username))
        change.record(Event.Kind.MEMBER, Event.Verb.CHANGED, recorded, subject=member)
        hand_over(change, member, duplicate, duplicate_prevails=keep == "duplicate")
        if merge.account and not member.user:
            members.give_seat(change, member, merge.account)
        members.edit_seat(change, member, merge.fields)
        if not members.present(access.project).filter(role=Role.FACILITATOR, user__is_active=True).exists():
            raise Conflict(_("That would leave no facilitator who can sign in. Keep the other seat instead."))
    return merge


def _has_unmoved_ratings(access: Access, seat: Member) -> bool:
    """The clashes of a further merge could not be shown, since part of the seat's ratings is still elsewhere."""
    waiting = access.project.members.filter(merged_into=seat, removed_at__gt=access.round.closed_at)
    return access.round.ratings.filter(member__in=waiting).exists()


def _standing(member: Member, duplicate: Member) -> dict[str, Any]:
    """The person keeps the higher role, and their place on the roster."""
    fields: dict[str, Any] = {"rates": member.rates or duplicate.rates}
    if duplicate.role == Role.FACILITATOR and duplicate.removed_at is None:
        fields["role"] = Role.FACILITATOR
    elif member.role == Role.VIEWER and duplicate.role != Role.VIEWER:
        fields["role"] = Role.EXPERT
    if duplicate.rates and not member.rates:
        fields |= {f"{factor}_weight": weight for factor, weight in zip(FACTORS, duplicate.weights, strict=True)}
    return fields
