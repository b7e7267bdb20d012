"""Budgets count work, not seconds, so a result is the same on every machine and can be cached."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

# The unit is one floating-point operation in generated Python. This many take about a second.
SECOND = 40_000_000

# One NumPy call on a small array, and each further element of it, in the same unit.
ARRAY_CALL, ARRAY_ELEMENT = 40, 0.05


# Told whenever work is done, and whether a long job is beginning. A server can use that to pause
# or stop a job; the result of one that finishes does not depend on it.
overseer: ContextVar[Callable[[bool], None]] = ContextVar("overseer", default=lambda is_long: None)


@dataclass
class Budget:
    left: float

    def affords(self, unit_cost: float) -> int:
        return max(0, int(self.left // unit_cost))

    def spend(self, work: float) -> None:
        self.left -= work
        overseer.get()(False)

    def spend_on_arrays(self, calls: float, length: int) -> None:
        self.spend(calls * (ARRAY_CALL + ARRAY_ELEMENT * length))

    @contextmanager
    def at_most(self, work: float) -> Iterator["Budget"]:
        """A smaller budget for one part of the job. What it uses is taken from this one."""
        granted = min(work, self.left)
        part = Budget(granted)
        yield part
        self.left -= granted - part.left

    @property
    def spent(self) -> bool:
        return self.left <= 0
