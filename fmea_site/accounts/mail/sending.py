"""Emptying the outbox. A letter goes twice only if a process dies between sending it and noting that."""

import logging
import smtplib
import ssl
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import timedelta
from functools import cached_property

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.smtp import EmailBackend
from django.db.models import QuerySet
from django.utils import timezone

from fmea_site.accounts.mail.outbox import Wording
from fmea_site.accounts.models import Letter
from fmea_site.core.database import write_transaction

logger = logging.getLogger(__name__)

# Each returns None for a letter that has lost its point.
Wordings = Mapping[str, Callable[[Letter], Wording | None]]

RETRY_AFTER = timedelta(minutes=1)
CLAIMED_FOR = timedelta(minutes=5)
GIVE_UP_AFTER = timedelta(days=3)


class Server(EmailBackend):
    @cached_property
    def ssl_context(self) -> ssl.SSLContext:
        context = ssl.create_default_context()
        if settings.CA_FILE:
            context.load_verify_locations(settings.CA_FILE)
        return context


def due() -> QuerySet[Letter]:
    return Letter.objects.filter(due_at__lte=timezone.now())


def send_due(wordings: Wordings) -> None:
    if not settings.MAIL_SERVER or not due().exists():
        return
    with write_transaction():
        if given_up := due().filter(created_at__lt=timezone.now() - GIVE_UP_AFTER).delete()[0]:
            logger.error("%s letters could not be sent in %s days, and are dropped", given_up, GIVE_UP_AFTER.days)
    server = Server(**settings.MAIL_SERVER)
    try:
        server.open()
        while letter := due().select_related("user").order_by("id").first():
            if _put_off(due().filter(pk=letter.pk), CLAIMED_FOR):  # or another worker has just taken it
                _send(server, letter, wordings)
    except OSError as error:  # which smtplib's own errors are too
        logger.warning("Mail is delayed: %r", error)
        _put_off(due(), RETRY_AFTER)
    finally:
        with suppress(OSError):
            server.close()


def _put_off(letters: QuerySet[Letter], delay: timedelta) -> int:
    with write_transaction():
        return letters.update(due_at=timezone.now() + delay)


def _send(server: Server, letter: Letter, wordings: Wordings) -> None:
    address = letter.address or (letter.user.email if letter.user else "")
    is_wanted = address and (letter.user is None or letter.user.is_active)
    if is_wanted and (wording := wordings[letter.kind](letter)):
        headers = {"Auto-Submitted": "auto-generated"}  # so that no out-of-office note answers it
        try:
            EmailMessage(wording.subject, wording.body, to=[address], headers=headers, connection=server).send()
        except (smtplib.SMTPRecipientsRefused, smtplib.SMTPDataError, ValueError) as error:
            is_final = _is_final(error)
            logger.warning("Mail to %s is %s: %r", address, "refused" if is_final else "delayed", error)
            if not is_final:
                return
    with write_transaction():
        letter.delete()


def _is_final(error: Exception) -> bool:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return all(code >= 500 for code, _text in error.recipients.values())
    return getattr(error, "smtp_code", 500) >= 500
