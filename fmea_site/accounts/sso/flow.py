"""The way to the provider and back.

A page calls `begin` for its form's POST. The browser comes back to that same page, where `returned` tells who it is.
"""

import time
from dataclasses import asdict, replace
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET

from fmea_site.accounts.forms import NameForm
from fmea_site.accounts.sso import identities
from fmea_site.accounts.sso.identities import Visitor
from fmea_site.core.errors import error_response
from fmea_site.core.forms import submit

KEY = "sso"
VALID_SECONDS = 15 * 60


def is_asked_for(request: HttpRequest) -> bool:
    return bool(settings.SINGLE_SIGN_ON) and "sso" in request.POST


def begin(request: HttpRequest, *, makes_account: bool = False) -> HttpResponse:
    from fmea_site.accounts.sso import provider  # slow to import, and most installations never need it

    if not request.user.is_authenticated:
        request.session.cycle_key()  # whoever might know the old one must not get the identity that comes back
    try:
        url, state = provider.address_for(request)
    except provider.SignOnFailed as failure:
        return error_response(request, failure.status, str(failure))
    request.session[KEY] = {
        "state": state,
        "path": request.path,
        "page": request.get_full_path(),
        "makes_account": makes_account,
        "until": time.time() + VALID_SECONDS,
    }
    # A page and no redirect: the content security policy lets a form lead to no other host.
    return render(request, "accounts/sso_leaving.html", {"url": url})


def returned(request: HttpRequest) -> Visitor | None:
    """Only once, and only on the page that began."""
    trip = _trip(request)
    if request.method != "GET" or "visitor" not in trip or trip["path"] != request.path:
        return None
    del request.session[KEY]
    return Visitor(**trip["visitor"])


def _trip(request: HttpRequest) -> dict[str, Any]:
    trip = request.session.get(KEY) if settings.SINGLE_SIGN_ON else None
    return trip if trip and trip["until"] > time.time() else {}


def _not_begun(request: HttpRequest) -> HttpResponse:
    return error_response(request, 400, _("This sign-in was not started in this browser, or has expired. Start again."))


@never_cache
@require_GET
def callback(request: HttpRequest) -> HttpResponse:
    trip = _trip(request)
    if "state" not in trip or request.GET.get("state") != trip["state"]:
        return _not_begun(request)
    del request.session[KEY], trip["state"]
    if "error" in request.GET:
        return error_response(request, 403, _("The sign-on service did not let you in, or you cancelled."))

    from fmea_site.accounts.sso import provider

    try:
        visitor = Visitor.of(provider.claims_in(request))
    except provider.SignOnFailed as failure:
        return error_response(request, failure.status, str(failure))
    if trip["makes_account"] and not identities.account_of(visitor) and identities.why_not_name(visitor.name):
        request.session[KEY] = trip | {"nameless": asdict(visitor)}
        return redirect("sso-name")
    request.session[KEY] = trip | {"visitor": asdict(visitor)}
    return redirect(trip["page"])


@never_cache
def choose_name(request: HttpRequest) -> HttpResponse:
    """For a newcomer whose name is taken or unusable."""
    if "nameless" not in (trip := _trip(request)):
        return _not_begun(request)
    visitor = Visitor(**trip["nameless"])

    def choose(data: dict[str, Any]) -> None:
        if refusal := identities.why_not_name(data["username"]):
            raise ValidationError({"username": refusal})
        request.session[KEY] = trip | {"visitor": asdict(replace(visitor, name=data["username"]))}

    form = NameForm(request.POST or None)
    if submit(form, choose):
        return redirect(trip["page"])
    context = {"form": form, "cause": visitor.name and identities.why_not_name(visitor.name)}
    return render(request, "accounts/sso_name.html", context)
