"""Comments on a cell."""

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from assessments import limits
from assessments.api.base import SHARED_EFFECT, ProjectEndpoint, RoundPageQuery, id_field
from assessments.models import Factor
from assessments.services import comments, failure_modes
from assessments.services.access import BELONG, CONTRIBUTE
from assessments.services.names import Names
from fmea_site.core.api.base import Input, documented, page_of


class NewComment(Input):
    factor = serializers.ChoiceField(Factor.choices)
    text = serializers.CharField(max_length=limits.TEXT_LENGTH)
    effect = id_field(required=False, help_text="For severity: which of the row's effects. By default, the worst.")


class CommentEdit(Input):
    text = serializers.CharField(max_length=limits.TEXT_LENGTH)
    previous_text = serializers.CharField(
        max_length=limits.TEXT_LENGTH, required=False, help_text="As last read. If it has changed since: 409."
    )


class CommentDetail(serializers.Serializer):
    id = serializers.IntegerField()
    failure_mode = serializers.IntegerField()
    effect = serializers.IntegerField(allow_null=True, help_text=SHARED_EFFECT)
    factor = serializers.ChoiceField(Factor.choices)
    author = serializers.CharField()
    text = serializers.CharField()
    at = serializers.DateTimeField()
    edited = serializers.BooleanField()
    own = serializers.BooleanField(help_text="The caller wrote it.")


class CommentQuery(RoundPageQuery):
    factor = serializers.ChoiceField(Factor.choices, required=False)


class Comments(ProjectEndpoint):
    rules = {"get": BELONG, "post": CONTRIBUTE}

    @documented("list_comments", page_of(CommentDetail), query=CommentQuery)
    def get(self, request: Request, mode_id: int) -> Response:
        query = self.query(CommentQuery)
        round = self.access.results_round(query.get("round"))
        found = comments.comments_on(round, failure_modes.find_mode(self.access, mode_id))
        if "factor" in query:
            found = found.filter(factor=query["factor"])
        response = self.paged(found, lambda comment: comment)
        response.data["results"] = comments.describe_comments(response.data["results"], Names(self.access), mode_id)
        return response

    @documented("add_comment", CommentDetail, body=NewComment, status=201)
    def post(self, request: Request, mode_id: int) -> Response:
        comment = comments.add_comment(self.access, mode_id, **self.body(NewComment))
        return Response(comments.describe_comments([comment], Names(self.access), mode_id)[0], status=201)


class OneComment(ProjectEndpoint):
    rules = {"patch": CONTRIBUTE, "delete": CONTRIBUTE}

    @documented("edit_comment", CommentDetail, body=CommentEdit)
    def patch(self, request: Request, mode_id: int, comment_id: int) -> Response:
        """For its author, while its round is open. The earlier wording is erased, in the history too."""
        comment = comments.find_own_comment(self.access, mode_id, comment_id)
        edit = self.body(CommentEdit, CommentDetail)
        if "text" in edit:
            comment = comments.edit_comment(self.access, mode_id, comment_id, **edit)
        return Response(comments.describe_comments([comment], Names(self.access), mode_id)[0])

    @documented("withdraw_comment")
    def delete(self, request: Request, mode_id: int, comment_id: int) -> Response:
        """For its author, while its round is open. The history keeps that there was a comment, without its text."""
        comments.withdraw_comment(self.access, mode_id, comment_id)
        return Response(status=204)
