"""What every API view shares: reading input, paging, and describing itself in the schema."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any, cast
from urllib.parse import urlsplit

from django.conf import settings
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse, extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.pagination import PageNumberPagination
from rest_framework.response import Response
from rest_framework.views import APIView

if TYPE_CHECKING:
    from fmea_site.accounts.models import User

MAX_PAGE_SIZE = 1000


class Input(serializers.Serializer):
    """A request body. A misspelt field is refused: ignoring it would silently lose what was sent."""

    def to_internal_value(self, data: Any) -> Any:
        unknown = [name for name in data if name not in self.fields] if isinstance(data, Mapping) else []
        if unknown := [name for name in unknown if name not in self.echoed_fields()]:
            message = _("Unknown field. Known: %s.") % ", ".join(self.fields)
            raise serializers.ValidationError({name.encode(errors="replace").decode(): [message] for name in unknown})
        return super().to_internal_value(data)

    def echoed_fields(self) -> set[str]:
        """The answer's own fields, so that a client may send back what it was given."""
        answer = self.context.get("answer")
        return set(answer().fields) if answer else set()


class PageQuery(serializers.Serializer):
    page = serializers.IntegerField(min_value=1, required=False)
    page_size = serializers.IntegerField(min_value=1, required=False, help_text="100 by default, at most 1,000.")


class Pages(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = MAX_PAGE_SIZE

    def get_next_link(self) -> str | None:
        return _at_our_address(super().get_next_link())

    def get_previous_link(self) -> str | None:
        return _at_our_address(super().get_previous_link())


def _at_our_address(url: str | None) -> str | None:
    """A proxy may leave the port out of the Host header, and the client would then send its token elsewhere."""
    if not (url and settings.ORIGIN):
        return url
    parts = urlsplit(url)
    return f"{settings.ORIGIN}{parts.path}?{parts.query}".removesuffix("?")


class Page(serializers.Serializer):
    count = serializers.IntegerField()
    next = serializers.CharField(allow_null=True)
    previous = serializers.CharField(allow_null=True)


def ordering_field(*keys: str) -> serializers.ChoiceField:
    return serializers.ChoiceField([*keys, *(f"-{key}" for key in keys)], required=False, help_text="`-` reverses.")


@cache
def page_of(item: type[serializers.Serializer], base: type[Page] = Page) -> type[serializers.Serializer]:
    return type(f"{item.__name__}Page", (base,), {"results": item(many=True)})


_DETAIL = inline_serializer("Refusal", {"detail": serializers.CharField()})
_ERRORS = {
    400: OpenApiResponse(OpenApiTypes.OBJECT, "Bad input: messages by field."),
    401: OpenApiResponse(_DETAIL, "No valid token or sign-in."),
    403: OpenApiResponse(_DETAIL, "The caller's role, the round's phase or a read-only token forbids it."),
    404: OpenApiResponse(_DETAIL, "No such thing, or the caller is not in the project."),
}
_WRITE_ERRORS = {
    409: OpenApiResponse(_DETAIL, "Not possible in the present state, such as a closed round."),
    413: OpenApiResponse(_DETAIL, "The body is larger than 20 MB."),
    415: OpenApiResponse(_DETAIL, "The body is not of the media type that the route takes."),
}


def documented(
    name: str, answer: Any = None, *, body: Any = None, query: Any = None, status: int = 200, also: Any = None
) -> Callable[[Any], Any]:
    """Describe a view method. `name` is its operation id, and the method's docstring its description."""

    def decorate(method: Any) -> Any:
        errors = _ERRORS if method.__name__ == "get" else _ERRORS | _WRITE_ERRORS
        responses = answer if isinstance(answer, dict) else {status if answer else 204: answer}
        return extend_schema(
            operation_id=name,
            summary=name.replace("_", " ").capitalize(),
            request=body,
            parameters=[query] if query else None,
            responses={**responses, **errors, **(also or {})},
        )(method)

    return decorate


@cache
def _validator(schema: type[serializers.Serializer], partial: bool, answer: Any) -> serializers.Serializer:
    """Shared between requests: building the fields costs more than validating, which leaves no state behind."""
    return schema(partial=partial, context={"answer": answer})


class Endpoint(APIView):
    @property
    def account(self) -> "User":
        return cast("User", self.request.user)

    def body(self, schema: type[serializers.Serializer], answer: Any = None) -> dict[str, Any]:
        meta = self.request.META
        # A PUT clears what it leaves out, and a chunked body that broke off before its first byte looks empty too.
        needs_body = self.request.method == "PUT" or "HTTP_TRANSFER_ENCODING" in meta
        if needs_body and not int(meta.get("CONTENT_LENGTH") or 0):
            message = _("The request has no body. Send a JSON object, or {} if it is meant to be empty.")
            raise serializers.ValidationError({"non_field_errors": [message]})
        if not isinstance(self.request.data, Mapping):
            raise serializers.ValidationError({"non_field_errors": [_("Send a JSON object.")]})
        return dict(_validator(schema, self.request.method == "PATCH", answer).run_validation(self.request.data))

    def query(self, schema: type[serializers.Serializer]) -> dict[str, Any]:
        # A plain dict, or DRF would read a missing boolean as an unticked check box.
        given = {key: value for key, value in self.request.query_params.dict().items() if value}
        return dict(_validator(schema, False, None).run_validation(given))

    def paged(self, items: Any, describe: Callable[[Any], Any], **extra: Any) -> Response:
        pages = Pages()
        page: list[Any] = pages.paginate_queryset(items, self.request) or []
        response = pages.get_paginated_response([describe(item) for item in page])
        response.data.update(extra)
        return response
