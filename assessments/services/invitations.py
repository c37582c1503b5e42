"""Join links and personal links."""

import hmac
from collections.abc import Collection
from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from assessments.models import Event, Invitation, Member, Project, Role
from assessments.services import members
from assessments.services.access import BELONG, FACILITATE, Access
from assessments.services.changes import changing
from fmea_site.accounts.mail import outbox
from fmea_site.accounts.models import Letter, User
from fmea_site.accounts.services import save_account
from fmea_site.core.database import one_or_none, write_transaction
from fmea_site.core.errors import Conflict
from fmea_site.core.prepared import prepared_objects
from fmea_site.core.time_zones import local

ROLES = [Role.EXPERT.value, Role.VIEWER.value]  # a link that anyone may hold never makes a facilitator
DEFAULT_HOURS = 24
MAX_HOURS = 30 * 24
SECOND_TAP = timedelta(minutes=10)
LETTER = "invitation"


def _secret(invitation: Invitation) -> str:
    return invitation.nonce + salted_hmac("invitation", invitation.nonce, algorithm="sha256").hexdigest()[:28]


def path_of(invitation: Invitation) -> str:
    return reverse("join", args=[_secret(invitation)])


def unspent(now: datetime | None = None) -> QuerySet[Invitation]:
    """Those of an archived project too, which work again if it is restored."""
    makers = members.facilitators().filter(project=OuterRef("project"), user=OuterRef("made_by"))
    unexpired = Invitation.objects.filter(expires_at__gt=now or timezone.now())
    return unexpired.filter(Q(made_by=None) | Exists(makers), revoked_at=None)


def _valid(now: datetime | None = None) -> QuerySet[Invitation]:
    return unspent(now).filter(project__archived_at=None)


def end_links_of(user: User, **signal: Any) -> None:
    """For good: enabling the account again does not bring them back."""
    Invitation.objects.filter(made_by=user, revoked_at=None).update(revoked_at=timezone.now())


def open_invitations(access: Access) -> QuerySet[Invitation]:
    access.require(FACILITATE)
    return _valid().filter(project=access.project).select_related("member")


@prepared_objects(Invitation)
def _for_any_expert(project_id: int, now: datetime) -> QuerySet[Invitation]:
    return _valid(now).filter(project=project_id, member=None, role=Role.EXPERT)


def invitation_for_the_room(access: Access) -> Invitation | None:
    access.require(FACILITATE)
    return one_or_none(_for_any_expert(access.project.pk, timezone.now()))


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
    access: Access,
    *,
    role: str = Role.EXPERT,
    hours: int = DEFAULT_HOURS,
    member: int | None = None,
    mail_to: Collection[str] = (),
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
            made_by=access.member.user,
            role=seat.role if seat else role,
            expires_at=timezone.now() + timedelta(hours=hours),
        )
        changes = [("role", None, invitation.role), ("hours valid", None, hours)]
        if mail_to:
            changes.append(("mailed to", None, list(mail_to)))
        for address in mail_to:
            outbox.post(LETTER, about=invitation.pk, address=address)
        change.record(Event.Kind.INVITATION, Event.Verb.ADDED, changes, subject=seat)
    return invitation


def word_letter(letter: Letter) -> outbox.Wording | None:
    """It does not say who invites: an anonymous project shows no names."""
    if (invitation := _valid().filter(pk=letter.about or 0).select_related("project").first()) is None:
        return None
    words = {"project": invitation.project.name, "until": f"{local(invitation.expires_at):%Y-%m-%d %H:%M %Z}"}
    return outbox.Wording(
        _("Join “%(project)s”") % words,
        _("You are invited to the FMEA “%(project)s”. Join here:") % words,
        outbox.link(path_of(invitation)),
        _("The link works until %(until)s, for anyone who has it.") % words,
    )


def revoke(access: Access, invitation_id: int) -> None:
    with changing(access, FACILITATE, private=True, aside=True) as change:
        invitation = get_object_or_404(open_invitations(access), pk=invitation_id)
        invitation.revoked_at = timezone.now()
        invitation.save()
        change.record(Event.Kind.INVITATION, Event.Verb.REMOVED, subject=invitation.member)


def accept(invitation: Invitation, user: User) -> Member:
    """Seat `user`, saving the account first if it is new. Either both happen or neither."""
    with write_transaction(locking=invitation.project_id):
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
