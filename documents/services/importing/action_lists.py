"""The actions that an import adds and changes."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from assessments import limits
from assessments.beliefs.errors import quoted
from assessments.models import Action, ActionLink, Project
from assessments.models.action import AFTER, TARGETS
from assessments.services.actions import import_actions, is_in_the_future
from assessments.services.changes import Change
from assessments.worksheets import ActionSheet, Problem, SheetAction
from documents.services.importing.report import ROWS_SHOWN, Report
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


def with_possible_details(actions: list[SheetAction], scale: int, factors: int, report: Report) -> list[SheetAction]:
    for action in actions:
        for at, field in enumerate(TARGETS):
            if action.details.get(field, 0) > (scale if at < factors else 0):
                report.error(_("The action %s has a target that this project's scales lack.") % quoted(action.name))
                del action.details[field]
        day = action.details.get("completed_on")
        if day and (action.status not in ("", Action.Status.DONE) or is_in_the_future(day)):
            message = _("The action %s has a completion date, but is not done, or the date is yet to come.")
            report.error(message % quoted(action.name))
            del action.details["completed_on"]
        elif day:
            action.status = Action.Status.DONE.value
    return actions


class ActionChanges:
    def __init__(self, project: Project, actions: Iterable[SheetAction], report: Report) -> None:
        self.actions = _merged(actions, report)
        if not self.actions:
            return
        stored = {name_key(action.name): action for action in project.actions.all()}
        # Exports go on showing a deleted action that is on record. That must not bring it back.
        deleted = Action.with_deleted.filter(project=project).exclude(deleted_at=None).values_list("name", "status")
        kept = {(name_key(name), status) for name, status in deleted}
        self.actions = [
            each
            for each in self.actions
            if name_key(each.name) in stored or (name_key(each.name), each.status) not in kept
        ]
        linked = ActionLink.objects.filter(action__project=project).values_list("action", "failure_mode__ref", *AFTER)
        links = {(action, ref): levels for action, ref, *levels in linked}
        tally = report.summary["actions"]
        for action in self.actions:
            if (old := stored.get(name_key(action.name))) is None:
                tally.added += 1
                continue
            changes = [
                {"field": field, "old": str(getattr(old, field) or "")[:300], "new": str(value)[:300]}
                for field, value in _given(action).items()
                if value not in ("", None, getattr(old, field))
            ]
            if changes and tally.updated < ROWS_SHOWN:
                report.edits.append({"ref": "", "name": _("Action: %s") % old.name[:300], "changes": changes})
            is_rerated = any(links.get((old.pk, ref)) != each for ref, each in action.ratings_after.items())
            is_linked = all((old.pk, ref) in links for ref in action.failure_mode_refs)
            if changes or not is_linked or (is_rerated and not old.rerated_in_id):
                tally.updated += 1
            else:
                tally.unchanged += 1
        limits.check_actions(len(stored) + tally.added)

    def store(self, change: Change, mode_ids: Mapping[str, int]) -> None:
        if self.actions:
            import_actions(change, [(each, [mode_ids[ref] for ref in each.failure_mode_refs]) for each in self.actions])


def _given(action: SheetAction) -> dict[str, Any]:
    return {field: getattr(action, field) for field in _DETAILS} | action.details


def _merged(actions: Iterable[SheetAction], report: Report) -> list[SheetAction]:
    """A worksheet repeats an action beside each failure mode that it helps with."""
    merged: dict[str, SheetAction] = {}
    refs: dict[str, dict[str, None]] = {}
    for action in actions:
        fit_action(action, report)
        key = name_key(action.name)
        first = merged.setdefault(key, replace(action, details=dict(action.details), ratings_after={}))
        first.ratings_after |= action.ratings_after
        refs.setdefault(key, {}).update(dict.fromkeys(action.failure_mode_refs))
        for field, value in _given(action).items():
            if (known := _given(first).get(field)) in ("", None) and field in _DETAILS:
                setattr(first, field, value)
            elif known in ("", None):
                first.details[field] = value
            elif value not in ("", None, known):
                message = _("The action %(name)s differs in its %(field)s from row %(row)s, whose value is kept.")
                label = _("due date") if field == "due" else field.replace("_", " ")
                report.warn(message % {"name": quoted(action.name), "field": label, "row": first.row}, action.row)
    return [replace(action, failure_mode_refs=list(refs[key])) for key, action in merged.items()]
