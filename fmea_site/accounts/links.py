"""Secret links: the first account, and setting a password."""

from django.conf import settings
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.core import signing
from django.http import HttpRequest
from django.urls import reverse

from fmea_site.accounts.models import AccountEvent, User

SETUP_SECONDS = 24 * 3600


def absolute(request: HttpRequest, path: str) -> str:
    return f"{settings.ORIGIN}{path}" if settings.ORIGIN else request.build_absolute_uri(path)


def setup_path() -> str:
    return reverse("setup", args=[signing.TimestampSigner(salt="setup").sign("first")])


def is_setup_secret(secret: str) -> bool:
    try:
        signing.TimestampSigner(salt="setup").unsign(secret, max_age=SETUP_SECONDS)
    except signing.BadSignature:
        return False
    return not User.objects.exists()


def _reset_tokens(user: User) -> PasswordResetTokenGenerator:
    """The links are not stored, so revoking them changes the key that they were signed with."""
    tokens = PasswordResetTokenGenerator()
    if revocations := user.events.filter(kind=AccountEvent.Kind.RESET_REVOKED).count():
        tokens.key_salt += f".{revocations}"
    return tokens


def reset_path(user: User) -> str:
    return reverse("reset", args=[f"{user.pk}.{_reset_tokens(user).make_token(user)}"])


def user_of_reset_secret(secret: str) -> User | None:
    number, _, token = secret.partition(".")
    user = User.objects.filter(pk=number, is_active=True).first() if number.isdecimal() and len(number) < 19 else None
    return user if user and _reset_tokens(user).check_token(user, token) else None
