"""The project's settings that an import changes: a scale that was asked for, or what our own export states."""

from typing import Any

from django.utils.translation import gettext as _

from assessments.models import Project, Round
from assessments.models.project import METHOD_KEYS
from assessments.services.access import Access
from assessments.worksheets import Worksheet
from documents.services.importing.report import Report


def scale_is_fixed(round: Round) -> bool:
    return bool(round.number > 1 or round.closed or round.rating_count or round.decisions.exclude(belief="").exists())


def is_from_earlier_round(sheet: Worksheet, project: Project) -> bool:
    assert project.current_round is not None
    return bool(sheet.export and sheet.export.round and sheet.export.round < project.current_round.number)


def plan_settings(access: Access, sheet: Worksheet, read_on_scale: int, report: Report) -> dict[str, Any]:
    project, export = access.project, sheet.export
    report.scale = scale = export.scale if export else read_on_scale
    # A cell that could not be read may hold any level, so it leaves no ground for a shorter scale.
    suggested = max(sheet.suggested_scale, scale) if sheet.errors else sheet.suggested_scale
    report.suggested_scale, report.scale_is_fixed = suggested, scale_is_fixed(access.round)
    scales = {"scale": scale, "project": project.scale, "suggested": suggested}
    if scale != project.scale and report.scale_is_fixed:
        report.refused = True
        message = _("These ratings are on a scale of 1 to %(scale)s, and the project's are on 1 to %(project)s.")
        report.error(f"{message % scales} {_('Import the file into a new project.')}")
    elif suggested < scale:
        message = _("The file looks like a scale of 1 to %(suggested)s, but is read on 1 to %(scale)s.")
        report.warn(message % scales + ("" if report.scale_is_fixed else " " + _("If so, choose that scale.")))

    wanted: dict[str, Any] = {"scale": scale}
    if export and not export.is_rating_sheet and not project.failure_modes.exists():
        wanted["conflict_level"] = export.conflict_level
        if export.method in METHOD_KEYS:
            wanted["method"] = export.method
        if export.currency:
            wanted["currency"] = export.currency[:8].strip()
    if export and export.is_rating_sheet and export.round not in (None, access.round.number):
        message = _("This sheet was made for round %(made)s. Its ratings go into round %(now)s.")
        report.warn(message % {"made": export.round, "now": access.round.number})
    elif export and is_from_earlier_round(sheet, project):
        message = _("This is an export of round %(made)s. It confirms and replaces no rating of round %(now)s.")
        report.warn(message % {"made": export.round, "now": access.round.number})
    report.settings = [
        {"field": field, "old": getattr(project, field), "new": value}
        for field, value in wanted.items()
        if value != getattr(project, field)
    ]
    return wanted if report.settings else {}
