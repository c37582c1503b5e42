"""The forgotten password, and confirming an address."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from fmea_site.accounts.forms import ForgottenForm
from fmea_site.accounts.mail import addresses
from fmea_site.accounts.views import signed_in_user
from fmea_site.core.errors import error_response
from fmea_site.core.forms import submit


def forgotten(request: HttpRequest) -> HttpResponse:
    """The answer is the same whether or not there is such an account."""
    if not (settings.MAIL_SERVER and settings.PASSWORD_SIGN_IN):
        return redirect("sign-in")

    def ask(data: dict[str, Any]) -> None:
        addresses.count_request(request)
        addresses.ask_for_reset(data["who"])

    form = ForgottenForm(request.POST or None)
    return render(request, "accounts/forgotten.html", {"form": form, "asked": submit(form, ask)})


@login_required
@never_cache
def confirm(request: HttpRequest, secret: str) -> HttpResponse:
    """It takes the account's own sign-in and a button, so neither a stranger nor a mail scanner confirms anything."""
    user = signed_in_user(request)
    if (address := addresses.address_in(secret, user)) is None:
        return error_response(request, 404, _("This link has expired, was used, or is for another account."))
    if request.method != "POST":
        return render(request, "accounts/confirm.html", {"address": address})
    addresses.set_address(user, address)
    messages.success(request, _("Mail now goes to %s.") % address)
    return redirect("account")
