"""Budgets count work, not seconds, so a result is the same on every machine and can be cached."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

# The unit is one floating-point operation in generated Python. This many take about a second.
SECOND = 40_000_000

# One NumPy call on a small array, and each further element of it, in the same unit.
ARRAY_CALL, ARRAY_ELEMENT = 40, 0.05


@dataclass
class Budget:
    left: float

    def affords(self, unit_cost: float) -> int:
        return max(0, int(self.left // unit_cost))

    def spend(self, work: float) -> None:
        self.left -= work

    def spend_on_arrays(self, calls: float, length: int) -> None:
        self.left -= calls * (ARRAY_CALL + ARRAY_ELEMENT * length)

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
