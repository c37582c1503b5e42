"""The server's half of a page that stays open: it acts only as the person it was drawn for, and loses nothing typed.

The scripts name that person in a header or a form field. Requests that name nobody pass untouched.
"""

import time
from collections.abc import Callable
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _

from fmea_site.core.errors import database_down, error_response, is_for_api

Handler = Callable[[HttpRequest], HttpResponse]
FORM_TYPE = "application/x-www-form-urlencoded"


def guard_open_pages(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        is_form = request.method == "POST" and request.content_type == FORM_TYPE
        form = request.POST if is_form and not is_for_api(request) else {}
        typist = request.headers.get("Quorum-User") or form.get("quorum-user")
        try:
            signed_in = request.user.pk if typist else None
        except (OperationalError, InterfaceError) as error:
            return database_down(request, error)
        if signed_in and typist != str(signed_in):
            return _someone_else(request)
        if typist and form and not signed_in:
            messages.warning(request, _("You were signed out, so nothing was saved. Sign in: what you typed is kept."))
            return redirect_to_login(_page_of(request))
        response = get_response(request)
        if typist or response.get("Content-Type", "").startswith("text/html"):
            tell_page(response, "quorum-now", str(time.time_ns() // 10**6))  # static/js/clock.js
        if (draft := form.get("quorum-draft", "")).isalnum() and draft.isascii() and response.status_code == 302:
            tell_page(response, "quorum-accepted", draft[:20])  # static/js/drafts.js
        return response

    return middleware


def _someone_else(request: HttpRequest) -> HttpResponse:
    message = _("Someone else has signed in on this browser since the page was opened. Sign in again to go on.")
    response = error_response(request, 409, message)
    response["Quorum-User"] = "other"
    return response


def _page_of(request: HttpRequest) -> str:
    """The page that the form was on: its own address may take nothing but a POST."""
    page = urlsplit(request.headers.get("Referer", "").replace("[", "").replace("]", ""))
    path = f"{page.path}?{page.query}".removesuffix("?")
    return path if url_has_allowed_host_and_scheme(path, allowed_hosts=None) else request.get_full_path()


def tell_page(response: HttpResponse, name: str, value: str) -> None:
    """By a cookie, since a script cannot read the headers of the page that it is on."""
    response.set_cookie(name, value, samesite="Lax", secure=settings.HTTPS)
