import time
from concurrent.futures import ThreadPoolExecutor

from flask import Flask

from dashboard.serving import cache
from dashboard.serving.settings import Settings


def new_store(**settings):
    return cache.Store(Flask(__name__), Settings(**settings))


def test_thirty_at_once_compute_once():
    store, calls = new_store(), []

    def compute():
        calls.append(time.sleep(0.05))
        return b"view"

    with ThreadPoolExecutor(30) as pool:
        assert list(pool.map(lambda _: store.fetch("same", compute), range(30))) == [b"view"] * 30
    assert len(calls) == 1


def test_memory_is_bounded_and_the_oldest_goes_first():
    store = new_store(cache_megabytes=1)
    for k in range(30):
        store.fetch(str(k), lambda: bytes(100_000))
    assert store.fetch("29", lambda: b"again") != b"again"
    assert store.fetch("0", lambda: b"again") == b"again"
