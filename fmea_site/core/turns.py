"""A web process works on only so many requests at once. One that has to wait for something else steps aside.

The server has a thread for each waiting request too, so waiting holds up nobody and uses no database connection.
"""

import threading
from collections import deque
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Protocol
from weakref import WeakValueDictionary

from django.db import OperationalError, close_old_connections, connection

# How many requests may wait: for a place to work in, and aside. Any more are told to try again.
MOST_QUEUED = 200
MOST_ASIDE = 100
QUEUE_SECONDS = 60
# Most waits are for another save, and are over before stepping aside would pay.
BRIEF_SECONDS = 0.1


class Busy(OperationalError):
    """There is no room to wait. Trying again may work."""


class Lock(Protocol):
    def acquire(self, blocking: bool = ..., timeout: float = ...) -> bool: ...
    def release(self) -> None: ...


class Places:
    """First come, first served. A semaphore would let a newcomer take the place of one who is just waking up."""

    def __init__(self, count: int) -> None:
        self._free = count
        self._queue: deque[threading.Event] = deque()
        self._guard = threading.Lock()

    def take(self, *, returning: bool = False) -> None:
        """Whoever is `returning` holds a lock that others wait for, so they go first and are never turned away."""
        with self._guard:
            if self._free:
                self._free -= 1
                return
            if len(self._queue) >= MOST_QUEUED and not returning:
                raise Busy("too many requests are waiting")
            called = threading.Event()
            (self._queue.appendleft if returning else self._queue.append)(called)
        if not called.wait(None if returning else QUEUE_SECONDS):
            with self._guard:
                if not called.is_set():
                    self._queue.remove(called)
                    raise Busy(f"a request has waited for {QUEUE_SECONDS} s")

    def give_back(self) -> None:
        with self._guard:
            if self._queue:
                self._queue.popleft().set()
            else:
                self._free += 1


class _ThisThread(threading.local):
    places: Places | None = None


_mine = _ThisThread()
_room_aside = threading.Semaphore(MOST_ASIDE)
_locks: WeakValueDictionary[Hashable, Lock] = WeakValueDictionary()
_making_lock = threading.Lock()


@contextmanager
def working(places: Places) -> Iterator[None]:
    places.take()
    _mine.places = places
    try:
        yield
    finally:
        _mine.places = None
        places.give_back()


@contextmanager
def aside() -> Iterator[None]:
    """Around a wait that needs no database. It does nothing outside a served request, or inside a transaction."""
    places = _mine.places
    if places is None or connection.in_atomic_block:
        yield
        return
    close_old_connections()  # a pooled one goes back
    if not _room_aside.acquire(blocking=False):
        raise Busy("too many requests are waiting for long work")
    _mine.places = None
    places.give_back()
    try:
        yield
    finally:
        places.take(returning=True)
        _mine.places = places
        _room_aside.release()


def lock_for(key: Hashable) -> Lock:
    """This process's one lock for `key`, for as long as anybody has it."""
    with _making_lock:
        return _locks.setdefault(key, threading.RLock())


@contextmanager
def holding(lock: Lock) -> Iterator[None]:
    if not lock.acquire(timeout=BRIEF_SECONDS):
        with aside():
            lock.acquire()
    try:
        yield
    finally:
        lock.release()
