"""The baseline. An import sets it, and a ranking row says where it stands."""

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from assessments.api.base import SHARED_EFFECT, ProjectEndpoint, RoundPageQuery
from assessments.services.access import BELONG, FACILITATE
from assessments.services.baseline.changing import remove_baseline
from assessments.services.opinions import list_baseline
from fmea_site.core.api.base import documented, page_of


class BaselineRating(serializers.Serializer):
    failure_mode = serializers.IntegerField(help_text="For a shared effect, the first row that has it.")
    effect = serializers.IntegerField(allow_null=True, help_text=SHARED_EFFECT)
    severity = serializers.CharField(allow_blank=True)
    occurrence = serializers.CharField(allow_blank=True)
    detection = serializers.CharField(allow_blank=True)
    severity_reason = serializers.CharField(allow_blank=True)
    occurrence_reason = serializers.CharField(allow_blank=True)
    detection_reason = serializers.CharField(allow_blank=True)


class Baseline(ProjectEndpoint):
    rules = {"get": BELONG, "delete": FACILITATE}

    @documented("list_baseline", page_of(BaselineRating), query=RoundPageQuery)
    def get(self, request: Request) -> Response:
        """The imported ratings that stand wherever the team has given none. In a blind round, only for facilitators."""
        return self.paged(list_baseline(self.access, self.query(RoundPageQuery).get("round")), dict)

    @documented("remove_baseline")
    def delete(self, request: Request) -> Response:
        """From the open round on. Closed rounds keep theirs."""
        remove_baseline(self.access)
        return Response(status=204)
