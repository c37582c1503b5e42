"""What differs when the file is one of our own forms, which holds a team's results and may be an old revision."""

from collections import defaultdict

from django.utils.translation import gettext as _

from assessments.beliefs.errors import quoted
from assessments.models import ActionLink, Project
from assessments.services.access import Access
from assessments.worksheets import SheetAction, Worksheet
from assessments.worksheets.own_forms.rows import RERATED
from documents.services.importing.report import Report
from fmea_site.accounts.models import name_key


def plan_form(access: Access, sheet: Worksheet, report: Report, *, as_baseline: bool) -> None:
    if access.project.failure_modes.exists():
        report.warn(
            _("The form's texts and actions replace those here, also ones that were changed since it was made.")
        )
    if not access.round.closed and (as_baseline or not access.round.rating_count):
        if any(RERATED in row.extra for row in sheet.failure_modes):
            message = _("The ratings from before the actions are imported. Those after them are kept in a column “%s”.")
            report.warn(message % RERATED)
        return
    # As one more expert's, the team's own results would count twice.
    if sheet.experts:
        report.warn(_("The form's ratings are left out: they are a team's results, and this project has its own."))
    for line in sheet.lines:
        line.ratings = {}
        line.extra.pop(RERATED, None)


def warn_of_reworded_actions(project: Project, actions: list[SheetAction], report: Report) -> None:
    """An action is known by its text, so one that was reworded in the file comes in beside its old self."""
    stored = {name_key(name) for name in project.actions.values_list("name", flat=True)}
    stated, missing = {name_key(action.name) for action in actions}, defaultdict(list)
    for ref, name in ActionLink.objects.filter(action__project=project).values_list(
        "failure_mode__ref", "action__name"
    ):
        if name_key(name) not in stated:
            missing[ref].append(name)
    message = _("%(new)s is added, and %(old)s stays on this row. If it is the same action, reword it in the project.")
    for action in actions:
        if name_key(action.name) not in stored and (old := missing[action.failure_mode_refs[0]]):
            report.warn(message % {"new": quoted(action.name), "old": quoted(old[0])}, action.row, "action")
