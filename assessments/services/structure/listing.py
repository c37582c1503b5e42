"""Finding parts, and describing them as the API does."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from assessments.models import Effect, EffectLink, Failure, FailureMode
from assessments.services.access import Access
from assessments.services.structure.parts import AnyPart, own_values_of, visible_parts
from assessments.services.structure.upkeep import effects_by_failure
from fmea_site.core.text import fold, search_words

ACTIVE = FailureMode.Status.ACTIVE
LOOKUPS = {"effect": "effects", "failure": "failures"}


def search_parts(access: Access, model: Any, *, status: str, search: str = "", **references: int) -> Any:
    """`status` may be "all"."""
    found = visible_parts(access, model).filter(**{LOOKUPS.get(name, name): pk for name, pk in references.items()})
    if status != "all":
        found = found.filter(status=status)
    words = search_words(search)
    return [part for part in found if all(word in fold(str(part)) for word in words)] if words else found


def describe_parts(parts: Sequence[AnyPart]) -> list[dict[str, Any]]:
    """Of one kind, with two queries however many."""
    described = [{"id": part.pk, **own_values_of(part), "status": part.status} for part in parts]
    ids = [part.pk for part in parts]
    if parts and isinstance(parts[0], Failure):
        effects = effects_by_failure(ids)
        rows = _grouped(FailureMode.objects.filter(failure__in=ids, status=ACTIVE).values_list("failure", "id"))
        for each in described:
            each |= {"effects": [effect.pk for effect in effects[each["id"]]], "failure_modes": rows[each["id"]]}
    elif parts and isinstance(parts[0], Effect):
        links = EffectLink.objects.filter(effect__in=ids, failure__status=ACTIVE)
        failures = _grouped(links.values_list("effect", "failure"))
        for each, part in zip(described, parts, strict=True):
            each |= {"failures": failures[each["id"]], "proposed_for": getattr(part, "proposed_for_id", None)}
    return described


def _grouped(pairs: Any) -> dict[int, list[int]]:
    groups = defaultdict(list)
    for key, value in pairs:
        groups[key].append(value)
    return groups
