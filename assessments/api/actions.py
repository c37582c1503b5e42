"""Actions, and re-rating after them."""

from collections.abc import Callable
from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from assessments import limits
from assessments.api.base import ProjectEndpoint, id_field, named_choice
from assessments.api.projects import RoundDetail
from assessments.models import Action
from assessments.models.action import DETAILS
from assessments.services import actions
from assessments.services.access import BELONG, FACILITATE
from assessments.services.action_owners import owner_label, owns
from assessments.services.baseline.columns import hidden_targets
from assessments.services.names import Names
from fmea_site.core.api.base import Input, PageQuery, documented, ordering_field, page_of


def ids_field(most: int, **options: Any) -> serializers.ListField:
    return serializers.ListField(child=id_field(), max_length=most, required=False, **options)


ActionStatus = named_choice("ActionStatus", Action.Status.values)
ActionKind = named_choice("ActionKind", ["", *Action.Kind.values])


class ActionFields(Input, serializers.ModelSerializer):
    owner = serializers.CharField(
        max_length=200,
        required=False,
        allow_blank=True,
        allow_null=True,
        help_text="Free text. A member's username or name makes it their action.",
    )
    status = ActionStatus(required=False)
    kind = ActionKind(required=False, allow_blank=True)
    failure_modes = ids_field(limits.FAILURE_MODES, help_text="Those that it may solve. Replaces the list.")

    class Meta:
        model = Action
        fields: tuple[str, ...] = ("name", "description", "cost", "owner", "due", "status", "failure_modes", *DETAILS)

    def validate_owner(self, owner: str | None) -> str:
        return owner or ""


class ActionDetail(ActionFields):
    mine = serializers.BooleanField(help_text="The caller owns it.")
    overdue = serializers.BooleanField()
    rerated_in = serializers.IntegerField(allow_null=True, help_text="The round that re-rated its failure modes.")

    class Meta(ActionFields.Meta):
        fields = ("id", *ActionFields.Meta.fields, "mine", "overdue", "done_at", "rerated_in")


class ActionQuery(PageQuery):
    status = serializers.ChoiceField(Action.Status.values, required=False)
    search = serializers.CharField(required=False)
    owner = serializers.CharField(required=False)
    mine = serializers.BooleanField(required=False, help_text="true keeps only the caller's.")
    overdue = serializers.BooleanField(required=False, help_text="true keeps only the overdue.")
    failure_mode = id_field(required=False)
    due_before = serializers.DateField(required=False)
    ordering = ordering_field(*actions.ORDERINGS)


class ActionEndpoint(ProjectEndpoint):
    def describer(self) -> Callable[[Action], dict[str, Any]]:
        project, names = self.access.project, Names(self.access)
        linked, numbers = actions.linked_modes(project), dict(project.rounds.values_list("id", "number"))
        hidden = hidden_targets(self.access)

        def describe(action: Action) -> dict[str, Any]:
            plain = ("id", "name", "description", "cost", "due", "status", "overdue", "done_at", *DETAILS)
            return {field: getattr(action, field) for field in plain} | {
                **hidden,
                "owner": owner_label(action, names),
                "mine": owns(action, names),
                "failure_modes": linked[action.pk],
                "rerated_in": numbers.get(action.rerated_in_id or 0),
            }

        return describe


class Actions(ActionEndpoint):
    rules = {"get": BELONG, "post": FACILITATE}

    @documented("list_actions", page_of(ActionDetail), query=ActionQuery)
    def get(self, request: Request) -> Response:
        """In an anonymous project, experts and viewers see another member who owns an action as "A team member"."""
        filters = {name: value for name, value in self.query(ActionQuery).items() if name not in PageQuery().fields}
        return self.paged(actions.search_actions(Names(self.access), **filters), self.describer())

    @documented("add_action", ActionDetail, body=ActionFields, status=201)
    def post(self, request: Request) -> Response:
        """A cost that is left out is unknown, which is not the same as 0."""
        action = actions.add_action(self.access, **self.body(ActionFields, ActionDetail))
        return Response(self.describer()(action), status=201)


class OneAction(ActionEndpoint):
    rules = {"get": BELONG, "patch": BELONG, "delete": FACILITATE}

    @documented("get_action", ActionDetail)
    def get(self, request: Request, action_id: int) -> Response:
        return Response(self.describer()(actions.find_action(self.access, action_id)))

    @documented("change_action", ActionDetail, body=ActionFields)
    def patch(self, request: Request, action_id: int) -> Response:
        """For facilitators. The action's owner may send `status`, `evidence`, `completed_on` and `drop_reason`."""
        action = actions.edit_action(self.access, action_id, **self.body(ActionFields, ActionDetail))
        return Response(self.describer()(action))

    @documented("delete_action")
    def delete(self, request: Request, action_id: int) -> Response:
        """Deletes its estimates too. One that was ever done, or that a release holds, stays on forms and in exports."""
        actions.delete_action(self.access, action_id)
        return Response(status=204)


class Rerating(Input):
    actions = ids_field(limits.ACTIONS, help_text="By default, every done action that has not been followed up.")


class Rerate(ProjectEndpoint):
    rules = {"post": FACILITATE}

    @documented("rerate_after_actions", RoundDetail, body=Rerating, status=201)
    def post(self, request: Request) -> Response:
        """Starts a round for just the failure modes of done actions. The current round must be closed."""
        round = actions.rerate(self.access, self.body(Rerating).get("actions", ()))
        return Response(RoundDetail(round).data, status=201)
