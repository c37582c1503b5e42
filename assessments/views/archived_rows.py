"""Every failure mode that is not on the worksheet, to find and restore."""

from django.http import HttpRequest, HttpResponse

from assessments.models import FailureMode
from assessments.services.access import BELONG, Access
from assessments.services.archived_rows import off_the_worksheet, search
from assessments.views.base import choice_in, page_of, project_page, show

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
        others=off_the_worksheet(access).filter(pk__in=list(page)),
        statuses=STATUSES,
        chosen=status,
        filtered=bool(words or status),
    )
