"""Merging two seats of one person."""

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from assessments.api.base import ProjectEndpoint, id_field
from assessments.api.members import MemberDetail
from assessments.services import members, roster
from assessments.services.access import FACILITATE
from assessments.services.merging import seats
from assessments.services.names import Names
from fmea_site.core.api.base import Input, documented


class MergeRequest(Input):
    duplicate = id_field(help_text="The seat that goes. It may be a removed one.")
    keep = serializers.ChoiceField(
        seats.KEEP, required=False, help_text="Whose answer stands where both gave one. Needed if there are clashes."
    )
    dry_run = serializers.BooleanField(required=False, help_text="List the clashes, and change nothing.")


class MergeClash(serializers.Serializer):
    kind = serializers.CharField(help_text="`rating`, `estimate` or `importance`.")
    failure_mode = serializers.IntegerField(allow_null=True)
    topic = serializers.CharField(help_text="The factor or the action.")
    member = serializers.CharField(help_text="What the seat that stays said.")
    duplicate = serializers.CharField()


class MergeOutcome(serializers.Serializer):
    merged = serializers.BooleanField()
    member = MemberDetail()
    dropped_account = serializers.CharField(allow_null=True, help_text="The duplicate's, if both seats have one.")
    clashes = MergeClash(many=True)


class MergeMember(ProjectEndpoint):
    rules = {"post": FACILITATE}

    @documented("merge_members", MergeOutcome, body=MergeRequest)
    def post(self, request: Request, member_id: int) -> Response:
        """This member gets all that belongs to the duplicate. Closed rounds stay as they are."""
        members.find_member(self.access, member_id)
        body = self.body(MergeRequest)
        if dry_run := body.get("dry_run", False):
            merge = seats.plan_merge(self.access, member_id, body["duplicate"])
        else:
            merge = seats.merge_members(self.access, member_id, body["duplicate"], body.get("keep", ""))
        clashes = [vars(each) | {"failure_mode": each.failure_mode and each.failure_mode.pk} for each in merge.clashes]
        return Response(
            {
                "merged": not dry_run,
                "member": roster.describe_member(merge.member, Names(self.access)),
                "dropped_account": merge.dropped_account and merge.dropped_account.username,
                "clashes": clashes,
            }
        )
