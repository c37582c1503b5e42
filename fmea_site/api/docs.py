from drf_spectacular.views import SpectacularSwaggerSplitView
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.settings import APISettings


class SchemaNegotiation(DefaultContentNegotiation):
    """The schema alone comes in two formats, chosen by Accept or by ?format=json."""

    settings = APISettings({"URL_FORMAT_OVERRIDE": "format"})  # type: ignore[assignment]


class SchemaBrowser(SpectacularSwaggerSplitView):
    """Swagger UI with no inline script or style, so that the content security policy holds here too."""

    template_name = "api_docs.html"
