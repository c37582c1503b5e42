import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from fmea_site.core import turns
from fmea_site.long_work.routes import ROUTES
from tests.operations.processes import wait_until
from tests.permissions.routes import MATRIX


def test_places_go_in_order_and_whoever_cannot_even_wait_is_told_at_once(monkeypatch):
    monkeypatch.setattr(turns, "MOST_QUEUED", 3)
    places, order = turns.Places(1), []

    def work(number):
        with turns.working(places):
            order.append(number)

    with ThreadPoolExecutor(3) as pool, turns.working(places):
        for number in range(3):
            pool.submit(work, number)
            wait_until(lambda number=number: len(places._queue) > number, "it is queued")
        with pytest.raises(turns.Busy):
            places.take()
    assert order == [0, 1, 2]


def test_one_who_gives_up_waiting_takes_no_place_along(monkeypatch):
    monkeypatch.setattr(turns, "QUEUE_SECONDS", 0.01)
    places = turns.Places(1)
    with turns.working(places), pytest.raises(turns.Busy):
        places.take()
    places.take()


def test_one_who_waits_for_a_lock_leaves_the_place_to_others():
    places, lock, waiting = turns.Places(1), turns.lock_for("test"), threading.Event()

    def save():
        with turns.working(places):
            waiting.set()
            with turns.holding(turns.lock_for("test")):
                return "saved"

    with ThreadPoolExecutor(1) as pool:
        with turns.holding(lock):
            saving = pool.submit(save)
            waiting.wait()
            with turns.working(places):
                assert not saving.done()
        assert saving.result() == "saved"


def test_every_long_route_exists():
    assert [(method, name) for method, name in ROUTES if method.lower() not in MATRIX.get(name, ())] == []
