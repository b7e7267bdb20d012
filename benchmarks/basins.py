"""The basin of the halibut under a quota: speed against a loop, and growth with the grid."""

import itertools
import tracemalloc
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks import peers
from benchmarks.measure import Result, cpu_times, versus
from models import CATALOG, basins
from models.analysis.basins import Basins

WINDOW = {"x": (0.032, 1.5), "y": (0.53, 52.0)}
_quotas = (0.045 + 1e-14 * k for k in itertools.count())  # so that nothing is remembered


def basin(resolution: int) -> Basins:
    return basins(CATALOG["halibut-crowding"].replace(mu=2, C=next(_quotas)), WINDOW, resolution)


def peak_memory(resolution: int) -> int:
    tracemalloc.start()
    basin(resolution)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def run() -> Iterator[Result]:
    found = basin(70)
    rows, columns = np.random.default_rng(0).integers(70, size=(2, 100))
    starts = np.array([found.columns[columns], found.rows[rows]]).T
    survives = [found.fates[label].kind == "equilibrium" for label in found.labels[rows, columns]]
    assert survives == [peers.quota_fate(start) for start in starts]
    ours, large, sample = cpu_times(
        partial(basin, 70),
        partial(basin, 300),
        lambda: [peers.quota_fate(start) for start in starts],
        rounds=5,
    )
    loop, growth = sample * 49, (300 / 70) ** 2
    yield Result(
        "70 x 70 basin, times faster than a solve_ivp loop", loop / ours, versus(ours, loop), 300
    )
    yield Result(
        "time per start, 300 x 300 over 70 x 70",
        large / ours / growth,
        versus(large, ours),
        at_most=1,
    )
    small_peak, large_peak = peak_memory(70), peak_memory(300)
    detail = f"{large_peak / 1e6:.1f} MB against {small_peak / 1e6:.1f} MB"
    yield Result(
        "memory per start, 300 x 300 over 70 x 70",
        large_peak / small_peak / growth,
        detail,
        at_most=1,
    )
