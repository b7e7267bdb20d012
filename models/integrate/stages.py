"""Source lines for Runge–Kutta stages, shared by the generated kernels.

A kernel is one flat function on plain floats. For a few species that is ten or more times faster
than NumPy, whose cost per call dwarfs the arithmetic. In it `u0, u1, …` is the state at time
`now`, `h` the step, and `k2_0` the rate of species 0 at stage 2.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from models.field import Trees
from models.language.codegen import statements
from models.values import Array


@dataclass(frozen=True, eq=False)
class Stage:
    """One evaluation within a step, as a student would write it down."""

    name: str
    t: float
    state: Array
    rates: Array


def listed(prefix: str, n: int) -> str:
    """ "u0, u1," for packing and unpacking."""
    return " ".join(f"{prefix}{i}," for i in range(n))


def weighted(weights: Iterable[float], species: int) -> str:
    terms = [
        f"k{stage}_{species}" if weight == 1 else f"{float(weight)!r} * k{stage}_{species}"
        for stage, weight in enumerate(weights)
        if weight
    ]
    return f"({' + '.join(terms)})"


def advance(target: str, weights: Sequence[float], n: int) -> list[str]:
    if not any(weights):
        return [f"{target}{i} = u{i}" for i in range(n)]
    return [f"{target}{i} = u{i} + h * {weighted(weights, i)}" for i in range(n)]


def rates(trees: Trees, index: int, c: float) -> list[str]:
    """Lines that set stage `index` to the rates at the state `x0, x1, …` and time now + c·h."""
    clock = [f"t = now + {float(c)!r} * h"] if any("t" in tree.names for tree in trees) else []
    return clock + statements(trees, [f"k{index}_{i}" for i in range(len(trees))])


def stage(trees: Trees, index: int, weights: Sequence[float], c: float) -> list[str]:
    return advance("x", weights, len(trees)) + rates(trees, index, c)
