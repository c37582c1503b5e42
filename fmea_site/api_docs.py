from functools import cache
from typing import Any

from django.http import HttpResponse
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiYamlRenderer
from drf_spectacular.utils import extend_schema
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.settings import APISettings


class SchemaNegotiation(DefaultContentNegotiation):
    """The schema alone comes in two formats, chosen by Accept or by ?format=json."""

    settings = APISettings({"URL_FORMAT_OVERRIDE": "format"})  # type: ignore[assignment]


@cache
def openapi_schema() -> dict[str, Any]:
    """Built once: it takes most of a second, and anyone may ask for it."""
    return SchemaGenerator().get_schema(public=True)


@cache
def _schema_as_yaml() -> bytes:
    """Writing it takes as long again."""
    return bytes(OpenApiYamlRenderer().render(openapi_schema()))


class Schema(SpectacularAPIView):
    content_negotiation_class = SchemaNegotiation

    @extend_schema(exclude=True)
    def get(self, request: Request, *args: Any, **kwargs: Any) -> HttpResponse:
        if isinstance(renderer := request.accepted_renderer, OpenApiYamlRenderer):
            return HttpResponse(_schema_as_yaml(), content_type=f"{renderer.media_type}; charset={renderer.charset}")
        return Response(openapi_schema())


class SchemaBrowser(SpectacularSwaggerSplitView):
    """Swagger UI with no inline script or style, so that the content security policy holds here too."""

    template_name = "api_docs.html"
