"""A web process's helpers, which are started when they are needed and ended when they are idle."""

import logging
import multiprocessing
import threading
import time
from collections.abc import Callable
from typing import Any

from fmea_site.core.turns import lock_for
from fmea_site.long_work.answering import answer_requests

logger = logging.getLogger(__name__)

MOST_HELPERS = 2
IDLE_SECONDS = 120

_free = threading.Semaphore(MOST_HELPERS)
_idle: list["Helper"] = []
_choosing = threading.Lock()


class Helper:
    def __init__(self) -> None:
        spawning = multiprocessing.get_context("spawn")
        self.pipe, far_end = spawning.Pipe()
        self.process = spawning.Process(target=answer_requests, args=(far_end,), name="long-work", daemon=True)
        self.process.start()
        far_end.close()
        self.used_at = time.monotonic()

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def ask(project_id: int, request: tuple[dict[str, Any], bytes], deliver: Callable[[Any], None]) -> None:
    """Delivers what the helper sends, and last None. A project gets one helper at a time, and leaves the other."""
    lock, helper = lock_for(("long work", project_id)), None
    lock.acquire()
    try:
        with _free:
            helper = _idle_helper() or Helper()
            helper.pipe.send(request)
            while (message := helper.pipe.recv()) is not None:
                deliver(message)
            helper.used_at = time.monotonic()
            with _choosing:
                _idle.append(helper)
    except (EOFError, OSError) as error:
        logger.error("The helper process for project %s has ended, perhaps for lack of memory: %r", project_id, error)
        if helper:
            helper.end()
    finally:
        lock.release()
        deliver(None)


def _idle_helper() -> Helper | None:
    end_idle_helpers()
    with _choosing:
        return _idle.pop() if _idle else None


def end_idle_helpers() -> None:
    """This also gives back the memory that a large file took."""
    with _choosing:
        for helper in list(_idle):
            if time.monotonic() - helper.used_at > IDLE_SECONDS or not helper.process.is_alive():
                _idle.remove(helper)
                helper.end()
