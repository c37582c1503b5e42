"""A form as a page that prints, and as a file."""

from typing import Any

from django.http import FileResponse, HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from assessments.models import Form, Project
from assessments.services.access import BELONG, Access
from assessments.views.base import choice_in, project_page, show
from documents.services import downloads
from documents.services.findings import findings_of
from documents.services.forms.columns import FORMS, IMPORTED, title_of
from documents.services.forms.cover import Cover, cover_of, disclaimer, notes_of, title_fields
from documents.services.forms.drafts import draft_form
from documents.services.forms.layout import A3, Layout
from documents.services.forms.page import body_of
from documents.services.record.content import Data
from documents.services.releases.making import choice_for
from documents.services.releases.reading import find_release, record_in
from documents.services.workbook.fitting import points

# In points: the title block and the notes, roughly. The browser ends the pages.
_ABOVE_THE_TABLE = 170


def forms_of(project: Project) -> list[tuple[str, Any]]:
    standard = [choice for choice in Form.choices if project.factors == 3 or choice[0] == Form.PLAIN]
    return standard + ([(IMPORTED, _("The imported file's own columns"))] if project.imported_columns else [])


def _show(request: HttpRequest, access: Access, content: Data, cover: Cover, form: str, **context: Any) -> HttpResponse:
    layout = Layout.of(content, form)
    layout.paginate(_ABOVE_THE_TABLE)
    total = sum(map(points, layout.widths))
    columns = [
        {"title": column.title, "upright": layout.is_upright(at), "share": f"{100 * points(width) / total:.3f}"}
        for at, (column, width) in enumerate(zip(layout.columns, layout.widths, strict=True))
    ]
    return show(
        request,
        access,
        "releases/form.html",
        content=content,
        cover=cover,
        chosen=layout.form,
        title=title_of(layout.form),
        fields=title_fields(content, layout.form, cover),
        notes=notes_of(content, layout),
        disclaimer=disclaimer(),
        paper="a3" if layout.paper == A3 else "a4",
        natural_width=round(total),
        groups=[(title, last - first + 1) for title, first, last in layout.groups],
        columns=columns,
        body=body_of(layout),
        **context,
    )


@project_page(BELONG)
def draft(request: HttpRequest, access: Access) -> HttpResponse:
    with findings_of(access, choice_for(access, aliases=bool(request.GET.get("aliases")))) as results:
        content, cover = draft_form(results)
    return _show(request, access, content, cover, choice_in(request, "form", FORMS), forms=forms_of(access.project))


@project_page(BELONG)
def released(request: HttpRequest, access: Access, release_id: int) -> HttpResponse:
    release = find_release(access, release_id)
    cover = cover_of(release, list(release.approvals.all()))
    return _show(request, access, record_in(release).content, cover, "", release=release)


@project_page(BELONG)
def download(request: HttpRequest, access: Access) -> FileResponse:
    return downloads.form_alone(access, choice_in(request, "form", FORMS), aliases=bool(request.GET.get("aliases")))


@project_page(BELONG)
def download_release(request: HttpRequest, access: Access, release_id: int) -> FileResponse:
    return downloads.released_form(access, release_id)
