from django.urls import URLPattern, URLResolver, include, path
from django.views.decorators.cache import cache_control
from django.views.i18n import JavaScriptCatalog

from fmea_site import health
from fmea_site.api_docs import Schema, SchemaBrowser

api: list[URLPattern | URLResolver] = [
    path("schema/", Schema.as_view(), name="schema"),
    path("docs/", SchemaBrowser.as_view(url_name="api:schema"), name="docs"),
    path("", include("fmea_site.accounts.api")),
    path("", include("assessments.api.urls")),
    path("", include("scoring.api.urls")),
    path("", include("documents.api.urls")),
]

urlpatterns = [
    path("healthz", health.report, name="health"),
    path(
        "translations.js",
        cache_control(max_age=3600)(JavaScriptCatalog.as_view(packages=["assessments"])),
        name="translations",
    ),
    path("api/v1/", include((api, "api"))),
    path("", include("fmea_site.accounts.urls")),
    path("", include("assessments.views.urls")),
    path("", include("scoring.views.urls")),
    path("projects/<int:project_id>/", include("documents.views.urls")),
]

handler400 = "fmea_site.core.errors.bad_request"
handler403 = "fmea_site.core.errors.forbidden"
handler404 = "fmea_site.core.errors.not_found"
handler500 = "fmea_site.core.errors.server_error"
