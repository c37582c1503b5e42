from django.urls import URLPattern, URLResolver, include, path

from scoring.views import cell, conflict, discuss, projector, ranking, rating, sheet

project: list[URLPattern | URLResolver] = [
    path("", include("scoring.views.planning.urls")),
    path("worksheet/sync/", sheet.sync, name="worksheet-sync"),
    path("rate/", rating.next_unrated, name="rate"),
    path("rate/<int:mode_id>/", rating.rate_mode, name="rate-mode"),
    path("rate/cards/", rating.cards, name="rate-cards"),
    path("ranking/", ranking.dashboard, name="ranking"),
    path("ranking/<int:mode_id>/", ranking.why, name="why"),
    path("compare/", ranking.compare, name="compare"),
    path("movement/", ranking.movement, name="movement"),
    path("settings/method/", ranking.choose_method, name="method"),
    path("conflicts/", conflict.heatmap, name="heatmap"),
    path("conflicts/<int:mode_id>/<factor:factor>/", cell.cell, name="cell"),
    path("discuss/", discuss.discuss, name="discuss"),
    path("agreement/", conflict.agreement, name="agreement"),
    path("projector/", projector.projector, name="projector"),
]

urlpatterns = [path("projects/<int:project_id>/", include(project))]
