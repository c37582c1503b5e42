"""Findings and their waivers."""

from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from assessments import limits
from assessments.api.base import ProjectEndpoint, id_field, named_choice
from assessments.services.access import BELONG, FACILITATE
from documents.services.checks import listing
from documents.services.checks.finding import CHECKS, Finding
from fmea_site.core.api.base import Input, Page, PageQuery, documented, page_of

CheckName = named_choice("Check", list(CHECKS))


class FrozenFinding(serializers.Serializer):
    check = CheckName()
    message = serializers.CharField()
    failure_modes = serializers.ListField(child=serializers.IntegerField())
    refs = serializers.ListField(child=serializers.CharField(), help_text="The IDs of those rows.")
    waived = serializers.BooleanField()
    reason = serializers.CharField(allow_blank=True, help_text="Why it is waived.")


class FindingDetail(FrozenFinding):
    id = serializers.CharField(help_text="It changes with what the finding rests on, which ends a waiver.")
    url = serializers.CharField(help_text="The path of the page where it is mended.")


class ChecksPage(Page):
    blind = serializers.BooleanField(help_text="The checks that read ratings were left out.")


class CheckQuery(PageQuery):
    check = serializers.ChoiceField(list(CHECKS), required=False)
    waived = serializers.BooleanField(required=False)
    failure_mode = id_field(required=False)


class Reason(Input):
    reason = serializers.CharField(max_length=limits.TEXT_LENGTH)


class _FindingEndpoint(ProjectEndpoint):
    def describe(self, finding: Finding, reason: str) -> dict[str, Any]:
        return {
            **{field: getattr(finding, field) for field in ("id", "check", "message")},
            "failure_modes": [row.id for row in finding.rows],
            "refs": [row.ref for row in finding.rows],
            "waived": bool(reason),
            "reason": reason,
            "url": listing.url_of(finding, self.access),
        }


class Checks(_FindingEndpoint):
    rules = {"get": BELONG}

    @documented("list_findings", page_of(FindingDetail, ChecksPage), query=CheckQuery)
    def get(self, request: Request) -> Response:
        """Of the FMEA as it stands, the gravest first. While the round is blind to the caller, none reads a rating."""
        wanted = {name: value for name, value in self.query(CheckQuery).items() if name not in PageQuery().fields}
        found = listing.checklist_for(self.access)
        return self.paged(
            found.having(**wanted), lambda each: self.describe(each, found.waivers.get(each.id, "")), blind=found.blind
        )


class OneWaiver(_FindingEndpoint):
    rules = {"put": FACILITATE, "delete": FACILITATE}

    @documented("waive_finding", FindingDetail, body=Reason)
    def put(self, request: Request, finding_id: str) -> Response:
        """409 if the finding has gone or changed."""
        reason = self.body(Reason)["reason"]
        [finding] = listing.waive(self.access, [finding_id], reason)
        return Response(self.describe(finding, reason))

    @documented("take_back_waiver")
    def delete(self, request: Request, finding_id: str) -> Response:
        listing.take_back(self.access, finding_id)
        return Response(status=204)
