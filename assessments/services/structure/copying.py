"""Copies a branch, or a whole worksheet. Nobody's opinions come along, but a shared effect stays shared."""

from collections.abc import Iterable
from typing import Any

from assessments import limits
from assessments.models import Effect, EffectLink, Element, Failure, FailureMode, Function, Project
from assessments.models.failure_mode import DETAIL_FIELDS, TEXT_FIELDS
from assessments.services.changes import Change
from assessments.services.scope import widen_scope
from assessments.services.structure.branches import Branch
from assessments.services.structure.upkeep import effects_by_failure, settle
from fmea_site.core.database import batches

ACTIVE = FailureMode.Status.ACTIVE
Ids = dict[int, int]


def whole_worksheet(project: Project) -> Branch:
    def active(model: Any) -> list[int]:
        return list(model.objects.filter(project=project, status=ACTIVE).values_list("id", flat=True))

    return Branch(*map(active, (Element, Function, Failure, FailureMode)))


def copy_branch(
    change: Change, branch: Branch, *, under: int | None = None, shift: int = 0, refs: Iterable[str] | None = None
) -> dict[Any, Ids]:
    """Returns the new ids by model and old id. Its top goes `under` a part, and its positions move by `shift`.

    The rows get `refs`, or keep their own. Within a project the copies have the same effects, except blank ones.
    From another project, an effect that this one has word for word is linked too.
    """
    project = change.access.project
    limits.check_failure_modes(project.failure_modes.count() + len(branch.rows))
    new: dict[Any, Ids] = {}

    def copy(model: Any, ids: list[int], parent: str, parents: Ids, fields: Iterable[str], **more: Any) -> list[Any]:
        limits.check_parts(model.objects.filter(project=project).count() + len(ids))
        originals = sorted(model.objects.in_bulk(ids).values(), key=lambda each: (each.position, each.pk))
        copies = []
        for each in originals:
            values = {field: getattr(each, field) for field in fields} | {name: next(more[name]) for name in more}
            values[f"{parent}_id"] = parents.get(getattr(each, f"{parent}_id"), under)
            copies.append(model(project=project, position=each.position + shift, **values))
        model.objects.bulk_create(copies, 200)
        new.setdefault(model, {}).update({old.pk: made.pk for old, made in zip(originals, copies, strict=True)})
        return originals

    new[Element], parents = {}, {pk: each.parent_id for pk, each in Element.objects.in_bulk(branch.elements).items()}
    while level := [pk for pk, parent in parents.items() if parent not in parents]:
        copy(Element, level, "parent", new[Element], ("name", "number"))
        parents = {pk: parent for pk, parent in parents.items() if pk not in new[Element]}
    copy(Function, branch.functions, "element", new[Element], ("name", "requirement"))
    copy(Failure, branch.failures, "function", new[Function], ("name",))
    # A reason for no action answers the row's ratings, which a copy does not have.
    fields = tuple(each for each in (*TEXT_FIELDS, *DETAIL_FIELDS, "saving", "extra") if each != "no_action_reason")
    copy(FailureMode, branch.rows, "failure", new[Failure], fields, **({} if refs is None else {"ref": iter(refs)}))
    _copy_effects(project, new[Failure], new[FailureMode])
    settle(change, list(new[Failure].values()) or ([under] if under and branch.rows else []))
    widen_scope(change.access.round, new[FailureMode].values())
    return new


def _copy_effects(project: Project, failures: Ids, rows: Ids) -> None:
    effects = effects_by_failure(failures)
    originals = {effect.pk: effect for each in effects.values() for effect in each}
    foreign = {effect.name for effect in originals.values() if effect.project_id != project.pk and effect.name}
    twins = {
        (twin.name, twin.where): twin
        for names in batches(foreign)
        for twin in project.effects.filter(status=ACTIVE, name__in=names).order_by("-id")
    }
    copies = {
        pk: Effect(project=project, name=effect.name, where=effect.where, row_id=rows.get(effect.cell or 0))
        for pk, effect in originals.items()
        if (effect.project_id != project.pk or not effect.name) and (effect.name, effect.where) not in twins
    }
    limits.check_parts(project.effects.count() + len(copies))
    Effect.objects.bulk_create(copies.values(), 500)
    links = dict.fromkeys(
        (failures[old], copies.get(effect.pk) or twins.get((effect.name, effect.where), effect))
        for old, each in effects.items()
        for effect in each
    )
    EffectLink.objects.bulk_create((EffectLink(failure_id=pk, effect=effect) for pk, effect in links), 500)
