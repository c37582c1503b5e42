"""Estimates and savings."""

from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from assessments import limits
from assessments.api.base import WAS_HELP, OrderQuery, ProjectEndpoint, id_field, order_of
from assessments.api.ratings import ForMember, MemberSave
from assessments.models import Estimate
from assessments.numbers import read_number
from assessments.services import estimates
from assessments.services.access import BELONG, FACILITATE, RATE_OR_FACILITATE
from assessments.services.names import Names
from fmea_site.core.api.base import Input, PageQuery, documented, ordering_field, page_of


class Interval(Input):
    low = serializers.FloatField(min_value=0, max_value=1)
    high = serializers.FloatField(min_value=0, max_value=1, help_text="0 for both means that it does not help.")


class IntervalEdit(Interval):
    was = Interval(required=False, help_text=WAS_HELP)


class EstimateDetail(Interval):
    action = serializers.IntegerField()
    failure_mode = serializers.IntegerField()
    member = serializers.IntegerField(allow_null=True, help_text="null for the others in an anonymous project.")
    expert = serializers.CharField()
    entered_by = serializers.CharField(allow_null=True, help_text="The facilitator who entered it for the expert.")
    updated_at = serializers.DateTimeField()


def describe(estimate: Estimate, names: Names) -> dict[str, Any]:
    return {
        "action": estimate.action_id,
        "failure_mode": estimate.failure_mode_id,
        "member": names.id_of(estimate.member_id),
        "expert": names.of(estimate.member_id),
        "low": float(estimate.low),
        "high": float(estimate.high),
        "entered_by": names.of_scribe(estimate.entered_by_id, estimate.member_id) or None,
        "updated_at": estimate.updated_at,
    }


class OwnEstimate(ProjectEndpoint):
    rules = dict.fromkeys(["get", "put", "delete"], RATE_OR_FACILITATE)

    @documented("get_estimate", EstimateDetail, query=ForMember)
    def get(self, request: Request, action_id: int, mode_id: int) -> Response:
        """404 if the caller has given none."""
        member_id = self.query(ForMember).get("member")
        estimate = estimates.find_estimate(self.access, action_id, mode_id, member_id=member_id)
        return Response(describe(estimate, Names(self.access)))

    @documented("save_estimate", EstimateDetail, body=IntervalEdit, query=MemberSave)
    def put(self, request: Request, action_id: int, mode_id: int) -> Response:
        """The chance that the action solves the failure mode. The two need not be linked, nor the round open."""
        query, interval = self.query(MemberSave), self.body(IntervalEdit, EstimateDetail)
        order = order_of(query, interval)
        estimate = estimates.save_estimate(
            self.access, action_id, mode_id, member_id=query.get("member"), order=order, **interval
        )
        return Response(describe(estimate, Names(self.access)))

    @documented("withdraw_estimate", query=MemberSave)
    def delete(self, request: Request, action_id: int, mode_id: int) -> Response:
        query = self.query(MemberSave)
        estimates.withdraw_estimate(
            self.access, action_id, mode_id, member_id=query.get("member"), order=order_of(query, {})
        )
        return Response(status=204)


class EstimateQuery(PageQuery):
    action = id_field(required=False)
    failure_mode = id_field(required=False)
    member = id_field(required=False, help_text="In an anonymous project, experts can ask only for their own.")
    ordering = ordering_field("action", "failure_mode", "low", "high")


class Estimates(ProjectEndpoint):
    rules = {"get": BELONG}

    @documented("list_estimates", page_of(EstimateDetail), query=EstimateQuery)
    def get(self, request: Request) -> Response:
        """Every estimate that counts and that the caller may see: in a blind round, an expert's own."""
        query, names = self.query(EstimateQuery), Names(self.access)
        lookups = {name: query[name] for name in ("action", "failure_mode", "member") if name in query}
        found = estimates.visible_estimates(self.access).filter(**lookups)
        if "member" in query and names.id_of(query["member"]) is None:
            found = found.none()
        first = query.get("ordering", "action")
        first += "" if first.endswith(("low", "high")) else "_id"
        found = found.order_by(first, "action_id", "failure_mode_id", "member__alias" if names.hidden else "member_id")
        return self.paged(found, lambda estimate: describe(estimate, names))


class Amount(serializers.DecimalField):
    """A number, or text as people type it, which is how the savings page sends it."""

    def to_internal_value(self, data: Any) -> Any:
        try:
            return super().to_internal_value(data)
        except serializers.ValidationError:
            if not isinstance(data, str):
                raise
            return super().to_internal_value(str(read_number(data)))


class Saving(Input):
    saving = Amount(14, 2, min_value=0, allow_null=True, help_text="null if it is not known.")


class SavingEdit(Saving):
    was = Saving(required=False, help_text=WAS_HELP)


class SavingOfMode(Saving):
    failure_mode = id_field()


class Savings(Input):
    savings = serializers.ListField(child=SavingOfMode(), max_length=limits.FAILURE_MODES)


class SavingsChanged(serializers.Serializer):
    changed = serializers.IntegerField()


class OneSaving(ProjectEndpoint):
    rules = {"put": FACILITATE}

    @documented("set_saving", SavingOfMode, body=SavingEdit, query=OrderQuery)
    def put(self, request: Request, mode_id: int) -> Response:
        body = self.body(SavingEdit, SavingOfMode)
        estimates.set_saving(self.access, mode_id, body["saving"], order=order_of(self.query(OrderQuery), body))
        return Response({"failure_mode": mode_id, "saving": body["saving"]})


class ManySavings(ProjectEndpoint):
    rules = {"post": FACILITATE}

    @documented("set_savings", SavingsChanged, body=Savings)
    def post(self, request: Request) -> Response:
        """All or nothing."""
        given = self.body(Savings)["savings"]
        savings = {each["failure_mode"]: each["saving"] for each in given}
        if len(savings) < len(given):
            raise serializers.ValidationError({"savings": [_("A failure mode is listed twice.")]})
        return Response({"changed": estimates.set_savings(self.access, savings)})
