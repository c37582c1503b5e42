"""The failure modes, and the history."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from assessments.services import archived_rows, failure_modes, history
from assessments.services.access import BELONG, CONTRIBUTE, FACILITATE, Access
from assessments.services.names import Names
from assessments.services.setup import open_worksheet
from assessments.services.worksheet import Row
from assessments.views import forms
from assessments.views.base import FORM, WRITE, go, go_back, number_in, page_of, project_page, show
from assessments.views.editing import edit
from assessments.views.fields import WholeNumberField
from fmea_site.core.forms import submit


@project_page(BELONG)
def worksheet(request: HttpRequest, access: Access) -> HttpResponse:
    sheet = open_worksheet(access.project)
    matches = sheet.matches(request.GET.get("search", ""), request.GET.get("item", ""))
    page = page_of(request, [(place, row) for place, row in enumerate(sheet.rows, 1) if matches[place - 1]])
    headers = list(dict.fromkeys(header for _place, row in page for header, _text in row.extra))
    rows = [(place, row, [dict(row.extra).get(header, "") for header in headers]) for place, row in page]
    others = archived_rows.off_the_worksheet(access)
    columns = {field for field in Row._fields if any(getattr(row, field) for _place, row in page)}
    context: dict[str, Any] = {
        "page": page,
        "rows": rows,
        "headers": headers,
        "columns": columns,
        "others": others[:10],
        "other_count": others.count(),
    }
    return show(request, access, "project/worksheet.html", sheet=sheet, **context)


@project_page(CONTRIBUTE, FORM)
def new_mode(request: HttpRequest, access: Access) -> HttpResponse:
    """A facilitator adds; an expert proposes."""
    form_class = forms.FailureModeForm if access.facilitates else forms.ProposalForm
    add = failure_modes.add_failure_mode if access.facilitates else failure_modes.propose_failure_mode
    initial: dict[str, Any] = {}
    if (like := number_in(request.GET, "like")) is not None:
        last = failure_modes.find_mode(access, like)
        initial = {"item": last.item, "function": last.function}
    form, added = form_class(request.POST or None, initial=initial), []
    if not submit(form, lambda data: added.append(add(access, **data))):
        return show(request, access, "project/mode_form.html", form=form)
    done = _("%s is added.") if access.facilitates else _("“%s” has gone to the facilitator.")
    messages.success(request, done % str(added[0])[:100])
    response = go(access, "new-mode" if "another" in request.POST else "worksheet")
    if "another" in request.POST:
        response["Location"] += f"?like={added[0].pk}"
    return response


@project_page(FACILITATE, FORM)
def edit_mode(request: HttpRequest, access: Access, mode_id: int) -> HttpResponse:
    form, saved = edit(
        request,
        access,
        lambda data: forms.EditFailureModeForm(data, failure_modes.find_mode(access, mode_id)),
        lambda form: failure_modes.edit_failure_mode(access, mode_id, **form.edits()),
    )
    if saved:
        messages.success(request, _("%s is saved.") % (form.cleaned_data["ref"] or _("The failure mode")))
        return go(access, "worksheet")
    return show(request, access, "project/mode_form.html", form.http_status, form=form, mode=form.mode)


@project_page(FACILITATE, WRITE)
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
