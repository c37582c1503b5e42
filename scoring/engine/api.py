"""Ranking from plain Python data."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from scoring.engine.flags import flag_names
from scoring.engine.methods import d_topsis
from scoring.engine.panel import Panel, Rating, RatingReader
from scoring.engine.priority import CLASSES, Matrix
from scoring.engine.ranking import rank_rows
from scoring.engine.rows import ratings_of_record, score_rows

Triple = Sequence[Rating] | None


@dataclass(frozen=True)
class RankedMode:
    """None means that there is no value."""

    name: Hashable
    rank: int | None
    score: float | None
    severity: float | None
    occurrence: float | None
    detection: float | None
    action_priority: str | None
    rpn_interval: tuple[int, int] | None
    gap: tuple[float | None, ...]
    flags: list[str]
    record: dict[str, int | None] = field(default_factory=dict)
    """The whole numbers that a form holds: `severity`, `occurrence`, `detection` and `rpn`."""
    acceptability: str | None = None


def rank(
    ratings: Mapping[Any, Mapping[Any, Triple]],
    method: str = "rpn",
    *,
    scale: int = 10,
    weights: Mapping[Any, float | Sequence[float]] | None = None,
    decisions: Mapping[Any, Triple] | None = None,
    importance: Mapping[Any, Triple] | None = None,
    conflict_level: int | None = None,
    doubt: str = "frame",
    factors: int = 3,
    acceptability: Matrix | None = None,
    baseline: Mapping[Any, Triple] | None = None,
) -> list[RankedMode]:
    """Rank `{failure mode: {expert: (severity, occurrence, detection)}}`, riskiest first.

    With `factors=2`, give (severity, occurrence). The roster is the experts in order of first appearance.
    `baseline` stands in the cells that have no decision and no rating that counts.
    Bad input raises ValueError, naming the place.
    """
    _check_mapping(ratings, "ratings", "failure mode")
    for name, by_expert in ratings.items():
        _check_mapping(by_expert, f"Failure mode {name!r}", "expert")
    names = list(ratings)
    experts = list(dict.fromkeys(expert for by_expert in ratings.values() for expert in by_expert))
    weights = _known(weights, "weights", "expert", experts)
    importance = _known(importance, "importance", "expert", experts)
    decisions = _known(decisions, "decisions", "failure mode", names)
    baseline = _known(baseline, "baseline", "failure mode", names)

    panel = Panel.build(
        [[ratings[name].get(expert) for expert in experts] for name in names],
        scale=scale,
        weights=np.array([_three_weights(expert, weights.get(expert, 1), factors) for expert in experts])
        .reshape(-1, 3)
        .T,
        decisions=[decisions.get(name) for name in names],
        baseline=[baseline.get(name) for name in names],
        conflict_level=conflict_level,
        doubt=doubt,
        factors=factors,
        acceptability=acceptability,
        mode_names=[f"Failure mode {name!r}" for name in names],
        expert_names=[f"expert {expert!r}" for expert in experts],
    )
    reader = RatingReader(d_topsis.IMPORTANCE_SCALE, factors)
    codes = [reader.codes(importance.get(expert), f"Importance, expert {expert!r}") for expert in experts]
    beliefs = [[reader.beliefs[code] if code >= 0 else None for code in triple] for triple in codes]
    rows = score_rows(panel, [method])
    ranking = rank_rows(rows, method, d_topsis.factor_weights(beliefs, panel.weights, factors))

    results = []
    for mode in ranking.order.tolist():
        severity, occurrence, detection = map(_number, ranking.values[mode])
        low, high = rows["rpn_interval"][mode]
        results.append(
            RankedMode(
                name=names[mode],
                rank=int(ranking.rank[mode]) or None,
                score=_number(ranking.score[mode]),
                severity=severity,
                occurrence=occurrence,
                detection=detection,
                action_priority=str(rows["action_priority"][mode]) or None,
                rpn_interval=None if math.isnan(low) else (int(low), int(high)),
                gap=tuple(map(_number, rows["conflict"][mode, 0])),
                flags=flag_names(int(ranking.flags[mode])),
                record=ratings_of_record(rows[mode]),
                acceptability=CLASSES.get(rows["class"][mode]),
            )
        )
    return results


def _number(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def _check_mapping(given: object, place: str, kind: str) -> None:
    if not isinstance(given, Mapping):
        raise ValueError(f"{place}: give a dict with one entry per {kind}, not a {type(given).__name__}.")


def _known(given: Mapping[Any, Any] | None, place: str, kind: str, names: Sequence[Hashable]) -> Mapping[Any, Any]:
    if given is None:
        return {}
    _check_mapping(given, place, kind)
    known = set(names)
    for name in given:
        if name not in known:
            raise ValueError(f"{place}: the ratings have no {kind} {name!r}.")
    return given


def _three_weights(expert: Hashable, weight: Any, factors: int) -> list[float]:
    three = list(weight) if isinstance(weight, list | tuple | np.ndarray) else [weight] * 3
    if len(three) == factors == 2:
        three.append(1)
    if len(three) != 3 or not all(isinstance(each, Real) and 0 <= float(each) <= 1 for each in three):
        raise ValueError(f"weights, expert {expert!r}: give a number from 0 to 1, or three of them, not {weight!r}.")
    return [float(each) for each in three]
