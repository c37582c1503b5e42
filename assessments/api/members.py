"""Members, invitations and progress."""

from decimal import Decimal
from typing import Any

from django.http import Http404
from django.utils.translation import gettext as _
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from assessments.api.base import ProjectEndpoint, id_field
from assessments.api.projects import ProjectDetail, describe_project
from assessments.models import Invitation, Member, Role
from assessments.services import invitations, members, roster
from assessments.services.access import BELONG, FACILITATE, project_access
from assessments.services.names import Names
from fmea_site.accounts import links, throttle
from fmea_site.core.api.base import Endpoint, Input, PageQuery, documented, page_of


class ProportionField(serializers.FloatField):
    """0 to 1, kept to six decimals, so that a client's 1/3 is not refused for its length."""

    def __init__(self, **options: Any) -> None:
        super().__init__(min_value=0, max_value=1, **options)

    def run_validation(self, data: Any = serializers.empty) -> Any:
        if isinstance(data, bool):
            self.fail("invalid")
        value = super().run_validation(data)
        if value != value:
            self.fail("invalid")
        return None if value is None else round(Decimal(value), 6)


class MemberFields(Input):
    username = serializers.CharField(max_length=100, required=False, allow_null=True, help_text="An existing account.")
    name = serializers.CharField(max_length=120, required=False, help_text="Alone, it adds a member with no account.")
    role = serializers.ChoiceField(Role.choices, required=False)
    rates = serializers.BooleanField(required=False, help_text="On the rating roster. By default, experts are.")
    severity_weight = ProportionField(required=False)
    occurrence_weight = ProportionField(required=False)
    detection_weight = ProportionField(required=False)


class MemberDetail(serializers.Serializer):
    id = serializers.IntegerField(allow_null=True, help_text="null for the others in an anonymous project.")
    name = serializers.CharField()
    username = serializers.CharField(allow_null=True)
    role = serializers.ChoiceField(Role.choices)
    rates = serializers.BooleanField()
    you = serializers.BooleanField()
    severity_weight = serializers.FloatField()
    occurrence_weight = serializers.FloatField()
    detection_weight = serializers.FloatField()


class MemberQuery(PageQuery):
    role = serializers.ChoiceField(Role.choices, required=False)


class MemberEndpoint(ProjectEndpoint):
    def answer(self, member: Member, status: int = 200) -> Response:
        return Response(roster.describe_member(member, Names(self.access)), status=status)


class Members(MemberEndpoint):
    rules = {"get": BELONG, "post": FACILITATE}

    @documented("list_members", page_of(MemberDetail), query=MemberQuery)
    def get(self, request: Request) -> Response:
        role = self.query(MemberQuery).get("role")
        return self.paged([each for each in roster.team(Names(self.access)) if role in (None, each["role"])], dict)

    @documented("add_member", MemberDetail, body=MemberFields, status=201)
    def post(self, request: Request) -> Response:
        return self.answer(members.add_member(self.access, **self.body(MemberFields)), 201)


class OneMember(MemberEndpoint):
    rules = {"get": BELONG, "patch": FACILITATE, "delete": BELONG}

    @documented("get_member", MemberDetail)
    def get(self, request: Request, member_id: int) -> Response:
        if not self.access.sees_names and member_id != self.access.member.pk:
            raise Http404
        return self.answer(members.find_member(self.access, member_id))

    @documented("change_member", MemberDetail, body=MemberFields)
    def patch(self, request: Request, member_id: int) -> Response:
        """`username` ties a member who has no account to that account."""
        return self.answer(members.update_member(self.access, member_id, **self.body(MemberFields, MemberDetail)))

    @documented("remove_member")
    def delete(self, request: Request, member_id: int) -> Response:
        """A facilitator removes anyone, and anyone may leave, except the last facilitator."""
        members.remove_member(self.access, member_id)
        return Response(status=204)


class MemberProgress(serializers.Serializer):
    member = serializers.IntegerField()
    name = serializers.CharField()
    done = serializers.IntegerField()
    total = serializers.IntegerField(help_text="Of what is theirs to rate: the rows, and each shared effect once.")


class Progress(ProjectEndpoint):
    rules = {"get": BELONG}

    @documented("list_progress", page_of(MemberProgress), query=PageQuery)
    def get(self, request: Request) -> Response:
        """How much of the current round is rated: by everyone for a facilitator, otherwise by the caller."""
        self.query(PageQuery)
        return self.paged(roster.progress(self.access), dict)


class NewInvitation(Input):
    role = serializers.ChoiceField(invitations.ROLES, required=False)
    hours = serializers.IntegerField(min_value=1, max_value=invitations.MAX_HOURS, required=False)
    member = id_field(required=False, help_text="For a personal link to a member who has no account.")


class InvitationDetail(serializers.Serializer):
    id = serializers.IntegerField()
    url = serializers.CharField()
    role = serializers.CharField()
    member = serializers.IntegerField(allow_null=True)
    expires_at = serializers.DateTimeField()


class Invitations(ProjectEndpoint):
    rules = {"get": FACILITATE, "post": FACILITATE}

    def describe(self, invitation: Invitation) -> dict[str, Any]:
        return {
            "id": invitation.pk,
            "url": links.absolute(self.request, invitations.path_of(invitation)),
            "role": invitation.role,
            "member": invitation.member_id,
            "expires_at": invitation.expires_at,
        }

    @documented("list_invitations", page_of(InvitationDetail), query=PageQuery)
    def get(self, request: Request) -> Response:
        self.query(PageQuery)
        return self.paged(invitations.open_invitations(self.access), self.describe)

    @documented("create_invitation", InvitationDetail, body=NewInvitation, status=201)
    def post(self, request: Request) -> Response:
        return Response(self.describe(invitations.invite(self.access, **self.body(NewInvitation))), status=201)


class OneInvitation(ProjectEndpoint):
    rules = {"delete": FACILITATE}

    @documented("revoke_invitation")
    def delete(self, request: Request, invitation_id: int) -> Response:
        invitations.revoke(self.access, invitation_id)
        return Response(status=204)


class InvitationUrl(Input):
    url = serializers.CharField(max_length=500)


class Join(Endpoint):
    @documented("accept_invitation", ProjectDetail, body=InvitationUrl, also={429: None})
    def post(self, request: Request) -> Response:
        """Join a project with the caller's account, by a join link or a personal link."""
        secret = self.body(InvitationUrl)["url"].rstrip("/").rpartition("/")[2]
        invitation = invitations.find_invitation(secret, even_if_spent=True)
        # A personal link is spent by its use, but whoever used it may send the request again.
        if not (invitation and invitation.member_id and invitations.has_seated(invitation, self.account)):
            invitation = invitations.find_invitation(secret)
        if invitation is None:
            if throttle.WRONG_LINKS.exceeded(request):
                raise exceptions.Throttled(throttle.WINDOW.seconds)
            throttle.WRONG_LINKS.count(request)
            raise exceptions.ValidationError({"url": [_("This link has expired, was used or was revoked.")]})
        invitations.accept(invitation, self.account)
        return Response(describe_project(project_access(self.account, invitation.project_id, BELONG).member))
