"""Many starts at once, as arrays, each with a step size of its own.

Steps are those of Dormand and Prince's method of order 5 or, for a stiff field, of Shampine and
Reichelt's Rosenbrock method of order 2. As in `chart`, a rate x·g is followed in log|x|.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.integrate import RK45

from models.budget import Budget
from models.field import Field, Trees
from models.language.calculus import jacobian
from models.language.codegen import array_function
from models.language.tree import apply, substitute, symbol
from models.values import Array

_METHOD: Any = RK45
_GAMMA = 1 / (2 + np.sqrt(2))


@lru_cache(maxsize=128)
def _trees(reduced: Trees, per_head: tuple[bool, ...], count: int) -> Trees:
    """Rates of the coordinates. The sign of each species is an extra parameter after `count`."""
    signs = [symbol(f"p{count + i}") for i in range(len(reduced))]
    states = {
        f"x{i}": signs[i] * apply("exp", symbol(f"x{i}"))
        for i, is_log in enumerate(per_head)
        if is_log
    }
    return substitute(reduced, states)


class Batch:
    """The lanes that are still running. `lanes` holds their places among the starts.

    Parameters of the field may be arrays with a value for each start. `floor` is the size, for each
    species, below which errors of a variable that is not in logarithms count as absolute.
    """

    def __init__(
        self, field: Field, starts: Array, rtol: float, floor: Array, budget: Budget
    ) -> None:
        self.field, self.rtol, self.floor, self.budget = field, rtol, floor, budget
        self.is_log = field.per_head[:, None]
        self.trees = _trees(field.reduced, tuple(field.per_head.tolist()), len(field.p))
        self.function = array_function(self.trees)
        self.lanes = np.arange(starts.shape[1])
        self.p = [*field.p, *np.sign(starts)]
        self.absent = (starts == 0) & self.is_log
        self.is_stiff = False
        with np.errstate(all="ignore"):
            self.u = np.where(
                self.is_log, np.log(np.where(self.absent, 1.0, np.abs(starts))), starts
            )
            self.t = np.zeros(len(self.lanes))
            self.rate = self._rates(self.t, self.u)
            speed = np.abs(self.rate / self._scale(self.u)).max(axis=0)
            self.h = np.where(speed > 0, 0.05 / speed, 1.0)

    def __len__(self) -> int:
        return len(self.lanes)

    def states(self, u: Array | None = None, lanes: Array | slice = slice(None)) -> Array:
        """The present states, or those that the coordinates `u` of some lanes stand for."""
        x = (self.u if u is None else u).copy()
        with np.errstate(over="ignore", invalid="ignore"):
            for i in np.flatnonzero(self.is_log):
                x[i] = self.p[len(self.field.p) + i][lanes] * np.exp(x[i])
        return x

    def keep(self, mask: Array) -> None:
        index = np.flatnonzero(mask)
        self.p = [value[index] if np.ndim(value) else value for value in self.p]
        for name in ("lanes", "t", "h", "u", "rate", "absent"):
            setattr(self, name, getattr(self, name).take(index, axis=-1))

    def _rates(self, t: Array, u: Array) -> Array:
        rates = self.function(t, u, self.p)
        rates[self.absent] = 0.0
        return rates

    def _scale(self, u: Array) -> Array:
        return np.where(self.is_log, 1.0, np.abs(u) + self.floor)

    def slopes(self) -> Array:
        """The Jacobian in the coordinates, with shape (species, species, lanes)."""
        n = self.field.n
        values = array_function(jacobian(self.trees, self.field.names))(
            self.t, self.u, self.p
        ).reshape(n, n, -1)
        return np.where(np.isfinite(values) & ~self.absent[:, None], values, 0.0)

    def check_stiffness(self) -> None:
        """Change to the implicit method if stability, not accuracy, is what keeps steps short."""
        damping = np.maximum(-np.trace(self.slopes()), 0.0)
        self.is_stiff |= bool(self.field.autonomous and np.median(self.h * damping) > 2.5)

    def step(self, until: Array | float = np.inf) -> Callable[[Array, Array | float], Array]:
        """Try a step in every lane. Returns a function that gives the coordinates of some lanes
        at a share of the step just taken, by Hermite's cubic."""
        self.budget.spend_on_arrays(
            6 * self.field.cost + 60 * self.field.n + 60, len(self) * (3 if self.is_stiff else 1)
        )
        with np.errstate(all="ignore"):
            h = np.minimum(self.h, until - self.t)
            new, rate, error, order = (
                self._rosenbrock(h) if self.is_stiff else self._dormand_prince(h)
            )
            error = np.abs(error / self._scale(self.u)).max(axis=0) / self.rtol
            good = error <= 1
            self.h = np.where(
                good & (h < self.h),
                self.h,
                h * np.fmin(np.fmax(0.85 * error ** (-1 / order), 0.2), 5.0),
            )
        old, old_rate, taken = self.u, self.rate, np.where(good, h, 0.0)
        self.u, self.rate, self.t = (
            np.where(good, new, old),
            np.where(good, rate, old_rate),
            self.t + taken,
        )
        return lambda lanes, share: _hermite(
            share, old[:, lanes], new[:, lanes], old_rate[:, lanes], rate[:, lanes], taken[lanes]
        )

    def _dormand_prince(self, h: Array) -> tuple[Array, Array, Array, int]:
        k = np.empty((7, *self.u.shape))
        k[0], flat = self.rate, k.reshape(7, -1)
        for s, (weights, c) in enumerate(
            [*zip(_METHOD.A[1:], _METHOD.C[1:], strict=True), (_METHOD.B, 1.0)], 1
        ):
            new = self.u + h * _weigh(weights[:s], flat).reshape(self.u.shape)
            k[s] = self._rates(self.t + c * h, new)
        return new, k[6], h * _weigh(_METHOD.E, flat).reshape(self.u.shape), 5

    def _rosenbrock(self, h: Array) -> tuple[Array, Array, Array, int]:
        identity = np.eye(self.field.n)
        matrices = np.nan_to_num(
            identity - np.moveaxis(_GAMMA * h * self.slopes(), 2, 0), posinf=0, neginf=0
        )
        matrices[~(np.abs(np.linalg.det(matrices)) > 1e-200)] = identity
        inverse = np.moveaxis(np.linalg.inv(matrices), 0, 2)
        k1 = (inverse * self.rate).sum(axis=1)
        middle = self._rates(self.t, self.u + h / 2 * k1)
        k2 = (inverse * (middle - k1)).sum(axis=1) + k1
        new = self.u + h * k2
        rate = self._rates(self.t, new)
        k3 = (inverse * (rate - (6 + np.sqrt(2)) * (k2 - middle) - 2 * (k1 - self.rate))).sum(
            axis=1
        )
        return new, rate, h / 6 * (k1 - 2 * k2 + k3), 3


def _weigh(weights: Sequence[float], stages: Array) -> Array:
    # Not a matrix product: BLAS would start threads, which a web worker cannot afford.
    return np.einsum("s,sl->l", weights, stages[: len(weights)])


def _hermite(
    share: Array | float, a: Array, b: Array, rate_a: Array, rate_b: Array, h: Array
) -> Array:
    bend = (1 - 2 * share) * (b - a) + (share - 1) * h * rate_a + share * h * rate_b
    return a + share * (b - a) + share * (share - 1) * bend
