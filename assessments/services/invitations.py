"""Join links and personal links."""

import hmac
from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from assessments.models import Event, Invitation, Member, Project, Role
from assessments.services import members
from assessments.services.access import BELONG, FACILITATE, Access
from assessments.services.changes import changing
from fmea_site.accounts.models import User
from fmea_site.accounts.services import save_account
from fmea_site.core.database import write_transaction
from fmea_site.core.errors import Conflict

ROLES = [Role.EXPERT.value, Role.VIEWER.value]  # a link that anyone may hold never makes a facilitator
DEFAULT_HOURS = 24
MAX_HOURS = 30 * 24
SECOND_TAP = timedelta(minutes=10)


def _secret(invitation: Invitation) -> str:
    return invitation.nonce + salted_hmac("invitation", invitation.nonce, algorithm="sha256").hexdigest()[:28]


def path_of(invitation: Invitation) -> str:
    return reverse("join", args=[_secret(invitation)])


def _valid() -> QuerySet[Invitation]:
    return Invitation.objects.filter(revoked_at=None, expires_at__gt=timezone.now(), project__archived_at=None)


def open_invitations(access: Access) -> QuerySet[Invitation]:
    access.require(FACILITATE)
    return _valid().filter(project=access.project).select_related("member")


def find_invitation(secret: str, *, even_if_spent: bool = False) -> Invitation | None:
    invitations = Invitation.objects.all() if even_if_spent else _valid()
    invitation = invitations.select_related("project", "member").filter(nonce=secret[:12]).first()
    return invitation if invitation and hmac.compare_digest(_secret(invitation).encode(), secret.encode()) else None


def has_seated(invitation: Invitation, user: User) -> bool:
    """Whether accepting it, perhaps for the second time, has nothing left to do."""
    seats = members.present(invitation.project).filter(user=user)
    return (seats.filter(pk=invitation.member_id) if invitation.member_id else seats).exists()


def has_just_registered(invitation: Invitation, username: str) -> bool:
    """Whether an account of that name was made a moment ago, by following a link to this seat or project."""
    user = User.objects.named(username)
    if user is None or user.date_joined < max(invitation.created_at, timezone.now() - SECOND_TAP):
        return False
    own_acts = invitation.project.events.filter(kind=Event.Kind.MEMBER, actor__user=user, subject__user=user)
    return has_seated(invitation, user) and own_acts.exists()


def invite(
    access: Access, *, role: str = Role.EXPERT, hours: int = DEFAULT_HOURS, member: int | None = None
) -> Invitation:
    with changing(access, FACILITATE, private=True, aside=True) as change:
        seat = members.present(access.project).filter(pk=member).first() if member is not None else None
        if member is not None and seat is None:
            raise ValidationError({"member": _("This project has no such member.")})
        if seat and seat.user:
            raise ValidationError({"member": _("This member has an account. Only the administrator can reset it.")})
        invitation = Invitation.objects.create(
            project=access.project,
            member=seat,
            role=seat.role if seat else role,
            expires_at=timezone.now() + timedelta(hours=hours),
        )
        changes = [("role", None, invitation.role), ("hours valid", None, hours)]
        change.record(Event.Kind.INVITATION, Event.Verb.ADDED, changes, subject=seat)
    return invitation


def revoke(access: Access, invitation_id: int) -> None:
    with changing(access, FACILITATE, private=True, aside=True) as change:
        invitation = get_object_or_404(open_invitations(access), pk=invitation_id)
        invitation.revoked_at = timezone.now()
        invitation.save()
        change.record(Event.Kind.INVITATION, Event.Verb.REMOVED, subject=invitation.member)


def accept(invitation: Invitation, user: User) -> Member:
    """Seat `user`, saving the account first if it is new. Either both happen or neither."""
    with write_transaction():
        project = get_object_or_404(Project.objects.select_for_update(), pk=invitation.project_id)
        if user.pk and has_seated(invitation, user):
            return project.members.get(user=user)
        if not _valid().filter(pk=invitation.pk).exists():
            raise Conflict(_("This link has expired, was used or was revoked. Ask for a new one."))
        if user.pk is None:
            save_account(user)
        held = project.members.filter(user=user).first()
        if invitation.member_id:
            seat = members.present(project).get(pk=invitation.member_id)
            with changing(Access(seat), BELONG, aside=held is None) as change:
                members.give_seat(change, seat, user)
            return seat
        if held and held.merged_into_id:
            raise Conflict(_("Your seat was merged with that of your other account. Sign in with that one."))
        if held and held.removed_at and held.removed_at > invitation.created_at:
            raise Conflict(_("You were removed from this project. Ask the facilitator to add you again."))
        return _seat_newcomer(project, user, invitation.role)


def _seat_newcomer(project: Project, user: User, role: str) -> Member:
    # A change needs a member to act, and the newcomer is not one yet: a facilitator's link stands in for them.
    host = members.present(project).filter(role=Role.FACILITATOR).earliest("id")
    with changing(Access(host), FACILITATE, aside=True) as change:
        return members.seat(change, user, by_link=True, role=role)
