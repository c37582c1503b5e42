"""Which account an identity opens. It is tied to an existing one only by someone who could open that one already."""

from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.validators import validate_email
from django.db import IntegrityError
from django.utils.translation import gettext as _

from fmea_site.accounts import services
from fmea_site.accounts.models import Identity, User
from fmea_site.core.database import write_transaction
from fmea_site.core.errors import Conflict


@dataclass(frozen=True)
class Visitor:
    """Someone whom the provider has vouched for."""

    issuer: str
    subject: str
    name: str
    # Empty unless the provider has verified it.
    email: str

    @classmethod
    def of(cls, claims: dict[str, Any]) -> "Visitor":
        name = str(claims.get("name") or claims.get("preferred_username") or "")
        email = str(claims.get("email")) if claims.get("email_verified") is True else ""
        try:
            validate_email(email)
        except ValidationError:
            email = ""
        return cls(claims["iss"], claims["sub"], name, email if len(email) <= 254 else "")


def admits_anyone() -> bool:
    """Whether someone with no link gets an account. Never the first, which administers the installation."""
    config: Any = settings.SINGLE_SIGN_ON
    return config["admits_anyone"] and User.objects.exists()


def is_connected(user: User) -> bool:
    return bool(settings.SINGLE_SIGN_ON) and Identity.objects.filter(user=user).exists()


def account_of(visitor: Visitor) -> User | None:
    user = User.objects.filter(identity__issuer=visitor.issuer, identity__subject=visitor.subject).first()
    if user and not user.is_active:
        raise PermissionDenied(_("Your account here is disabled. The administrator can enable it."))
    return user


def account_for_sign_in(visitor: Visitor) -> User:
    if user := account_of(visitor):
        return user
    if not admits_anyone():
        raise PermissionDenied(_("You have no account here yet. Ask a facilitator or the administrator for a link."))
    return make_account(visitor)


def why_not_name(name: str) -> str:
    try:
        user = services.new_account(name)
    except ValidationError as error:
        return " ".join(error.messages)
    return _("An account named “%s” exists already.") % user.username if User.objects.named(user.username) else ""


def make_account(visitor: Visitor) -> User:
    with write_transaction():
        user = services.save_account(services.new_account(visitor.name))
        tie(user, visitor)
    return user


def tie(user: User, visitor: Visitor) -> None:
    """It replaces any identity that the account had."""
    try:
        with write_transaction():
            Identity.objects.update_or_create(
                user=user, defaults={"issuer": visitor.issuer, "subject": visitor.subject}
            )
            if visitor.email and not user.email:
                user.email = visitor.email
                user.save(update_fields=["email"])
            services.record(user, services.Kind.IDENTITY_TIED, user, visitor.issuer)
    except IntegrityError as error:
        if other := User.objects.filter(identity__issuer=visitor.issuer, identity__subject=visitor.subject).first():
            raise Conflict(_("That sign-on already opens the account “%s”.") % other.username) from error
        raise
