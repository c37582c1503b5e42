"""Makes one of each lot of effects or failures, in bulk. The first of a lot stays."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.utils import timezone

from assessments import limits
from assessments.models import Effect, EffectLink, Event, Failure, FailureMode
from assessments.services.changes import Change, Difference
from assessments.services.grouping.opinions import gather_opinions
from assessments.services.grouping.repeats import ACTIVE, RepeatedEffect, RepeatedFailure
from assessments.services.structure.flat import archive_emptied
from assessments.services.structure.upkeep import UNACCEPTED, settle
from fmea_site.core.database import batches, delete_rows, insert_rows, update_column

_REFS_RECORDED = 50


def join(
    change: Change,
    effect_lots: Sequence[Sequence[RepeatedEffect]],
    failure_lots: Sequence[Sequence[RepeatedFailure]],
    *,
    overruling: bool = False,
) -> None:
    """`overruling` says that the effects' ratings differ. Those that give way are archived with theirs."""
    if not effect_lots and not failure_lots:
        return
    effects = gather_opinions(change, effect_lots)
    staying = {each: effect.pk for lot, effect in zip(effect_lots, effects, strict=True) for each in lot}
    links = {
        failure.id: [staying.get(effect, effect.id) for effect in failure.effects]
        for failure in {failure for effect in staying for failure in effect.failures}
    }
    for lot in failure_lots:
        links[lot[0].id] = [staying.get(effect, effect.id) for effect in effects_of_all(lot)]
        limits.check_effects(len(set(links[lot[0].id])))
    for ids in batches(links):
        EffectLink.objects.filter(failure__in=ids, effect__status=ACTIVE).delete()
    pairs = ((failure, effect) for failure, each in links.items() for effect in dict.fromkeys(each))
    insert_rows(EffectLink, ["failure_id", "effect_id"], pairs)
    homes = {failure.id: lot[0].id for lot in failure_lots for failure in lot[1:]}
    _move_causes(change, homes)

    # An empty shell is deleted, unless a closed round or the history refers to it.
    round, gone = change.access.round, [effect for effect, pk in staying.items() if effect.id != pk]
    is_young = round.number == 1 and not round.closed
    shells = {effect.id for effect in gone if is_young and not overruling and not effect.stand_in}
    _remove(change, Effect, shells, {effect.id for effect in gone} - shells)
    _remove(change, Failure, *((set(homes), set()) if is_young else (set(), set(homes))))
    settle(change, links.keys() - homes.keys() if is_young else links.keys() | homes.keys())
    archive_emptied(change, {each.function for lot in failure_lots for each in lot if each.function != lot[0].function})
    _record(change, [(lot, each.stand_in_id) for lot, each in zip(effect_lots, effects, strict=True)], overruling)
    _record(change, [(lot, next((c.id for each in lot for c in each.causes), None)) for lot in failure_lots], False)


def effects_of_all(failures: Sequence[RepeatedFailure]) -> list[RepeatedEffect]:
    """A blank effect only kept a place, unless someone has rated it."""
    effects = list(dict.fromkeys(effect for failure in failures for effect in failure.effects))
    return [effect for effect in effects if effect.name or effect.ratings or effect.decision] or effects[:1]


def _move_causes(change: Change, homes: dict[int, int]) -> None:
    """With all else that hangs on their failures. A failure's rows come to stand together, where its first one is."""
    if not homes:
        return
    project, joined = change.access.project, set(homes.values())
    rows: list[Any] = [*project.failure_modes.values_list("id", "failure", "position", "status", named=True)]
    update_column(FailureMode, "failure", ((homes[row.failure], row.id) for row in rows if row.failure in homes))
    placed, blocks = [row for row in rows if row.status not in UNACCEPTED], defaultdict(list)
    for row in placed:
        home = homes.get(row.failure, row.failure)
        blocks[home if home in joined else -row.id].append(row)
    places = zip((row for block in blocks.values() for row in block), placed, strict=True)
    update_column(FailureMode, "position", ((place.position, row.id) for row, place in places if row != place))

    proposed = project.effects.exclude(proposed_for=None).values_list("proposed_for", "id")
    update_column(Effect, "proposed_for", ((homes[failure], pk) for failure, pk in proposed if failure in homes))
    resting = EffectLink.objects.filter(failure__project=project).exclude(effect__status=ACTIVE)
    moved = [
        EffectLink(failure_id=homes[each.failure_id], effect_id=each.effect_id)
        for each in resting
        if each.failure_id in homes
    ]
    EffectLink.objects.bulk_create(moved, 500, ignore_conflicts=True)


def _remove(change: Change, model: Any, deleted: set[int], archived: set[int]) -> None:
    for ids in batches(deleted):
        EffectLink.objects.filter(**{f"{model._meta.model_name}__in": ids}).delete()
    delete_rows(model, deleted)  # all else that hung on them has moved
    for ids in batches(archived):
        model.objects.filter(pk__in=ids).update(status=FailureMode.Status.ARCHIVED, archived_in=change.revision)


def refs_of(parts: Sequence[Any]) -> list[str]:
    refs = list(dict.fromkeys(cause.ref for part in parts for failure in part.failures for cause in failure.causes))
    return refs if len(refs) <= _REFS_RECORDED else [*refs[:_REFS_RECORDED], "…"]


def topic_of(part: RepeatedEffect | RepeatedFailure) -> str:
    return f"{'Effect' if isinstance(part, RepeatedEffect) else 'Failure'}: {part.name[:200] or '–'}"


def _record(change: Change, lots: list[tuple[Any, int | None]], overruling: bool) -> None:
    """Everyone may read these lines, so they hold no rating."""
    access, lines = change.access, []
    for lot, cell in lots:
        changes: list[Difference] = [("joined for", None, refs_of(lot))]
        if spellings := list(dict.fromkeys(part.name for part in lot if part.name != lot[0].name)):
            changes.append(("name", spellings, lot[0].name))
        if overruling:
            changes.append(("ratings that stand", None, refs_of(lot[:1])))
        lines.append((cell, topic_of(lot[0]), changes))
    shared = access.project.pk, access.round.pk, timezone.now(), access.member.pk
    what = Event.Kind.STRUCTURE.value, Event.Verb.CHANGED.value
    fields = ["project_id", "round_id", "at", "actor_id", "kind", "verb", "failure_mode_id", "topic", "changes"]
    insert_rows(Event, fields, ((*shared, *what, *line) for line in lines))
