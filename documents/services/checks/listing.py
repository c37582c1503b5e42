"""A project's findings, as far as a member may see them, and waiving them."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from assessments.models import Event, Project
from assessments.services.access import FACILITATE, Access, refresh
from assessments.services.changes import changing
from assessments.services.setup import StampedCache, open_worksheet
from documents.models import Waiver
from documents.services.checks.finding import CHECKS, Finding
from documents.services.checks.of_ratings import RatingChecks
from documents.services.checks.of_texts import gaps_in_structure, incomplete_actions
from documents.services.findings import ExportChoice, Findings, findings_of
from documents.services.record.rerating import Rerating
from fmea_site.core.database import batches, read_snapshot
from fmea_site.core.errors import Conflict
from scoring.services import recompute

_ORDER = {check: place for place, check in enumerate(CHECKS)}
_found = StampedCache(8)


@dataclass
class Checklist:
    findings: list[Finding]
    # By finding, the reason.
    waivers: dict[str, str]
    # The checks that read ratings were left out.
    blind: bool = False

    def having(self, *, waived: bool | None = None, check: str = "", failure_mode: int | None = None) -> list[Finding]:
        return [
            each
            for each in self.findings
            if waived in (None, each.id in self.waivers) and check in ("", each.check)
            if failure_mode is None or any(row.id == failure_mode for row in each.rows)
        ]

    def frozen(self) -> list[dict[str, Any]]:
        """As a release holds them."""
        return [
            {"check": each.check, "message": each.message, "refs": [row.ref for row in each.rows]}
            | {"waiver": self.waivers.get(each.id, "")}
            for each in self.findings
        ]


def update_last_round(access: Access) -> None:
    """Before the snapshot that `checklist_of` reads: severities are compared with that round's."""
    for pk in access.project.rounds.filter(number=access.round.number - 1).values_list("id", flat=True):
        recompute.update_ranking(pk)


def checklist_for(access: Access) -> Checklist:
    if access.sees_current_results:
        update_last_round(access)
        with findings_of(access, ExportChoice(as_it_stands=True)) as results:
            return checklist_of(results)
    with read_snapshot():
        refresh(access)
        project = access.project

        def find() -> list[Finding]:
            worksheet = open_worksheet(project)
            unfinished = incomplete_actions(project, worksheet, lambda action, _row: bool(action.rerated_in_id))
            return [*unfinished, *gaps_in_structure(project, worksheet)]

        return _checklist(project, _found.get((project.pk, "blind"), _stamp(project), find), blind=True)


def checklist_of(results: Findings) -> Checklist:
    project, worksheet = results.project, results.standings.worksheet

    def find() -> list[Finding]:
        unfinished = incomplete_actions(project, worksheet, Rerating(results).is_followed_up)
        everything = [*unfinished, *gaps_in_structure(project, worksheet), *RatingChecks(results)]
        return sorted(everything, key=lambda each: _ORDER[each.check])

    return _checklist(project, _found.get(project.pk, (*_stamp(project), project.revision, project.changed_at), find))


def _stamp(project: Project) -> tuple[Any, ...]:
    return project.stamp, timezone.localdate(), get_language()


def _checklist(project: Project, findings: list[Finding], *, blind: bool = False) -> Checklist:
    reasons = dict(project.waivers.values_list("finding", "reason"))
    return Checklist(findings, {each.id: reasons[each.id] for each in findings if each.id in reasons}, blind)


def url_of(finding: Finding, access: Access) -> str:
    """Where it is mended."""
    (key, column), *_others = finding.cells or [("", "")]
    name, arguments, query = "worksheet", tuple[Any, ...](), f"node={key}&column={column}"
    if finding.page and (access.facilitates or finding.page[0] != "group"):
        name, arguments, query = finding.page
    if name == "cell" and access.round.closed:  # its worksheet may lack the row, and it takes no decision
        name, arguments, query = "discuss", (), ""
    return reverse(name, args=(access.project.pk, *arguments)) + (f"?{query}" if query else "")


def waive(access: Access, finding_ids: Collection[str], reason: str) -> list[Finding]:
    access.require(FACILITATE)
    if not (reason := reason.strip()):
        raise ValidationError({"reason": _("Say why this can stay as it is.")})
    chosen = _still_there(checklist_for(access), finding_ids)
    with changing(access, FACILITATE, private=True) as change:
        project, number = access.project, access.round.number
        for some in batches(each.id for each in chosen):
            project.waivers.filter(finding__in=some).delete()
        Waiver.objects.bulk_create(
            (Waiver(project=project, finding=each.id, reason=reason, round_number=number) for each in chosen), 500
        )
        for each in chosen:
            change.record(Event.Kind.WAIVER, Event.Verb.ADDED, [("reason", None, reason)], **_about(each))
    return chosen


def take_back(access: Access, finding_id: str) -> None:
    access.require(FACILITATE)
    [finding] = _still_there(checklist_for(access), [finding_id])
    with changing(access, FACILITATE, private=True) as change:
        if access.project.waivers.filter(finding=finding_id).delete()[0]:
            change.record(Event.Kind.WAIVER, Event.Verb.REMOVED, **_about(finding))


def _about(finding: Finding) -> dict[str, Any]:
    return {"topic": finding.message, "failure_mode": finding.rows[0].id if finding.rows else None}


def _still_there(checklist: Checklist, finding_ids: Collection[str]) -> list[Finding]:
    by_id = {each.id: each for each in checklist.findings}
    if not by_id.keys() >= set(finding_ids):
        raise Conflict(_("A finding has been fixed, or what it rests on has changed. Look at the list again."))
    return [by_id[each] for each in dict.fromkeys(finding_ids)]
