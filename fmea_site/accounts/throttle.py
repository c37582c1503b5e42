"""Limits by address. They are generous, because a whole team may share one; django-axes guards each name."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from fmea_site.accounts.models import Attempt, User, name_key
from fmea_site.core.errors import error_response

WINDOW = timedelta(minutes=10)


@dataclass(frozen=True)
class Throttle:
    name: str
    limit: int

    def _key(self, request: HttpRequest) -> str:
        return f"{self.name}:{request.META.get('REMOTE_ADDR', '')}"

    def count(self, request: HttpRequest) -> None:
        Attempt.objects.create(key=self._key(request))

    def exceeded(self, request: HttpRequest) -> bool:
        return Attempt.objects.filter(key=self._key(request), at__gt=timezone.now() - WINDOW).count() >= self.limit


FAILED_SIGN_INS = Throttle("sign-in", 200)
WRONG_LINKS = Throttle("link", 20)
NEW_ACCOUNTS = Throttle("join", 120)
MAIL_REQUESTS = Throttle("mail", 30)


def lockout_name(user: User) -> str:
    return f"account {user.pk}"


def attempted_name(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    """What django-axes stores and logs as the name. Never the typed text, which is sometimes the password."""
    typed = str((credentials or {}).get("username") or request.POST.get("username", ""))
    if user := User.objects.named(typed):
        return lockout_name(user)
    # Unknown names lock like real ones, or the lock would tell them apart. 12 bits are too few to confirm a guess.
    return f"unknown {salted_hmac('attempted name', name_key(typed), algorithm='sha256').hexdigest()[:3]}"


def forget_request(instance: Any, **kwargs: Any) -> None:
    """Before a failed attempt is saved. Counting needs none of what was sent, and any of it may be a secret."""
    instance.get_data = instance.post_data = instance.path_info = instance.http_accept = ""


def too_many_attempts(request: HttpRequest, *args: Any) -> HttpResponse:
    response = error_response(request, 429, _("There were too many attempts. Wait 10 minutes and try again."))
    response["Retry-After"] = str(WINDOW.seconds)
    return response


def refuse_link(request: HttpRequest) -> HttpResponse:
    """Only wrong links are throttled: a right one keeps working for the colleagues at the same address."""
    if WRONG_LINKS.exceeded(request):
        return too_many_attempts(request)
    WRONG_LINKS.count(request)
    return error_response(request, 404, _("This link has expired, was used or was revoked. Ask for a new one."))
