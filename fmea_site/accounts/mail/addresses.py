"""An account's address, which counts only once it is confirmed, and the forgotten password that depends on it."""

from datetime import timedelta

from django.core import signing
from django.db.models import Q
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from fmea_site.accounts import links, throttle
from fmea_site.accounts.mail import outbox
from fmea_site.accounts.models import Letter, User
from fmea_site.accounts.services import Kind, record
from fmea_site.core.database import write_transaction
from fmea_site.core.errors import Conflict

CONFIRMATION, RESET = "confirmation", "reset"
CONFIRM_WITHIN = timedelta(days=3)


def count_request(request: HttpRequest) -> None:
    if throttle.MAIL_REQUESTS.exceeded(request):
        raise Conflict(_("Too much mail has been asked for. Wait 10 minutes and try again."))
    throttle.MAIL_REQUESTS.count(request)


def choose(request: HttpRequest, user: User, *, email: str, wants_weekly_note: bool) -> bool:
    """Returns whether the address has to be confirmed. Until then the old one stays."""
    is_new = email not in ("", user.email)
    with write_transaction():
        if is_new:
            count_request(request)
            ask_to_confirm(user, email)
        else:
            set_address(user, email)
        User.objects.filter(pk=user.pk).update(wants_weekly_note=wants_weekly_note)
    return is_new


def set_address(user: User, email: str) -> None:
    if email != user.email:
        with write_transaction():
            user.email = email
            user.save(update_fields=["email"])
            record(user, Kind.ADDRESS_CHANGED, user, email)


def ask_to_confirm(user: User, email: str) -> None:
    outbox.post(CONFIRMATION, user=user, address=email)


def _salt(user: User) -> str:
    """A link ends with any change of the address."""
    return f"address {user.pk} {user.events.filter(kind=Kind.ADDRESS_CHANGED).count()}"


def address_in(secret: str, user: User) -> str | None:
    try:
        return str(signing.loads(secret, salt=_salt(user), max_age=CONFIRM_WITHIN))
    except signing.BadSignature:
        return None


def word_confirmation(letter: Letter) -> outbox.Wording:
    assert letter.user is not None
    secret = signing.dumps(letter.address, salt=_salt(letter.user))
    return outbox.Wording(
        _("Confirm your address"),
        _("To get mail for the account “%s” at this address, open this link within 3 days:") % letter.user.username,
        outbox.link(reverse("confirm-address", args=[secret])),
        _("If that account is not yours, do nothing."),
    )


def ask_for_reset(who: str) -> None:
    """An account with no password gets none this way: that would be a way round the sign-on provider."""
    named = User.objects.named(who)
    accounts = User.objects.filter(Q(email__iexact=who) | Q(pk=named.pk if named else 0), is_active=True)
    for user in accounts.exclude(email=""):
        just_asked = user.events.filter(kind=Kind.RESET_MAILED, at__gt=timezone.now() - throttle.WINDOW)
        if user.has_usable_password() and not just_asked.exists():
            with write_transaction():
                record(user, Kind.RESET_MAILED, user)
                outbox.post(RESET, user=user)


def word_reset(letter: Letter) -> outbox.Wording | None:
    user = letter.user
    assert user is not None
    if user.events.filter(kind__in=(Kind.RESET_REVOKED, Kind.PASSWORD_SET), at__gt=letter.created_at).exists():
        return None
    return outbox.Wording(
        _("Set a new password"),
        _("Set a new password for the account “%s” here. The link works once, for 3 days:") % user.username,
        outbox.link(links.reset_path(user)),
        _("If you did not ask for this, do nothing. Your password stays as it is."),
    )
