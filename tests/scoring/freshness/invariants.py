"""What must hold of the tables after any write."""

from collections import Counter

from assessments.beliefs import FACTORS
from assessments.models import EffectLink
from assessments.models.rating import NO_OPINION


def effects_by_failure(project):
    found = {}
    for link in EffectLink.objects.filter(effect__project=project, effect__status="active").select_related("effect"):
        found.setdefault(link.failure_id, []).append(link.effect)
    return found


def check_tables(project):
    round, effects = project.current_round, effects_by_failure(project)
    rows = project.failure_modes.filter(status__in=("active", "archived")).select_related("failure__function__element")
    causes, uses = Counter(row.failure_id for row in rows), Counter(each.pk for own in effects.values() for each in own)
    for row in rows:
        own, function = effects[row.failure_id], row.failure.function
        element = function and function.element
        assert (row.item, row.function, row.name) == tuple(
            part.name if part else "" for part in (element, function, row.failure)
        )
        assert row.effect == "\n".join(effect.name for effect in own if effect.name)
        if row.effect_cells:
            assert row.effect_cells == [effect.stand_in_id for effect in own]
        else:
            assert [(each.row_id, each.stand_in_id, uses[each.pk]) for each in own] == [(row.pk, None, 1)]
            assert causes[row.failure_id] == 1
        if row.status == "active":
            assert {part.status for part in (element, function, row.failure) if part} == {"active"}

    said = list(round.ratings.values_list("failure_mode", "severity_reason", *FACTORS))
    assert round.rating_count == sum(belief not in ("", NO_OPINION) for each in said for belief in each[2:])
    if not round.closed:
        not_flat = {row.pk for row in rows if row.effect_cells}
        assert [each for each in said if each[0] in not_flat and any(each[1:3])] == []
        assert not round.decisions.filter(failure_mode__in=not_flat, factor="severity").exclude(belief="").exists()


def opinions_of(project):
    """The current round's ratings and decisions, as (what it is about, factor, who, belief, reason).

    A severity is about an effect, wherever it is stored.
    """
    round, effects = project.current_round, {effect.cell: effect.pk for effect in project.effects.all()}
    said = [
        (each.failure_mode_id, factor, each.member_id, belief, reason)
        for each in round.ratings.all()
        for factor, belief, reason in zip(FACTORS, each.beliefs, each.reasons, strict=True)
    ]
    said += [(each.failure_mode_id, each.factor, "team", each.belief, each.reason) for each in round.decisions.all()]
    return {
        (effects[cell] if factor == "severity" else cell, factor, who, belief, reason)
        for cell, factor, who, belief, reason in said
        if belief and (factor != "severity" or cell in effects)
    }
