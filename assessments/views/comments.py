"""Editing and withdrawing one's own comment."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from assessments import limits
from assessments.services import comments
from assessments.services.access import CONTRIBUTE, Access
from assessments.services.setup import worksheet_of
from assessments.views.base import FORM, project_page, show
from fmea_site.core.forms import LinesField, submit


class EditCommentForm(forms.Form):
    text = LinesField(
        label=gettext_lazy("Your comment"),
        max_length=limits.TEXT_LENGTH,
        widget=forms.Textarea({"rows": 5, "autocomplete": "off"}),
    )
    previous_text = LinesField(widget=forms.HiddenInput)


@project_page(CONTRIBUTE, FORM)
def edit_comment(request: HttpRequest, access: Access, mode_id: int, comment_id: int) -> HttpResponse:
    comment, project_id = comments.find_own_comment(access, mode_id, comment_id), access.project.pk
    if mode_id in worksheet_of(access.round).index:
        back = reverse("cell", args=[project_id, mode_id, comment.factor])
        effect = worksheet_of(access.round).effects.get(comment.failure_mode_id)
        back += f"?effect={effect.id}#comments" if effect else "#comments"
    else:
        back = reverse("mode-history", args=[project_id, mode_id])
    if "withdraw" in request.POST:
        comments.withdraw_comment(access, mode_id, comment_id)
        messages.success(request, _("Your comment is withdrawn."))
        return redirect(back)
    form = EditCommentForm(request.POST or None, initial=dict.fromkeys(("text", "previous_text"), comment.text))
    if submit(form, lambda data: comments.edit_comment(access, mode_id, comment_id, **data)):
        messages.success(request, _("Your comment is saved."))
        return redirect(back)
    if form.non_field_errors():  # it has now shown the other wording, so the next save may replace that
        form.data = {"text": request.POST["text"], "previous_text": comment.text}
    return show(request, access, "project/comment.html", form=form, comment=comment, back=back)
