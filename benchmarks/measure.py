"""Timing, and the form in which results are reported."""

import math
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Result:
    name: str
    value: float
    detail: str
    at_least: float = -math.inf
    at_most: float = math.inf

    @property
    def is_met(self) -> bool:
        return self.at_least <= self.value <= self.at_most

    def __str__(self) -> str:
        target = (
            f">= {self.at_least:.3g}"
            if self.at_least > -math.inf
            else f"<= {self.at_most:.3g}"
            if self.at_most < math.inf
            else ""
        )
        verdict = ("ok" if self.is_met else "MISS") if target else ""
        return f"  {verdict:4} {self.name:58} {self.value:8.3g} {target:8} {self.detail}"


def cpu_times(*jobs: Callable[[], object], rounds: int = 15) -> list[float]:
    """Each job's median CPU seconds. Jobs take turns, so that all feel the same disturbances."""
    samples: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds + 1):
        for job, taken in zip(jobs, samples, strict=True):
            began = time.process_time()
            job()
            taken.append(time.process_time() - began)
    return [statistics.median(taken[1:]) for taken in samples]  # the first round compiles


def versus(ours: float, theirs: float) -> str:
    return f"{ours * 1e3:,.1f} ms against {theirs * 1e3:,.1f} ms"
