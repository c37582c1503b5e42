"""The checks that read no rating, so that a member may see them while the round is blind."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from django.db.models import Exists, OuterRef
from django.utils.translation import gettext as _

from assessments.models import Action, Failure, FailureMode, Project
from assessments.services import actions
from assessments.services.worksheet import Row, Worksheet
from documents.services.checks.finding import Finding, found, quoted

ACTIVE = FailureMode.Status.ACTIVE


def rows_by_failure(worksheet: Worksheet) -> dict[int, list[Row]]:
    grouped = defaultdict(list)
    for row in worksheet.rows:
        grouped[row.failure or 0].append(row)
    return grouped


def gaps_in_structure(project: Project, worksheet: Worksheet) -> Iterator[Finding]:
    failures = Failure.objects.filter(function=OuterRef("pk"), status=ACTIVE)
    idle = project.functions.filter(~Exists(failures), status=ACTIVE)
    for pk, name, item in idle.values_list("id", "name", "element__name"):
        message = _("The function %s has no failure mode.") % quoted(name or item or "–")
        yield found("incomplete", message, [], [(f"f{pk}", "function")], (item, name))
    grouped, no_cause = rows_by_failure(worksheet), _("The failure mode %s has no cause here.")
    for pk, name in project.failures.filter(status=ACTIVE).values_list("id", "name"):
        rows = grouped.get(pk, [])
        if not rows:
            yield found("incomplete", no_cause % quoted(name), [], [(f"m{pk}", "failure")], ("cause", name))
        elif not rows[0].effect.strip():
            message = _("The failure mode %s has no effect.") % quoted(name)
            yield found("incomplete", message, rows, [(f"m{pk}", "failure")], ("effect", name))
        yield from (found("incomplete", no_cause % quoted(name), [row], "cause", name) for row in rows if not row.cause)


def incomplete_actions(
    project: Project, worksheet: Worksheet, is_rerated: Callable[[Action, Row], bool]
) -> Iterator[Finding]:
    linked = actions.linked_modes(project)
    for action in project.actions.all():
        rows, done = [row for row in map(worksheet.find, linked[action.pk]) if row], action.status == Action.Status.DONE
        faults = {
            "owner": (action.is_open and not action.owner, _("It has no owner.")),
            "date": (action.is_open and not action.due, _("It has no target date.")),
            f"overdue {action.due}": (action.overdue, _("It was due on %s.") % action.due),
            "evidence": (done and not action.evidence, _("It is done, but nothing says what was done.")),
            "rerating": (
                done and not all(is_rerated(action, row) for row in rows),
                _("It is done, but not all of its rows have been re-rated."),
            ),
        }
        if holding := {key: sentence for key, (holds, sentence) in faults.items() if holds}:
            message = " ".join([_("Action %s:") % quoted(action.name), *holding.values()])
            page = ("actions", (), "") if list(holding) == ["rerating"] else ("action", (action.pk,), "")
            yield found("action_incomplete", message, rows, "actions", (action.name, list(holding)), page)
