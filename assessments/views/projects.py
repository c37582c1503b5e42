"""The list of projects, and a project's settings."""

from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from assessments.services import projects
from assessments.services.access import BELONG, FACILITATE, Access
from assessments.views import forms
from assessments.views.base import FORM, SHOWN_ROUNDS, WRITE, go, go_back, page_of, project_page, show
from assessments.views.editing import edit
from assessments.views.worksheet import has_rating_to_do
from fmea_site.accounts import policy
from fmea_site.accounts.views import signed_in_user
from fmea_site.core.forms import submit


@login_required
def project_list(request: HttpRequest) -> HttpResponse:
    archived = "archived" in request.GET
    seats = projects.seats_of(signed_in_user(request))
    context = {
        "page": page_of(request, seats.filter(project__archived_at__isnull=not archived)),
        "archived": archived,
        "may_create": policy.may_create(signed_in_user(request)),
        "has_archived": seats.exclude(project__archived_at=None).exists(),
    }
    return render(request, "projects.html", context)


@login_required
def new_project(request: HttpRequest) -> HttpResponse:
    policy.require_may_create(signed_in_user(request))
    form, created = forms.NewProjectForm(request.POST or None), []
    if submit(form, lambda _data: created.append(projects.create_project(signed_in_user(request), **form.settings()))):
        return go(created[0], "worksheet")
    return render(request, "new_project.html", {"form": form, "kinds": forms.KINDS})


@project_page(BELONG)
def home(request: HttpRequest, access: Access) -> HttpResponse:
    """The worksheet, except for an expert who has something to rate."""
    return go(access, "rate" if not access.facilitates and has_rating_to_do(access) else "worksheet")


@project_page(FACILITATE, WRITE)
def show_results(request: HttpRequest, access: Access) -> HttpResponse:
    request.session[SHOWN_ROUNDS] = [*request.session.get(SHOWN_ROUNDS, [])[-50:], access.round.pk]
    return go_back(request, access, "ranking")


@project_page(FACILITATE, FORM)
def settings(request: HttpRequest, access: Access) -> HttpResponse:
    def build(data: Any) -> forms.SettingsForm:
        present = {field: getattr(access.project, field) for field in forms.SettingsForm.base_fields}
        return forms.SettingsForm(data, present)

    form, saved = edit(request, access, build, lambda form: projects.update_project(access, **form.edits()))
    if saved:
        messages.success(request, _("The settings are saved."))
        return go(access, "settings")
    return show(request, access, "project/settings.html", form.http_status, form=form)


@project_page(FACILITATE, FORM)
def copy(request: HttpRequest, access: Access) -> HttpResponse:
    policy.require_may_create(signed_in_user(request))
    form, created = forms.CopyForm(request.POST or None, initial={"name": _("Copy of %s") % access.project.name}), []
    if submit(form, lambda data: created.append(projects.copy_project(access, **data))):
        messages.success(request, _("You are now in the copy."))
        return go(created[0], "worksheet")
    return show(request, access, "project/copy.html", form=form)


@project_page(FACILITATE, WRITE)
def archive(request: HttpRequest, access: Access) -> HttpResponse:
    projects.set_archived(access, "restore" not in request.POST)
    return go_back(request, access, "settings")
