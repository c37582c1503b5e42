"""Which of passwords, single sign-on and mail this installation has."""

from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.utils.translation import gettext as _


def require_passwords() -> None:
    if not settings.PASSWORD_SIGN_IN:
        raise PermissionDenied(_("Passwords are switched off here. Use single sign-on."))


def for_templates(request: HttpRequest) -> dict[str, Any]:
    provider = settings.SINGLE_SIGN_ON
    return {
        "sso_name": provider and (provider["name"] or _("single sign-on")),
        "has_passwords": settings.PASSWORD_SIGN_IN,
        "has_mail": bool(settings.MAIL_SERVER),
    }
