"""The list of revisions, making a release, and answering one."""

from collections import Counter
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from assessments import limits, title_block
from assessments.services import members
from assessments.services.access import BELONG, FACILITATE, Access
from assessments.views.base import FORM, go, number_in, page_of, project_page, show
from documents.models import Approval, Release
from documents.services.checks.finding import CHECKS
from documents.services.forms.cover import answer_of
from documents.services.record.changes import Changes, sentence
from documents.services.releases import approving, making, reading
from documents.services.releases.comparing import changes_since
from fmea_site.core.forms import LinesField, submit

ROWS_PREVIEWED = 10


class ReleaseForm(forms.Form):
    label = forms.CharField(label=_("Revision"), max_length=40, help_text=_("Such as B or 2.1."))
    summary = LinesField(
        label=_("What changed, and why"),
        max_length=limits.TEXT_LENGTH,
        required=False,
        help_text=_("It goes into the form's revision table."),
    )
    state = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Any, access: Access, initial: dict[str, Any]) -> None:
        super().__init__(data and data.copy(), initial=initial)
        seats = members.present(access.project).filter(user__is_active=True)
        self.fields["approvers"] = forms.TypedMultipleChoiceField(
            label=_("Approvers"),
            choices=[(seat.pk, seat.name) for seat in seats],
            coerce=int,
            widget=forms.CheckboxSelectMultiple,
            help_text=_("Each of them must approve. Someone who is missing here can join the team as a viewer."),
            error_messages={"required": _("Tick at least one approver. It may be yourself.")},
        )


class RejectForm(forms.Form):
    reason = LinesField(label=_("What has to change?"), max_length=limits.TEXT_LENGTH)


def _compared(changes: Changes) -> list[dict[str, Any]]:
    def worded(each: list[dict[str, Any]]) -> list[dict[str, Any]]:
        return [change | {"is_figure": isinstance(change["new"] or change["old"], int)} for change in each]

    rows = [{"kind": "general", "changes": worded(changes.general)}] if changes.general else []
    rows += [row | {"kind": "changed", "changes": worded(row["changes"])} for row in changes.changed]
    return rows + [row | {"kind": kind} for kind in ("added", "removed") for row in getattr(changes, kind)]


def _in_words(rows: Any) -> list[dict[str, Any]]:
    """The ratings' changes; a text's is plain to see side by side."""
    return [row | {"words": [sentence(each) for each in row.get("changes", ()) if each["is_figure"]]} for row in rows]


def _changes_context(old: Release | None, changes: Changes | None) -> dict[str, Any]:
    rows = _compared(changes) if changes else []
    return {
        "since": old,
        "changes": changes,
        "compared": _in_words(rows[:ROWS_PREVIEWED]),
        "more": len(rows) > ROWS_PREVIEWED,
    }


def _findings_context(findings: list[dict[str, Any]]) -> dict[str, Any]:
    still_open = [each for each in findings if not each["waiver"]]
    counts = Counter(each["check"] for each in still_open)
    return {
        "open_counts": [(key, label, counts[key]) for key, label in CHECKS.items() if counts[key]],
        "open_count": len(still_open),
        "waived_count": len(findings) - len(still_open),
    }


@project_page(BELONG)
def release_list(request: HttpRequest, access: Access) -> HttpResponse:
    page = page_of(request, reading.releases_of(access.project).order_by("-id"))
    return show(request, access, "releases/list.html", page=page, valid=reading.valid_release(access.project))


@project_page(FACILITATE, FORM)
def new_release(request: HttpRequest, access: Access) -> HttpResponse:
    if access.round.blind and request.method != "POST":
        return show(request, access, "releases/new.html")
    last, made = reading.releases_of(access.project).last(), []
    accounts = [each.user_id for each in last.approvals.all()] if last else []
    asked_before = list(members.present(access.project).filter(user__in=accounts).values_list("id", flat=True))
    form = ReleaseForm(request.POST or None, access, {"label": making.next_label(last), "approvers": asked_before})
    if submit(form, lambda data: made.append(making.make_release(access, **data))):
        messages.success(
            request, _("It is frozen. The approvers find it on their home page, or send them this page's address.")
        )
        return go(access, "release", made[0].pk)
    if access.round.blind:
        return show(request, access, "releases/new.html", status=409, form=form)
    draft, valid = making.draft_of(access), reading.valid_release(access.project)
    form.initial["state"] = draft.state
    if form.is_bound:
        form.data["state"] = draft.state  # type: ignore[index]
    return show(
        request,
        access,
        "releases/new.html",
        form=form,
        empty_fields=title_block.left_empty(access.project.form, access.project.header),
        has_rows=any(draft.record.row_ids),
        waiting=reading.releases_of(access.project).filter(status=Release.Status.PENDING),
        **_changes_context(valid, Changes(reading.record_in(valid), draft.record) if valid else None),
        **_findings_context(draft.record.content["findings"]),
    )


@project_page(BELONG, FORM)
def one_release(request: HttpRequest, access: Access, release_id: int) -> HttpResponse:
    release, rejects = reading.find_release(access, release_id), "reject" in request.POST
    form = RejectForm(request.POST if rejects else None)
    if request.method == "POST" and not rejects:
        approving.approve(access, release_id)
        messages.success(request, _("Your approval is recorded."))
        return go(access, "release", release_id)
    if submit(form, lambda data: approving.reject(access, release_id, data["reason"])):
        return go(access, "release", release_id)
    content, before = reading.record_in(release).content, reading.approved_before(release)
    own, is_open = reading.own_approval(release, access), release.status == Release.Status.PENDING
    findings = sorted(content["findings"], key=lambda each: bool(each["waiver"]))
    return show(
        request,
        access,
        "releases/release.html",
        release=release,
        valid=reading.valid_release(access.project),
        form=form,
        approvals=[(each, answer_of(each, release)) for each in release.approvals.all()],
        own=own,
        may_approve=is_open and not access.project.archived and own and own.answer == Approval.Answer.PENDING,
        may_reject=is_open and not access.project.archived and (own or access.facilitates),
        row_count=sum(bool(row["ref"]) for row in content["rows"]),
        high_count=sum(map(_is_high, content["rows"])),
        page=page_of(request, findings),
        **_changes_context(before, changes_since(access, before, release) if before else None),
        **_findings_context(findings),
    )


def _is_high(row: dict[str, Any]) -> bool:
    risk = row["risk"]
    return bool(risk["understated"] or risk["action_priority"] == "H" or risk["acceptability"] == "unacceptable")


@project_page(BELONG)
def changes(request: HttpRequest, access: Access, release_id: int) -> HttpResponse:
    since, to_id = reading.find_release(access, release_id), number_in(request.GET, "to")
    to = reading.find_release(access, to_id) if to_id else None
    found = changes_since(access, since, to)
    page = page_of(request, _compared(found))
    others = reading.releases_of(access.project).exclude(pk=since.pk)
    context: dict[str, Any] = {
        "since": since,
        "to": to,
        "others": others,
        "changes": found,
        "compared": _in_words(page),
    }
    return show(request, access, "releases/changes.html", page=page, **context)
