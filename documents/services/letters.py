"""Mail about what waits for a person. It holds no rating, no result and nobody else's name."""

from collections.abc import Iterable
from datetime import timedelta

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from documents.models import Approval, Release
from documents.services.waiting import actions_for, approvals_for, current_seats
from fmea_site.accounts.mail import outbox
from fmea_site.accounts.models import Letter, User
from fmea_site.core.database import write_transaction
from fmea_site.core.text import one_line

APPROVAL, WEEKLY_NOTE = "approval", "weekly note"
# After Monday's midnight, in the installation's time zone.
NOTE_AT = timedelta(hours=6)
DUE_WITHIN = timedelta(days=7)


def ask_approvers(release: Release, approvals: Iterable[Approval], *, but: int | None) -> None:
    for approval in approvals:
        if approval.user_id != but:
            outbox.post(APPROVAL, about=release.pk, user=approval.user)


def word_approval(letter: Letter) -> outbox.Wording | None:
    assert letter.user is not None
    for project, release in approvals_for(letter.user, current_seats(letter.user)):
        if release.pk == letter.about:
            words = {"label": release.label, "project": project.name}
            return outbox.Wording(
                _("Revision %(label)s of “%(project)s” waits for your approval") % words,
                _("You are asked to approve revision %(label)s of the FMEA “%(project)s”. Read and answer it here:")
                % words,
                outbox.link(reverse("release", args=[project.pk, release.pk])),
            )
    return None


def queue_weekly_notes() -> None:
    """Once a week for each account, however often and in however many processes it runs."""
    today = (timezone.localtime() - NOTE_AT).date()
    monday = today - timedelta(days=today.weekday())
    readers = User.objects.filter(is_active=True, wants_weekly_note=True).exclude(email="")
    unserved = readers.exclude(noted_week__gte=monday)
    for user in unserved:
        with write_transaction():
            if unserved.filter(pk=user.pk).update(noted_week=monday):
                outbox.post(WEEKLY_NOTE, user=user)


def word_weekly_note(letter: Letter) -> outbox.Wording | None:
    assert letter.user is not None
    today, overdue, due = timezone.localdate(), list[str](), list[str]()
    for project, action in actions_for(current_seats(letter.user)):
        if action.due and action.due <= today + DUE_WITHIN:
            address = outbox.link(reverse("action", args=[project.pk, action.pk]))
            line = f"- {action.due}  {one_line(action.name)} ({one_line(project.name)})\n  {address}"
            (overdue if action.due < today else due).append(line)
    if not (letter.user.wants_weekly_note and (overdue or due)):
        return None
    lists = (_("Overdue:"), overdue), (_("Due within a week:"), due)
    return outbox.Wording(
        _("Your actions: %(overdue)s overdue, %(due)s due within a week") % {"overdue": len(overdue), "due": len(due)},
        *("\n".join([title, *lines]) for title, lines in lists if lines),
        _("You can switch this note off at %s") % outbox.link(reverse("account")),
    )
