"""Freezing the FMEA as it stands. The work is done on a snapshot, so the team can go on meanwhile."""

import re
import zlib
from collections.abc import Collection
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.models import Action, Event, Project
from assessments.services import members
from assessments.services.access import FACILITATE, Access
from assessments.services.changes import apply, changing
from documents.models import Approval, Release
from documents.services.checks.listing import Checklist, checklist_of, update_last_round
from documents.services.findings import ExportChoice, findings_of
from documents.services.forms.cover import cover_of
from documents.services.forms.files import form_bytes
from documents.services.letters import ask_approvers
from documents.services.record.content import Record, record_of
from documents.services.releases.history_column import with_history
from documents.services.releases.reading import Status, as_json, digest
from fmea_site.core.errors import Conflict
from fmea_site.core.text import caseless


@dataclass
class Draft:
    record: Record
    checklist: Checklist
    action_ids: list[int]

    @property
    def state(self) -> str:
        """Tells whether a release would still be what someone has looked at."""
        return digest(as_json(self.record.content | {"date": ""}))


def choice_for(access: Access, *, aliases: bool = False) -> ExportChoice:
    return ExportChoice(aliases=aliases or access.project.anonymous, as_it_stands=True)


def draft_of(access: Access) -> Draft:
    """What a release would hold now. Its results are computed on the spot if the stored ones are behind."""
    update_last_round(access)
    with findings_of(access, choice_for(access)) as results:
        if results.round.blind:
            raise Conflict(_("Round %s is still blind. Reveal it before you release.") % results.round.number)
        if results.project.anonymous and not results.names.hidden:
            raise Conflict(_("The project has just been made anonymous. Try again."))
        record, checklist = record_of(results), checklist_of(results)
        record.content["findings"] = checklist.frozen()
        return Draft(record, checklist, [entry["action"].pk for entry in results.actions])


def make_release(
    access: Access, *, label: str, approvers: Collection[int], summary: str = "", state: str = ""
) -> Release:
    access.require(FACILITATE)
    release = Release(project=access.project)
    apply(release, {"label": " ".join(label.split()), "summary": summary.strip()})
    _refuse_taken_label(release)
    approvals = _approvals(access.project, approvers)
    draft = draft_of(access)
    if state and state != draft.state:
        raise Conflict(_("The FMEA has changed since you looked. Nothing was released: check it, then send it again."))
    if not any(draft.record.row_ids):
        raise Conflict(_("The worksheet has no failure mode, so there is nothing to release."))
    content, release.row_ids = with_history(draft.record, access.project, release.label)
    release.round_number = content["round"]
    release.made_by = "" if access.project.anonymous else access.member.name
    release.content, release.content_sha256 = zlib.compress(text := as_json(content), 1), digest(text)
    release.file = form_bytes(content, cover_of(release, approvals))
    release.sha256 = digest(release.file)
    with changing(access, FACILITATE) as change:
        _refuse_taken_label(release)
        _approvals(access.project, approvers)
        release.save()
        for approval in approvals:
            approval.release = release
        Approval.objects.bulk_create(approvals)
        ask_approvers(release, approvals, but=access.member.user_id)
        Action.objects.filter(pk__in=draft.action_ids).update(on_record=True)
        asked = [("approvers", None, list(map(str, approvals)))]
        change.record(Event.Kind.RELEASE, Event.Verb.ADDED, asked, topic=release.label)
    return release


def next_label(last: Release | None) -> str:
    """A suggestion: A, then B; 1.9, then 1.10. One that was rejected is tried again."""
    if last is None or last.status == Status.REJECTED:
        return last.label if last else "A"
    if match := re.fullmatch(r"(.*?)([0-9]{1,9})", last.label):
        return f"{match[1]}{int(match[2]) + 1:0{len(match[2])}}"
    match = re.fullmatch(r"(|.*\W)([A-Ya-y])", last.label)
    return match[1] + chr(ord(match[2]) + 1) if match else ""


def _refuse_taken_label(release: Release) -> None:
    """One that was rejected, or overtaken before its approval, leaves its label free for the next attempt."""
    others = Release.objects.filter(project=release.project_id).values_list("label", "status", "approved_at")
    if any(
        caseless(label) == caseless(release.label) and (at or status == Status.PENDING) for label, status, at in others
    ):
        raise ValidationError({"label": _("There is a revision “%s” already.") % release.label})


def _approvals(project: Project, member_ids: Collection[int]) -> list[Approval]:
    seats = members.present(project).select_related("user").in_bulk()
    if not member_ids:
        raise ValidationError({"approvers": _("Name at least one approver. It may be yourself.")})
    approvals = []
    for pk in dict.fromkeys(member_ids):
        if (seat := seats.get(pk)) is None:
            raise ValidationError({"approvers": _("This project has no member %s.") % pk})
        if seat.user is None or not seat.user.is_active:
            raise ValidationError({"approvers": _("%s has no account to sign in and approve with.") % seat.name})
        approvals.append(Approval(user=seat.user, name=seat.name, account=seat.user.username))
    # The order in which they were given may be that of their ids, or of their aliases.
    return sorted(approvals, key=lambda each: caseless(each.name))
