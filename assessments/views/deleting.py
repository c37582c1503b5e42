"""Deleting a project."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from assessments.services import deleting
from assessments.services.access import FACILITATE, Access
from assessments.views.base import FORM, project_page, show
from fmea_site.core.forms import submit


class DeleteForm(forms.Form):
    name = forms.CharField(
        label=gettext_lazy("Type the project's name to confirm"),
        widget=forms.TextInput(attrs={"autocomplete": "off", "autocapitalize": "none", "spellcheck": "false"}),
    )


@project_page(FACILITATE, FORM)
def delete_project(request: HttpRequest, access: Access) -> HttpResponse:
    form = DeleteForm(request.POST or None)
    if submit(form, lambda data: deleting.delete_project(access, **data)):
        messages.success(request, _("“%s” is deleted.") % access.project.name)
        return redirect("projects")
    contents, refusal = deleting.contents_of(access.project), deleting.why_not_delete(access.project)
    return show(request, access, "project/delete.html", form=form, contents=contents, refusal=refusal)
