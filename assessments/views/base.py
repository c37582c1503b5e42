"""What every project page shares."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_required
from django.core.paginator import Page, Paginator
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_http_methods

from assessments.services.access import Access, Rule, StillBlind, project_access
from fmea_site.accounts.views import signed_in_user
from fmea_site.core.queries import number_in as number_in

SHOWN_ROUNDS = "shown_rounds"
READ, WRITE, FORM = ("GET", "HEAD"), ("POST",), ("GET", "HEAD", "POST")

View = Callable[..., HttpResponseBase]


def project_page(rule: Rule, methods: Sequence[str] = READ) -> Callable[[View], View]:
    """The view gets an `Access` in place of the project's id, and only if `rule` holds."""

    def decorate(view: View) -> View:
        @wraps(view)
        def authorised(request: HttpRequest, project_id: int, **arguments: Any) -> HttpResponseBase:
            access = project_access(signed_in_user(request), project_id, rule)
            asked_to_see = access.round.pk in request.session.get(SHOWN_ROUNDS, [])
            access.holding_back = access.facilitates and access.rates and not asked_to_see
            try:
                return require_http_methods(list(methods))(view)(request, access, **arguments)
            except StillBlind:
                return show(request, access, "project/blind.html", status=200 if access.facilitates else 403)

        return login_required(authorised)

    return decorate


def pulse_of(access: Access) -> dict[str, Any]:
    """What a page compares to learn that it is outdated. A blind expert's must not move with others' ratings."""
    project = access.project
    return {
        "stamp": project.stamp,
        "focus": project.focus_id,
        "revision": project.revision if access.facilitates or not access.round.blind else project.stamp,
    }


def show(request: HttpRequest, access: Access, template: str, status: int = 200, **context: Any) -> HttpResponse:
    shared = {"access": access, "project": access.project, "current_round": access.round, "pulse": pulse_of(access)}
    return render(request, template, shared | context, status=status)


def go(access: Access, name: str, *arguments: Any) -> HttpResponse:
    return redirect(name, access.project.pk, *arguments)


def go_back(request: HttpRequest, access: Access, fallback: str) -> HttpResponse:
    target = request.POST.get("next", "")
    if target.startswith("/") and url_has_allowed_host_and_scheme(target, allowed_hosts=None):
        return redirect(target)
    return go(access, fallback)


def choice_in(request: HttpRequest, name: str, allowed: Any, default: str = "") -> str:
    value = request.GET.get(name, "")
    return value if value in allowed else default


def page_of(request: HttpRequest, items: Any, size: int = 50) -> Page:
    return Paginator(items, size).get_page(request.GET.get("page"))
