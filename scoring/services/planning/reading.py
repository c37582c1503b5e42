"""A stored plan, with ids and names in place of positions: for pages, the API and reports."""

import math
from collections import Counter, defaultdict
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from assessments.models import FailureMode
from assessments.services.row_names import row_text
from scoring.engine.planning.estimates import counted, deals_with, pooled_mean
from scoring.models import Plan
from scoring.services.planning.inputs import Missing, Usable, silence_of


def question_of(model: str, objective: str) -> str:
    return {
        "budget": _("What removes the most risk for this budget?")
        if objective == "risk"
        else _("What earns the most for this budget?"),
        "p3": _("Which of the best actions pay for themselves?"),
        "p2": _("Which failure modes are worth tackling, given the chances of success?"),
        "p1": _("Which failure modes are worth tackling, if every fix works?"),
    }[model]


def _product(*factors: float | None) -> float | None:
    known = [factor for factor in factors if factor is not None]
    return math.prod(known) if len(known) == len(factors) else None


def _total(parts: list[float | None]) -> float | None:
    return None if None in parts else math.fsum(part or 0 for part in parts)


class PlanReading:
    """Any number is None where it rests on one that is missing. An unsolved plan has no actions or failure modes."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.inputs = plan.inputs
        self.solution: dict[str, Any] = (plan.solution or {}) if plan.solved else {}
        self.question = question_of(plan.model, plan.objective)
        self.silence = silence_of(self.inputs)
        self.currency = self.inputs["currency"]

    @cached_property
    def usable(self) -> Usable:
        return Usable(self.plan)

    @cached_property
    def _labels(self) -> dict[int, Any]:
        modes = FailureMode.objects.filter(project=self.plan.project_id)
        return {row.id: row for row in modes.values_list("id", "ref", "name", "cause", "failure", named=True)}

    @cached_property
    def _causes(self) -> Counter[int | None]:
        """By failure, how many rows it has."""
        return Counter(row.failure for row in self._labels.values() if row.failure)

    def _mode(self, at: int) -> dict[str, Any]:
        mode = self.inputs["modes"][at]
        row = self._labels[mode["id"]]
        known = {"risk": mode["risk"], "severity": mode["severity"], "action_priority": mode["priority"] or None}
        return {
            "failure_mode": mode["id"],
            "ref": row.ref,
            "name": row.name,
            "cause": row.cause,
            "failure": row.failure,
            "saving": mode["saving"],
            "high_severity": mode["severe"],
            "has_unrated_effect": mode.get("unrated_effect", False),
            "priority_understated": mode.get("understated", False),
            "unacceptable": mode.get("unacceptable", False),
            **known,
        }

    @cached_property
    def _modes_by_action(self) -> dict[int | None, list[dict[str, Any]]]:
        intervals = {(pair["mode"], pair["action"]): pair["intervals"] for pair in self.inputs["pairs"]}
        grouped = defaultdict(list)
        for chosen in self.solution.get("modes", ()):
            mode, at = self._mode(chosen["mode"]), chosen["action"]
            given = intervals.get((chosen["mode"], at))
            chance = pooled_mean(counted(given, **self.silence)) if given else None
            grouped[at].append(
                mode
                | {
                    "action": None if at is None else self.inputs["actions"][at]["id"],
                    "chance": chance,
                    "estimate_count": len(given or ()),
                    "risk_removed": _product(chance, mode["risk"]),
                    "expected_saving": _product(chance, mode["saving"]),
                }
            )
        return grouped

    @cached_property
    def modes(self) -> list[dict[str, Any]]:
        """The failure modes that the plan tackles, the riskiest first."""
        chosen = [mode for modes in self._modes_by_action.values() for mode in modes]
        return sorted(chosen, key=lambda mode: (-(mode["risk"] or 0), mode["failure_mode"]))

    @cached_property
    def actions(self) -> list[dict[str, Any]]:
        """What to do: each with `action` (its id), `name`, `cost`, and its `failure_modes` as in `modes`."""
        steps = []
        for at in self.solution.get("actions", ()):
            action, modes = self.inputs["actions"][at], self._modes_by_action.get(at, [])
            steps.append(
                {
                    "action": action["id"],
                    "name": action["name"],
                    "cost": action["cost"],
                    "pinned": action["choice"] == "pinned",
                    "failure_modes": modes,
                    **{total: _total([mode[total] for mode in modes]) for total in ("risk_removed", "expected_saving")},
                }
            )
        return steps

    @cached_property
    def totals(self) -> dict[str, float | None]:
        """`risk_before` is the sum over every rated failure mode, whether or not the plan could do anything for it."""
        risks = [mode["risk"] for mode in self.inputs["modes"] if mode["risk"] is not None]
        before, removed = math.fsum(risks) if risks else None, self.solution.get("risk_removed")
        return {
            "cost": self.solution.get("cost"),
            "risk_before": before,
            "risk_removed": removed,
            "risk_after": None if before is None or removed is None else max(before - removed, 0),
            "expected_saving": self.solution.get("expected_saving"),
        }

    @property
    def unrated(self) -> int:
        """How many failure modes are in no total of risk, and may be serious without anyone knowing."""
        return sum(mode["risk"] is None for mode in self.inputs["modes"])

    @property
    def unrated_modes(self) -> list[dict[str, Any]]:
        return [self._mode(at) for at, mode in enumerate(self.inputs["modes"]) if mode["risk"] is None]

    @cached_property
    def with_unrated_effects(self) -> list[dict[str, Any]]:
        """Their risk rests on their other effects, and may be too low."""
        return [self._mode(at) for at, mode in enumerate(self.inputs["modes"]) if mode.get("unrated_effect")]

    @property
    def share_removed(self) -> float | None:
        before, removed = self.totals["risk_before"], self.totals["risk_removed"]
        return removed / before if before and removed is not None else None

    @property
    def unpriced(self) -> list[str]:
        """What in the plan lacks the cost or the saving that its profit would need."""
        modes = [mode["ref"] for mode in self.modes if mode["saving"] is None]
        return modes + [step["name"] for step in self.actions if step["cost"] is None]

    @property
    def profit(self) -> dict[str, float] | None:
        """`low` and `high` (5% and 95%), `mean`, `chance_of_loss`."""
        return self.solution.get("profit")

    @cached_property
    def baseline(self) -> dict[str, Any] | None:
        """What working down the ranking would buy with the same budget."""
        if not (habit := self.solution.get("baseline")):
            return None
        bought = [self.inputs["actions"][at] for at in habit["actions"]]
        ids = [action["id"] for action in bought if action["id"] is not None]
        return habit | {"actions": ids, "names": [action["name"] for action in bought]}

    @cached_property
    def untouched(self) -> list[dict[str, Any]]:
        """The serious failure modes for which the plan has no action that is more likely to work than not."""
        if not self.plan.solved:
            return []
        chosen = {mode["failure_mode"]: mode for mode in self.modes}
        candidates = (
            chosen.get(mode["id"]) or self._mode(at) | {"action": None, "chance": None}
            for at, mode in enumerate(self.inputs["modes"])
            if mode["priority"] == "H" or mode["severe"] or mode.get("understated") or mode.get("unacceptable")
        )
        serious = [mode for mode in candidates if not deals_with(mode["chance"])]
        return sorted(serious, key=lambda mode: (-(mode["severity"] or 0), -(mode["risk"] or 0)))

    @cached_property
    def thinly_estimated(self) -> list[dict[str, Any]]:
        """Choices that rest on fewer estimates than another action has for the same failure mode."""
        most: Counter[int] = Counter()
        for pair in self.inputs["pairs"] if self.silence["silence"] == "skip" else ():
            mode_id = self.inputs["modes"][pair["mode"]]["id"]
            most[mode_id] = max(most[mode_id], len(pair["intervals"]))
        return [mode for mode in self.modes if 0 < mode["estimate_count"] < most[mode["failure_mode"]]]

    def chosen(self, choice: str) -> list[dict[str, Any]]:
        """The actions that were "pinned" or "excluded"."""
        return [action for action in self.inputs["actions"] if action["choice"] == choice]

    @cached_property
    def missing(self) -> list[dict[str, Any]]:
        """What was left out for want of a number: `what`, `failure_mode`, `action`, `label` and a `message`."""
        return [self._describe(each) for each in self.usable.missing]

    def _text(self, mode: dict[str, Any]) -> str:
        """In a sentence, the cause is named only where there are others to tell it from."""
        return row_text(mode["ref"], mode["name"], mode["cause"] if self._causes[mode["failure"]] > 1 else "")

    def _describe(self, missing: Missing) -> dict[str, Any]:
        mode = None if missing.mode is None else self._mode(missing.mode)
        action = None if missing.action is None else self.inputs["actions"][missing.action]
        words = {"mode": self._text(mode) if mode else "", "action": action["name"] if action else ""}
        message = {
            "cost": _("The cost of “%(action)s” is missing."),
            "saving": _("The saving of “%(mode)s” is missing."),
            "rating": _("“%(mode)s” is not fully rated."),
            "action": _("“%(mode)s” has no open action with an estimate."),
            "estimate": _("“%(action)s” has no estimate for “%(mode)s”.")
            if mode
            else _("“%(action)s” has no estimate."),
        }[missing.what]
        return {
            "what": missing.what,
            "failure_mode": mode and mode["failure_mode"],
            "failure": mode and mode["failure"],
            "cause": mode and mode["cause"],
            "action": action and action["id"],
            "label": " → ".join(filter(None, (words["action"], words["mode"]))),
            "message": message % words,
        }
