"""The server's CPU for one uncached update, from request to response."""

import itertools
from collections.abc import Iterator
from functools import partial

from app import server
from benchmarks import callbacks, plain_app
from benchmarks.measure import Result, cpu_times, versus

_values = (1.1 + 1e-6 * k for k in itertools.count())  # never the same twice


def _update_lab(page: str) -> None:
    response = server.test_client().post(
        callbacks.ADDRESS, json=callbacks.to_lab(page, callbacks.lotka_volterra(next(_values)))
    )
    assert b"bdata" in response.data


def _update_plain_app(page: str) -> None:
    response = plain_app.server.test_client().post(
        callbacks.ADDRESS, json=callbacks.to_plain_app(page, next(_values))
    )
    assert b"bdata" in response.data


def run() -> Iterator[Result]:
    for page, path, share in (("series", "/", 1 / 5), ("phase", "/phase", 1 / 3)):
        ours, theirs = cpu_times(
            partial(_update_lab, page), partial(_update_plain_app, page), rounds=60
        )
        yield Result(
            f"{path}, share of a plain Dash callback's CPU",
            ours / theirs,
            versus(ours, theirs),
            at_most=share,
        )
