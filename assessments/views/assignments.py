"""The page on which a facilitator says what one member rates."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from assessments.models import Factor
from assessments.services import assignments, members
from assessments.services.access import FACILITATE, Access
from assessments.views.base import FORM, go, project_page, show
from fmea_site.core.forms import submit


class AssignmentForm(forms.Form):
    factors = forms.MultipleChoiceField(choices=Factor.choices)

    def __init__(self, data: Any, element_ids: list[int]) -> None:
        super().__init__(data)
        self.fields["factors"].error_messages["required"] = _("Tick at least one factor.")
        # Not "elements", which in a browser would hide the form's own list of its fields.
        self.fields["parts"] = forms.TypedMultipleChoiceField(
            choices=[(pk, pk) for pk in element_ids],
            coerce=int,
            required=False,
            error_messages={"invalid_choice": _("One of the parts has gone from the worksheet. Choose again.")},
        )


@project_page(FACILITATE, FORM)
def assign(request: HttpRequest, access: Access, member_id: int) -> HttpResponse:
    project, member = access.project, members.find_member(access, member_id)
    share = assignments.share_of(project, member)
    tree = assignments.element_tree(project, share.elements)
    form = AssignmentForm(request.POST if request.method == "POST" else None, [each.pk for each, _depth in tree])
    if submit(
        form, lambda data: assignments.assign(access, member_id, factors=data["factors"], elements=data["parts"])
    ):
        share = assignments.share_of(access.project, member)
        words = {"name": member.name, "share": assignments.in_words(access.project, share)}
        messages.success(request, _("%(name)s rates: %(share)s") % words)
        return go(access, "team")
    factors, elements = share.factors or project.rated_factors, set(map(str, share.elements))
    if form.is_bound:
        factors, elements = tuple(request.POST.getlist("factors")), set(request.POST.getlist("parts"))
    return show(
        request,
        access,
        "project/assignment.html",
        form=form,
        member=member,
        factors=[(factor, factor in factors) for factor in project.rated_factors],
        elements=[(element, min(depth, 4), str(element.pk) in elements) for element, depth in tree],
    )
