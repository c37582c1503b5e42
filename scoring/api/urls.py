from django.urls import URLPattern, URLResolver, include, path

from scoring.api import results

project: list[URLPattern | URLResolver] = [
    path("", include("scoring.api.planning.urls")),
    path("ranking/", results.Ranking.as_view(), name="ranking"),
    path("stability/", results.Stability.as_view(), name="stability"),
    path("conflicts/", results.Conflicts.as_view(), name="conflicts"),
    path("discuss-next/", results.DiscussNext.as_view(), name="discuss-next"),
    path("agreement/", results.Agreement.as_view(), name="agreement"),
    path("comparison/", results.Comparison.as_view(), name="comparison"),
    path("movement/", results.Movement.as_view(), name="movement"),
    path("failure-modes/<int:mode_id>/explanation/", results.Explanation.as_view(), name="explanation"),
]

urlpatterns = [
    path("methods/", results.Methods.as_view(), name="methods"),
    path("projects/<int:project_id>/", include(project)),
]
