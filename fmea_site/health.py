"""/healthz: 503 when nothing can be saved; 200 with "degraded" when only results are late."""

import shutil
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from typing import Any

from django.db import Error, connection, transaction
from django.http import HttpRequest, JsonResponse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from fmea_site.accounts.models import Attempt
from fmea_site.core import storage
from fmea_site.core.connections import borrowed_connection
from fmea_site.core.errors import database_trouble
from fmea_site.gateway import SERVED
from scoring.services.backlog import ranking_lag

LAGGING_AFTER_SECONDS = 10
PATIENCE_SECONDS = 2
FULL_BELOW_BYTES = 2**20

State = dict[str, Any]


class Probe:
    """A frozen database keeps the thread that asks it. So that is not the request's, and there is only one."""

    def __init__(self) -> None:
        self.state: Future[State] = Future()
        self.heard_at = time.monotonic()
        threading.Thread(target=self._run, name="health", daemon=True).start()

    def _run(self) -> None:
        try:
            with borrowed_connection(), connection.execute_wrapper(self._listen):
                state = _look()
            self.state.set_result(state)
        except Exception as error:
            self.state.set_exception(error)

    def _listen(self, execute: Callable[..., Any], *query: Any) -> Any:
        result = execute(*query)
        self.heard_at = time.monotonic()
        return result

    def wait(self) -> State:
        """The patience is for each query, so that a busy machine is not taken for a frozen database."""
        while (left := self.heard_at + PATIENCE_SECONDS - time.monotonic()) > 0:
            with suppress(TimeoutError):
                return self.state.result(left)
        return _down(_("The database has not answered for %s seconds.") % PATIENCE_SECONDS)


_starting = threading.Lock()
_latest: Probe | None = None


def _probe() -> Probe:
    global _latest
    with _starting:
        if _latest is None or _latest.state.done():
            _latest = Probe()
        return _latest


@require_safe
def report(request: HttpRequest) -> JsonResponse:
    state = _probe().wait() if SERVED in request.META else _look()
    return JsonResponse(state, status=200 if state["database"] == "ok" else 503)


def _look() -> State:
    try:
        behind, seconds = ranking_lag()
        fault = _storage_fault()
    except Error as error:
        return _down(database_trouble(error))
    lagging = seconds > LAGGING_AFTER_SECONDS
    state = {
        "status": "degraded" if lagging else "ok",
        "database": "ok",
        "queue": "lagging" if lagging else "ok",
        "rankings_behind": behind,
        "lag_seconds": round(seconds, 1),
    }
    return state | {"status": "read_only", "database": fault, "detail": storage.CAUSES[fault]} if fault else state


def _down(detail: str) -> State:
    return {"status": "down", "database": "down", "queue": "unknown", "detail": detail}


def _storage_fault() -> str | None:
    """A small write may still fit where a save does not, so a save that failed a moment ago counts too."""
    if connection.vendor == "sqlite":  # where a trial write would have to wait for any import
        if shutil.disk_usage(Path(connection.settings_dict["NAME"]).parent).free < FULL_BELOW_BYTES:
            return storage.FULL
    else:
        try:
            with transaction.atomic():
                Attempt.objects.create(key="health").delete()
        except Error as error:
            if not storage.note_fault(error):
                raise
    return storage.recent_fault()
