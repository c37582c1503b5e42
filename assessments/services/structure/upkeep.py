"""Brings rows in line with their structure. Every write to the structure ends here."""

from collections import Counter, defaultdict
from collections.abc import Collection
from typing import Any

from django.db.models import F

from assessments.models import Effect, EffectLink, Failure, FailureMode
from assessments.models.failure_mode import STRUCTURE_TEXTS
from assessments.services.changes import Change
from assessments.services.structure.stand_ins import clear_own_severities, give_stand_ins
from fmea_site.core.database import batches, update_column

Status = FailureMode.Status
UNACCEPTED = (Status.PROPOSED, Status.DECLINED)


def effects_by_failure(failure_ids: Collection[int]) -> dict[int, list[Effect]]:
    """In order, without archived ones. Failures that share an effect share the object."""
    found: dict[int, list[Effect]] = {failure_id: [] for failure_id in failure_ids}
    effects: dict[int, Effect] = {}
    for ids in batches(failure_ids):
        for link in EffectLink.objects.filter(failure__in=ids, effect__status=Status.ACTIVE).select_related("effect"):
            found[link.failure_id].append(effects.setdefault(link.effect_id, link.effect))
    return found


def settle(change: Change, failure_ids: Collection[int]) -> None:
    """Afterwards each of these failures has an effect, each effect a cell, and each row its failure's texts and cells.

    A row stays flat while it is its failure's only cause, and has only the effect that was made for it, alone.
    """
    effects = effects_by_failure(set(failure_ids))
    hosts = [effect.row_id for each in effects.values() for effect in each if effect.row_id and not effect.stand_in_id]
    # A flat row's effect that is now shared changes that row too.
    stored = FailureMode.objects.values_list("failure", flat=True)
    if others := {pk for ids in batches(hosts) for pk in stored.filter(pk__in=ids)} - effects.keys():
        effects = effects_by_failure(others | effects.keys())  # in one go, so that they share the effect's object
    _add_blank_effects(change, effects)
    rows = _rows_of(effects)
    flat = _still_flat(effects, rows)

    cell_less = {effect.pk: effect for each in effects.values() for effect in each if not effect.stand_in_id}
    leaving = [row["id"] for row in rows if not row["effect_cells"] and row["id"] not in flat]
    for ids in batches(leaving):  # their own effects, linked or not, must keep their ratings
        cell_less = {each.pk: each for each in Effect.objects.filter(row__in=ids, stand_in=None)} | cell_less
    give_stand_ins(change, [effect for effect in cell_less.values() if effect.row_id not in flat])
    clear_own_severities(change, leaving)
    _write_rows(change, rows, effects, flat)


def _add_blank_effects(change: Change, effects: dict[int, list[Effect]]) -> None:
    bare = [failure_id for failure_id, each in effects.items() if not each]
    blanks = Effect.objects.bulk_create((Effect(project=change.access.project) for _failure_id in bare), 500)
    pairs = list(zip(bare, blanks, strict=True))
    EffectLink.objects.bulk_create((EffectLink(failure_id=pk, effect=blank) for pk, blank in pairs), 500)
    effects |= {failure_id: [blank] for failure_id, blank in pairs}


def _rows_of(failure_ids: Collection[int]) -> list[dict[str, Any]]:
    fields = ("id", "failure", "status", "effect_cells", *STRUCTURE_TEXTS)
    stored = FailureMode.objects.order_by()
    return [dict(row) for ids in batches(failure_ids) for row in stored.filter(failure__in=ids).values(*fields)]


def _still_flat(effects: dict[int, list[Effect]], rows: list[dict[str, Any]]) -> set[int]:
    causes = Counter(row["failure"] for row in rows if row["status"] not in UNACCEPTED)
    uses = Counter(effect.pk for each in effects.values() for effect in each)

    def is_flat(row: dict[str, Any]) -> bool:
        effect, *more = effects[row["failure"]]
        alone = not more and causes[row["failure"]] == 1 and uses[effect.pk] == 1
        return alone and effect.row_id == row["id"] and not effect.stand_in_id

    return {row["id"] for row in rows if is_flat(row)}


def _write_rows(change: Change, rows: list[dict[str, Any]], effects: dict[int, list[Effect]], flat: set[int]) -> None:
    """In bulk, so that an effect of 500 rows costs little more than one of a few."""
    names = {
        pk: (item or "", function or "", name)
        for ids in batches(effects)
        for pk, item, function, name in Failure.objects.filter(pk__in=ids).values_list(
            "id", "function__element__name", "function__name", "name"
        )
    }
    new_texts, new_cells = defaultdict(list), []
    for row in rows:
        own = effects[row["failure"]]
        texts = (*names[row["failure"]], "\n".join(effect.name for effect in own if effect.name))
        for field, text in zip(STRUCTURE_TEXTS, texts, strict=True):
            if row[field] != text:
                new_texts[field].append((text, row["id"]))
        cells = [] if row["id"] in flat or row["status"] in UNACCEPTED else [effect.stand_in_id for effect in own]
        if cells != row["effect_cells"]:
            new_cells.append((cells, row["id"]))
    for field, pairs in new_texts.items():
        update_column(FailureMode, field, pairs)
    for ids in batches({pk for pairs in new_texts.values() for _text, pk in pairs}):
        FailureMode.objects.filter(pk__in=ids).update(version=F("version") + 1, edited_by=change.access.member)
    update_column(FailureMode, "effect_cells", new_cells)
    for ids in batches(pk for _cells, pk in new_cells):
        FailureMode.objects.filter(pk__in=ids).update(cells_revision=change.revision)
