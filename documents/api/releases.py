"""Releases: making, approving, reading and comparing them."""

from typing import Any

from django.http import FileResponse
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from assessments import limits
from assessments.api.base import ProjectEndpoint, id_field, named_choice
from assessments.services.access import BELONG, FACILITATE
from documents.api.checks import FrozenFinding, Reason
from documents.api.files import file_answer
from documents.models import Approval, Release
from documents.services import downloads
from documents.services.record.changes import sentence
from documents.services.releases import approving, making, reading
from documents.services.releases.comparing import changes_since
from fmea_site.core.api.base import Input, PageQuery, documented, page_of

ReleaseStatus = named_choice("ReleaseStatus", Release.Status.values)
Answer = named_choice("Answer", Approval.Answer.values)
_OWN_FIELDS = ("id", "label", "summary", "status", "made_by", "made_at", "approved_at", "reason", "imported", "sha256")


def _text(help_text: str = "") -> serializers.CharField:
    return serializers.CharField(allow_blank=True, help_text=help_text)


class NewRelease(Input):
    label = serializers.CharField(max_length=40, help_text="The revision, such as B or 2.1.")  # type: ignore[assignment]
    summary = serializers.CharField(max_length=limits.TEXT_LENGTH, required=False, allow_blank=True)
    approvers = serializers.ListField(child=id_field(), max_length=limits.MEMBERS, help_text="Members with accounts.")


class ApprovalDetail(serializers.Serializer):
    name = _text()
    account = _text()
    answer = Answer()
    at = serializers.DateTimeField(allow_null=True)
    mine = serializers.BooleanField()
    imported = serializers.BooleanField(help_text="It came in a file, and was not given here.")


class ReleaseSummary(serializers.Serializer):
    id = serializers.IntegerField()
    label = _text()  # type: ignore[assignment]
    summary = _text()
    status = ReleaseStatus()
    round = serializers.IntegerField()
    made_by = _text("Empty in an anonymous project.")
    made_at = serializers.DateTimeField()
    approved_at = serializers.DateTimeField(allow_null=True)
    reason = _text("Why it was rejected.")
    imported = serializers.BooleanField()
    sha256 = _text("Of its file. It changes once, when the release is approved or rejected and the file says so.")
    content_sha256 = _text("Of what was frozen. It never changes, and the file states it.")
    approvals = ApprovalDetail(many=True)


class ReleaseDetail(ReleaseSummary):
    header = serializers.DictField(child=_text())
    team = serializers.ListField(child=_text())
    findings = FrozenFinding(many=True, help_text="Open and waived, as they were.")


class Difference(serializers.Serializer):
    field = _text("A project's own column is `extra:` and its header.")
    label = _text()  # type: ignore[assignment]
    old = serializers.JSONField(allow_null=True)
    new = serializers.JSONField(allow_null=True)
    words = _text()


class ComparedRow(serializers.Serializer):
    failure_mode = serializers.IntegerField(allow_null=True)
    ref = _text()
    name = _text()
    cause = _text()


class WholeRow(ComparedRow):
    values = serializers.DictField(help_text="The fields that are filled.")


class ChangedRow(ComparedRow):
    changes = Difference(many=True)


class ReleaseChanges(serializers.Serializer):
    to = serializers.IntegerField(allow_null=True, help_text="null for today.")
    words = _text()
    added = WholeRow(many=True)
    removed = WholeRow(many=True)
    changed = ChangedRow(many=True)
    general = Difference(many=True, help_text="The title block, and all else that is on no row.")


class ChangesQuery(serializers.Serializer):
    to = id_field(required=False, help_text="Another release. By default, the FMEA as it stands.")


class _ReleaseEndpoint(ProjectEndpoint):
    def summary(self, release: Release) -> dict[str, Any]:
        own = reading.own_approval(release, self.access)
        return {field: getattr(release, field) for field in (*_OWN_FIELDS, "content_sha256")} | {
            "round": release.round_number,
            "approvals": [
                {field: getattr(each, field) for field in ("name", "account", "answer", "at")}
                | {"mine": each == own, "imported": release.imported}
                for each in release.approvals.all()
            ],
        }

    def detail(self, release: Release) -> dict[str, Any]:
        content, row_ids = reading.record_in(release)
        ids = {row["ref"]: pk for pk, row in zip(row_ids, content["rows"], strict=True) if pk}
        findings = [
            {field: each[field] for field in ("check", "message", "refs")}
            | {"failure_modes": [ids[ref] for ref in each["refs"] if ref in ids]}
            | {"waived": bool(each["waiver"]), "reason": each["waiver"]}
            for each in content["findings"]
        ]
        return self.summary(release) | {
            "header": dict(content["header"]),
            "team": content["team"],
            "findings": findings,
        }


class Releases(_ReleaseEndpoint):
    rules = {"get": BELONG, "post": FACILITATE}

    @documented("list_releases", page_of(ReleaseSummary), query=PageQuery)
    def get(self, request: Request) -> Response:
        """The oldest first. At most one is `approved`, and that one is valid."""
        self.query(PageQuery)
        return self.paged(reading.releases_of(self.access.project), self.summary)

    @documented("make_release", ReleaseDetail, body=NewRelease, status=201)
    def post(self, request: Request) -> Response:
        """Freezes the FMEA as it stands, from a revealed or closed round. Open findings do not prevent it."""
        return Response(self.detail(making.make_release(self.access, **self.body(NewRelease))), status=201)


class OneRelease(_ReleaseEndpoint):
    rules = {"get": BELONG}

    @documented("get_release", ReleaseDetail)
    def get(self, request: Request, release_id: int) -> Response:
        return Response(self.detail(reading.find_release(self.access, release_id)))


class Approve(_ReleaseEndpoint):
    rules = {"post": BELONG}

    @documented("approve_release", ReleaseDetail)
    def post(self, request: Request, release_id: int) -> Response:
        """For each of its approvers, as themselves. It is a record of approval, and no legal electronic signature."""
        return Response(self.detail(approving.approve(self.access, release_id)))


class Reject(_ReleaseEndpoint):
    rules = {"post": BELONG}

    @documented("reject_release", ReleaseDetail, body=Reason)
    def post(self, request: Request, release_id: int) -> Response:
        """For an approver or, to withdraw it, a facilitator."""
        approving.require_a_say(self.access, reading.find_release(self.access, release_id))
        return Response(self.detail(approving.reject(self.access, release_id, self.body(Reason)["reason"])))


class ReleaseFile(ProjectEndpoint):
    rules = {"get": BELONG}

    @documented("export_release", file_answer("xlsx"))
    def get(self, request: Request, release_id: int) -> FileResponse:
        """Once the release is approved, the same bytes for ever."""
        return downloads.released_form(self.access, release_id)


class ChangesSince(ProjectEndpoint):
    rules = {"get": BELONG}

    @documented("list_changes", ReleaseChanges, query=ChangesQuery)
    def get(self, request: Request, release_id: int) -> Response:
        """From this release to another, or to today. Today's state is under the blind rule."""
        release, to = reading.find_release(self.access, release_id), self.query(ChangesQuery).get("to")
        changes = changes_since(self.access, release, reading.find_release(self.access, to) if to else None)
        changed = [
            {field: row[field] for field in ("failure_mode", "ref", "name", "cause")}
            | {"changes": _worded(row["changes"])}
            for row in changes.changed
        ]
        rows = {"added": changes.added, "removed": changes.removed, "changed": changed}
        return Response({"to": to, "words": changes.in_words(), **rows, "general": _worded(changes.general)})


def _worded(changes: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [each | {"words": sentence(each)} for each in changes]
