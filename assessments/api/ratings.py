"""Ratings, one at a time and in bulk, and factor importance."""

from typing import Any

from django.core.exceptions import PermissionDenied
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from assessments import limits
from assessments.api.base import WAS_HELP, OrderQuery, ProjectEndpoint, RoundPageQuery, id_field, order_of
from assessments.beliefs import FACTORS
from assessments.models import FailureMode, Member
from assessments.services import bulk_ratings, failure_modes, opinions, ratings
from assessments.services.access import BELONG, RATE_OR_FACILITATE, Access
from assessments.services.names import Names
from assessments.services.setup import setup_of, worksheet_of
from assessments.services.stored_beliefs import opinion
from fmea_site.core.api.base import Input, documented, ordering_field, page_of

MAX_BULK_RATINGS = 20_000


def belief_field(**options: Any) -> serializers.CharField:
    help_text = "`7`, `6-8`, `3:40% 4:60%`, `7:60%`; `?` for no opinion."
    optional: dict[str, Any] = {"required": False, "allow_blank": True, "allow_null": True}
    return serializers.CharField(help_text=help_text, **optional | options)


def _reason_field() -> serializers.CharField:
    return serializers.CharField(required=False, allow_blank=True, max_length=limits.TEXT_LENGTH)


class Beliefs(Input):
    severity = belief_field()
    occurrence = belief_field()
    detection = belief_field()


class RatingFields(Beliefs):
    severity_reason = _reason_field()
    occurrence_reason = _reason_field()
    detection_reason = _reason_field()


class RatingDetail(serializers.Serializer):
    failure_mode = serializers.IntegerField()
    round = serializers.IntegerField()
    member = serializers.IntegerField(allow_null=True, help_text="null for the others in an anonymous project.")
    expert = serializers.CharField()
    severity = serializers.CharField(allow_blank=True)
    occurrence = serializers.CharField(allow_blank=True)
    detection = serializers.CharField(allow_blank=True)
    severity_reason = serializers.CharField(allow_blank=True)
    occurrence_reason = serializers.CharField(allow_blank=True)
    detection_reason = serializers.CharField(allow_blank=True)
    no_opinion = serializers.ListField(child=serializers.CharField(), help_text="Factors answered with `?`.")
    done = serializers.BooleanField(help_text="All is answered in this round, on the texts as they are now.")
    changed_since_rated = serializers.ListField(
        child=serializers.CharField(), help_text="Factors whose text has changed since. They still count."
    )
    entered_by = serializers.CharField(allow_null=True, help_text="The facilitator who entered it for the expert.")
    updated_at = serializers.DateTimeField(allow_null=True)


class ForMember(serializers.Serializer):
    member = id_field(required=False, help_text="A facilitator acts for this absent member.")


class RatingTarget(ForMember):
    round = id_field(required=False, help_text="Reading: that round. Writing: refuse unless that round is open.")


class RatingSave(RatingTarget, OrderQuery):
    pass


class RatingEdit(RatingFields):
    was = RatingFields(required=False, help_text=WAS_HELP)


def save_options(query: dict[str, Any], body: dict[str, Any]) -> dict[str, Any]:
    return {"member_id": query.get("member"), "round_number": query.get("round"), "order": order_of(query, body)}


def saved(access: Access, answer: dict[str, Any]) -> Response:
    """The stamp tells a client that saves whether anything else has changed."""
    return Response(answer, headers={"Quorum-Stamp": access.project.stamp})


class OwnRating(ProjectEndpoint):
    rules = dict.fromkeys(["get", "put", "patch"], RATE_OR_FACILITATE)
    rating_saves = ("patch",)

    @documented("get_rating", RatingDetail, query=RatingTarget)
    def get(self, request: Request, mode_id: int) -> Response:
        query = self.query(RatingTarget)
        member, mode = ratings.rater(self.access, query.get("member")), failure_modes.find_mode(self.access, mode_id)
        rating = ratings.row_rating(self.access.round_numbered(query.get("round")), mode, member)
        return Response(opinions.describe_rating(rating, Names(self.access)))

    @documented("replace_rating", RatingDetail, body=RatingEdit, query=RatingSave)
    def put(self, request: Request, mode_id: int) -> Response:
        """What the body leaves out is cleared, except the severity of an effect that is not the row's alone."""
        return self.save(mode_id, whole=True)

    @documented("change_rating", RatingDetail, body=RatingEdit, query=RatingSave)
    def patch(self, request: Request, mode_id: int) -> Response:
        """An empty body keeps a rating that was carried over, or whose text has changed since."""
        return self.save(mode_id, whole=False)

    def save(self, mode_id: int, *, whole: bool) -> Response:
        query, values = self.query(RatingSave), self.body(RatingEdit, RatingDetail)
        rating = ratings.save_rating(self.access, mode_id, values, whole=whole, **save_options(query, values))
        return saved(self.access, opinions.describe_rating(rating, Names(self.access)))


class RatingQuery(RoundPageQuery):
    failure_mode = id_field(required=False)
    member = id_field(required=False)
    ordering = ordering_field("failure_mode", "updated_at")


class BulkRating(RatingFields):
    failure_mode = id_field(required=False)
    ref = serializers.CharField(required=False, max_length=100, help_text="In place of `failure_mode`.")
    member = id_field(required=False, help_text="A facilitator acts for this absent member.")


class BulkRatings(Input):
    ratings = BulkRating(many=True, max_length=MAX_BULK_RATINGS)  # type: ignore[call-arg]
    round = id_field(required=False, help_text="Refuse unless this round is open.")


class BulkOutcome(serializers.Serializer):
    added = serializers.IntegerField()
    changed = serializers.IntegerField()
    unchanged = serializers.IntegerField()


class Ratings(ProjectEndpoint):
    rules = {"get": BELONG, "post": RATE_OR_FACILITATE}

    @documented("list_ratings", page_of(RatingDetail), query=RatingQuery)
    def get(self, request: Request) -> Response:
        """Every rating that the caller may see: in a blind round, an expert's own only."""
        query, names = self.query(RatingQuery), Names(self.access)
        round = self.access.round_numbered(query.get("round"))
        setup = setup_of(round)
        found = opinions.roster_ratings(self.access, round, setup)
        if not round.closed:
            found = found.filter(failure_mode__status=FailureMode.Status.ACTIVE)
        else:
            ids = FailureMode.with_stand_ins.filter(project=round.project_id).values_list("id", flat=True)
            found = found.exclude(failure_mode__in=set(ids) - worksheet_of(round).index.keys())
        if "failure_mode" in query:
            found = found.filter(failure_mode=query["failure_mode"])
        if "member" in query:
            if names.id_of(query["member"]) is None:
                raise PermissionDenied("This project is anonymous, so ratings cannot be asked for by member.")
            found = found.filter(member=query["member"])
        ordering = query.get("ordering", "failure_mode").replace("failure_mode", "failure_mode_id")
        found = found.order_by(ordering, "failure_mode_id", "member__alias" if names.hidden else "member_id")
        frozen, response = setup.rater_names(), self.paged(found, lambda rating: rating)
        page = opinions.whole_ratings(response.data["results"], round, worksheet_of(round))
        response.data["results"] = [opinions.describe_rating(each, names, frozen[each.member_id]) for each in page]
        return response

    @documented("upload_ratings", BulkOutcome, body=BulkRatings)
    def post(self, request: Request) -> Response:
        """All or nothing. Each entry changes the fields that it names; errors are keyed by the entry's index."""
        body = self.body(BulkRatings)
        return Response(vars(bulk_ratings.upload_ratings(self.access, body["ratings"], body.get("round"))))


class ImportanceDetail(serializers.Serializer):
    severity = serializers.CharField(allow_blank=True)
    occurrence = serializers.CharField(allow_blank=True)
    detection = serializers.CharField(allow_blank=True)


class MemberSave(ForMember, OrderQuery):
    pass


class ImportanceEdit(Beliefs):
    was = Beliefs(required=False, help_text=WAS_HELP)


class Importance(ProjectEndpoint):
    rules = dict.fromkeys(["get", "put", "patch"], RATE_OR_FACILITATE)

    @documented("get_importance", ImportanceDetail, query=ForMember)
    def get(self, request: Request) -> Response:
        return self.answer(ratings.rater(self.access, self.query(ForMember).get("member")))

    @documented("replace_importance", ImportanceDetail, body=ImportanceEdit, query=MemberSave)
    def put(self, request: Request) -> Response:
        """How much each factor matters to the caller, as beliefs on 1..7. Only `d_topsis` uses it."""
        return self.save(dict.fromkeys(FACTORS, ""))

    @documented("change_importance", ImportanceDetail, body=ImportanceEdit, query=MemberSave)
    def patch(self, request: Request) -> Response:
        return self.save({})

    def save(self, defaults: dict[str, str]) -> Response:
        query, values = self.query(MemberSave), defaults | self.body(ImportanceEdit)
        order = order_of(query, values)
        return self.answer(ratings.save_importance(self.access, values, member_id=query.get("member"), order=order))

    def answer(self, member: Member) -> Response:
        return Response(dict(zip(FACTORS, map(opinion, member.importance), strict=True)))
