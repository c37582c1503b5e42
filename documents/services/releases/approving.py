"""Approving, rejecting and withdrawing a release that waits."""

from datetime import datetime
from typing import NamedTuple

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.models import Event
from assessments.services.access import BELONG, Access
from assessments.services.changes import apply, changing
from documents.models import Approval, Release
from documents.services.forms.cover import Cover, cover_of
from documents.services.forms.files import form_bytes
from documents.services.releases.reading import Status, digest, find_release, own_approval, record_in
from fmea_site.core.errors import Conflict

Answer = Approval.Answer


class Written(NamedTuple):
    cover: Cover
    file: bytes


def approve(access: Access, release_id: int) -> Release:
    """Sent twice, it counts once."""
    now = timezone.now()
    ahead = _form_once_approved(access, release_id, now)
    with changing(access, BELONG) as change:
        release = find_release(access, release_id)
        if (approval := own_approval(release, access)) is None:
            raise PermissionDenied(_("Only those who were named as approvers can approve, each as themselves."))
        if approval.answer == Answer.APPROVED and release.status != Status.REJECTED:
            return release
        _require_pending(release)
        _answer(approval, Answer.APPROVED, now)
        change.record(Event.Kind.APPROVAL, Event.Verb.ADDED, topic=release.label)
        if all(each.answer == Answer.APPROVED for each in release.approvals.all()):
            earlier = access.project.releases.filter(pk__lt=release.pk, status__in=(Status.PENDING, Status.APPROVED))
            earlier.update(status=Status.SUPERSEDED)
            release.approved_at = approval.at
            _settle(release, Status.APPROVED, ahead)
    return release


def _form_once_approved(access: Access, release_id: int, now: datetime) -> Written | None:
    """If this is the last approval. It is written before the project is locked, since that takes seconds."""
    release = find_release(access, release_id)
    approvals = list(release.approvals.all())
    missing = [each for each in approvals if each.answer != Answer.APPROVED]
    if release.status != Status.PENDING or release.imported or missing != [own_approval(release, access)]:
        return None
    missing[0].answer, missing[0].at = Answer.APPROVED, now
    release.status, release.approved_at = Status.APPROVED, now
    cover = cover_of(release, approvals)
    return Written(cover, form_bytes(record_in(release).content, cover))


def reject(access: Access, release_id: int, reason: str) -> Release:
    """By an approver or, to withdraw it, by a facilitator."""
    with changing(access, BELONG) as change:
        release = find_release(access, release_id)
        approval = require_a_say(access, release)
        _require_pending(release)
        if not apply(release, {"reason": reason.strip()}):
            raise ValidationError({"reason": _("Say why, so that the team knows what to change.")})
        if approval:
            _answer(approval, Answer.REJECTED, timezone.now())
        kind = Event.Kind.APPROVAL if approval else Event.Kind.RELEASE
        change.record(kind, Event.Verb.REMOVED, [("reason", None, release.reason)], topic=release.label)
        _settle(release, Status.REJECTED)
    return release


def require_a_say(access: Access, release: Release) -> Approval | None:
    if (approval := own_approval(release, access)) is None and not access.facilitates:
        raise PermissionDenied(_("Only an approver can reject a release, and a facilitator withdraw it."))
    return approval


def _require_pending(release: Release) -> None:
    if release.status != Status.PENDING:
        words = {"label": release.label, "status": release.get_status_display().lower()}
        raise Conflict(_("Revision %(label)s is %(status)s, so it takes no more answers.") % words)


def _answer(approval: Approval, answer: str, at: datetime) -> None:
    approval.answer, approval.at = answer, at
    approval.save()


def _settle(release: Release, status: str, ahead: Written | None = None) -> None:
    release.status = status
    if not release.imported:
        cover = cover_of(release, list(release.approvals.all()))
        release.file = ahead.file if ahead and ahead.cover == cover else form_bytes(record_in(release).content, cover)
        release.sha256 = digest(release.file)
    release.save()
