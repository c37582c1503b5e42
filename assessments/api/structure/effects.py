"""An effect's severity: ratings and the team's decision. Proposing an effect."""

from dataclasses import replace
from typing import Any

from django.shortcuts import get_object_or_404
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from assessments import limits
from assessments.api.base import WAS_HELP, ProjectEndpoint, RoundPageQuery, RoundQuery
from assessments.api.discussion import DecisionDetail, DecisionFields
from assessments.api.ratings import RatingSave, RatingTarget, belief_field, save_options, saved
from assessments.api.structure.parts import described
from assessments.api.structure.schemas import EffectDetail, EffectProposal
from assessments.models import Decision, Effect, Factor, Round
from assessments.services import discussion, opinions, ratings
from assessments.services.access import BELONG, CONTRIBUTE, FACILITATE, RATE_OR_FACILITATE
from assessments.services.names import Names
from assessments.services.setup import setup_of, worksheet_of
from assessments.services.structure import effect_proposals, effect_ratings
from assessments.services.structure.parts import find_part
from assessments.services.structure.severities import cell_in
from fmea_site.core.api.base import Input, documented, page_of
from fmea_site.core.errors import Conflict


class Severity(Input):
    severity = belief_field()
    reason = serializers.CharField(required=False, allow_blank=True, max_length=limits.TEXT_LENGTH)


class SeverityEdit(Severity):
    was = Severity(required=False, help_text=WAS_HELP)


class EffectRatingDetail(serializers.Serializer):
    effect = serializers.IntegerField()
    round = serializers.IntegerField()
    member = serializers.IntegerField(allow_null=True, help_text="null for the others in an anonymous project.")
    expert = serializers.CharField()
    severity = serializers.CharField(allow_blank=True)
    reason = serializers.CharField(allow_blank=True)
    no_opinion = serializers.BooleanField(help_text="It was answered with `?`.")
    done = serializers.BooleanField(help_text="Answered in this round, on the text as it is now.")
    changed_since_rated = serializers.BooleanField(help_text="The effect's text has changed since. It still counts.")
    entered_by = serializers.CharField(allow_null=True, help_text="The facilitator who entered it for the expert.")
    updated_at = serializers.DateTimeField(allow_null=True)


def _as_stored(values: Any) -> dict[str, Any]:
    return {"severity_reason" if field == "reason" else field: value for field, value in values.items()}


class OwnEffectRating(ProjectEndpoint):
    rules = dict.fromkeys(["get", "put", "patch"], RATE_OR_FACILITATE)
    rating_saves = ("patch",)

    @documented("get_effect_rating", EffectRatingDetail, query=RatingTarget)
    def get(self, request: Request, effect_id: int) -> Response:
        query = self.query(RatingTarget)
        member, effect = ratings.rater(self.access, query.get("member")), find_part(self.access, Effect, effect_id)
        rating = effect_ratings.effect_rating(self.access.round_numbered(query.get("round")), effect, member)
        return Response(opinions.describe_effect_rating(rating, effect_id, Names(self.access)))

    @documented("replace_effect_rating", EffectRatingDetail, body=SeverityEdit, query=RatingSave)
    def put(self, request: Request, effect_id: int) -> Response:
        """For every row that has this effect. What the body leaves out is cleared."""
        return self.save(effect_id, {"severity": "", "reason": ""})

    @documented("change_effect_rating", EffectRatingDetail, body=SeverityEdit, query=RatingSave)
    def patch(self, request: Request, effect_id: int) -> Response:
        """An empty body keeps a severity that was carried over, or whose effect has been rewritten since."""
        return self.save(effect_id, {})

    def save(self, effect_id: int, defaults: dict[str, str]) -> Response:
        query, values = self.query(RatingSave), defaults | self.body(SeverityEdit, EffectRatingDetail)
        options = save_options(query, values)
        options["order"] = replace(options["order"], was=_as_stored(options["order"].was))
        try:
            rating = effect_ratings.save_effect_rating(self.access, effect_id, _as_stored(values), **options)
        except Conflict as conflict:
            if stored := conflict.current:
                conflict.current = {"severity": stored["severity"], "reason": stored["severity_reason"]}
            raise
        return saved(self.access, opinions.describe_effect_rating(rating, effect_id, Names(self.access)))


class EffectRatings(ProjectEndpoint):
    rules = {"get": BELONG}

    @documented("list_effect_ratings", page_of(EffectRatingDetail), query=RoundPageQuery)
    def get(self, request: Request, effect_id: int) -> Response:
        """Every rating of it that the caller may see: in a blind round, an expert's own only."""
        round, names = self.access.round_numbered(self.query(RoundPageQuery).get("round")), Names(self.access)
        setup, cell = setup_of(round), cell_in(round, find_part(self.access, Effect, effect_id))
        found = opinions.roster_ratings(self.access, round, setup).filter(failure_mode=cell or 0).exclude(severity="")
        frozen = setup.rater_names()
        return self.paged(
            found.select_related("round").order_by("member__alias" if names.hidden else "member_id"),
            lambda rating: opinions.describe_effect_rating(rating, effect_id, names, frozen[rating.member_id]),
        )


class EffectDecisionDetail(DecisionDetail):
    failure_mode = serializers.IntegerField(allow_null=True, help_text="Its first row, if it has one.")
    effect = serializers.IntegerField()


class EffectDecision(ProjectEndpoint):
    rules = {"get": BELONG, "put": FACILITATE, "delete": FACILITATE}

    def answer(self, decision: Decision, round: Round, effect_id: int) -> Response:
        worksheet = worksheet_of(round)
        rowless = {} if decision.failure_mode_id in worksheet.questions else {"failure_mode": None}
        answer = opinions.describe_decision(decision, Names(self.access), worksheet)
        return Response(answer | rowless | {"effect": effect_id})

    @documented("get_effect_decision", EffectDecisionDetail, query=RoundQuery)
    def get(self, request: Request, effect_id: int) -> Response:
        round = self.access.results_round(self.query(RoundQuery).get("round"))
        cell = cell_in(round, find_part(self.access, Effect, effect_id))
        decision = get_object_or_404(discussion.decisions_of(round), failure_mode=cell or 0, factor=Factor.SEVERITY)
        return self.answer(decision, round, effect_id)

    @documented("record_effect_decision", EffectDecisionDetail, body=DecisionFields)
    def put(self, request: Request, effect_id: int) -> Response:
        """It replaces the experts' severities of this effect in every method. Theirs stay on record."""
        body = self.body(DecisionFields, EffectDecisionDetail)
        decision = discussion.decide(self.access, effect_id, Factor.SEVERITY, of_effect=True, **body)
        return self.answer(decision, self.access.round, effect_id)

    @documented("withdraw_effect_decision")
    def delete(self, request: Request, effect_id: int) -> Response:
        discussion.withdraw_decision(self.access, effect_id, Factor.SEVERITY, of_effect=True)
        return Response(status=204)


class ProposeEffect(ProjectEndpoint):
    rules = {"post": CONTRIBUTE}

    @documented("propose_effect", EffectDetail, body=EffectProposal, status=201)
    def post(self, request: Request) -> Response:
        """List proposals with `effects/?status=proposed`."""
        return described(effect_proposals.propose_effect(self.access, **self.body(EffectProposal)), 201)


class AcceptEffect(ProjectEndpoint):
    rules = {"post": FACILITATE}

    @documented("accept_effect", EffectDetail)
    def post(self, request: Request, effect_id: int) -> Response:
        """If the project has an effect of exactly that text, the failure gets that one, which is then the answer."""
        return described(effect_proposals.accept_effect(self.access, effect_id))


class DeclineEffect(ProjectEndpoint):
    rules = {"post": FACILITATE}

    @documented("decline_effect", EffectDetail)
    def post(self, request: Request, effect_id: int) -> Response:
        return described(effect_proposals.decline_effect(self.access, effect_id))
