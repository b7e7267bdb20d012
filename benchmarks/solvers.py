"""One trajectory: our solvers against SciPy's and a NumPy loop."""

from collections.abc import Iterator
from functools import partial

from benchmarks import peers
from benchmarks.measure import Result, cpu_times, versus
from models import CATALOG, simulate
from models.values import Array

MODEL = CATALOG["lotka-volterra"]


def auto(rtol: float) -> Array:
    return simulate(MODEL, peers.T_END, rtol=rtol, times=peers.TIMES).states


def run() -> Iterator[Result]:
    jobs = [
        partial(solver, peers.tolerance_for(solver)) for solver in (auto, peers.dop853, peers.lsoda)
    ]
    errors = [f"{peers.error(job()):.1e}" for job in jobs]
    ours, dop853, lsoda = cpu_times(*jobs, rounds=40)
    yield Result(
        "auto, times faster than solve_ivp DOP853",
        dop853 / ours,
        f"{versus(ours, dop853)}; errors {errors[0]}, {errors[1]}",
        10,
    )
    yield Result(
        "auto, times faster than odeint",
        lsoda / ours,
        f"{versus(ours, lsoda)}; errors {errors[0]}, {errors[2]}",
        1,
    )
    ours, loop = cpu_times(
        lambda: simulate(MODEL, peers.T_END, "rk4", 0.001), lambda: peers.rk4_loop(50_000), rounds=5
    )
    yield Result(
        "RK4, 50,000 steps, times faster than a NumPy loop", loop / ours, versus(ours, loop), 12
    )
