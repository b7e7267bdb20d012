"""A solution between its steps: one polynomial a step, in the solver's own coordinates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from models.values import Array

_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(4)
CHEBYSHEV = (1 - np.cos(np.linspace(0, np.pi, 8))) / 2  # shares of a step at which to sample it
_TO_POWERS = np.linalg.inv(np.vander(CHEBYSHEV, increasing=True))


@dataclass(frozen=True, eq=False)
class Path:
    """Step k begins at `starts[k]`; its polynomial is in θ = (t - starts[k]) / widths[k].

    `coefficients` has shape (powers, species, steps). Where `signs` (species, steps) is not zero
    the polynomial gives log|x| and the entry is the sign of x.
    """

    starts: Array
    widths: Array
    coefficients: Array
    signs: Array
    end: float

    @staticmethod
    def of(starts: Array, widths: Array, coefficients: Array, signs: Sequence[int]) -> Path:
        per_step = np.repeat(np.array(signs, dtype=np.int8)[:, None], len(starts), axis=1)
        return Path(starts, widths, coefficients, per_step, float(starts[-1] + widths[-1]))

    @staticmethod
    def through(knots: Sequence[float], samples: Sequence[Array], signs: Sequence[int]) -> Path:
        """From each step's values at `CHEBYSHEV`, of shape (species, 8)."""
        values = np.array(samples).T
        coefficients = np.tensordot(_TO_POWERS, values - values[0], 1)
        coefficients[0] = values[0]
        return Path.of(np.array(knots[:-1]), np.diff(knots), coefficients, signs).until(knots[-1])

    @staticmethod
    def point(t: float, state: Sequence[float]) -> Path:
        coefficients = np.array(state, dtype=float)[None, :, None]
        return Path.of(np.array([t]), np.ones(1), coefficients, [0] * len(state)).until(t)

    @staticmethod
    def join(paths: Sequence[Path]) -> Path:
        if len(paths) == 1:
            return paths[0]
        powers = max(len(path.coefficients) for path in paths)
        padded = [np.zeros((powers, *path.signs.shape)) for path in paths]
        for target, path in zip(padded, paths, strict=True):
            target[: len(path.coefficients)] = path.coefficients
        return Path(
            np.concatenate([path.starts for path in paths]),
            np.concatenate([path.widths for path in paths]),
            np.concatenate(padded, axis=2),
            np.concatenate([path.signs for path in paths], axis=1),
            paths[-1].end,
        )

    def until(self, t: float) -> Path:
        kept = slice(max(1, int(np.searchsorted(self.starts, t))))
        return Path(
            self.starts[kept],
            self.widths[kept],
            self.coefficients[..., kept],
            self.signs[:, kept],
            t,
        )

    def __call__(self, times: Array) -> Array:
        """The states at `times`, with shape (species, times)."""
        step = np.maximum(np.searchsorted(self.starts, times, side="right") - 1, 0)
        theta = (times - self.starts[step]) / self.widths[step]
        *lower, value = self.coefficients.take(step, axis=2)
        signs = self.signs.take(step, axis=1)
        with np.errstate(all="ignore"):
            for coefficient in reversed(lower):
                value *= theta
                value += coefficient
            return np.where(signs, signs * np.exp(value), value)

    def at(self, t: float) -> Array:
        return self(np.array([t]))[:, 0]

    def zero(self, species: int, before: float, after: float) -> float:
        """When a species falls through zero between two times; one of them if it does not."""

        def value(t: float) -> float:
            return float(self.at(t)[species])

        if value(before) <= 0 or value(after) >= 0:
            return float(before if value(before) <= 0 else after)
        return float(brentq(value, before, after, xtol=1e-300, rtol=1e-14, disp=False))

    def times(self, per_step: int, low: float = 0.0, high: float = np.inf) -> Array:
        """Times that cut each step into `per_step` parts: dense where the solution is fast."""
        high = min(high, self.end)
        inner = self.starts[(self.starts > low) & (self.starts < high)]
        knots = np.concatenate([[max(low, self.starts[0])], inner, [high]])
        parts = knots[:-1, None] + np.diff(knots)[:, None] * (np.arange(per_step) / per_step)
        return np.unique(np.append(parts, high))

    def quadrature(self, low: float, high: float) -> tuple[Array, Array]:
        """Times and weights for a mean over [low, high], by Gauss's rule within the steps."""
        knots = self.times(max(1, min(16, 1000 // len(self.starts))), low, high)
        half = np.diff(knots)[:, None] / 2
        times = knots[:-1, None] + half * (1 + _GAUSS_NODES)
        return times.ravel(), (half * _GAUSS_WEIGHTS).ravel() / (high - low)

    def mean(self, low: float, high: float) -> Array:
        if high <= low:
            return self.at(low)
        times, weights = self.quadrature(low, high)
        return self(times) @ weights
