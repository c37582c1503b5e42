"""The administrator's pages about links and projects."""

from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from assessments.services import oversight
from assessments.views.base import number_in, page_of
from fmea_site.accounts import services as accounts
from fmea_site.accounts.forms import NameForm
from fmea_site.accounts.models import User
from fmea_site.accounts.views import signed_in_user
from fmea_site.core.forms import submit


@login_required
def open_links(request: HttpRequest) -> HttpResponse:
    administrator = signed_in_user(request)
    invitations = oversight.open_invitations(administrator)
    if (invitation_id := number_in(request.POST, "invitation")) is not None:
        oversight.revoke_invitation(administrator, invitation_id)
    elif (user_id := number_in(request.POST, "account")) is not None:
        accounts.revoke_reset_links(get_object_or_404(User, pk=user_id), by=administrator)
    else:
        context = {"page": page_of(request, invitations, 100), "resets": accounts.open_reset_links()}
        return render(request, "accounts/links.html", context)
    messages.success(request, _("The link no longer works."))
    return redirect(request.get_full_path())


@login_required
def all_projects(request: HttpRequest) -> HttpResponse:
    administrator = signed_in_user(request)
    projects, project_id = oversight.all_projects(administrator), number_in(request.POST, "project")

    def give(data: dict[str, Any]) -> None:
        seat = oversight.give_project(administrator, project_id or 0, data["username"])
        words = {"name": seat.name, "project": seat.project.name}
        messages.success(request, _("%(name)s is now the facilitator of “%(project)s”.") % words)

    form = NameForm(request.POST or None)
    if submit(form, give):
        return redirect("all-projects")
    context = {"page": page_of(request, projects, 100), "form": form, "tried": project_id}
    return render(request, "accounts/projects.html", context)
