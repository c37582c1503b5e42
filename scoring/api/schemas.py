"""The shapes of result queries and answers. The answers' classes only describe; the services build them."""

from typing import Any

from rest_framework import serializers

from assessments.api.base import RoundPageQuery, RoundQuery, id_field
from assessments.models import Factor
from fmea_site.core.api.base import Page, ordering_field
from scoring import engine
from scoring.services import selection

_ON_BASELINE = "The value is the baseline's, since the team has neither rated nor decided."
_BASELINE = "What was imported, as a whole number, whether or not the team has rated since."


def _number(**options: Any) -> serializers.FloatField:
    return serializers.FloatField(allow_null=True, **options)


def _rank(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(allow_null=True, **options)


def _priority() -> serializers.CharField:
    return serializers.CharField(
        allow_null=True, help_text="H, M or L; null unless the scale is 1..10 with three factors."
    )


def _acceptability() -> serializers.CharField:
    return serializers.CharField(
        allow_null=True, help_text="acceptable, tolerable or unacceptable; null without a matrix."
    )


class MethodQuery(RoundQuery):
    method = serializers.ChoiceField(list(engine.METHODS), required=False, help_text="The project's by default.")


class SearchQuery(RoundPageQuery):
    search = serializers.CharField(required=False)
    item = serializers.CharField(required=False)


class RankingQuery(MethodQuery, SearchQuery):
    action_priority = serializers.ChoiceField(
        selection.PRIORITIES, required=False, help_text="A row flagged `priority_understated` counts as H."
    )
    acceptability = serializers.ChoiceField(list(selection.LETTER_OF_CLASS), required=False)
    flag = serializers.ChoiceField(list(engine.FLAGS), required=False)
    ordering = ordering_field(*selection.RANKING_ORDERS)


class ConflictQuery(SearchQuery):
    measure = serializers.ChoiceField(list(engine.MEASURES), default="gap")
    factor = serializers.ChoiceField(Factor.choices, required=False)
    at_least = serializers.FloatField(required=False, min_value=0)
    ordering = ordering_field("worksheet", "value")


class MovementQuery(RoundPageQuery):
    since = id_field(required=False, help_text="The round to compare with; the one before by default.")
    baseline = serializers.BooleanField(required=False, help_text="Compare with the baseline instead.")


class Freshness(serializers.Serializer):
    round = serializers.IntegerField()
    revision = serializers.IntegerField(help_text="The project revision that the answer was computed from.")
    stale = serializers.BooleanField(help_text="True until the answer reflects every committed write. Ask again.")
    failed = serializers.BooleanField(help_text="The last attempt to compute it failed.")


class ResultPage(Freshness, Page):
    pass


class RankingPage(ResultPage):
    method = serializers.CharField()
    factor_weights = serializers.DictField(child=serializers.FloatField(), help_text="Used by `d_topsis` only.")


class ConflictPage(ResultPage):
    measure = serializers.CharField()


class TopPage(ResultPage):
    top_n = serializers.IntegerField()


class AboutFailureMode(serializers.Serializer):
    failure_mode = serializers.IntegerField()
    ref = serializers.CharField()
    item = serializers.CharField(allow_blank=True)
    name = serializers.CharField()
    cause = serializers.CharField(allow_blank=True)


class NamedEffect(serializers.Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField(allow_blank=True)


class RatedEffect(NamedEffect):
    where = serializers.CharField(allow_blank=True)
    severity = _number(help_text="Its `rpn` value: the decision, else the weighted mean. null if it is not rated.")
    governs = serializers.BooleanField()
    decided = serializers.BooleanField()
    on_baseline = serializers.BooleanField(help_text=_ON_BASELINE)
    baseline = _rank(help_text=_BASELINE)
    high_severity = serializers.BooleanField()


class RatingsOfRecord(serializers.Serializer):
    """The whole numbers that a form holds, whichever method ranks. Action Priority is read from them."""

    severity = _rank()
    occurrence = _rank()
    detection = _rank()
    rpn = _rank()


class Scored(serializers.Serializer):
    rank = _rank()
    score = _number()
    severity = _number()
    occurrence = _number()
    detection = _number()
    action_priority = _priority()
    acceptability = _acceptability()
    record = RatingsOfRecord()
    flags = serializers.ListField(child=serializers.CharField())
    on_baseline = serializers.ListField(
        child=serializers.CharField(), help_text="The factors whose value is the baseline's, and not the team's."
    )


class RankingRow(AboutFailureMode, Scored):
    baseline = RatingsOfRecord(allow_null=True, help_text="What was imported, whether or not the team has rated since.")
    chance_high_priority = _number(help_text="Of H or, with two factors, of unacceptable.")
    rpn_low = _number(help_text="The 5% point of S·O·D under the pooled ratings, whichever method ranks.")
    rpn_high = _number(help_text="The 95% point.")
    governing_effect = NamedEffect(
        allow_null=True, help_text="The effect that gives the severity. null for a flat row, or if none is rated."
    )
    unrated_effects = NamedEffect(many=True, help_text="Passed over, so the severity may be higher.")


class StabilityRow(AboutFailureMode):
    rank_low = _rank(help_text="The better end of the 5-95% rank band, from the pooled ratings.")
    rank_high = _rank()
    chance_top = _number()


class Cell(AboutFailureMode):
    factor = serializers.ChoiceField(Factor.choices)
    effect = serializers.IntegerField(
        allow_null=True,
        help_text="The shared effect whose severity this is. `failure_mode` is then one of its rows: the first or, "
        "in Discuss next, the one that it would move most.",
    )
    effect_name = serializers.CharField(allow_null=True, allow_blank=True)
    row_count = serializers.IntegerField(help_text="How many rows have this cell.")
    ratings = serializers.IntegerField()
    lowest_mean = _number()
    highest_mean = _number()
    rating_of_record = _rank(help_text="For an undecided cell, the number that is proposed.")
    decided = serializers.BooleanField()
    on_baseline = serializers.BooleanField(help_text=_ON_BASELINE)
    baseline = _rank(help_text=_BASELINE)


class ConflictCell(Cell):
    value = _number(help_text="null with fewer than two ratings.")


class AgendaEntry(Cell):
    gap = _number()
    rank_if_low = _rank()
    rank_if_high = _rank()
    score_if_low = _number()
    score_if_high = _number()
    priority_if_low = _priority()
    priority_if_high = _priority()
    crosses_top = serializers.BooleanField()
    changes_priority = serializers.BooleanField()
    acceptability_if_low = _acceptability()
    acceptability_if_high = _acceptability()
    hides_severity = serializers.BooleanField(help_text="Someone names a high severity, and the record is below it.")
    priority_understated = serializers.BooleanField(help_text="Its row has that flag.")
    matters = serializers.BooleanField(help_text="It is counted among the disagreements that matter.")


class Expert(serializers.Serializer):
    member = serializers.IntegerField(allow_null=True)
    name = serializers.CharField()


class Pairing(Expert):
    distance = _number(help_text="Mean earth mover's distance, in rating points.")
    difference = _number(help_text="How far above this other expert the row's expert rates.")
    shared_cells = serializers.IntegerField()


class AgreementRow(Expert):
    tendency = serializers.DictField(child=_number(), help_text="By factor: how far above the others they rate.")
    others = Pairing(many=True)


class ComparisonRow(AboutFailureMode):
    ranks = serializers.DictField(child=serializers.IntegerField())
    best = serializers.IntegerField()
    worst = serializers.IntegerField()
    in_top = serializers.CharField(help_text="always, sometimes or never")


class MovementSide(Scored):
    gap = _number()


class MovementRow(AboutFailureMode):
    before = MovementSide(allow_null=True)
    after = MovementSide()


class ExplanationStep(serializers.Serializer):
    title = serializers.CharField()
    text = serializers.CharField(allow_blank=True)
    columns = serializers.ListField(child=serializers.CharField(allow_blank=True))
    rows = serializers.ListField(child=serializers.ListField(child=serializers.JSONField(allow_null=True)))


class FusedBelief(serializers.Serializer):
    factor = serializers.ChoiceField(Factor.choices)
    levels = serializers.ListField(child=serializers.FloatField())
    probability = serializers.ListField(child=serializers.FloatField())
    belief = serializers.ListField(child=serializers.FloatField())
    plausibility = serializers.ListField(child=serializers.FloatField())
    note = serializers.CharField()


class RpnChance(serializers.Serializer):
    rpn = serializers.IntegerField()
    chance = serializers.FloatField()


class RankWithout(Expert):
    rank = _rank()


class Explanation(Freshness, RankingRow):
    method = serializers.CharField()
    effects = RatedEffect(many=True, help_text="In the failure's order. Empty for a flat row.")
    steps = ExplanationStep(many=True)
    record_steps = ExplanationStep(many=True, help_text="The ratings of record, and the reasons for warnings.")
    fused = FusedBelief(many=True)
    rpn_distribution = RpnChance(many=True)
    without_each_expert = RankWithout(many=True)


class MethodDetail(serializers.Serializer):
    key = serializers.CharField()
    name = serializers.CharField()
    guidance = serializers.CharField()
    weighting = serializers.CharField(help_text="What a member's weight does.")
    source = serializers.CharField()  # type: ignore[assignment]
