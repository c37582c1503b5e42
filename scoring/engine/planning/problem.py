"""What a plan is chosen from, and what a plan is."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scoring.engine.planning.estimates import Interval, counted, deals_with, pooled_mean


class Links(NamedTuple):
    """Each way that an allowed action may solve a failure mode; by failure mode, then from the best action down."""

    mode: np.ndarray
    action: np.ndarray
    chance: np.ndarray

    def where(self, kept: np.ndarray) -> "Links":
        return Links(self.mode[kept], self.action[kept], self.chance[kept])

    def best(self) -> "Links":
        return self.where(np.diff(self.mode, prepend=-1) != 0)


@dataclass(frozen=True, eq=False)
class Problem:
    """`risk` and `saving` are per failure mode, `cost` per action; NaN is allowed where a model does not need it.

    With `silence="zero"`, those of the `experts` who gave no estimate for a pair count as 0.
    """

    risk: np.ndarray
    saving: np.ndarray
    cost: np.ndarray
    estimates: Mapping[tuple[int, int], Sequence[Interval]]
    pinned: frozenset[int] = frozenset()
    excluded: frozenset[int] = frozenset()
    silence: str = "skip"
    experts: int | None = None

    def __post_init__(self) -> None:
        for name in ("risk", "saving", "cost"):
            values = np.array(getattr(self, name), float)
            if values.ndim != 1:
                raise ValueError(f"{name} must be a flat list of numbers.")
            for index in np.flatnonzero((values < 0) | np.isinf(values)):
                raise ValueError(f"{name}[{index}] must be finite and not negative, not {values[index]}.")
            object.__setattr__(self, name, values)
        if len(self.risk) != len(self.saving):
            raise ValueError(f"There are {len(self.risk)} risks but {len(self.saving)} savings.")
        for action in (*self.pinned, *self.excluded):
            if action not in range(len(self.cost)):
                raise ValueError(f"There is no action {action} to pin or rule out.")
            if action in self.pinned and action in self.excluded:
                raise ValueError(f"Action {action} is both pinned and ruled out.")
        self.links  # noqa: B018 - checks the estimates now, not in the middle of a solve

    def chance(self, mode: int, action: int) -> float:
        """That the action solves the failure mode; 0 without an estimate."""
        intervals = counted(self.estimates.get((mode, action), ()), self.silence, self.experts)
        return pooled_mean(intervals) if intervals else 0

    @cached_property
    def links(self) -> Links:
        found = []
        for mode, action in self.estimates:
            try:
                if not (0 <= mode < len(self.risk) and 0 <= action < len(self.cost)):
                    raise ValueError("There is no such failure mode or action.")
                chance = self.chance(mode, action)
            except ValueError as error:
                raise ValueError(f"Failure mode {mode}, action {action}: {error}") from error
            if chance > 0 and action not in self.excluded:
                found.append((mode, action, chance))
        modes, actions, chances = np.array(found, float).reshape(-1, 3).T
        links = Links(modes.astype(int), actions.astype(int), chances)
        return links.where(np.lexsort((links.action, self.cost[links.action], -chances.round(12), links.mode)))

    @cached_property
    def is_pinned(self) -> np.ndarray:
        return np.isin(np.arange(len(self.cost)), list(self.pinned))

    def require(self, name: str, indices: np.ndarray) -> None:
        missing = np.unique(indices[np.isnan(getattr(self, name)[indices])]).tolist()
        if missing:
            kind = "action" if name == "cost" else "failure mode"
            raise ValueError(f"This model needs the {name} of {kind} {', '.join(map(str, missing))}.")


@dataclass(frozen=True)
class Solution:
    """A total is NaN if it rests on a missing number that the model did not need. An infeasible plan is empty."""

    status: str
    value: float
    gap: float
    """How much better the best plan could be, as a share of the larger of the two values; 0 when optimal."""
    modes: list[int] = field(default_factory=list)
    action_of: dict[int, int] = field(default_factory=dict)
    actions: list[int] = field(default_factory=list)
    cost: float = 0.0
    risk_removed: float = 0.0
    expected_saving: float = 0.0
    reachable_limit: float | None = None


def best_actions(problem: Problem) -> np.ndarray:
    """Per failure mode: the allowed action with the highest chance, then the cheaper, then the earlier; or -1."""
    best = problem.links.best()
    actions = np.full(len(problem.risk), -1)
    actions[best.mode] = best.action
    return actions


def left_serious(problem: Problem, solution: Solution, serious: Iterable[int]) -> list[int]:
    """Those of the `serious` failure modes for which the plan has no action that is more likely to work than not."""
    return [mode for mode in serious if not deals_with(problem.chance(mode, solution.action_of.get(mode, -1)))]


def infeasible(reachable_limit: float) -> Solution:
    return Solution("infeasible", math.nan, math.nan, reachable_limit=reachable_limit)


def plan(problem: Problem, used: Links, without_action: Iterable[int] = ()) -> Solution:
    """The totals of using these links and buying the pinned actions. The caller fills in the status and the value."""
    action_of = dict.fromkeys(without_action, -1) | dict(zip(used.mode.tolist(), used.action.tolist(), strict=True))
    actions = sorted({*used.action.tolist(), *map(int, problem.pinned)})
    return Solution(
        status="",
        value=math.nan,
        gap=math.nan,
        modes=sorted(action_of),
        action_of=dict(sorted(action_of.items())),
        actions=actions,
        cost=math.fsum(problem.cost[actions]),
        risk_removed=math.fsum(used.chance * problem.risk[used.mode]),
        expected_saving=math.fsum(used.chance * problem.saving[used.mode]),
    )
