"""What a plan is chosen from: recording it, seeing what a model can use of it, and noticing when it has changed."""

from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from assessments.models import Action, FailureMode
from assessments.services import actions, estimates, members
from assessments.services.access import Access
from scoring.engine.flags import HIGH_SEVERITY, PRIORITY_UNDERSTATED
from scoring.engine.planning import Problem
from scoring.models import Plan
from scoring.services.standings import Standings, number

Inputs = dict[str, Any]

UNRATED = {"risk": None, "severity": None, "priority": "", "severe": False}
MARKS = ("unrated_effect", "understated", "unacceptable")
CHANGES = ("failure_modes", "risks", "savings", "actions", "costs", "estimates")


def _amount(money: Decimal | None) -> float | None:
    return None if money is None else float(money)


def read_inputs(
    access: Access, pinned: Collection[int] = (), excluded: Collection[int] = (), silence: str = "skip"
) -> Inputs:
    """Everything but the risks. Savings are today's even in a closed round, whose worksheet is frozen."""
    project = access.project
    modes = list(project.failure_modes.filter(status=FailureMode.Status.ACTIVE).values_list("id", "saving"))
    candidates = list(project.actions.filter(status__in=Action.OPEN).values_list("id", "name", "cost"))
    mode_at = {mode[0]: position for position, mode in enumerate(modes)}
    action_at = {action[0]: position for position, action in enumerate(candidates)}
    choices = dict.fromkeys(pinned, "pinned") | dict.fromkeys(excluded, "excluded")
    return {
        "method": None,
        "currency": project.currency,
        "silence": silence,
        "experts": members.present(project).filter(rates=True).count(),
        "modes": [{"id": mode_id, "saving": _amount(saving), **UNRATED} for mode_id, saving in modes],
        "actions": [
            {"id": action_id, "name": name, "cost": _amount(cost), "choice": choices.get(action_id, "")}
            for action_id, name, cost in candidates
        ],
        "pairs": [
            {
                "mode": mode_at[pair.mode_id],
                "action": action_at[pair.action_id],
                "intervals": sorted(map(list, pair.intervals.values())),
            }
            for pair in estimates.pairs_in_play(access, actions=list(action_at))
            if pair.mode_id in mode_at
        ],
        "not_rerated": [action.name for action in actions.awaiting_rerating(access)],
    }


def with_risks(inputs: Inputs, standings: Standings) -> Inputs:
    # A TOPSIS score is a closeness to the worst case, which cannot be added up.
    method = "rpn" if standings.setup.method == "d_topsis" else standings.setup.method
    ranking, index = standings.ranking(method), standings.worksheet.index
    priorities = standings.rows["action_priority"].tolist()
    scores, severities = ranking.score.tolist(), ranking.values[:, 0].tolist()
    severe = ranking.flags & HIGH_SEVERITY > 0
    # Stored only where they hold.
    marks = {
        "unrated_effect": standings.passed_over.tolist(),
        "understated": (ranking.flags & PRIORITY_UNDERSTATED > 0).tolist(),
        "unacceptable": (standings.rows["class"] == "H").tolist(),
    }

    def rating(mode_id: int) -> dict[str, Any]:
        if (row := index.get(mode_id)) is None:
            return UNRATED
        return {
            "risk": number(scores[row]),
            "severity": number(severities[row]),
            "priority": priorities[row],
            "severe": bool(severe[row]),
        } | {mark: True for mark, rows in marks.items() if rows[row]}

    return inputs | {"method": method, "modes": [mode | rating(mode["id"]) for mode in inputs["modes"]]}


def silence_of(inputs: Inputs) -> dict[str, Any]:
    """As the engine takes it. A plan that states no rule left the silent out."""
    return {"silence": inputs.get("silence", "skip"), "experts": inputs.get("experts")}


def changes_between(then: Inputs, now: Inputs) -> list[str]:
    """Which of CHANGES differ. Names, owners, dates, order, and how far an open action has come are no inputs."""

    def column(inputs: Inputs, rows: str, *fields: str) -> dict[Any, Any]:
        return {row["id"]: [row.get(field) for field in fields] for row in inputs[rows]}

    def differs(rows: str, *fields: str) -> bool:
        old, new = column(then, rows, *fields), column(now, rows, *fields)
        return any(old[key] != new[key] for key in old.keys() & new.keys())

    modes, candidates = (column(then, rows).keys() & column(now, rows).keys() for rows in ("modes", "actions"))

    def intervals(inputs: Inputs) -> dict[tuple[int, int], Any]:
        by_ids = {
            (inputs["modes"][pair["mode"]]["id"], inputs["actions"][pair["action"]]["id"]): pair["intervals"]
            for pair in inputs["pairs"]
        }
        return {key: given for key, given in by_ids.items() if given and key[0] in modes and key[1] in candidates}

    found = {
        "failure_modes": not len(then["modes"]) == len(modes) == len(now["modes"]),
        "risks": bool(then["method"] and now["method"]) and differs("modes", *UNRATED, *MARKS),
        "savings": differs("modes", "saving"),
        "actions": not len(then["actions"]) == len(candidates) == len(now["actions"]),
        "costs": differs("actions", "cost") or then["currency"] != now["currency"],
        "estimates": intervals(then) != intervals(now)
        or (then.get("silence") == "zero" and then["experts"] != now["experts"]),
    }
    return [name for name in CHANGES if found[name]]


class Missing(NamedTuple):
    """Something that the model needs and lacks. `mode` and `action` are positions in the inputs."""

    what: str
    mode: int | None = None
    action: int | None = None


@dataclass
class Usable:
    """The part of a plan's inputs that its model can work with. `unrated` stands in while the risks are unread."""

    plan: Plan
    unrated: Collection[int] = ()

    def __post_init__(self) -> None:
        plan, inputs = self.plan, self.plan.inputs
        budget_for_risk = plan.model == "budget" and plan.objective == "risk"
        self.needs_risk = plan.model in ("p1", "p2") or budget_for_risk or (plan.model == "p3" and bool(plan.limit))
        self.needs_saving = not budget_for_risk
        self.needs_cost = plan.model in ("p3", "budget")
        self.needs_estimates = plan.model != "p1"

        self.missing: list[Missing] = []
        allowed = {at for at, action in enumerate(inputs["actions"]) if action["choice"] != "excluded"}
        pairs = [pair for pair in inputs["pairs"] if pair["action"] in allowed]
        helpful = [pair for pair in pairs if any(high > 0 for _low, high in pair["intervals"])]
        self.actions = {at for at in sorted(allowed) if self._action_is_complete(at)}
        # Only P1 has a use for a failure mode that no action can help.
        helped = {pair["mode"] for pair in pairs if not pair["intervals"]} | {pair["mode"] for pair in helpful}
        in_play = sorted(helped) if self.needs_estimates else range(len(inputs["modes"]))
        self.modes = [at for at in in_play if self._mode_is_complete(at)]
        complete = set(self.modes)
        self.pairs = [p for p in pairs if p["intervals"] and p["mode"] in complete and p["action"] in self.actions]
        if self.needs_estimates:
            self.missing += [Missing("estimate", p["mode"], p["action"]) for p in pairs if not p["intervals"]]
            self.missing += [Missing("estimate", None, at) for at in sorted(allowed - {p["action"] for p in pairs})]
            paired = {pair["mode"] for pair in inputs["pairs"]}
            self.missing += [Missing("action", at) for at in range(len(inputs["modes"])) if at not in paired]

    def _action_is_complete(self, at: int) -> bool:
        lacks_cost = self.needs_cost and self.plan.inputs["actions"][at]["cost"] is None
        if lacks_cost:
            self.missing.append(Missing("cost", None, at))
        return not lacks_cost

    def _mode_is_complete(self, at: int) -> bool:
        mode = self.plan.inputs["modes"][at]
        unrated = mode["risk"] is None if self.plan.inputs["method"] else mode["id"] in self.unrated
        lacks = {"rating": self.needs_risk and unrated, "saving": self.needs_saving and mode["saving"] is None}
        self.missing += [Missing(what, at) for what, lacking in lacks.items() if lacking]
        return not any(lacks.values())

    @property
    def nothing(self) -> bool:
        return not (self.pairs if self.needs_estimates else self.modes)

    @cached_property
    def problem(self) -> Problem:
        """Its failure modes are `self.modes`, in that order; its actions are all of the inputs'."""
        modes, candidates = [self.plan.inputs["modes"][at] for at in self.modes], self.plan.inputs["actions"]
        index = {at: place for place, at in enumerate(self.modes)}
        return Problem(
            risk=np.array([mode["risk"] for mode in modes], float),
            saving=np.array([mode["saving"] for mode in modes], float),
            cost=np.array([action["cost"] for action in candidates], float),
            estimates={(index[pair["mode"]], pair["action"]): pair["intervals"] for pair in self.pairs},
            pinned=frozenset(at for at in self.actions if candidates[at]["choice"] == "pinned"),
            **silence_of(self.plan.inputs),
        )
