"""Merging two seats of one person."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from assessments.services import members
from assessments.services.access import FACILITATE, Access
from assessments.services.merging import seats
from assessments.views.base import FORM, go, number_in, project_page, show
from fmea_site.core.forms import submit

CLASHES_SHOWN = 100


class MergeForm(forms.Form):
    def __init__(self, request: HttpRequest, merge: seats.Merge) -> None:
        super().__init__(request.POST if request.method == "POST" else None)
        if merge.clashes:
            self.fields["keep"] = forms.ChoiceField(
                label=_("Whose answers stand where they differ?"),
                choices=[("", _("Choose…")), ("member", merge.member.name), ("duplicate", merge.duplicate.name)],
                error_messages={"required": _("The two seats differ. Say whose answers stand.")},
            )


@project_page(FACILITATE, FORM)
def merge_member(request: HttpRequest, access: Access, member_id: int) -> HttpResponse:
    page, member = "project/merge.html", members.find_member(access, member_id)
    if (duplicate_id := number_in(request.GET, "duplicate")) is None:
        return show(request, access, page, member=member, candidates=seats.candidates(access, member_id))
    merge = seats.plan_merge(access, member_id, duplicate_id)
    form = MergeForm(request, merge)
    if submit(form, lambda data: seats.merge_members(access, member_id, duplicate_id, data.get("keep", ""))):
        names = {"duplicate": merge.duplicate.name, "member": member.name}
        messages.success(request, _("%(duplicate)s is merged into %(member)s.") % names)
        return redirect("projects") if merge.dropped_account == request.user else go(access, "team")
    shown = merge.clashes[:CLASHES_SHOWN] if access.sees_current_results else []
    return show(request, access, page, member=member, merge=merge, form=form, clashes=shown)
