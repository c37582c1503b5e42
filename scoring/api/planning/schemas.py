"""What the planning routes take and give. A number is null where it rests on one that is missing."""

from typing import Any

from rest_framework import serializers

from assessments import limits
from assessments.api.actions import ids_field, named_choice
from assessments.api.base import id_field
from fmea_site.core.api.base import Input, PageQuery, ordering_field
from scoring.engine.planning import SILENCES
from scoring.models.plan import LARGEST_LIMIT, Plan
from scoring.services.planning.inputs import CHANGES

PlanModel = named_choice("PlanModel", Plan.Model.values)
PlanObjective = named_choice("PlanObjective", Plan.Objective.values)
PlanStatus = named_choice("PlanStatus", Plan.Status.values)
PlanSilence = named_choice("PlanSilence", list(SILENCES))
_SILENCE = "An expert who gave no estimate is left out (`skip`, the default) or counts as 0 (`zero`, as in the paper)."


def _number(**options: Any) -> serializers.FloatField:
    return serializers.FloatField(allow_null=True, **options)


def _ids(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.IntegerField(), **options)


class NewPlan(Input):
    model = PlanModel()
    limit = _number(
        required=False,
        min_value=0,
        max_value=LARGEST_LIMIT,
        help_text="`budget`: the most to spend. `p1`, `p2`: the most risk to take on. `p3`: the least risk to remove.",
    )
    objective = PlanObjective(required=False, help_text="For `budget`; `risk` by default.")
    pinned = ids_field(limits.ACTIONS, help_text="Actions that must be in the plan.")
    excluded = ids_field(limits.ACTIONS, help_text="Actions that are ruled out.")
    silence = PlanSilence(required=False, help_text=_SILENCE)


class PlanQuery(PageQuery):
    model = serializers.ChoiceField(Plan.Model.values, required=False)
    status = serializers.ChoiceField(Plan.Status.values, required=False)
    round = id_field(required=False, help_text="The round's number; every round by default.")
    adopted = serializers.BooleanField(required=False)
    ordering = ordering_field("id", "value", "limit")


class PlanSummary(serializers.Serializer):
    id = serializers.IntegerField()
    round = serializers.IntegerField()
    model = PlanModel()
    objective = serializers.CharField(allow_null=True, help_text="`risk` or `profit` for `budget`, otherwise null.")
    limit = _number()
    question = serializers.CharField()
    status = PlanStatus()
    value = _number(help_text="What the model maximised.")
    adopted = serializers.BooleanField(help_text="It is the plan in force.")
    adopted_at = serializers.DateTimeField(allow_null=True)
    created_at = serializers.DateTimeField()


class PlanMode(serializers.Serializer):
    failure_mode = serializers.IntegerField()
    ref = serializers.CharField()
    name = serializers.CharField()
    cause = serializers.CharField(allow_blank=True)
    risk = _number()
    saving = _number()
    severity = _number()
    high_severity = serializers.BooleanField()
    has_unrated_effect = serializers.BooleanField(help_text="One was passed over, so its risk may be higher.")
    action_priority = serializers.CharField(allow_null=True)
    priority_understated = serializers.BooleanField()
    unacceptable = serializers.BooleanField(help_text="In the project's risk matrix.")


class PlanLeftover(PlanMode):
    action = serializers.IntegerField(allow_null=True, help_text="The plan's action for it, if it has one.")
    chance = _number(help_text="Of that action; at most a half.")


class PlanChoice(PlanMode):
    action = serializers.IntegerField(allow_null=True, help_text="null if `p1` chose one that no action is known for.")
    chance = _number()
    estimate_count = serializers.IntegerField(help_text="How many experts gave an estimate.")
    risk_removed = _number()
    expected_saving = _number()


class PlanStep(serializers.Serializer):
    action = serializers.IntegerField(allow_null=True)
    name = serializers.CharField()
    cost = _number()
    pinned = serializers.BooleanField()
    failure_modes = _ids()
    risk_removed = _number()
    expected_saving = _number()


class PlanProfit(serializers.Serializer):
    low = serializers.FloatField(help_text="The 5% point.")
    high = serializers.FloatField(help_text="The 95% point.")
    mean = serializers.FloatField()
    chance_of_loss = serializers.FloatField()


class PlanBaseline(serializers.Serializer):
    actions = _ids()
    cost = _number()
    risk_removed = _number()
    expected_saving = _number()


class PlanCurvePoint(serializers.Serializer):
    limit = serializers.FloatField()
    value = serializers.FloatField()
    cost = _number()
    risk_removed = _number()
    exact = serializers.BooleanField()


class PlanMissing(serializers.Serializer):
    what = serializers.CharField(help_text="`cost`, `saving`, `estimate`, `rating` or `action`.")
    failure_mode = serializers.IntegerField(allow_null=True)
    cause = serializers.CharField(allow_null=True, allow_blank=True)
    action = serializers.IntegerField(allow_null=True)
    message = serializers.CharField()


class PlanDetail(PlanSummary):
    failure_modes = _ids(help_text="Those that the plan tackles.")
    actions = _ids(help_text="Those to carry out.")
    pinned = _ids()
    excluded = _ids()
    method = serializers.CharField(allow_null=True, help_text="The method whose scores are the risks.")
    currency = serializers.CharField()
    cost = _number()
    risk_before = _number()
    risk_removed = _number()
    risk_after = _number()
    expected_saving = _number()
    gap = _number(help_text="How much better the best plan could be, as a share; 0 when optimal.")
    reachable_limit = _number(help_text="When infeasible: the nearest limit that can be met.")
    profit = PlanProfit(allow_null=True)
    baseline = PlanBaseline(allow_null=True, help_text="For `budget`: working down the ranking with the same money.")
    steps = PlanStep(many=True)
    choices = PlanChoice(many=True)
    untouched = PlanLeftover(many=True, help_text="Serious, with no action in the plan whose chance is above a half.")
    silence = PlanSilence()
    experts = serializers.IntegerField(allow_null=True, help_text="How many were on the roster, if that is known.")
    with_unrated_effects = _ids(help_text="Rows with an effect that was passed over. They may be serious.")
    missing = PlanMissing(many=True, help_text="What was left out for want of a number.")
    not_rerated = serializers.ListField(
        child=serializers.CharField(), help_text="Done actions whose effect the risks do not show yet."
    )
    curve = PlanCurvePoint(many=True, allow_null=True, help_text="null until it is computed, just after the plan.")
    inputs_changed = serializers.BooleanField(allow_null=True, help_text="null while the round is blind to the caller.")
    changes = serializers.ListField(child=serializers.CharField(), help_text=f"Any of: {', '.join(CHANGES)}.")
    stale = serializers.BooleanField(help_text="The ranking is behind, so `changes` may yet gain `risks`.")


class ChancesQuery(PageQuery):
    search = serializers.CharField(required=False)
    action = id_field(required=False)
    failure_mode = id_field(required=False)
    silence = serializers.ChoiceField(SILENCES, required=False, help_text=_SILENCE)


class DensityStep(serializers.Serializer):
    low = serializers.FloatField()
    high = serializers.FloatField()
    density = serializers.FloatField()


class DensityPoint(serializers.Serializer):
    value = serializers.FloatField()
    mass = serializers.FloatField()


class ExpertInterval(serializers.Serializer):
    member = serializers.IntegerField(allow_null=True)
    expert = serializers.CharField()
    low = serializers.FloatField()
    high = serializers.FloatField()


class PooledChance(serializers.Serializer):
    action = serializers.IntegerField()
    name = serializers.CharField()
    cost = _number()
    chance = _number(help_text="The mean of the pooled density; null without an estimate.")
    estimate_count = serializers.IntegerField()
    steps = DensityStep(many=True)
    points = DensityPoint(many=True, help_text="From estimates of a single number.")
    estimates = ExpertInterval(many=True)


class ModeChances(serializers.Serializer):
    failure_mode = serializers.IntegerField()
    ref = serializers.CharField()
    name = serializers.CharField()
    cause = serializers.CharField(allow_blank=True)
    saving = _number()
    best_action = serializers.IntegerField(allow_null=True)
    best_has_fewer_estimates = serializers.BooleanField(help_text="Fewer experts estimated it than another action.")
    experts = serializers.IntegerField(help_text="How many are on the roster.")
    actions = PooledChance(many=True)
