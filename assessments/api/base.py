from collections.abc import Callable, Sequence
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request

from assessments.services.access import BELONG, Access, Rule, project_access
from assessments.services.remembered_seats import access_to_save
from assessments.services.save_order import SaveOrder
from fmea_site.core.api.base import Endpoint, PageQuery

HANDLED = ("get", "post", "put", "patch", "delete")


class ProjectEndpoint(Endpoint):
    """Finds the project and applies the method's rule before any handler runs, so none can forget."""

    access: Access
    rules: dict[str, Rule]
    # The methods that do nothing but save a rating.
    rating_saves: tuple[str, ...] = ()

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        method = "get" if request.method == "HEAD" else str(request.method).lower()
        rule = self.rules[method] if method in HANDLED and hasattr(self, method) else BELONG
        find = access_to_save if method in self.rating_saves else project_access
        self.access = find(self.account, self.project_id, rule)

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        self.project_id = kwargs.pop("project_id")
        return super().dispatch(request, *args, **kwargs)


def id_field(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=2**31 - 1, **options)


def named_choice(name: str, values: Sequence[str]) -> Callable[..., serializers.ChoiceField]:
    """A choice that is a schema component of its own, since several resources have a `status`."""

    @extend_schema_field({"type": "string", "enum": list(values)}, component_name=name)
    class Choice(serializers.ChoiceField):
        def __init__(self, **options: Any) -> None:
            super().__init__(list(values), **options)

    return Choice


class RoundQuery(serializers.Serializer):
    round = id_field(required=False, help_text="The round's number; the current round by default.")


class RoundPageQuery(RoundQuery, PageQuery):
    pass


class OrderQuery(serializers.Serializer):
    typed_at = serializers.DateTimeField(
        required=False, help_text="When it was typed, by the server's clock. 409 if a value typed later is stored."
    )


SHARED_EFFECT = "The effect whose severity it concerns; null on a flat row."
REWORDING_HELP = "The meaning is the same, so ratings stay done and are not marked as changed since rated."
WAS_HELP = "The values that this edit started from. 409, with the `current` ones, if they have changed."


def order_of(query: dict[str, Any], body: dict[str, Any]) -> SaveOrder:
    """Takes `was` out of the body."""
    return SaveOrder(query.get("typed_at"), body.pop("was", {}))
