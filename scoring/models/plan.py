from collections.abc import Callable, Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assessments import limits
from assessments.models import Member, Project, Round
from assessments.models.project import METHOD_KEYS

LARGEST_LIMIT = 10**15


class Plan(models.Model):
    """A question about which actions to take, what it was asked of, and the answer.

    Ids occur in exactly two places in the JSON fields: `inputs["modes"][n]["id"]` (a failure mode) and
    `inputs["actions"][n]["id"]` (an action, which may have been deleted since; None if it is known to be gone).
    Everything else points into those two lists by position. No member id occurs: intervals are stored without their
    authors. `_check_json` spells out the shapes.

    To bring in a stored plan: build it, call `remap`, then `full_clean`. `scoring.services.planning.reading` reads one.
    """

    class Model(models.TextChoices):
        BUDGET = "budget"
        P3 = "p3"
        P2 = "p2"
        P1 = "p1"

    class Objective(models.TextChoices):
        RISK = "risk"
        PROFIT = "profit"

    class Status(models.TextChoices):
        PENDING = "pending", _("Being worked out")
        OPTIMAL = "optimal", _("Best possible")
        TIME_LIMIT = "time_limit", _("Best found in time")
        INFEASIBLE = "infeasible", _("Limit cannot be met")
        FAILED = "failed", _("Failed")

    project = models.ForeignKey(Project, models.CASCADE, related_name="plans")
    # The round whose ranking gives the risks. Whoever may see its results may see the plan.
    round = models.ForeignKey(Round, models.CASCADE, related_name="plans")
    model = models.CharField(max_length=6, choices=Model)
    objective = models.CharField(max_length=6, choices=Objective, default=Objective.RISK)
    limit = models.FloatField(
        null=True, blank=True, validators=[MinValueValidator(0), MaxValueValidator(LARGEST_LIMIT)]
    )
    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING, db_index=True)
    value = models.FloatField(null=True, blank=True)
    inputs = models.JSONField()
    solution = models.JSONField(null=True, blank=True)
    # None until it has been computed, which is after the solution; empty if there is none to draw.
    curve = models.JSONField(null=True, blank=True)
    created_by = models.ForeignKey(Member, models.SET_NULL, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    # Of several adopted plans, the latest is in force.
    adopted_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Plan {self.pk}"

    @property
    def solved(self) -> bool:
        return self.status in (self.Status.OPTIMAL, self.Status.TIME_LIMIT)

    def clean(self) -> None:
        _check_json(self)

    def remap(self, mode_ids: Mapping[int, int], action_ids: Mapping[int, int]) -> None:
        """Check the JSON fields, which may be untrusted, and swap their ids for another project's (old -> new)."""
        _check_json(self)
        if strangers := {mode["id"] for mode in self.inputs["modes"]} - mode_ids.keys():
            raise ValidationError({"inputs": _("The plan names an unknown failure mode, %s.") % min(strangers)})
        self.inputs = self.inputs | {
            "modes": [mode | {"id": mode_ids[mode["id"]]} for mode in self.inputs["modes"]],
            "actions": [action | {"id": action_ids.get(action["id"])} for action in self.inputs["actions"]],
        }


# A shape is a test, a dict of shapes, a list of one shape for any number of items, or (shape,) for that or None.
Test = Callable[[Any], bool]


def _between(low: float, high: float) -> Test:
    return lambda value: type(value) in (int, float) and low <= value <= high


def _below(count: int) -> Test:
    return lambda value: type(value) is int and 0 <= value < count


def _text(longest: int) -> Test:
    return lambda value: (
        isinstance(value, str)
        and len(value) <= longest
        and "\0" not in value
        and value.encode(errors="replace").decode() == value
    )


def _one_of(*allowed: Any) -> Test:
    return lambda value: any(type(value) is type(each) and value == each for each in allowed)


def _interval(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 2 and all(map(_CHANCE, value)) and value[0] <= value[1]


_ID, _CHANCE, _YES_OR_NO = _below(2**63), _between(0, 1), _one_of(True, False)
_AMOUNT, _NUMBER = _between(0, 1e20), _between(-1e20, 1e20)
_OPTIONAL = {"unrated_effect", "understated", "unacceptable", "silence", "experts"}
_TOTALS = {"cost": (_AMOUNT,), "risk_removed": (_AMOUNT,), "expected_saving": (_AMOUNT,)}
_CURVE = [{"limit": _AMOUNT, "value": _NUMBER, "cost": (_AMOUNT,), "risk_removed": (_AMOUNT,), "exact": _YES_OR_NO}]


def _check_json(plan: Plan) -> None:
    def position_in(name: str) -> Test:
        return lambda value: _below(len(plan.inputs[name]))(value)

    mode, action = position_in("modes"), position_in("actions")
    rating = {"risk": (_AMOUNT,), "severity": (_AMOUNT,), "priority": _one_of("", "L", "M", "H"), "severe": _YES_OR_NO}
    marks = dict.fromkeys(("unrated_effect", "understated", "unacceptable"), _YES_OR_NO)
    inputs = {
        # Whose scores the risks are. None until the ranking has been read, and till then so is every risk.
        "method": (_one_of(*METHOD_KEYS),),
        "currency": _text(8),
        "modes": [{"id": _ID, "saving": (_AMOUNT,), **rating, **marks}],
        # With "zero", those of the roster's `experts` who gave no estimate count as 0.
        "silence": _one_of("skip", "zero"),
        "experts": _below(limits.MEMBERS + 1),
        "actions": [
            {
                "id": (_ID,),
                "name": _text(limits.TEXT_LENGTH),
                "cost": (_AMOUNT,),
                "choice": _one_of("", "pinned", "excluded"),
            }
        ],
        "pairs": [{"mode": mode, "action": action, "intervals": [_interval]}],
        # Names of done actions whose effect the ranking did not show yet.
        "not_rerated": [_text(limits.TEXT_LENGTH)],
    }
    solution = {
        **_TOTALS,
        "gap": (_CHANCE,),
        "reachable_limit": (_AMOUNT,),
        "actions": [action],
        "modes": [{"mode": mode, "action": (action,)}],
        "profit": ({"low": _NUMBER, "high": _NUMBER, "mean": _NUMBER, "chance_of_loss": _CHANCE},),
        "baseline": ({**_TOTALS, "actions": [action]},),
    }
    shapes = {
        "limit": (_AMOUNT,),
        "value": _NUMBER if plan.solved else (_NUMBER,),
        "inputs": inputs,
        "solution": solution if plan.solved or plan.status == Plan.Status.INFEASIBLE else _one_of(None),
        "curve": (_CURVE,),
    }
    for field, shape in shapes.items():
        if place := _fault(getattr(plan, field), shape, field):
            raise ValidationError({field: _("The plan is damaged at %s.") % place})
    most_estimates = max((len(pair["intervals"]) for pair in plan.inputs["pairs"]), default=0)
    if plan.inputs.get("silence") == "zero" and plan.inputs.get("experts", -1) < most_estimates:
        raise ValidationError({"inputs": _("The plan is damaged at %s.") % "inputs.experts"})
    for name, most in (("modes", limits.FAILURE_MODES), ("actions", limits.ACTIONS)):
        ids = [each["id"] for each in plan.inputs[name] if each["id"] is not None]
        if len(plan.inputs[name]) > most or len(ids) > len(set(ids)):
            raise ValidationError({"inputs": _("The plan is damaged at %s.") % f"inputs.{name}"})


def _fault(value: Any, shape: Any, place: str) -> str | None:
    """The first place where `value` departs from `shape`."""
    if isinstance(shape, tuple):
        return None if value is None else _fault(value, shape[0], place)
    if isinstance(shape, dict):
        if not isinstance(value, dict) or not shape.keys() - _OPTIONAL <= value.keys() <= shape.keys():
            return place
        faults = (_fault(value[key], part, f"{place}.{key}") for key, part in shape.items() if key in value)
    elif isinstance(shape, list):
        if not isinstance(value, list):
            return place
        faults = (_fault(item, shape[0], f"{place}[{index}]") for index, item in enumerate(value))
    else:
        return None if shape(value) else place
    return next(filter(None, faults), None)
