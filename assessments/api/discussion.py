"""Team decisions and the history."""

from typing import Any

from django.shortcuts import get_list_or_404
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from assessments import limits
from assessments.api.base import SHARED_EFFECT, ProjectEndpoint, RoundPageQuery, RoundQuery, id_field
from assessments.api.ratings import belief_field
from assessments.models import Decision, Event, Factor, Round
from assessments.models.failure_mode import STAND_IN
from assessments.services import discussion, failure_modes, history, opinions
from assessments.services.access import BELONG, FACILITATE
from assessments.services.names import Names
from assessments.services.setup import worksheet_of
from fmea_site.core.api.base import Input, documented, ordering_field, page_of


class DecisionFields(Input):
    belief = belief_field(required=True, allow_blank=False, allow_null=False)
    reason = serializers.CharField(
        max_length=limits.TEXT_LENGTH,
        required=False,
        allow_blank=True,
        help_text="Needed unless `belief` is the proposed whole number, and that overrules no higher severity.",
    )


class DecisionDetail(serializers.Serializer):
    failure_mode = serializers.IntegerField()
    effect = serializers.IntegerField(allow_null=True, help_text=SHARED_EFFECT)
    factor = serializers.ChoiceField(Factor.choices)
    belief = serializers.CharField()
    reason = serializers.CharField(allow_blank=True)
    needs_review = serializers.BooleanField(help_text="An expert's rating changed after it was made.")
    decided_by = serializers.CharField(allow_blank=True)
    decided_at = serializers.DateTimeField()


class DecisionQuery(RoundPageQuery):
    failure_mode = id_field(required=False)
    needs_review = serializers.BooleanField(required=False)


def _only(query: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: query[name] for name in names if name in query}


class Decisions(ProjectEndpoint):
    rules = {"get": BELONG}

    @documented("list_decisions", page_of(DecisionDetail), query=DecisionQuery)
    def get(self, request: Request) -> Response:
        query, names = self.query(DecisionQuery), Names(self.access)
        round = self.access.results_round(query.get("round"))
        worksheet = worksheet_of(round)
        decisions = discussion.decisions_of(round).filter(**_only(query, "needs_review"))
        if "failure_mode" in query:
            row = worksheet.find(query["failure_mode"])
            decisions = decisions.filter(failure_mode__in=[query["failure_mode"], *(row.effect_cells if row else ())])
        on_effects = set(decisions.filter(failure_mode__status=STAND_IN).values_list("failure_mode", flat=True))
        decisions = decisions.exclude(failure_mode__in=on_effects - worksheet.effects.keys())
        return self.paged(decisions, lambda decision: opinions.describe_decision(decision, names, worksheet))


class OneDecision(ProjectEndpoint):
    rules = {"get": BELONG, "put": FACILITATE, "delete": FACILITATE}

    def answer(self, decision: Decision, round: Round, mode_id: int) -> Response:
        described = opinions.describe_decision(decision, Names(self.access), worksheet_of(round))
        return Response(described | {"failure_mode": mode_id})

    @documented("get_decision", DecisionDetail, query=RoundQuery)
    def get(self, request: Request, mode_id: int, factor: str) -> Response:
        round = self.access.results_round(self.query(RoundQuery).get("round"))
        mode = failure_modes.find_mode(self.access, mode_id)
        decisions = get_list_or_404(discussion.decisions_on(round, mode, factor).order_by("failure_mode"))
        worst = discussion.cell_of(round, mode, factor)
        decision = next((each for each in decisions if each.failure_mode_id == worst), decisions[0])
        return self.answer(decision, round, mode_id)

    @documented("record_decision", DecisionDetail, body=DecisionFields)
    def put(self, request: Request, mode_id: int, factor: str) -> Response:
        """It replaces the experts' beliefs for this cell in every method. Theirs stay on record.

        A row's severity is that of its worst effect, so this decides that effect, for all its rows.
        """
        decision = discussion.decide(self.access, mode_id, factor, **self.body(DecisionFields, DecisionDetail))
        return self.answer(decision, self.access.round, mode_id)

    @documented("withdraw_decision")
    def delete(self, request: Request, mode_id: int, factor: str) -> Response:
        discussion.withdraw_decision(self.access, mode_id, factor)
        return Response(status=204)


class FieldChange(serializers.Serializer):
    field = serializers.CharField()
    old = serializers.JSONField(allow_null=True)
    new = serializers.JSONField(allow_null=True)


class HistoryEntry(serializers.Serializer):
    at = serializers.DateTimeField()
    round = serializers.IntegerField()
    by = serializers.CharField()
    for_member = serializers.CharField(allow_null=True)
    kind = serializers.CharField()
    verb = serializers.CharField()
    failure_mode = serializers.IntegerField(allow_null=True)
    ref = serializers.CharField(allow_null=True, allow_blank=True)
    effect = serializers.IntegerField(allow_null=True, help_text=SHARED_EFFECT)
    effect_name = serializers.CharField(allow_null=True, allow_blank=True)
    topic = serializers.CharField(allow_blank=True)
    changes = FieldChange(many=True)


class HistoryQuery(RoundPageQuery):
    round = id_field(required=False)
    kind = serializers.ChoiceField(Event.Kind.choices, required=False)
    failure_mode = id_field(required=False)
    member = id_field(required=False, help_text="Done by, or for, this member.")
    since = serializers.DateField(required=False)
    until = serializers.DateField(required=False)
    ordering = ordering_field("at")


class History(ProjectEndpoint):
    rules = {"get": BELONG}

    @documented("list_history", page_of(HistoryEntry), query=HistoryQuery)
    def get(self, request: Request) -> Response:
        """Newest first."""
        query, names = self.query(HistoryQuery), Names(self.access)
        events = history.search_events(
            self.access, **_only(query, "kind", "failure_mode", "member", "round", "since", "until")
        )
        if query.get("ordering") == "at":
            events = events.reverse()
        return self.paged(events, lambda event: history.describe(event, names))
