"""The import page. The browser keeps the file and sends it with each preview, so the server keeps nothing."""

import json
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
from assessments.models import Factor, Role
from assessments.services import members
from assessments.services.access import FACILITATE, Access
from assessments.services.baseline.changing import remove_baseline
from assessments.services.stored_beliefs import REASONS
from assessments.views.base import FORM, WRITE, go, go_back, number_in, project_page, show
from assessments.worksheets import MAX_FILE_BYTES, ROLES, Layout, Question, WorksheetError
from assessments.worksheets.headers.profiles import as_number
from documents.services import uploads
from documents.services.importing.options import CONTENTS, ID_CLASHES, ImportOptions
from documents.services.importing.report import Progress, Report, unwatched
from documents.services.undoing.steps import undo_import
from documents.views.progress import MEDIA_TYPE, streamed
from documents.views.sheet_picture import USES, Picture, pictures_of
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
    "ratings": gettext_lazy("Ratings of rows and effects"),
    "decisions": gettext_lazy("Team decisions"),
    "actions": gettext_lazy("Actions"),
    "members": gettext_lazy("Members"),
}
# The page brings in all that it can. The REST route does so only where it is asked to.
PAGE_DEFAULTS: dict[str, Any] = {"baseline": True, "all_sheets": True, "tidy": True}


class Repeated(forms.MultipleChoiceField):
    """Any texts: the import itself says what is wrong with one."""

    def valid_value(self, value: str) -> bool:
        return "\0" not in value


class ImportForm(forms.Form):
    file = forms.FileField(allow_empty_file=True)
    confirm = forms.BooleanField(required=False)
    skip_invalid = forms.BooleanField(required=False)
    with_actions = forms.NullBooleanField()
    remembered = forms.NullBooleanField()
    fill_severity = forms.BooleanField(required=False)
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
    titled = Repeated(required=False)
    level = Repeated(required=False)
    reverse = Repeated(required=False)
    row = Repeated(required=False)
    also_sheet = Repeated(required=False)
    skip_sheet = Repeated(required=False)
    answered = Repeated(required=False)


@project_page(FACILITATE, FORM)
def import_page(request: HttpRequest, access: Access) -> HttpResponseBase:
    page = "documents/importing/page.html"
    if request.method != "POST":
        return show(request, access, page, limit=MAX_FILE_BYTES)
    form = ImportForm(request.POST, request.FILES)
    if not form.is_valid():
        raise ValidationError([f"{form[name].label}: {errors[0]}" for name, errors in form.errors.items()])
    chosen = dict(form.cleaned_data)
    file, confirmed = chosen.pop("file"), chosen.pop("confirm")
    chosen["remembered"] = chosen["remembered"] is not False
    data, options = file.read(MAX_FILE_BYTES + 1), ImportOptions(dry_run=not confirmed, **PAGE_DEFAULTS, **chosen)

    def preview(progress: Progress) -> dict[str, Any]:
        try:
            report = uploads.import_file(access, data, file.name, options, progress)
        except (Conflict, PermissionDenied, Http404, ValidationError) as refusal:
            cause = " ".join(refusal.messages) if isinstance(refusal, ValidationError) else str(refusal)
            report = Report.refusal(file.name, WorksheetError(cause or _("You are no longer in this project.")))
        template = "documents/importing/imported.html" if report.stored else "documents/importing/preview.html"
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
    asked = {question.key for question in report.questions}
    problems = [problem for problem in report.problems if problem.question not in asked]
    shows_sheets = report.layout and not (report.own_export or report.stored)
    return {
        "project": access.project,
        "current_round": access.round,
        "report": report,
        "options": options,
        "blocked": report.blocks(options.skip_invalid),
        "tallies": [(label, tally) for label, tally in tallies if any(vars(tally).values())],
        "questions": [(question, _answers(question)) for question in report.questions],
        "has_answers": any((options.answered, options.titled, options.level, options.row, options.reverse)),
        "problems": problems,
        "errors": [problem for problem in problems if problem.level == "error"],
        "members": members.present(access.project).exclude(role=Role.VIEWER),
        "roles": {role: label for role, label in ROLES.items() if role != "extra"},
        "expert_roles": (*FACTORS, *REASONS),
        "names_experts": report.layout and _repeats_ratings(report.layout),
        "factors": Factor.choices[: report.factors],
        "encodings": ENCODINGS,
        "scales": range(3, 11),
        "levels": range(1, (report.scale or 10) + 1),
        "uses": USES,
        "pictures": _pictures(report) if shows_sheets else [],
    }


def _pictures(report: Report) -> list[Picture]:
    assert report.layout is not None
    return list(pictures_of(report.accounts, report.layout, is_refused=not report.content))


def _answers(question: Question) -> list[tuple[str, str]]:
    return [(answer.label, json.dumps([*answer.choices, ("answered", question.key)])) for answer in question.answers]


def _repeats_ratings(layout: Layout) -> bool:
    """Whether experts might stand side by side."""
    numbered = [each for each in layout.columns if each.role in FACTORS or any(map(as_number, each.samples))]
    return len(numbered) > 4 and all(column.role != "expert" for column in layout.columns)
