"""Merging two seats of one person."""

from contextlib import nullcontext

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from assessments.services import members
from assessments.services.access import FACILITATE, Access
from assessments.services.changes import holding_still
from assessments.services.merging import seats
from assessments.views.base import FORM, go, number_in, project_page, show
from fmea_site.core.forms import submit

CLASHES_SHOWN = 100


class MergeForm(forms.Form):
    """Carries a digest of the comparison that the page showed, since people go on rating while it is read."""

    compared = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, request: HttpRequest, merge: seats.Merge) -> None:
        digest = _digest(merge)
        self.outdated = request.POST.get("compared", digest) != digest
        super().__init__(request.POST if request.method == "POST" and not self.outdated else None)
        self.initial["compared"] = digest
        if merge.clashes:
            self.fields["keep"] = forms.ChoiceField(
                label=_("Whose answers stand where they differ?"),
                choices=[("", _("Choose…")), ("member", merge.member.name), ("duplicate", merge.duplicate.name)],
                error_messages={"required": _("The two seats differ. Say whose answers stand.")},
            )


def _digest(merge: seats.Merge) -> str:
    """Keyed, because a plain hash of a few ratings would give them away."""
    said = [(c.failure_mode and c.failure_mode.pk, c.topic, c.member, c.duplicate) for c in merge.clashes]
    return salted_hmac("merge", repr((merge.member.pk, merge.duplicate.pk, said)), algorithm="sha256").hexdigest()


@project_page(FACILITATE, FORM)
def merge_member(request: HttpRequest, access: Access, member_id: int) -> HttpResponse:
    page, member = "project/merge.html", members.find_member(access, member_id)
    if (duplicate_id := number_in(request.GET, "duplicate")) is None:
        return show(request, access, page, member=member, candidates=seats.candidates(access, member_id))
    with holding_still(access) if request.method == "POST" else nullcontext():
        merge = seats.plan_merge(access, member_id, duplicate_id)
        form = MergeForm(request, merge)
        merged = submit(form, lambda data: seats.merge_members(access, member_id, duplicate_id, data.get("keep", "")))
    if merged:
        names = {"duplicate": merge.duplicate.name, "member": member.name}
        messages.success(request, _("%(duplicate)s is merged into %(member)s.") % names)
        return redirect("projects") if merge.dropped_account == request.user else go(access, "team")
    shown = merge.clashes[:CLASHES_SHOWN] if access.sees_current_results else []
    return show(request, access, page, member=member, merge=merge, form=form, clashes=shown)
