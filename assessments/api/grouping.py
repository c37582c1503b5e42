"""Joining effects and failures that repeat a text."""

from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from assessments import limits
from assessments.api.base import ProjectEndpoint, id_field, named_choice
from assessments.services.access import FACILITATE, Access
from assessments.services.grouping import steps
from assessments.services.grouping.describing import describe_joins, describe_question, questions_of
from assessments.services.grouping.planning import Plan
from assessments.services.names import Names
from fmea_site.core.api.base import Input, documented

RepeatKind = named_choice("RepeatKind", steps.KINDS)
SettlementAction = named_choice("SettlementAction", steps.ACTIONS)
MOST_SETTLEMENTS = 5000


def _text(**options: Any) -> serializers.CharField:
    return serializers.CharField(allow_blank=True, **options)


class GroupQuery(Input):
    dry_run = serializers.BooleanField(required=False, help_text="Say what would be joined, and change nothing.")


class GroupRequest(GroupQuery):
    pass


class SettlementRequest(Input):
    kind = RepeatKind()
    ids = serializers.ListField(
        child=id_field(), min_length=2, max_length=limits.PARTS, help_text="The `id` of each option concerned."
    )
    action = SettlementAction()
    stands = id_field(required=False, help_text="For effects that are joined: the one whose ratings stand.")


class SettlementsRequest(Input):
    settlements = serializers.ListField(child=SettlementRequest(), min_length=1, max_length=MOST_SETTLEMENTS)


class GroupedRow(serializers.Serializer):
    id = serializers.IntegerField()
    ref = _text()
    place = _text(help_text="Its item and function.")
    name = _text()
    cause = _text()


class GroupedParts(serializers.Serializer):
    kind = RepeatKind()
    id = serializers.IntegerField(help_text="The one whose text and ratings stay.")
    ids = serializers.ListField(child=serializers.IntegerField(), help_text="All that become one, before the join.")
    name = _text()
    rows = GroupedRow(many=True)


class GroupingRating(serializers.Serializer):
    expert = _text()
    severity = _text()
    reason = _text()


class GroupingEffect(serializers.Serializer):
    name = _text()
    decision = _text(allow_null=True)
    ratings = GroupingRating(many=True)


class GroupingOption(GroupedParts):
    effects = GroupingEffect(many=True, help_text="The effect itself, or those of the failure.")


class GroupingQuestion(serializers.Serializer):
    kind = RepeatKind()
    name = _text()
    options = GroupingOption(many=True)


class Grouping(serializers.Serializer):
    stored = serializers.BooleanField()
    joins = GroupedParts(many=True, help_text="What loses nothing and changes no score.")
    conflicts = GroupingQuestion(many=True, help_text="What is left for the facilitator to settle.")
    kept_apart = GroupingQuestion(many=True)


def _answer(access: Access, joined: Plan, left: Plan, stored: bool) -> Response:
    names = Names(access)
    questions = {
        key: [describe_question(each, names) for each in questions_of(left, kept_apart=key == "kept_apart")]
        for key in ("conflicts", "kept_apart")
    }
    return Response({"stored": stored, "joins": describe_joins(joined), **questions})


class Group(ProjectEndpoint):
    rules = {"post": FACILITATE}

    @documented("group", Grouping, body=GroupRequest, query=GroupQuery)
    def post(self, request: Request) -> Response:
        """Joins what differs only in case and spacing, where nothing is lost and no score changes. Lists the rest."""
        asked = self.body(GroupRequest).get("dry_run"), self.query(GroupQuery).get("dry_run")
        joined = None if any(asked) else steps.group(self.access)
        left = steps.preview_grouping(self.access)
        return _answer(self.access, joined or left, left, stored=joined is not None)


class Settle(ProjectEndpoint):
    rules = {"post": FACILITATE}

    @documented("settle_grouping", Grouping, body=SettlementsRequest)
    def post(self, request: Request) -> Response:
        """Keeps repeats apart, or joins them although scores change. All or nothing. Answers with what is left."""
        settlements = [steps.Settlement(**each) for each in self.body(SettlementsRequest)["settlements"]]
        steps.settle_repeats(self.access, settlements)
        left = steps.preview_grouping(self.access)
        return _answer(self.access, left, left, stored=True)
