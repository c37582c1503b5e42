"""What a facilitator does: look, join all that is safe, and settle the rest."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments import limits
from assessments.models import Effect, Event, Failure
from assessments.services.access import FACILITATE, Access, refresh
from assessments.services.changes import Change, changing
from assessments.services.grouping.joining import effects_of_all, join, refs_of, topic_of
from assessments.services.grouping.planning import Plan, plan_grouping
from assessments.services.grouping.repeats import rated_repeats
from fmea_site.core.database import batches, planning_each_query, read_snapshot

KINDS = ("effect", "failure")
KEEP_APART, JOIN = ACTIONS = ("keep_apart", "join")


@dataclass(frozen=True)
class Settlement:
    kind: str
    ids: Sequence[int]
    action: str
    # For effects that are joined: the one whose ratings stand.
    stands: int | None = None


def preview_grouping(access: Access) -> Plan:
    """Which repeats agree is news of the others' ratings, so the blind rule holds."""
    with read_snapshot():
        refresh(access)
        access.require(FACILITATE)
        return plan_grouping(rated_repeats(access.results_round()))


def group(access: Access) -> Plan:
    """Returns what was joined. Ask `preview_grouping` for what is left."""
    with changing(access, FACILITATE) as change:
        return join_safely(change)


def join_safely(change: Change, only: Collection[int] | None = None) -> Plan:
    """`only` limits it to the texts that concern one of these failures."""
    with planning_each_query():
        plan = plan_grouping(rated_repeats(change.access.round, only))
        join(change, plan.effect_joins, plan.failure_joins)
    return plan


def settle_repeats(access: Access, settlements: Sequence[Settlement]) -> None:
    """All or nothing. Where a join leaves the failures concerned with no difference, they are joined too."""
    with changing(access, FACILITATE) as change:
        round, touched = access.results_round(), set()
        for kind in KINDS:
            if not (chosen := {at: each for at, each in enumerate(settlements) if each.kind == kind}):
                continue
            plan, lots, named = plan_grouping(rated_repeats(round)), [], set[int]()
            texts: Sequence[Any] = plan.effects if kind == "effect" else plan.failures
            known = {part.id: (part, lot) for each in texts for lot in each.lots for part in lot}
            for at, settlement in chosen.items():
                parts = _parts(settlement, known, named, f"settlements[{at}]")
                if settlement.action == KEEP_APART:
                    _keep_apart(change, kind, parts)
                else:
                    lots.append(parts)
                    touched |= {failure.id for part in parts for failure in part.failures}
            join(change, *((lots, []) if kind == "effect" else ([], lots)), overruling=True)
        if touched:
            join_safely(change, touched)


def _parts(settlement: Settlement, known: dict[int, Any], named: set[int], place: str) -> list[Any]:
    """For a join: the one that stands, the others, and all that could be joined to one of them in any case."""

    def refuse(field: str, message: str) -> ValidationError:
        return ValidationError({f"{place}.{field}": message})

    ids = list(dict.fromkeys(settlement.ids))
    if strangers := [pk for pk in ids if pk not in known]:
        message = _("The worksheet has no repeated %(kind)s %(id)s. It may have been joined or changed meanwhile.")
        raise refuse("ids", message % {"kind": settlement.kind, "id": strangers[0]})
    if len(ids) < 2 or len({known[pk][0].key for pk in ids}) > 1:
        raise refuse("ids", _("Name at least two, whose texts differ only in case and spacing."))
    if settlement.kind == "effect" and settlement.action == JOIN:
        if settlement.stands is None or settlement.stands not in ids:
            raise refuse("stands", _("Say whose ratings stand: one of the effects that are joined."))
        ids.insert(0, settlement.stands)
    elif settlement.stands is not None:
        raise refuse("stands", _("This is only for effects that are joined."))
    parts = [known[pk][0] for pk in ids]
    if settlement.action == JOIN:
        parts = list(dict.fromkeys([*parts, *(part for pk in ids for part in known[pk][1])]))
    if named.intersection(part.id for part in parts):
        raise refuse("ids", _("An earlier entry settles one of these."))
    named.update(part.id for part in parts)
    is_failure_join = settlement.kind == "failure" and settlement.action == JOIN
    if is_failure_join and len(effects_of_all(parts)) > limits.EFFECTS_PER_FAILURE:
        raise refuse("ids", _("A failure mode has at most %s effects.") % limits.EFFECTS_PER_FAILURE)
    return parts


def _keep_apart(change: Change, kind: str, parts: list[Any]) -> None:
    model = Effect if kind == "effect" else Failure
    for ids in batches(part.id for part in parts):
        model.objects.filter(pk__in=ids).update(kept_apart=True)
    changes = [("kept apart for", None, refs_of(parts))]
    change.record(Event.Kind.STRUCTURE, Event.Verb.CHANGED, changes, topic=topic_of(parts[0]))
