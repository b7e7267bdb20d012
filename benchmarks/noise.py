"""An ensemble of noisy paths, against a NumPy loop over a sample of them."""

from collections.abc import Iterator

import numpy as np

from benchmarks import peers
from benchmarks.measure import Result, cpu_times, versus
from models import CATALOG, ensemble


def run() -> Iterator[Result]:
    rng = np.random.default_rng(0)
    ours, sample = cpu_times(
        lambda: ensemble(CATALOG["lotka-volterra"], peers.T_END, 0.05, paths=1000, steps=2000),
        lambda: [peers.noisy_path(rng, 2000, 0.05) for _ in range(25)],
        rounds=7,
    )
    yield Result(
        "1,000 paths of 2,000 steps, times faster than a loop",
        40 * sample / ours,
        versus(ours, 40 * sample),
        20,
    )
