"""Pauses the garbage collector, which otherwise searches a large file's million objects again and again."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# The collector is the process's. Only one thread pauses it at a time, so overlapping ones cannot keep it off.
_pausing = threading.Lock()


@contextmanager
def collecting_later() -> Iterator[None]:
    if not gc.isenabled() or not _pausing.acquire(blocking=False):
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
        _pausing.release()
