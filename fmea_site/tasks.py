"""The Celery task that sends mail. As with rankings, the database is the record and a message only a hint."""

from celery import Task
from django.conf import settings
from django.urls import set_script_prefix

from assessments.services import invitations
from documents.services import letters
from fmea_site.accounts.mail import addresses, sending
from fmea_site.core.celery import app
from scoring.queueing import Lane

WORDINGS: sending.Wordings = {
    addresses.CONFIRMATION: addresses.word_confirmation,
    addresses.RESET: addresses.word_reset,
    invitations.LETTER: invitations.word_letter,
    letters.APPROVAL: letters.word_approval,
    letters.WEEKLY_NOTE: letters.word_weekly_note,
}
# Its own, so that a mail server that hangs holds up no ranking.
LANE = Lane("mail", gap_seconds=1.0, worker_slots=1)


@app.task(bind=True, name="mail.send")
def send_mail(task: Task) -> None:
    set_script_prefix(settings.BASE_PATH)  # each thread has its own, and no request has set this one's
    LANE.run((task.name, ()), lambda: sending.send_due(WORDINGS))


def sweep_mail() -> None:
    if sending.due().exists():
        LANE.put((send_mail.name, ()))
