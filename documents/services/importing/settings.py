"""The project's settings that an import changes: a scale that was asked for, or what our own export states."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments import title_block
from assessments.models import Form, Project
from assessments.models.project import METHOD_KEYS
from assessments.services.access import Access
from assessments.services.project_settings import (
    check_header,
    header_with,
    matrix_fault,
    scale_is_fixed,
    why_factors_are_fixed,
)
from assessments.services.stored_beliefs import no_detection
from assessments.worksheets import Worksheet
from documents.services.importing.report import Report


def is_from_earlier_round(sheet: Worksheet, project: Project) -> bool:
    assert project.current_round is not None
    return bool(sheet.export and sheet.export.round and sheet.export.round < project.current_round.number)


def plan_settings(
    access: Access, sheet: Worksheet, read_on_scale: int, factors: int | None, report: Report
) -> dict[str, Any]:
    project, export = access.project, sheet.export
    report.scale = scale = export.scale if export else read_on_scale
    # A cell that could not be read may hold any level, so it leaves no ground for a shorter scale.
    suggested = max(sheet.suggested_scale, scale) if sheet.has_bad_cells else sheet.suggested_scale
    report.suggested_scale, report.scale_is_fixed = suggested, scale_is_fixed(access.round)
    scales = {"scale": scale, "project": project.scale, "suggested": suggested}
    if scale != project.scale and report.scale_is_fixed:
        report.refused = True
        message = _("These ratings are on a scale of 1 to %(scale)s, and the project's are on 1 to %(project)s.")
        report.error(f"{message % scales} {_('Import the file into a new project.')}")
    elif suggested < scale:
        message = _("The file looks like a scale of 1 to %(suggested)s, but is read on 1 to %(scale)s.")
        report.warn(message % scales + ("" if report.scale_is_fixed else " " + _("If so, choose that scale.")))

    starts_project = bool(export and not export.is_rating_sheet and not project.failure_modes.exists())
    factors = factors or (sheet.factors if starts_project else project.factors)
    wanted: dict[str, Any] = {"scale": scale} | _plan_factors(access, sheet, factors, report)
    if export and starts_project:
        wanted |= {"doubt": export.doubt, "acceptability": export.acceptability}
        wanted["form"] = export.form if factors == 3 else Form.PLAIN.value
        if fault := matrix_fault(export.acceptability, scale):
            report.refused = True
            report.error(fault)
        wanted["conflict_level"] = export.conflict_level
        if export.method in METHOD_KEYS:
            wanted["method"] = export.method
        if export.currency:
            wanted["currency"] = export.currency[:8].strip()
    elif export and not export.is_rating_sheet and export.doubt != project.doubt:
        report.warn(_("The file's project treats doubt in another way than this one, so scores may differ."))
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
    if header := _plan_header(project, sheet.header if export else _unfilled(project, sheet.header, report), report):
        wanted["header"] = header
    return wanted if report.settings else {}


def _unfilled(project: Project, header: dict[str, str], report: Report) -> dict[str, str]:
    """Another's worksheet fills in the title block, but replaces nothing in it."""
    stored = dict(project.header)
    new = dict([each for each in header.items() if each[0] not in stored][: title_block.MOST_FIELDS - len(stored)])
    if kept := [title_block.LABELS.get(key, key) for key, text in header.items() if (stored | new).get(key) != text]:
        report.warn(_("The project keeps its own title block. Left out of the file's: %s.") % ", ".join(kept))
    return new


def _plan_header(project: Project, header: dict[str, str], report: Report) -> list[tuple[str, str]]:
    stored = dict(project.header)
    changes = [(key, text) for key, text in header.items() if stored.get(key) != text]
    try:
        check_header(header_with(project.header, changes))
    except ValidationError as error:
        report.error(_("The title block cannot be imported. %s") % error.messages[0])
        return []
    report.settings += [
        {"field": title_block.LABELS.get(key, key), "old": stored.get(key), "new": text} for key, text in changes
    ]
    return changes


def _plan_factors(access: Access, sheet: Worksheet, factors: int, report: Report) -> dict[str, Any]:
    project, fixed = access.project, why_factors_are_fixed(access.round)
    said = [each for line in sheet.lines for each in (*line.ratings.values(), line.decision) if each]
    has_detection = any(each.beliefs[2] or each.reasons[2] or each.no_opinion[2] for each in said)
    report.factors = report.suggested_factors = factors
    if factors != project.factors and fixed:
        report.refused = True
        report.error(fixed)
    elif factors == 2 and has_detection:
        report.refused = True
        report.error(f"{_('The file has ratings of detection.')} {no_detection()} {_('Import it into a new project.')}")
    elif factors == 3 and sheet.factors == 2 and said and not fixed:
        report.suggested_factors = 2
        report.warn(_("Without detection, nothing can be ranked. If the analysis has none, choose two factors."))
    return {"factors": factors} | ({"form": Form.PLAIN.value} if factors == 2 else {})
