"""Adding, editing, archiving and restoring elements, functions, failures and effects."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from assessments import limits
from assessments.models import Effect, EffectLink, Element, Event, Failure, FailureMode, Function
from assessments.services.access import EDIT, Access
from assessments.services.changes import Change, Difference, apply, changing
from assessments.services.save_order import SaveOrder
from assessments.services.scope import widen_scope
from assessments.services.structure import branches
from assessments.services.structure.flat import rename_effect
from assessments.services.structure.order import last_position
from assessments.services.structure.outdated import mark_outdated
from assessments.services.structure.stand_ins import give_stand_ins
from assessments.services.structure.upkeep import UNACCEPTED, effects_by_failure, settle
from fmea_site.core.errors import Conflict

Status = FailureMode.Status
AnyPart = Element | Function | Failure | Effect
P = TypeVar("P", Element, Function, Failure, Effect)
REFERENCES: dict[str, Any] = {"parent": Element, "element": Element, "function": Function, "failure": Failure}


def visible_parts(access: Access, model: type[P]) -> "QuerySet[P]":
    """A proposed effect is between its author and the facilitators until it is accepted."""
    parts = model.objects.filter(project=access.project)
    if model is Effect and not access.facilitates:
        return parts.filter(~Q(status__in=UNACCEPTED) | Q(proposed_by=access.member))
    return parts


def find_part(access: Access, model: type[P], part_id: int) -> P:
    return get_object_or_404(visible_parts(access, model), pk=part_id)


def referenced(access: Access, field: str, part_id: int | None) -> Any:
    """The part on this project's worksheet that a field names."""
    if part_id is None:
        return None
    model = REFERENCES[field]
    if part := model.objects.filter(project=access.project, status=Status.ACTIVE, pk=part_id).first():
        return part
    words = {"kind": model._meta.verbose_name, "id": part_id}
    raise ValidationError({field: _("This project's worksheet has no %(kind)s %(id)s.") % words})


def add_part(access: Access, model: type[P], *, position: int | None = None, **fields: Any) -> P:
    with changing(access, EDIT) as change:
        limits.check_parts(model.objects.filter(project=access.project).count() + 1)
        part = model(project=access.project, position=position or last_position(access.project) + 1)
        differences = _store(change, part, {"name": "", **fields})
        record(change, part, Event.Verb.ADDED, [(field, None, new) for field, _old, new in differences])
    return part


def edit_part(
    access: Access,
    model: type[P],
    part_id: int,
    *,
    rewording: bool = False,
    was: Mapping[str, Any] | None = None,
    **fields: Any,
) -> P:
    """`was` holds the values that the editor saw. A `rewording` of an effect leaves its ratings done."""
    with changing(access, EDIT) as change:
        part = find_part(access, model, part_id)
        if part.status in UNACCEPTED:
            raise Conflict(_("This effect is only proposed. Accept it first."))
        present = values_of(part)
        SaveOrder(was=was or {}).admit({}, present, fields)
        differences = _store(change, part, fields)
        if isinstance(part, Effect) and part.cell and not rewording:
            mark_outdated(access.round, {part.cell: {"severity": (present["name"], part.name)}})
        record(change, part, Event.Verb.CHANGED, differences)
    return part


def values_of(part: AnyPart) -> dict[str, Any]:
    """What can be edited, with ids for references."""
    if not isinstance(part, Failure):
        return own_values_of(part)
    return own_values_of(part) | {"effects": [effect.pk for effect in effects_by_failure([part.pk])[part.pk]]}


def own_values_of(part: AnyPart) -> dict[str, Any]:
    if isinstance(part, Element):
        return {"name": part.name, "number": part.number, "parent": part.parent_id}
    if isinstance(part, Function):
        return {"name": part.name, "requirement": part.requirement, "element": part.element_id}
    if isinstance(part, Effect):
        return {"name": part.name, "where": part.where}
    return {"name": part.name, "function": part.function_id}


def _store(change: Change, part: AnyPart, fields: dict[str, Any]) -> list[Difference]:
    fields, differences, is_new = dict(fields), [], part.pk is None
    effect_ids = fields.pop("effects", None)
    for field in REFERENCES.keys() & fields.keys():
        if (new_id := fields.pop(field)) != getattr(part, f"{field}_id"):
            old, new = getattr(part, field), referenced(change.access, field, new_id)
            differences.append((field, old and str(old), new and str(new)))
            setattr(part, field, new)
    if isinstance(part, Element) and differences:
        _check_tree(part)
    differences += apply(part, fields)
    part.save()
    if isinstance(part, Effect) and is_new:
        give_stand_ins(change, [part])
    elif isinstance(part, Effect):
        rename_effect(part, part.name)
    if isinstance(part, Failure) and effect_ids is not None:
        differences += set_effects(change, part, effect_ids)
    if differences or is_new:
        settle(change, _failures_reached_by(part))
    return differences


def _check_tree(element: Element) -> None:
    depth, above = 0, element.parent
    while above:
        if above.pk == element.pk:
            raise ValidationError(
                {"parent": _("An element cannot be put under itself, or under one of its own parts.")}
            )
        depth, above = depth + 1, above.parent
    level = [element.pk]
    while level and depth <= limits.TREE_DEPTH:
        depth += 1
        level = list(Element.objects.filter(parent__in=level).values_list("id", flat=True)) if element.pk else []
    if depth > limits.TREE_DEPTH:
        raise ValidationError({"parent": _("The tree of elements has at most %s levels.") % limits.TREE_DEPTH})


def _failures_reached_by(part: AnyPart) -> list[int]:
    if isinstance(part, Failure):
        return [part.pk]
    lookup = {Element: "function__element", Function: "function", Effect: "effects"}[type(part)]
    return list(Failure.objects.filter(**{lookup: part}).values_list("id", flat=True))


def set_effects(change: Change, failure: Failure, effect_ids: Sequence[int]) -> list[Difference]:
    """Links to archived effects stay, for when they are restored. Settle the failure afterwards."""
    old, effect_ids = effects_by_failure([failure.pk])[failure.pk], list(dict.fromkeys(effect_ids))
    if len(effect_ids) > limits.EFFECTS_PER_FAILURE:
        raise ValidationError({"effects": _("A failure mode has at most %s effects.") % limits.EFFECTS_PER_FAILURE})
    found = change.access.project.effects.filter(status=Status.ACTIVE).in_bulk(effect_ids)
    if strangers := set(effect_ids) - found.keys():
        raise ValidationError({"effects": _("This project's worksheet has no effect %s.") % min(strangers)})
    new = [found[pk] for pk in effect_ids]
    if new == old or (not new and len(old) == 1 and not old[0].name):
        return []
    failure.links.filter(effect__status=Status.ACTIVE).delete()
    EffectLink.objects.bulk_create(EffectLink(failure=failure, effect=effect) for effect in new)
    if not new or set(new) - set(old):
        widen_scope(change.access.round, failure.rows.filter(status=Status.ACTIVE).values_list("id", flat=True))
    return [("effects", [each.name for each in old if each.name], [each.name for each in new if each.name])]


def set_archived(access: Access, model: type[P], part_id: int, archived: bool) -> P:
    """With all that is under it. An archived effect leaves its failures, and comes back to them with its ratings."""
    target = Status.ARCHIVED if archived else Status.ACTIVE
    with changing(access, EDIT) as change:
        part = find_part(access, model, part_id)
        if part.status in UNACCEPTED:
            raise Conflict(_("This effect is only proposed. Accept or decline it."))
        if part.status == target:
            return part
        differences: list[Difference] = [("status", part.status, target)]
        if isinstance(part, Effect):
            _set_effect_status(change, part, target)
        elif rows := (branches.archive_branch if archived else branches.restore_branch)(change, part).rows:
            differences.append(("causes", None, len(rows)))
        part.status = target
        record(change, part, Event.Verb.CHANGED, differences)
    return part


def _set_effect_status(change: Change, effect: Effect, status: str) -> None:
    Effect.objects.filter(pk=effect.pk).update(status=status)
    failures = _failures_reached_by(effect)
    if status == Status.ACTIVE:
        drop_unrated_blanks(failures, but=effect)
        rows = FailureMode.objects.filter(failure__effects=effect, status=Status.ACTIVE)
        widen_scope(change.access.round, rows.values_list("id", flat=True))
    settle(change, failures)


def drop_unrated_blanks(failure_ids: Sequence[int], but: Effect) -> None:
    """A blank effect only kept a place. One that was rated stays, since its severity may be the worst."""
    blanks = EffectLink.objects.filter(failure__in=failure_ids, effect__name="", effect__row=None).exclude(effect=but)
    blanks.filter(effect__stand_in__ratings=None, effect__stand_in__decisions=None).delete()


def record(change: Change, part: AnyPart, verb: Event.Verb, differences: list[Difference]) -> None:
    """A failure's and an effect's lines also show in the history of their rows."""
    if not differences and verb == Event.Verb.CHANGED:
        return
    cell = part.cell if isinstance(part, Effect) else None
    if isinstance(part, Failure):
        cell = part.rows.exclude(status__in=UNACCEPTED).values_list("id", flat=True).first()
    topic = f"{str(part._meta.verbose_name).capitalize()}: {str(part)[:200] or '–'}"
    change.record(Event.Kind.STRUCTURE, verb, differences, failure_mode=cell, topic=topic)
