"""What the administrator does across projects, without being a member. Each act is in the accounts' log."""

from django.core.exceptions import ValidationError
from django.db.models import Exists, OuterRef, Prefetch, QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.models import Event, Invitation, Member, Project, Role
from assessments.services import invitations, members
from assessments.services.access import BELONG, Access
from assessments.services.changes import Change, changing
from fmea_site.accounts.models import User
from fmea_site.accounts.services import Kind, record, require_administrator
from fmea_site.core.database import write_transaction
from fmea_site.core.errors import Conflict


def open_invitations(administrator: User) -> QuerySet[Invitation]:
    require_administrator(administrator)
    return invitations.unspent().select_related("project", "made_by")


def revoke_invitation(administrator: User, invitation_id: int) -> None:
    with write_transaction():
        invitation = open_invitations(administrator).filter(pk=invitation_id).first()
        if invitation:  # or it has ended meanwhile, which is as good
            Invitation.objects.filter(pk=invitation.pk).update(revoked_at=timezone.now())
            record(invitation.made_by or administrator, Kind.JOIN_LINK_REVOKED, administrator, _of(invitation.project))


def all_projects(administrator: User) -> QuerySet[Project]:
    """Each with its `facilitators`. Those that have none come first."""
    require_administrator(administrator)
    is_led = Exists(members.facilitators().filter(project=OuterRef("pk")))
    leaders = Prefetch("members", members.facilitators().select_related("user"), to_attr="facilitators")
    return Project.objects.alias(is_led=is_led).order_by("is_led", "-id").prefetch_related(leaders)


def give_project(administrator: User, project_id: int, username: str) -> Member:
    """Only one that has no facilitator left, so this is no way into a team's blind ratings."""
    require_administrator(administrator)
    user = User.objects.named(username)
    if user is None or not user.is_active:
        raise ValidationError({"username": _("There is no enabled account named “%s”.") % username})
    with write_transaction(locking=project_id):
        project = get_object_or_404(Project.objects.select_for_update(), pk=project_id)
        if members.facilitators().filter(project=project).exists():
            raise Conflict(_("“%s” has a facilitator, who can appoint another.") % project.name)
        # A change needs a member to act. The last facilitator's seat stands in, and the history does not name it.
        host = members.present(project).filter(role=Role.FACILITATOR).earliest("id")
        with changing(Access(host), BELONG, even_if_archived=True) as change:
            seat = members.present(project).filter(user=user).first()
            changes = [("role", seat and seat.role, Role.FACILITATOR), ("appointed by", None, administrator.username)]
            seat = seat or members.seat(change, user, by_link=True, role=Role.FACILITATOR)
            members.present(project).filter(pk=seat.pk).update(role=Role.FACILITATOR)
            Change(Access(seat)).record(Event.Kind.MEMBER, Event.Verb.CHANGED, changes, subject=seat)
        record(user, Kind.PROJECT_GIVEN, administrator, _of(project))
    return seat


def _of(project: Project) -> str:
    return f"“{project.name}” (project {project.pk})"
