"""/healthz: 503 when the database is dead; 200 with "degraded" when only results are late."""

from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.views.decorators.http import require_safe

from scoring.services.backlog import ranking_lag

LAGGING_AFTER_SECONDS = 10


@require_safe
def report(request: HttpRequest) -> JsonResponse:
    try:
        behind, seconds = ranking_lag()
    except Error:
        return JsonResponse({"status": "down", "database": "down", "queue": "unknown"}, status=503)
    lagging = seconds > LAGGING_AFTER_SECONDS
    return JsonResponse(
        {
            "status": "degraded" if lagging else "ok",
            "database": "ok",
            "queue": "lagging" if lagging else "ok",
            "rankings_behind": behind,
            "lag_seconds": round(seconds, 1),
        }
    )
