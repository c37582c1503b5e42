"""The list of findings, and their marks for the worksheet."""

from collections import Counter

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from django.views.decorators.gzip import gzip_page

from assessments import limits, title_block
from assessments.services.access import BELONG, FACILITATE, Access
from assessments.views.base import FORM, WRITE, choice_in, go_back, page_of, project_page, show
from documents.services.checks import listing
from documents.services.checks.finding import CHECKS
from documents.services.checks.marks import marks_for
from fmea_site.core.forms import LinesField, submit


class WaiverForm(forms.Form):
    reason = LinesField(
        label=_("Why can the ticked ones stay as they are?"),
        max_length=limits.TEXT_LENGTH,
        help_text=_("A waiver ends when what the finding rests on changes. Releases keep it, with this reason."),
    )


@project_page(BELONG, FORM)
def check_list(request: HttpRequest, access: Access) -> HttpResponse:
    form, ticked = WaiverForm(request.POST or None), request.POST.getlist("finding")

    def waive(data: dict[str, str]) -> None:
        if not ticked:
            raise ValidationError(_("Tick the findings that you want to waive."))
        count = len(listing.waive(access, ticked, data["reason"]))
        messages.success(request, ngettext("%s finding is waived.", "%s findings are waived.", count) % count)

    if request.method == "POST":
        access.require(FACILITATE)
    if submit(form, waive):
        return redirect(request.get_full_path())
    checklist, check, waived = (
        listing.checklist_for(access),
        choice_in(request, "check", CHECKS),
        "waived" in request.GET,
    )
    counts = Counter(each.check for each in checklist.having(waived=waived))
    page = page_of(request, checklist.having(waived=waived, check=check))
    return show(
        request,
        access,
        "releases/checks.html",
        form=form,
        ticked=ticked,
        page=page,
        checklist=checklist,
        open_count=len(checklist.having(waived=False)),
        waived=waived,
        empty_fields=title_block.left_empty(access.project.form, access.project.header),
        waives=access.facilitates and not access.project.archived,
        kinds=[(key, label, counts[key]) for key, label in CHECKS.items() if counts[key]],
        entries=[
            {"finding": each, "title": CHECKS[each.check], "url": listing.url_of(each, access)}
            | {"reason": checklist.waivers.get(each.id)}
            for each in page
        ],
    )


@project_page(FACILITATE, WRITE)
def take_back(request: HttpRequest, access: Access) -> HttpResponse:
    listing.take_back(access, request.POST.get("finding", ""))
    messages.success(request, _("The finding is open again."))
    return go_back(request, access, "checks")


@gzip_page
@project_page(BELONG)
def marks(request: HttpRequest, access: Access) -> HttpResponse:
    response = JsonResponse(marks_for(access))
    # So that users' markup is none even to a reader that mistakes the type.
    response.content = response.content.replace(b"<", rb"\u003c")
    response["Cache-Control"] = "no-store"
    return response
