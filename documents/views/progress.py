"""Streams the steps of a long piece of work to the browser, one JSON object to a line."""

import json
import logging
import threading
from collections.abc import Callable, Iterator
from queue import Empty, SimpleQueue
from typing import Any

from django.db import InterfaceError, OperationalError, connections
from django.http import StreamingHttpResponse
from django.urls import get_script_prefix, set_script_prefix
from django.utils import translation
from django.utils.translation import gettext as _

from documents.services.importing.report import Progress
from fmea_site.core.errors import database_trouble

logger = logging.getLogger(__name__)

MEDIA_TYPE = "application/x-ndjson"
# A proxy may close a connection that stays silent.
_HEARTBEAT_SECONDS = 5


def streamed(work: Callable[[Progress], dict[str, Any]]) -> StreamingHttpResponse:
    """Lines of `{"step": ...}`, then what `work` returns.

    The work has a thread to itself. The server may drive or drop a response from any thread, so a transaction must
    never be open inside the generator; and this way a slow or vanished reader cannot hold the project's lock.
    """
    lines: SimpleQueue[dict[str, Any]] = SimpleQueue()
    language, prefix = translation.get_language(), get_script_prefix()

    def run() -> None:
        set_script_prefix(prefix)
        with translation.override(language):
            last = {"failure": _("The server failed. The cause is in its log.")}
            try:
                last = work(lambda step: lines.put({"step": step}))
            except (OperationalError, InterfaceError) as error:
                last = {"failure": database_trouble(error)}
            except Exception:
                logger.exception("An import failed")
            finally:
                connections.close_all()
                lines.put(last)

    def relay() -> Iterator[str]:
        while True:
            try:
                line = lines.get(timeout=_HEARTBEAT_SECONDS)
            except Empty:
                yield "\n"
                continue
            yield json.dumps(line) + "\n"
            if "step" not in line:
                return

    threading.Thread(target=run, name="import", daemon=True).start()
    return StreamingHttpResponse(relay(), content_type=MEDIA_TYPE, headers={"X-Accel-Buffering": "no"})
