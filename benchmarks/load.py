"""Real callback requests to gunicorn on loopback: updates a second, and a lecture hall.

Every loop here ends at a deadline. The clients share the machine with the server.
"""

import itertools
import random
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import psutil

from benchmarks import callbacks
from benchmarks.callbacks import Caller
from benchmarks.measure import Result
from benchmarks.servers import free_port, get, gunicorn

STUDENTS, PAUSE, LECTURE = 200, 2.0, 120.0  # seconds
_serial = itertools.count()


def _next_value() -> float:
    return 1.1 + 1e-7 * next(_serial)


def _update(page: str, a: float) -> dict[str, Any]:
    return callbacks.to_lab(page, callbacks.lotka_volterra(a))


def _throughput(port: int, body: Callable[[float], dict[str, Any]], seconds: float) -> float:
    def client(deadline: float) -> int:
        caller, done = Caller(port), 0
        while time.monotonic() < deadline:
            done += b"bdata" in caller.post(body(_next_value()))
        return done

    began = time.monotonic()
    with ThreadPoolExecutor(12) as pool:
        return sum(pool.map(client, [began + seconds] * 12)) / (time.monotonic() - began)


def _updates(ours: int, theirs: int) -> Iterator[Result]:
    for page, path, factor in (("series", "/", 5), ("phase", "/phase", 3)):
        jobs = [
            partial(_throughput, ours, partial(_update, page)),
            partial(_throughput, theirs, partial(callbacks.to_plain_app, page)),
        ]
        lab, plain = np.median(
            [[job(seconds) for job in jobs] for seconds in (1.0, 4.0, 4.0, 4.0)][1:], axis=0
        )
        yield Result(
            f"{path}, uncached updates a second, times a plain app's",
            lab / plain,
            f"{lab:.0f} against {plain:.0f}",
            factor,
        )


def _student(port: int, deadline: float, number: int) -> list[float]:
    """Each update's delay, or NaN for one that failed. Half are on each page; no value repeats."""
    caller, page, delays = Caller(port), ("series", "phase")[number % 2], []
    due = time.monotonic() + random.Random(number).uniform(0, PAUSE)
    while due < deadline:
        time.sleep(max(0.0, due - time.monotonic()))
        body, pauses = _update(page, _next_value()), (min(0.25 * 2**k, 2) for k in range(99))
        try:
            while b"busy" in (reply := caller.post(body))[:200] and time.monotonic() < due + 10:
                time.sleep(next(pauses))  # as a browser would; the wait counts as delay
            delays.append(time.monotonic() - due if b"bdata" in reply else np.nan)
        except OSError:
            delays.append(np.nan)
        due = max(due + PAUSE, time.monotonic())
    return delays


def _heavy_user(port: int, deadline: float) -> int:
    """Asks for the route to chaos, again and again. Returns the pieces of work that it got."""
    caller, pieces = Caller(port), 0
    while time.monotonic() < deadline:
        query, is_unfinished = f"model=hastings-powell&p.a1={4 + _next_value()}", True
        while is_unfinished and time.monotonic() < deadline:
            reply = caller.ask("bifurcations", query, stage=1)
            time.sleep(0.5 * ("busy" in reply))
            pieces, is_unfinished = (
                pieces + ("view" in reply),
                "busy" in reply or bool(reply["view"]["progress"]),
            )
    return pieces


def _lecture(
    port: int, workers: list[psutil.Process], seconds: float, heavy: int
) -> Iterator[Result]:
    deadline, memory = time.monotonic() + seconds, []
    with ThreadPoolExecutor(STUDENTS + heavy) as pool:
        jobs = [pool.submit(_heavy_user, port, deadline) for _ in range(heavy)]
        students = pool.map(partial(_student, port, deadline), range(STUDENTS))
        while time.monotonic() < deadline:
            memory.append(max(worker.memory_info().rss for worker in workers) / 1e6)
            time.sleep(1)
        delays = np.concatenate(list(students))
    median, high = 1e3 * np.nanpercentile(delays, [50, 95])
    name = f"{STUDENTS} students for {seconds:.0f} s" + f", {heavy} heavy jobs" * bool(heavy)
    detail = f"of {len(delays):,}; median {median:.0f} ms, 95th percentile {high:.0f} ms"
    detail += f"; {sum(job.result() for job in jobs)} heavy pieces" * bool(heavy)
    yield Result(f"{name}: errors", int(np.isnan(delays).sum()), detail, at_most=0)
    yield Result(
        "  largest worker, MB",
        max(memory),
        f"{memory[len(memory) // 2]:.0f} halfway, {memory[-1]:.0f} at the end",
        at_most=300,
    )


def run() -> Iterator[Result]:
    ours, theirs = free_port(), free_port()
    with gunicorn(ours) as server:
        with gunicorn(theirs, "benchmarks.plain_app:server"):
            for port in (ours, theirs):
                get(f"http://127.0.0.1:{port}/")
            yield from _updates(ours, theirs)
        workers = psutil.Process(server.pid).children()
        yield from _lecture(ours, workers, LECTURE, heavy=0)
        yield from _lecture(ours, workers, LECTURE / 3, heavy=2)
