"""Deleting a whole project. Its history goes with it, so the accounts' log keeps the record."""

import unicodedata

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.models import Event, Project, Rating
from assessments.services.access import FACILITATE, Access
from assessments.services.changes import changing
from assessments.services.reopening import lock_for_deleting
from assessments.signals import deleting_project
from fmea_site.accounts.services import record_deleted_project
from fmea_site.core.errors import Conflict


def contents_of(project: Project) -> dict[str, int]:
    return {
        "failure_modes": project.failure_modes.count(),
        "rounds": project.rounds.count(),
        "members": project.members.filter(removed_at=None).count(),
        "actions": project.actions.count(),
    }


def why_not_delete(project: Project) -> str:
    return " ".join(reason for _receiver, reason in deleting_project.send(sender=Project, project=project) if reason)


def delete_project(access: Access, *, name: str) -> None:
    """All or nothing. A write that waits for the project's lock then finds no project."""
    with changing(access, FACILITATE, even_if_archived=True):
        project, user = access.project, access.member.user
        assert user is not None
        if refusal := why_not_delete(project):
            raise Conflict(refusal)
        if _as_typed(name) != _as_typed(project.name):
            message = _("This is not the project's name, so nothing was deleted. It is called “%s”.")
            raise ValidationError({"name": message % project.name})
        summary = "“{name}” (project {id}; failure modes: {failure_modes}, rounds: {rounds}, members: {members})"
        record_deleted_project(user, summary.format(name=project.name, id=project.pk, **contents_of(project)))
        round_ids = list(project.rounds.values_list("id", flat=True))
        lock_for_deleting(round_ids)
        # The two large tables first, each in one statement. Django finds the rest by following the foreign keys.
        Event.objects.delete_with(project)
        Rating.objects.filter(round__in=round_ids).delete()
        Project.objects.filter(pk=project.pk).delete()


def _as_typed(name: str) -> str:
    """Without the differences that nobody can see."""
    return " ".join(unicodedata.normalize("NFKC", name).split())
