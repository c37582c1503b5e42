"""The import page. The browser keeps the file and sends it with each preview, so the server keeps nothing."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from assessments.beliefs import FACTORS
from assessments.models import Role
from assessments.services import members
from assessments.services.access import FACILITATE, Access
from assessments.services.baseline.changing import remove_baseline
from assessments.services.stored_beliefs import REASONS
from assessments.views.base import FORM, WRITE, go, go_back, number_in, project_page, show
from assessments.worksheets import MAX_FILE_BYTES, ROLES, Layout, WorksheetError, column_letter
from documents.services import uploads
from documents.services.importing.options import CONTENTS, ID_CLASHES, ImportOptions
from documents.services.importing.report import Progress, Report, unwatched
from documents.services.undoing.steps import undo_import
from documents.views.progress import MEDIA_TYPE, streamed
from fmea_site.core.errors import Conflict

ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": gettext_lazy("Western European (Windows)"),
    "mac_roman": gettext_lazy("Western European (Mac)"),
    "cp850": gettext_lazy("Western European (DOS)"),
    "cp1250": gettext_lazy("Central European"),
    "cp1251": gettext_lazy("Cyrillic"),
    "cp1254": gettext_lazy("Turkish"),
    "gb18030": gettext_lazy("Chinese, simplified"),
    "big5": gettext_lazy("Chinese, traditional"),
    "cp932": gettext_lazy("Japanese"),
    "cp949": gettext_lazy("Korean"),
}
SUBJECT_LABELS = {
    "failure_modes": gettext_lazy("Worksheet rows"),
    "ratings": gettext_lazy("Rating rows"),
    "decisions": gettext_lazy("Team decisions"),
    "actions": gettext_lazy("Actions"),
    "members": gettext_lazy("Members"),
}
TOP_COLUMNS = 30


class Repeated(forms.MultipleChoiceField):
    """Any texts: the import itself says what is wrong with one."""

    def valid_value(self, value: str) -> bool:
        return "\0" not in value


class ImportForm(forms.Form):
    file = forms.FileField(allow_empty_file=True)
    confirm = forms.BooleanField(required=False)
    skip_invalid = forms.BooleanField(required=False)
    with_actions = forms.BooleanField(required=False)
    group = forms.NullBooleanField()
    content = forms.ChoiceField(required=False, choices=[(key, key) for key in CONTENTS])
    id_clashes = forms.ChoiceField(required=False, choices=[(key, key) for key in ID_CLASHES])
    scale = forms.IntegerField(required=False, min_value=3, max_value=10)
    factors = forms.IntegerField(required=False, min_value=2, max_value=3)
    sheet = forms.CharField(required=False)
    header_row = forms.IntegerField(required=False, min_value=0)
    encoding = forms.CharField(required=False, max_length=40)
    column = Repeated(required=False)
    expert = Repeated(required=False)


@project_page(FACILITATE, FORM)
def import_page(request: HttpRequest, access: Access) -> HttpResponseBase:
    page = "documents/import.html"
    if request.method != "POST":
        return show(request, access, page, limit=MAX_FILE_BYTES)
    form = ImportForm(request.POST, request.FILES)
    if not form.is_valid():
        raise ValidationError([f"{form[name].label}: {errors[0]}" for name, errors in form.errors.items()])
    chosen = dict(form.cleaned_data)
    file, confirmed = chosen.pop("file"), chosen.pop("confirm")
    data, options = file.read(MAX_FILE_BYTES + 1), ImportOptions(dry_run=not confirmed, baseline=True, **chosen)

    def preview(progress: Progress) -> dict[str, Any]:
        try:
            report = uploads.import_file(access, data, file.name, options, progress)
        except (Conflict, PermissionDenied, Http404, ValidationError) as refusal:
            cause = " ".join(refusal.messages) if isinstance(refusal, ValidationError) else str(refusal)
            report = Report.refusal(file.name, WorksheetError(cause or _("You are no longer in this project.")))
        template = "documents/imported.html" if report.stored else "documents/preview.html"
        return {"html": render_to_string(template, _context(access, report, options)), "stored": report.stored}

    if request.headers.get("Accept") == MEDIA_TYPE:
        return streamed(preview)
    return show(request, access, page, limit=MAX_FILE_BYTES, preview=preview(unwatched)["html"])


@project_page(FACILITATE, WRITE)
def undo(request: HttpRequest, access: Access) -> HttpResponse:
    line = undo_import(access, number_in(request.POST, "revision"))
    messages.success(request, _("The import of “%s” is undone. The project is as it was before.") % line.topic)
    return go_back(request, access, "import")


@project_page(FACILITATE, WRITE)
def remove_starting_point(request: HttpRequest, access: Access) -> HttpResponse:
    remove_baseline(access)
    messages.success(request, _("The starting point is removed. What the team has not rated is now unrated."))
    return go(access, "import")


def _context(access: Access, report: Report, options: ImportOptions) -> dict[str, Any]:
    tallies = [(SUBJECT_LABELS[subject], tally) for subject, tally in report.summary.items()]
    return {
        "project": access.project,
        "current_round": access.round,
        "report": report,
        "options": options,
        "blocked": report.blocks(options.skip_invalid),
        "tallies": [(label, tally) for label, tally in tallies if any(vars(tally).values())],
        "members": members.present(access.project).exclude(role=Role.VIEWER),
        "roles": ROLES,
        "expert_roles": (*FACTORS, *REASONS),
        "encodings": ENCODINGS,
        "scales": range(3, 11),
        **(_top_of(report.layout) if report.layout else {}),
    }


def _top_of(layout: Layout) -> dict[str, Any]:
    """The sheet's first rows, for finding the header."""
    first, last = layout.header_rows
    rows = [
        (number, first <= number <= last, cells[:TOP_COLUMNS])
        for number, cells in enumerate(layout.top_rows, 1)
        if any(cells)
    ]
    width = len(rows[0][2]) if rows else 0
    return {"top_rows": rows, "letters": list(map(column_letter, range(width)))}
