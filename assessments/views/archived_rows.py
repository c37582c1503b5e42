"""All that is not on the worksheet, to find and restore."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from assessments.models import FailureMode
from assessments.services.access import BELONG, EDIT, Access
from assessments.services.archived_rows import PARTS, search, step_part
from assessments.views.base import WRITE, choice_in, go_back, number_in, page_of, project_page, show

STATUSES = {status.value: status.label for status in FailureMode.Status if status != FailureMode.Status.ACTIVE}


@project_page(BELONG)
def archived_rows(request: HttpRequest, access: Access) -> HttpResponse:
    words, status = request.GET.get("search", ""), choice_in(request, "status", STATUSES)
    page = page_of(request, search(access, words, status))
    return show(
        request,
        access,
        "project/archived_rows.html",
        page=page,
        statuses=STATUSES,
        chosen=status,
        filtered=bool(words or status),
    )


@project_page(EDIT, WRITE)
def step(request: HttpRequest, access: Access) -> HttpResponse:
    kind, wanted = request.POST.get("kind", ""), request.POST.get("step", "")
    if kind not in PARTS or wanted not in (("restore", "accept", "decline") if kind == "effect" else ("restore",)):
        raise ValidationError(_("The request could not be read."))
    part = step_part(access, kind, number_in(request.POST, "id") or 0, wanted)
    words = {"mode": str(part)[:100], "status": part.get_status_display().lower()}
    messages.success(request, _("%(mode)s is now %(status)s.") % words)
    return go_back(request, access, "archived-rows")
