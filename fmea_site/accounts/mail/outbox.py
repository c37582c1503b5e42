"""A request only notes a letter, in its own transaction. A task sends it, so no save waits for a mail server."""

from django.conf import settings

from fmea_site.accounts.models import Letter, User
from fmea_site.core.text import one_line


class Wording:
    def __init__(self, subject: str, *paragraphs: str) -> None:
        self.subject = one_line(subject)  # it may hold a user's text, and a line break would end the header
        self.body = "\n\n".join(paragraphs) + "\n"


def post(kind: str, *, about: int | None = None, user: User | None = None, address: str = "") -> None:
    """`fmea_site.tasks` names the function that words each kind."""
    if settings.MAIL_SERVER and (address or (user and user.email)):
        Letter.objects.create(kind=kind, about=about, user=user, address=address)


def link(path: str) -> str:
    return f"{settings.ORIGIN}{path}"
