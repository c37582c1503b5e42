"""The actions that an import adds and changes."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from django.utils.translation import gettext as _

from assessments import limits
from assessments.beliefs.errors import quoted
from assessments.models import ActionLink, Project
from assessments.services.actions import import_actions
from assessments.services.changes import Change
from assessments.worksheets import ActionSheet, Problem, SheetAction
from documents.services.importing.report import Report
from documents.services.importing.sizes import fit_action
from fmea_site.accounts.models import name_key

_DETAILS = ("cost", "owner", "due", "status")


def linked_actions(table: ActionSheet, refs: Mapping[str, str], report: Report) -> list[SheetAction]:
    """The table's actions with the project's IDs. `refs` maps what the file may call a failure mode to its ID."""
    report.problems += table.problems
    by_key = {name_key(name): ref for name, ref in refs.items()}
    actions = []
    for action in table.actions:
        found = {name: refs.get(name) or by_key.get(name_key(name)) for name in action.failure_mode_refs}
        if missing := [name for name, ref in found.items() if not ref]:
            message = _("The worksheet has no failure mode %s, so the action cannot be linked to it.")
            listed = ", ".join(map(quoted, missing[:5]))
            report.problems.append(Problem("error", table.sheet, action.row, table.refs_column, message % listed))
        actions.append(replace(action, failure_mode_refs=[ref for ref in found.values() if ref]))
    return actions


class ActionChanges:
    def __init__(self, project: Project, actions: Iterable[SheetAction], report: Report) -> None:
        self.actions = _merged(actions, report)
        if not self.actions:
            return
        stored = {name_key(action.name): action for action in project.actions.all()}
        links = set(ActionLink.objects.filter(action__project=project).values_list("action", "failure_mode__ref"))
        tally = report.summary["actions"]
        for action in self.actions:
            if (old := stored.get(name_key(action.name))) is None:
                tally.added += 1
            elif any(getattr(action, field) not in ("", None, getattr(old, field)) for field in _DETAILS) or any(
                (old.pk, ref) not in links for ref in action.failure_mode_refs
            ):
                tally.updated += 1
            else:
                tally.unchanged += 1
        limits.check_actions(len(stored) + tally.added)

    def store(self, change: Change, mode_ids: Mapping[str, int]) -> None:
        if self.actions:
            import_actions(change, [(each, [mode_ids[ref] for ref in each.failure_mode_refs]) for each in self.actions])


def _merged(actions: Iterable[SheetAction], report: Report) -> list[SheetAction]:
    """A worksheet repeats an action beside each failure mode that it helps with."""
    merged: dict[str, SheetAction] = {}
    refs: dict[str, dict[str, None]] = {}
    for action in actions:
        fit_action(action, report)
        key = name_key(action.name)
        first = merged.setdefault(key, replace(action))
        refs.setdefault(key, {}).update(dict.fromkeys(action.failure_mode_refs))
        for field in _DETAILS:
            if getattr(first, field) in ("", None):
                setattr(first, field, getattr(action, field))
            elif getattr(action, field) not in ("", None, getattr(first, field)):
                message = _("The action %(name)s has another %(field)s in row %(row)s, which is kept.")
                report.warn(message % {"name": quoted(action.name), "field": field, "row": first.row}, action.row)
    return [replace(action, failure_mode_refs=list(refs[key])) for key, action in merged.items()]
