"""Making accounts, and the ways into them."""

import hashlib
import logging
import secrets
from datetime import datetime, timedelta

from axes.models import AccessAttempt
from axes.utils import reset as reset_lockouts
from django.conf import settings
from django.contrib.auth import authenticate
from django.contrib.contenttypes.models import ContentType
from django.contrib.sessions.models import Session
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError
from django.db.models import Exists, F, OuterRef, QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _

from fmea_site.accounts import links, throttle
from fmea_site.accounts.models import AccountEvent, ApiToken, Attempt, User, name_key
from fmea_site.accounts.signals import account_disabled
from fmea_site.accounts.ways_in import require_passwords
from fmea_site.core import storage
from fmea_site.core.database import one_or_none, write_transaction
from fmea_site.core.errors import Conflict
from fmea_site.core.prepared import prepared_objects

logger = logging.getLogger(__name__)

Kind = AccountEvent.Kind


def record(user: User, kind: AccountEvent.Kind, actor: User | None, detail: str = "") -> None:
    AccountEvent.objects.create(user=user, kind=kind, actor=actor, detail=detail)
    if actor is not None:
        logger.info("%s for %r by %r", kind.label, user.username, actor.username)


def record_deleted_project(user: User, detail: str) -> None:
    AccountEvent.objects.create(user=user, kind=Kind.PROJECT_DELETED, actor=user, detail=detail)


def require_administrator(user: User) -> None:
    if not user.is_superuser:
        raise PermissionDenied(_("Only the installation's administrator can do this."))


def set_name(user: User, username: str) -> None:
    """Tidies and checks it, without saving."""
    user.username = " ".join(User.normalize_username(username).split())
    user.clean_fields(exclude=[field.name for field in User._meta.fields if field.name != "username"])
    if not name_key(user.username):
        raise ValidationError({"username": _("A name needs at least one visible character.")})


def new_account(username: str, password: str | None = None, *, admin: bool = False) -> User:
    """An account not yet saved, so that the slow hashing happens outside any transaction."""
    user = User(is_superuser=admin, is_staff=admin)
    set_name(user, username)
    user.set_password(password)
    return user


def save_account(user: User) -> User:
    try:
        with write_transaction():
            user.save()
    except IntegrityError as error:
        raise ValidationError(
            {"username": _("This name is taken. Choose another, or sign in if it is yours.")}
        ) from error
    return user


def create_first_account(username: str, password: str | None = None) -> User:
    user = new_account(username, password, admin=True)
    with write_transaction():
        # Any row that always exists will do as the lock that lets only one of two racing visitors through.
        list(ContentType.objects.select_for_update().order_by("id")[:1])
        if User.objects.exists():
            raise Conflict(_("The first account has been made already. Sign in."))
        return save_account(user)


def ensure_account(username: str, *, admin: bool = False) -> User:
    """For the command line. The installation's first account administers it."""
    user = User.objects.named(username) or save_account(new_account(username, admin=not User.objects.exists()))
    if admin and not user.is_superuser:
        user.is_superuser = user.is_staff = True
        user.save()
    return user


def issue_reset_link(user: User, *, by: User | None) -> str:
    if by is not None:
        require_administrator(by)
    record(user, Kind.RESET_ISSUED, by)
    return links.reset_path(user)


def open_reset_links() -> list[AccountEvent]:
    """The issuing of each that may still work. Signing in ends one too, as does a new password or address."""
    issuing = Kind.RESET_ISSUED, Kind.RESET_MAILED
    ending = Kind.RESET_REVOKED, Kind.PASSWORD_SET, Kind.ADDRESS_CHANGED
    since = timezone.now() - timedelta(seconds=settings.PASSWORD_RESET_TIMEOUT)
    ended = AccountEvent.objects.filter(user=OuterRef("user"), pk__gt=OuterRef("pk"), kind__in=ending)
    issued = AccountEvent.objects.filter(~Exists(ended), kind__in=issuing, at__gt=since, user__is_active=True)
    return list(issued.exclude(user__last_login__gt=F("at")).select_related("user", "actor"))


def revoke_reset_links(user: User, *, by: User) -> None:
    require_administrator(by)
    record(user, Kind.RESET_REVOKED, by)


def set_password(user: User, password: str) -> None:
    require_passwords()
    user.set_password(password)
    with write_transaction():
        user.save(update_fields=["password"])
        record(user, Kind.PASSWORD_SET, user)
        reset_lockouts(username=throttle.lockout_name(user))


def change_password(request: HttpRequest, user: User, current_password: str, password: str) -> None:
    """Checked as a sign-in, so that guessing here locks the name too."""
    require_passwords()
    if authenticate(request, username=user.username, password=current_password) is None:
        raise ValidationError({"current_password": _("That is not your current password.")})
    set_password(user, password)


def set_enabled(user: User, enabled: bool, *, by: User) -> None:
    require_administrator(by)
    if user == by:
        raise Conflict(_("You cannot disable your own account."))
    with write_transaction():
        if not enabled:
            for holder in {each.user for each in open_reset_links() if user in (each.user, each.actor)}:
                revoke_reset_links(holder, by=by)
            account_disabled.send(sender=User, user=user)
        user.is_active = enabled
        user.save(update_fields=["is_active"])
        record(user, Kind.ENABLED if enabled else Kind.DISABLED, by)


def _digest(secret: str) -> str:
    # 256 random bits cannot be guessed, so a quick hash is enough.
    return hashlib.sha256(secret.encode()).hexdigest()


def create_token(
    user: User, *, name: str, read_only: bool = False, expires_at: datetime | None = None
) -> tuple[ApiToken, str]:
    """The token, and its secret, which is not kept."""
    if expires_at is not None and expires_at <= timezone.now():
        raise ValidationError({"expires_at": _("This moment has already passed.")})
    secret = f"qf_{secrets.token_urlsafe(32)}"
    with write_transaction():
        token = ApiToken.objects.create(
            user=user, name=name, digest=_digest(secret), hint=secret[-4:], read_only=read_only, expires_at=expires_at
        )
        record(user, Kind.TOKEN_CREATED, user)
    return token, secret


def revoke_token(token: ApiToken) -> None:
    with write_transaction():
        token.delete()
        record(token.user, Kind.TOKEN_REVOKED, token.user)


@prepared_objects(ApiToken, "user")
def _tokens(digest: str) -> QuerySet[ApiToken]:
    return ApiToken.objects.filter(digest=digest)


def find_token(secret: str) -> ApiToken | None:
    token = one_or_none(_tokens(_digest(secret)))
    if token is None or token.expired or not token.user.is_active:
        return None
    now = timezone.now()
    if token.last_used_at is None or now - token.last_used_at > timedelta(hours=1):  # not a write on every read
        with storage.dispensable(), write_transaction():
            ApiToken.objects.filter(pk=token.pk).update(last_used_at=now)
    return token


def forget_expired() -> None:
    with write_transaction():
        Attempt.objects.filter(at__lt=timezone.now() - throttle.WINDOW).delete()
        AccessAttempt.objects.filter(attempt_time__lt=timezone.now() - throttle.WINDOW).delete()
        Session.objects.filter(expire_date__lt=timezone.now()).delete()
