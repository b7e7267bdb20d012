"""Whole diagrams of equilibria, in units of one `solve_ivp` run."""

from collections.abc import Iterator
from functools import partial

from scipy.integrate import solve_ivp

from benchmarks import peers
from benchmarks.measure import Result, cpu_times, versus
from models import CATALOG, bifurcations

CASES = [
    ("rosenzweig-macarthur", {}, "K", (0.2, 16.0)),
    ("halibut-crowding", {"mu": 2}, "C", (0.0, 0.1)),
    ("fish-sharks", {}, "b", (1e-8, 1e-3)),
    ("bazykin", {}, "delta", (0.0, 0.6)),
]


def run() -> Iterator[Result]:
    unit = partial(
        solve_ivp, peers.rates, (0, peers.T_END), peers.START, "DOP853", rtol=1e-8, atol=1e-10
    )
    for name, values, parameter, bounds in CASES:
        ours, theirs = cpu_times(
            partial(bifurcations, CATALOG[name].replace(**values), parameter, bounds), unit
        )
        yield Result(
            f"{name} in {parameter}, in solve_ivp runs",
            ours / theirs,
            versus(ours, theirs),
            at_most=3,
        )
