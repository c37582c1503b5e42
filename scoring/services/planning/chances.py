"""The team's estimates pooled for each failure mode, with its best action."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from assessments.models import Action
from assessments.services import estimates, members
from assessments.services.access import Access
from assessments.services.estimates import Pair
from assessments.services.names import Names
from assessments.services.setup import open_worksheet
from assessments.services.worksheet import Row
from scoring.engine import planning


class Chances:
    """Of open actions only, which are what a plan chooses from. Refuses a member to whom the round is blind."""

    def __init__(self, access: Access, silence: str = "skip") -> None:
        access.results_round()
        self.silence, self.experts = silence, members.present(access.project).filter(rates=True).count()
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
        best, pooled = self._best(pairs), list(map(self._pooled, pairs))
        pooled.sort(key=lambda each: (each["action"] != best, each["chance"] is None, -(each["chance"] or 0)))
        counts = [each["estimate_count"] for each in pooled]
        return {
            "failure_mode": row.id,
            "ref": row.ref,
            "name": row.name,
            "cause": row.cause,
            "saving": row.saving,
            "best_action": best,
            "best_has_fewer_estimates": best is not None and counts[0] < max(counts),
            "experts": self.experts,
            "actions": pooled,
        }

    def _pooled(self, pair: Pair) -> dict[str, Any]:
        action, names = self.actions[pair.action_id], self.names
        given = list(pair.intervals.values())
        pooled = planning.pool_estimates(given, self.silence, self._team(pair)) if given else None
        return {
            "action": action.pk,
            "name": action.name,
            "cost": action.cost,
            "chance": pooled.mean if pooled else None,
            "estimate_count": len(given),
            "steps": [{"low": a, "high": b, "density": density} for a, b, density in pooled.steps] if pooled else [],
            "points": [{"value": value, "mass": mass} for value, mass in pooled.points] if pooled else [],
            "estimates": [
                {"member": names.id_of(member), "expert": names.of(member), "low": low, "high": high}
                for member, (low, high) in sorted(pair.intervals.items(), key=lambda each: names.sort_key(each[0]))
            ],
        }

    def _team(self, *pairs: Pair) -> int:
        """Someone may have joined, and estimated, since the roster was counted."""
        return max([self.experts, *(len(pair.intervals) for pair in pairs)])

    def _best(self, pairs: Sequence[Pair]) -> int | None:
        """Asks the engine, so that ties fall as they do in a plan."""
        problem = planning.Problem(
            risk=np.zeros(1),
            saving=np.zeros(1),
            cost=np.array([self.actions[pair.action_id].cost for pair in pairs], float),
            estimates={(0, place): list(pair.intervals.values()) for place, pair in enumerate(pairs)},
            silence=self.silence,
            experts=self._team(*pairs),
        )
        place = int(planning.best_actions(problem)[0])
        return None if place < 0 else pairs[place].action_id
