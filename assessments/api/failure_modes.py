"""The worksheet."""

from collections.abc import Callable
from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from assessments import limits
from assessments.api.base import REWORDING_HELP, ProjectEndpoint, id_field
from assessments.models import FailureMode
from assessments.models.failure_mode import DETAIL_FIELDS, TEXT_FIELDS
from assessments.services import failure_modes, searching
from assessments.services.access import BELONG, CONTRIBUTE, EDIT, FACILITATE, Access
from assessments.services.baseline.columns import hidden_columns, without
from fmea_site.core.api.base import Input, PageQuery, documented, ordering_field, page_of

MAX_EXTRA_COLUMNS = 200


class ExtraColumns(serializers.DictField):
    """An object outside, ordered pairs inside."""

    child = serializers.CharField(max_length=limits.TEXT_LENGTH, allow_blank=True)

    def to_internal_value(self, data: Any) -> Any:
        header = serializers.CharField(max_length=500)
        if isinstance(data, dict):
            if len(data) > MAX_EXTRA_COLUMNS:
                raise serializers.ValidationError(f"At most {MAX_EXTRA_COLUMNS} extra columns.")
            data = {header.run_validation(name): text for name, text in data.items()}
        return [list(pair) for pair in super().to_internal_value(data).items()]

    def to_representation(self, value: Any) -> dict[str, str]:
        return dict(value)


class Proposal(Input, serializers.ModelSerializer):
    """With `failure`, another cause of that failure mode, which gives it its item, function, name and effect."""

    failure = id_field(required=False, allow_null=True)

    class Meta:
        model = FailureMode
        fields: tuple[str, ...] = (*TEXT_FIELDS[1:], "failure", *DETAIL_FIELDS)
        extra_kwargs = {"name": {"required": False}}

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        if not self.partial and not values.get("failure") and "name" not in values:
            raise serializers.ValidationError({"name": [self.fields["name"].error_messages["required"]]})
        return values


class NewFailureMode(Proposal):
    extra = ExtraColumns(required=False, help_text="The worksheet's other columns, by header.")

    class Meta(Proposal.Meta):
        fields: tuple[str, ...] = (*TEXT_FIELDS, "saving", "extra", "failure", *DETAIL_FIELDS)


class FailureModeEdit(NewFailureMode):
    version = id_field(required=False, help_text="As last read. Needed when someone else made the last edit.")
    rewording = serializers.BooleanField(required=False, help_text=REWORDING_HELP)

    class Meta(NewFailureMode.Meta):
        fields: tuple[str, ...] = (*NewFailureMode.Meta.fields, "version", "rewording")


class FailureModeDetail(NewFailureMode):
    failure = serializers.IntegerField(source="failure_id", allow_null=True, help_text="null while only proposed.")

    class Meta(NewFailureMode.Meta):
        fields = ("id", *NewFailureMode.Meta.fields, "status", "version")
        extra_kwargs = {}


def _describer(access: Access) -> Callable[[FailureMode], dict[str, Any]]:
    detail, hidden = FailureModeDetail(), hidden_columns(access)
    return lambda mode: detail.to_representation(mode) | {"extra": dict(without(hidden, mode.extra))}


def _described(access: Access, mode: FailureMode) -> dict[str, Any]:
    return _describer(access)(mode)


class FailureModeQuery(PageQuery):
    status = serializers.ChoiceField([*FailureMode.Status.values, "all"], default="active")
    search = serializers.CharField(required=False)
    item = serializers.CharField(required=False)
    failure = id_field(required=False)
    ordering = ordering_field("position", "id", "ref", "item", "name", "saving")


class FailureModes(ProjectEndpoint):
    rules = {"get": BELONG, "post": EDIT}

    @documented("list_failure_modes", page_of(FailureModeDetail), query=FailureModeQuery)
    def get(self, request: Request) -> Response:
        query = self.query(FailureModeQuery)
        wanted = {name: value for name, value in query.items() if name not in ("page", "page_size")}
        modes = searching.search_modes(self.access, **wanted)
        return self.paged(modes, _describer(self.access))

    @documented("add_failure_mode", FailureModeDetail, body=NewFailureMode, status=201)
    def post(self, request: Request) -> Response:
        """Without a `ref`, it gets the next of FM1, FM2, ..."""
        mode = failure_modes.add_failure_mode(self.access, **self.body(NewFailureMode, FailureModeDetail))
        return Response(_described(self.access, mode), status=201)


class OneFailureMode(ProjectEndpoint):
    rules = {"get": BELONG, "patch": EDIT, "delete": EDIT}

    @documented("get_failure_mode", FailureModeDetail)
    def get(self, request: Request, mode_id: int) -> Response:
        return Response(_described(self.access, failure_modes.find_mode(self.access, mode_id)))

    @documented("change_failure_mode", FailureModeDetail, body=FailureModeEdit)
    def patch(self, request: Request, mode_id: int) -> Response:
        """Answers 409 rather than overwrite an edit that the caller has not seen.

        A changed `item`, `function`, `name` or `effect` changes this row alone. To change it for all, edit that part.
        """
        mode = failure_modes.edit_failure_mode(self.access, mode_id, **self.body(FailureModeEdit, FailureModeDetail))
        return Response(_described(self.access, mode))

    @documented("archive_failure_mode")
    def delete(self, request: Request, mode_id: int) -> Response:
        """Archives it. Its ratings and history stay, and it can be restored."""
        failure_modes.take_step(self.access, mode_id, "archive")
        return Response(status=204)


def step_endpoint(step: str) -> type[ProjectEndpoint]:
    class Step(ProjectEndpoint):
        rules = {"post": EDIT if step == "restore" else FACILITATE}

        @documented(f"{step}_failure_mode", FailureModeDetail)
        def post(self, request: Request, mode_id: int) -> Response:
            return Response(_described(self.access, failure_modes.take_step(self.access, mode_id, step)))

    return Step


class Place(Input):
    place = id_field(help_text="From 1, among the active failure modes.")


class Move(ProjectEndpoint):
    rules = {"post": EDIT}

    @documented("move_failure_mode", FailureModeDetail, body=Place)
    def post(self, request: Request, mode_id: int) -> Response:
        mode = failure_modes.move_failure_mode(self.access, mode_id, self.body(Place)["place"])
        return Response(_described(self.access, mode))


class Proposals(ProjectEndpoint):
    rules = {"post": CONTRIBUTE}

    @documented("propose_failure_mode", FailureModeDetail, body=Proposal, status=201)
    def post(self, request: Request) -> Response:
        """List proposals with `failure-modes/?status=proposed`."""
        mode = failure_modes.propose_failure_mode(self.access, **self.body(Proposal))
        return Response(_described(self.access, mode), status=201)
