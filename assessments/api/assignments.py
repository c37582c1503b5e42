"""What a member is asked to rate."""

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from assessments import limits
from assessments.api.base import ProjectEndpoint, id_field, named_choice
from assessments.beliefs import FACTORS
from assessments.services import assignments, members
from assessments.services.access import BELONG, FACILITATE
from fmea_site.core.api.base import Input, documented


class Assignment(Input):
    factors = serializers.ListField(
        child=named_choice("AssignedFactor", FACTORS)(), default=list, max_length=3, help_text="Empty for all."
    )
    elements = serializers.ListField(
        child=id_field(), default=list, max_length=limits.PARTS, help_text="Each with all below it. Empty for all."
    )


def _answer(share: assignments.Share) -> Response:
    return Response({"factors": share.factors, "elements": sorted(share.elements)})


class MemberAssignment(ProjectEndpoint):
    rules = {"get": BELONG, "put": FACILITATE}

    @documented("get_assignment", Assignment)
    def get(self, request: Request, member_id: int) -> Response:
        """A facilitator reads anyone's, and anyone else their own."""
        if member_id != self.access.member.pk:
            self.access.require(FACILITATE)
        return _answer(assignments.share_of(self.access.project, members.find_member(self.access, member_id)))

    @documented("replace_assignment", Assignment, body=Assignment)
    def put(self, request: Request, member_id: int) -> Response:
        """Their pages ask for just this, and their progress counts just this. Any other rating of theirs counts too."""
        return _answer(assignments.assign(self.access, member_id, **self.body(Assignment)))
