"""The Worksheet page, which static/js/worksheet/ draws, and the history."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.utils.translation import gettext as _

from assessments import limits
from assessments.levels import with_labels, wording
from assessments.models import Action, Effect, FailureMode
from assessments.services import failure_modes, history, members
from assessments.services.access import BELONG, CONTRIBUTE, EDIT, FACILITATE, Access
from assessments.services.names import Names
from assessments.services.progress import open_ids
from assessments.services.sheet import borrowing
from assessments.services.sheet import limits as sheet_limits
from assessments.views import forms
from assessments.views.base import FORM, WRITE, go, go_back, number_in, page_of, project_page, show
from assessments.views.fields import WholeNumberField
from fmea_site.core.errors import Conflict


def has_rating_to_do(access: Access) -> bool:
    if not access.rates or access.round.closed or access.project.archived:
        return False
    return bool(open_ids(access.round, access.member))


@project_page(BELONG)
def worksheet(request: HttpRequest, access: Access) -> HttpResponse:
    project = access.project
    setup: dict[str, Any] = {
        "project": project.pk,
        "choices": {
            "where": Effect.Where.choices,
            "cause_type": FailureMode.CauseType.choices,
            "kind": Action.Kind.choices,
            "status": Action.Status.choices,
        },
        "members": [member.name for member in members.present(project)] if access.facilitates else [],
        "levels": with_labels(wording(project), project.labels, project.factors),
        "limits": {
            "rows": sheet_limits.PASTED_ROWS,
            "cells": sheet_limits.PASTED_CELLS,
            "edits": sheet_limits.EDITS_PER_REQUEST,
            "text": limits.TEXT_LENGTH,
        },
    }
    return show(request, access, "worksheet/page.html", setup=setup)


@project_page(BELONG)
def borrow(request: HttpRequest, access: Access) -> HttpResponse:
    """From the caller's other projects: texts for a `field`, the branches of a `project`, or else their names."""
    search = request.GET.get("search", "")[:200]
    if field := request.GET.get("field"):
        return JsonResponse({"texts": borrowing.texts(access, request.GET.get("kind", ""), field, search)})
    if project_id := number_in(request.GET, "project"):
        return JsonResponse({"branches": borrowing.branches(access, project_id, search)})
    return JsonResponse({"projects": list(borrowing.other_projects(access).items())})


def to_worksheet(request: HttpRequest, access: Access, query: str) -> HttpResponse:
    """For the address of a page that the worksheet has replaced."""
    if request.method == "POST":
        raise Conflict(_("Nothing was saved: rows are now edited in the worksheet. Go back, and copy your text there."))
    response = go(access, "worksheet")
    response["Location"] += f"?{query}"
    return response


@project_page(CONTRIBUTE, FORM)
def new_mode(request: HttpRequest, access: Access) -> HttpResponse:
    return to_worksheet(request, access, "add=failure")


@project_page(FACILITATE, FORM)
def edit_mode(request: HttpRequest, access: Access, mode_id: int) -> HttpResponse:
    return to_worksheet(request, access, f"row={failure_modes.find_mode(access, mode_id).pk}")


@project_page(EDIT, WRITE)
def step_mode(request: HttpRequest, access: Access, mode_id: int) -> HttpResponse:
    if "place" in request.POST:
        failure_modes.move_failure_mode(access, mode_id, WholeNumberField().clean(request.POST["place"]) or 1)
    elif (step := request.POST.get("step", "")) in failure_modes.STEPS:
        mode = failure_modes.take_step(access, mode_id, step)
        status = mode.get_status_display().lower()
        messages.success(request, _("%(mode)s is now %(status)s.") % {"mode": str(mode)[:100], "status": status})
    else:
        raise Http404
    return go_back(request, access, "worksheet")


@project_page(BELONG)
def project_history(request: HttpRequest, access: Access, mode_id: int | None = None) -> HttpResponse:
    mode = None if mode_id is None else failure_modes.find_mode(access, mode_id)
    names, form = Names(access), forms.HistoryFilter(request.GET)
    askable = [member for member in names.members if names.id_of(member)]
    form.offer("member", [("", _("Anyone")), *((member, names.of(member)) for member in askable)])
    form.offer("round", [("", _("All")), *((number, number) for number in range(1, access.round.number + 1))])
    filters = form.cleaned_data if form.is_valid() else {}
    page = page_of(request, history.search_events(access, failure_mode=mode_id, **filters))
    entries = [history.describe(event, names) | {"sentence": history.sentence(event)} for event in page]
    return show(request, access, "project/history.html", form=form, page=page, entries=entries, mode=mode)
