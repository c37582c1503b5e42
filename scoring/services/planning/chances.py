"""The team's estimates pooled for each failure mode, with its best action."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from assessments.models import Action
from assessments.services import estimates
from assessments.services.access import Access
from assessments.services.estimates import Pair
from assessments.services.names import Names
from assessments.services.setup import open_worksheet
from assessments.services.worksheet import Row
from scoring.engine import planning


class Chances:
    """Of open actions only, which are what a plan chooses from. Refuses a member to whom the round is blind."""

    def __init__(self, access: Access) -> None:
        access.results_round()
        self.names = Names(access)
        self.actions = {action.pk: action for action in access.project.actions.filter(status__in=Action.OPEN)}
        self.pairs = estimates.pairs_in_play(access, actions=list(self.actions))
        self.worksheet = open_worksheet(access.project)
        self.by_mode: dict[int, list[Pair]] = defaultdict(list)
        for pair in self.pairs:
            self.by_mode[pair.mode_id].append(pair)

    def rows(self, search: str = "", action: int | None = None, failure_mode: int | None = None) -> list[Row]:
        return [
            row
            for row, match in zip(self.worksheet.rows, self.worksheet.matches(search), strict=True)
            if match
            and failure_mode in (None, row.id)
            and any(action in (None, pair.action_id) for pair in self.by_mode.get(row.id, ()))
        ]

    def describe(self, row: Row) -> dict[str, Any]:
        pairs = self.by_mode[row.id]
        best = _best(pairs, self.actions)
        in_order = sorted(pairs, key=lambda pair: (pair.action_id != best, pair.chance is None, -(pair.chance or 0)))
        return {
            "failure_mode": row.id,
            "ref": row.ref,
            "name": row.name,
            "cause": row.cause,
            "saving": row.saving,
            "best_action": best,
            "actions": [self._pooled(pair) for pair in in_order],
        }

    def _pooled(self, pair: Pair) -> dict[str, Any]:
        action, names = self.actions[pair.action_id], self.names
        pooled = planning.pool_estimates(list(pair.intervals.values())) if pair.intervals else None
        return {
            "action": action.pk,
            "name": action.name,
            "cost": action.cost,
            "chance": pooled.mean if pooled else None,
            "steps": [{"low": a, "high": b, "density": density} for a, b, density in pooled.steps] if pooled else [],
            "points": [{"value": value, "mass": mass} for value, mass in pooled.points] if pooled else [],
            "estimates": [
                {"member": names.id_of(member), "expert": names.of(member), "low": low, "high": high}
                for member, (low, high) in sorted(pair.intervals.items(), key=lambda each: names.sort_key(each[0]))
            ],
        }


def _best(pairs: Sequence[Pair], actions: dict[int, Action]) -> int | None:
    """Asks the engine, so that ties fall as they do in a plan."""
    problem = planning.Problem(
        risk=np.zeros(1),
        saving=np.zeros(1),
        cost=np.array([actions[pair.action_id].cost for pair in pairs], float),
        estimates={(0, place): list(pair.intervals.values()) for place, pair in enumerate(pairs)},
    )
    place = int(planning.best_actions(problem)[0])
    return None if place < 0 else pairs[place].action_id
