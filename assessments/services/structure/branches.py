"""A part with all that is under it: finding, archiving and restoring."""

from dataclasses import dataclass, field
from typing import Any

from django.db.models import Model

from assessments.models import Element, Failure, FailureMode, Function, Project
from assessments.services.changes import Change
from assessments.services.scope import widen_scope
from fmea_site.core.database import batches

Status = FailureMode.Status
Node = Element | Function | Failure | FailureMode


@dataclass
class Branch:
    """Ids. Elements come after their parents."""

    elements: list[int] = field(default_factory=list)
    functions: list[int] = field(default_factory=list)
    failures: list[int] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)

    def by_model(self) -> list[tuple[Any, list[int]]]:
        return [
            (Element, self.elements),
            (Function, self.functions),
            (Failure, self.failures),
            (FailureMode, self.rows),
        ]


def branch_of(top: Node, **wanted: Any) -> Branch:
    """`top`, and what is under it and matches `wanted`; by default, what is on the worksheet."""
    wanted = wanted or {"status": Status.ACTIVE}

    def under(model: Any, parent: str, ids: list[int]) -> list[int]:
        found = model.objects.filter(**wanted).values_list("id", flat=True)
        return [pk for some in batches(ids) for pk in found.filter(**{f"{parent}__in": some})]

    def own(model: type[Model]) -> list[int]:
        return [top.pk] if isinstance(top, model) else []

    branch, level = Branch(), own(Element)
    while level:
        branch.elements += level
        level = under(Element, "parent", level)
    branch.functions = own(Function) + under(Function, "element", branch.elements)
    branch.failures = own(Failure) + under(Failure, "function", branch.functions)
    branch.rows = own(FailureMode) + under(FailureMode, "failure", branch.failures)
    return branch


def parent_of(node: Node) -> Node | None:
    names = {Element: "parent", Function: "element", Failure: "function", FailureMode: "failure"}
    parent: Node | None = getattr(node, names[type(node)])
    return parent


def archive_branch(change: Change, top: Node) -> Branch:
    """A failure goes with its last cause, and a function that has no name with its last failure."""
    while (parent := parent_of(top)) and _holds_only(parent, top):
        top = parent
    branch = branch_of(top)
    _set(branch, status=Status.ARCHIVED, archived_in=change.revision)
    project = change.access.project
    if project.focus_id in branch.rows:
        Project.objects.filter(pk=project.pk).update(focus=None)
    return branch


def _holds_only(parent: Node, child: Node) -> bool:
    if isinstance(parent, Failure):
        return not parent.rows.filter(status=Status.ACTIVE).exclude(pk=child.pk).exists()
    if isinstance(parent, Function) and not (parent.name or parent.requirement):
        return not parent.failures.filter(status=Status.ACTIVE).exclude(pk=child.pk).exists()
    return False


def restore_branch(change: Change, top: Node) -> Branch:
    """With what was archived together with it, and with the parts above it."""
    branch = branch_of(top, status=Status.ARCHIVED, archived_in=top.archived_in)
    _set(branch, status=Status.ACTIVE, archived_in=None)
    for ids in batches(branch.rows):  # their effects may have been rated anew while they were away
        FailureMode.objects.filter(pk__in=ids).update(cells_revision=change.revision)
    restore_above(top)
    widen_scope(change.access.round, branch.rows)
    return branch


def restore_above(node: Node) -> None:
    while parent := parent_of(node):
        type(parent).objects.filter(pk=parent.pk).update(status=Status.ACTIVE, archived_in=None)
        node = parent


def _set(branch: Branch, **values: Any) -> None:
    for model, all_ids in branch.by_model():
        for ids in batches(all_ids):
            model.objects.filter(pk__in=ids).update(**values)
