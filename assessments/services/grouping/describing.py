"""A plan for grouping as it is shown: the same shapes for page, API and import."""

from collections.abc import Sequence
from typing import Any

from assessments.services.grouping.joining import effects_of_all
from assessments.services.grouping.planning import Plan, Sorted
from assessments.services.grouping.repeats import RepeatedEffect
from assessments.services.names import Names


def describe_joins(plan: Plan) -> list[dict[str, Any]]:
    return [_lot(lot) for lots in (plan.effect_joins, plan.failure_joins) for lot in lots]


def questions_of(plan: Plan, *, kept_apart: bool) -> list[Sorted[Any]]:
    questions: list[Sorted[Any]] = [*plan.effect_questions, *plan.failure_questions]
    return [each for each in questions if each.kept_apart == kept_apart]


def describe_question(question: Sorted[Any], names: Names) -> dict[str, Any]:
    options = [_lot(lot) | _difference(lot, names) for lot in question.lots]
    return {key: options[0][key] for key in ("kind", "name")} | {"options": options}


def _lot(lot: Sequence[Any]) -> dict[str, Any]:
    causes = {cause: failure for part in lot for failure in part.failures for cause in failure.causes}
    return {
        "kind": "effect" if isinstance(lot[0], RepeatedEffect) else "failure",
        "id": lot[0].id,
        "ids": [part.id for part in lot],
        "name": lot[0].name,
        "rows": [
            {"id": cause.id, "ref": cause.ref, "place": failure.place, "name": failure.name, "cause": cause.text}
            for cause, failure in causes.items()
        ],
    }


def _difference(lot: Sequence[Any], names: Names) -> dict[str, Any]:
    effects = lot[:1] if isinstance(lot[0], RepeatedEffect) else effects_of_all(lot)
    distinct = {(effect.key, effect.beliefs): effect for effect in effects}
    return {"effects": [_severities(effect, names) for effect in distinct.values()]}


def _severities(effect: RepeatedEffect, names: Names) -> dict[str, Any]:
    given = [(member, effect.ratings[member]) for member in sorted(effect.ratings, key=names.sort_key)]
    return {
        "name": effect.name,
        "decision": effect.decision and effect.decision.belief,
        "ratings": [
            {"expert": names.of(member), "severity": each.belief, "reason": each.reason} for member, each in given
        ],
    }
