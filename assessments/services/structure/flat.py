"""Rows that are given as plain texts, as programs and worksheets give them, and the structure that follows."""

from collections.abc import Collection, Sequence
from difflib import SequenceMatcher
from typing import Any

from django.db.models import Exists, OuterRef

from assessments import limits
from assessments.models import Effect, EffectLink, Element, Failure, FailureMode, Function
from assessments.services.changes import Change
from assessments.services.structure.outdated import mark_outdated
from assessments.services.structure.stand_ins import give_stand_ins
from assessments.services.structure.upkeep import UNACCEPTED, effects_by_failure, settle
from fmea_site.core.database import batches, insert_rows, update_column

Status = FailureMode.Status


def functions_for(change: Change, places: Sequence[tuple[str, str, int | None]]) -> list[int | None]:
    """For each (item, function, element if known), the function of exactly these texts. What is missing is made."""
    project = change.access.project
    active = {"project": project, "status": Status.ACTIVE}
    items = dict.fromkeys(item for item, _function, element in places if item and not element)
    elements: dict[str, int] = {}
    for names in batches(items):
        elements |= dict(Element.objects.filter(**active, name__in=names).order_by("-id").values_list("name", "id"))
    new_elements = [Element(project=project, name=item) for item in items if item not in elements]
    elements |= {each.name: each.pk for each in Element.objects.bulk_create(new_elements, 500)}

    wanted = [(element or elements.get(item), function) for item, function, element in places]
    functions: dict[tuple[int | None, str], int | None] = {(None, ""): None}
    for names in batches({name for _element, name in wanted}):
        for pk, element, name in Function.objects.filter(**active, name__in=names).values_list("id", "element", "name"):
            functions.setdefault((element, name), pk)
    missing = [key for key in dict.fromkeys(wanted) if key not in functions]
    new_functions = [Function(project=project, element_id=element, name=name) for element, name in missing]
    functions |= {(each.element_id, each.name): each.pk for each in Function.objects.bulk_create(new_functions, 500)}
    return [functions[key] for key in wanted]


def adopt_rows(change: Change) -> None:
    """Gives each row that was stored without a failure one of its own, with an effect of its own: it is flat."""
    project = change.access.project
    loose = project.failure_modes.filter(failure=None).exclude(status__in=UNACCEPTED)
    rows: list[Any] = list(
        loose.values_list("id", "item", "function", "name", "effect", "status", "position", named=True)
    )
    if not rows:
        return
    limits.check_parts(max(project.failures.count(), project.effects.count()) + len(rows))
    functions = functions_for(change, [(row.item, row.function, None) for row in rows])
    before = Failure.objects.order_by("-id").values_list("id", flat=True).first() or 0
    failures = (
        (project.pk, row.name, function, row.status, row.position)
        for row, function in zip(rows, functions, strict=True)
    )
    insert_rows(Failure, ["project_id", "name", "function_id", "status", "position"], failures)
    new_ids = project.failures.filter(pk__gt=before).order_by("id").values_list("id", flat=True)
    update_column(FailureMode, "failure", zip(new_ids, (row.id for row in rows), strict=True))
    insert_rows(Effect, ["project_id", "name", "row_id"], ((project.pk, row.effect, row.id) for row in rows))
    effects = project.effects.filter(row__failure__gt=before).values_list("row__failure", "id")
    insert_rows(EffectLink, ["failure_id", "effect_id"], list(effects))
    archive_emptied(change, {pk for row, pk in zip(rows, functions, strict=True) if row.status != Status.ACTIVE})


def follow_texts(change: Change, modes: Sequence[FailureMode], *, rewording: bool = False) -> None:
    """For saved rows whose item, function, name or effect was changed as text: each alone, whatever it shared."""
    modes = [mode for mode in modes if mode.failure_id and mode.status not in UNACCEPTED]
    failures = Failure.objects.select_related("function__element").in_bulk({mode.failure_id for mode in modes})
    effects = effects_by_failure(failures)
    moved, renamed, touched = [], [], set()
    rewrites: dict[int, dict[str, tuple[str, str]]] = {}
    for mode in modes:
        failure = failures[mode.failure_id]
        function, own = failure.function, effects[failure.pk]
        element = function.element if function else None
        same_item = mode.item == (element.name if element else "")
        same_place = same_item and mode.function == (function.name if function else "")
        same_effects = mode.effect == "\n".join(effect.name for effect in own if effect.name)
        if same_place and same_effects and mode.name == failure.name:
            continue
        if mode.effect_cells and failure.rows.exclude(pk=mode.pk).exclude(status__in=UNACCEPTED).exists():
            failure = _detach(mode, failure, own)
        if not same_place:
            moved.append((failure, (mode.item, mode.function, element.pk if element and same_item else None)))
        if mode.name != failure.name:
            Failure.objects.filter(pk=failure.pk).update(name=mode.name)
        if not same_effects and mode.effect_cells:
            rewrites |= _rewrite_effects(change, failure, own, mode.effect)
        elif not same_effects:
            rewrites[mode.pk] = {"severity": (own[0].name, mode.effect)}
            own[0].name = mode.effect
            renamed.append(own[0])
        touched.add(failure.pk)
    update_column(Effect, "name", ((effect.name, effect.pk) for effect in renamed))
    for (failure, _place), function_id in zip(moved, functions_for(change, [each[1] for each in moved]), strict=True):
        Failure.objects.filter(pk=failure.pk).update(function=function_id)
    archive_emptied(change, {failure.function_id for failure, _place in moved})
    settle(change, touched)
    if not rewording:
        mark_outdated(change.access.round, rewrites)


def _detach(mode: FailureMode, failure: Failure, effects: list[Effect]) -> Failure:
    """A failure for this row alone, like the one that it shared."""
    own = Failure.objects.create(
        project_id=failure.project_id,
        function_id=failure.function_id,
        name=failure.name,
        status=mode.status,
        archived_in=mode.archived_in,
        position=mode.position,
    )
    EffectLink.objects.bulk_create(EffectLink(failure=own, effect=effect) for effect in effects)
    FailureMode.objects.filter(pk=mode.pk).update(failure=own)
    mode.failure = own
    return own


def _rewrite_effects(
    change: Change, failure: Failure, old: list[Effect], text: str
) -> dict[int, dict[str, tuple[str, str]]]:
    after = effects_after(old, text)
    names, staying = [name for name, _source in after], {each.name: each for each in reversed(old)}
    rewrites = {}
    for name, source in [(name, source) for name, source in after if name not in staying]:
        if source and not source.links.exclude(failure=failure).exists():
            effect, was = source, source.name
            rename_effect(effect, name)
        else:
            effect = Effect.objects.create(project_id=failure.project_id, name=name, where=getattr(source, "where", ""))
            give_stand_ins(change, [effect], {effect.pk: source.stand_in_id} if source and source.stand_in_id else {})
            was = source.name if source else name
        staying[name], rewrites[effect.stand_in_id or 0] = effect, {"severity": (was, name)}
    failure.links.filter(effect__status=Status.ACTIVE).delete()
    EffectLink.objects.bulk_create(EffectLink(failure=failure, effect=staying[name]) for name in names)
    return rewrites


def effects_after(old: list[Effect], text: str) -> list[tuple[str, Effect | None]]:
    """An effect whose text is still there stays. A new text takes over the ratings of the likest that has gone."""
    names = _split(text, old)
    limits.check_effects(len(names))
    sources: dict[str, Effect | None] = {effect.name: effect for effect in reversed(old) if effect.name in names}
    for name in [name for name in names if name not in sources]:
        gone = [effect for effect in old if effect not in sources.values()]
        sources[name] = max(
            gone, key=lambda effect: SequenceMatcher(None, effect.name[:500], name[:500]).ratio(), default=None
        )
    return [(name, sources[name]) for name in names]


def _split(text: str, old: list[Effect]) -> list[str]:
    """One effect to a line, except for an old one of several lines, and for a lone effect that is merely reworded."""
    lines, names = text.splitlines(), []
    while lines:
        blocks = (effect.name for effect in old if effect.name)
        name = next((name for name in blocks if lines[: len(name.splitlines())] == name.splitlines()), lines[0])
        names.append(name)
        del lines[: max(len(name.splitlines()), 1)]
    if len(old) == 1 and old[0].name not in names:
        return [text]
    return list(dict.fromkeys(name for name in names if name.strip())) or [""]


def rename_effect(effect: Effect, name: str) -> None:
    effect.name = name
    effect.save(update_fields=["name"])
    FailureMode.with_stand_ins.filter(pk=effect.stand_in_id or 0).update(name=name)


def archive_emptied(change: Change, function_ids: Collection[int | None]) -> None:
    """Functions and elements that were only their rows' texts, and now have none, leave the worksheet."""
    archived = {"status": Status.ARCHIVED, "archived_in": change.revision}

    def has(model: type[Element | Function | Failure], field: str) -> Exists:
        return Exists(model.objects.filter(**{field: OuterRef("pk")}, status=Status.ACTIVE))

    for ids in batches(filter(None, function_ids)):
        functions = Function.objects.filter(pk__in=ids)
        functions.filter(~has(Failure, "function"), status=Status.ACTIVE, requirement="").update(**archived)
        elements = Element.objects.filter(pk__in=functions.values("element"), status=Status.ACTIVE)
        elements.filter(~has(Function, "element"), ~has(Element, "parent"), number="", parent=None).update(**archived)
