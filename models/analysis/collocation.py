"""A periodic orbit as a boundary value problem, which finds unstable orbits as easily as stable.

Time is scaled so that one period runs from 0 to 1. On each interval of a mesh the orbit is a cubic
that meets the equations at both ends and the middle (Hermite–Simpson, of order 4). The mesh is
moved to even out the error. Coordinates are those of `chart`, so deep troughs cost little.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from models.budget import Budget
from models.field import Field, Trees
from models.language.calculus import jacobian
from models.values import Array

_FEWEST, _MOST = 48, 700  # intervals
_DEFECT = 2e-6  # the error, in scaled coordinates, that the mesh is made for


@dataclass(frozen=True, eq=False)
class Loop:
    """A periodic orbit, or a direction in which to change one."""

    mesh: Array  # from 0 to 1
    u: Array  # shape (species, intervals): the point at 1 is the point at 0
    log_period: float
    value: float  # of the parameter

    @property
    def vector(self) -> Array:
        return np.append(self.u.T, [self.log_period, self.value])

    def with_vector(self, vector: Array) -> Loop:
        return Loop(
            self.mesh, vector[:-2].reshape(-1, len(self.u)).T, float(vector[-2]), float(vector[-1])
        )


@dataclass(frozen=True, eq=False)
class Collocation:
    field: Field
    trees: Trees  # the rates of the coordinates
    parameter: int
    budget: Budget

    def rates(self, loop: Loop, u: Array) -> Array:
        """By scaled time."""
        return np.exp(loop.log_period) * self.field.varied([self.parameter], [loop.value]).evaluate(
            self.trees, u
        )

    def _slopes(self, loop: Loop, u: Array) -> Array:
        """By the coordinates and, last, the parameter: shape (points, species, species + 1)."""
        trees = jacobian(self.trees, (*self.field.names, f"p{self.parameter}"))
        values = self.field.varied([self.parameter], [loop.value]).evaluate(trees, u)
        return np.exp(loop.log_period) * values.T.reshape(-1, len(u), len(u) + 1)

    def at(self, loop: Loop, times: Array, derivative: bool = False) -> Array:
        k = (np.searchsorted(loop.mesh, times, side="right") - 1).clip(0, len(loop.mesh) - 2)
        h, f = np.diff(loop.mesh)[k], self.rates(loop, loop.u)
        s, change = (times - loop.mesh[k]) / h, np.roll(loop.u, -1, 1)[:, k] - loop.u[:, k]
        left, right = h * f[:, k], h * np.roll(f, -1, 1)[:, k]
        square, cube = 3 * change - 2 * left - right, left + right - 2 * change
        return (
            (left + s * (2 * square + 3 * s * cube)) / h
            if derivative
            else loop.u[:, k] + s * (left + s * (square + s * cube))
        )

    def linearize(self, loop: Loop) -> tuple[Array, Array, Array, Array]:
        """Each interval's residual, and its slopes by the left point, the right, and the two scalars."""
        n, h = len(loop.u), np.diff(loop.mesh)
        u, f, j = loop.u, self.rates(loop, loop.u), self._slopes(loop, loop.u)
        u1, f1, j1 = np.roll(u, -1, 1), np.roll(f, -1, 1), np.roll(j, -1, 0)
        middle = (u + u1) / 2 + h / 8 * (f - f1)
        fm, jm = self.rates(loop, middle), self._slopes(loop, middle)
        residual, h, eye = u1 - u - h / 6 * (f + 4 * fm + f1), h[:, None, None], np.eye(n)
        a, b, m = j[..., :n], j1[..., :n], jm[..., :n]
        left, right = (
            -eye - h / 6 * (a + m @ (2 * eye + h / 2 * a)),
            eye - h / 6 * (b + m @ (2 * eye - h / 2 * b)),
        )
        g, g1, gm = (
            np.stack([rate.T, slope[..., n]], axis=2)
            for rate, slope in ((f, j), (f1, j1), (fm, jm))
        )
        return residual.T, left, right, -h / 6 * (g + g1 + 4 * gm + h / 2 * m @ (g - g1))

    def correct(self, guess: Loop, normal: Array, sizes: Array) -> tuple[Loop, Loop, int] | None:
        """Newton's method in the plane through `guess`: the orbit, the tangent, and iterations used.

        `sizes` are the units of the entries of a vector. The orbit may not slide along itself.
        """
        n, count = guess.u.shape
        index = np.arange(n * count).reshape(count, n)
        total, slide = (
            n * count + 2,
            (np.roll(guess.u, -1, 1) - np.roll(guess.u, 1, 1)).T.ravel() / sizes[:-2] ** 2,
        )
        scalars = np.broadcast_to([total - 2, total - 1], (count, 2))
        columns = np.broadcast_to(
            np.hstack([index, np.roll(index, -1, 0), scalars])[:, None], (count, n, 2 * n + 2)
        )
        rows = np.concatenate(
            [np.repeat(index, 2 * n + 2), np.repeat([total - 2, total - 1], total)]
        )
        columns = np.concatenate([columns.ravel(), np.tile(np.arange(total), 2)])
        borders = np.array([np.append(slide, [0, 0]), normal]) * sizes
        # Small, so that pivoting keeps them last.
        borders *= 1e-3 / np.abs(borders).max(axis=1, keepdims=True)
        loop, right = guess, np.zeros((total, 2))
        right[-1, 1] = 1.0
        for iteration in range(1, 9):
            self.budget.spend(40_000 + 120 * self.field.cost * n + count * n * (n + 2) * 30)
            with np.errstate(all="ignore"):
                residual, *blocks = self.linearize(loop)
                entries = (np.concatenate(blocks, axis=2) / sizes[:n, None]).ravel() * sizes[
                    columns[: -2 * total]
                ]
                right[:-2, 0] = (residual / sizes[:n]).ravel()
                try:
                    matrix = csc_array(
                        (np.append(entries, borders), (rows, columns)), shape=(total, total)
                    )
                    change, tangent = splu(matrix, permc_spec="NATURAL").solve(right).T
                except RuntimeError:
                    return None
            if not np.abs(change).max() < 1:
                return None
            loop = loop.with_vector(loop.vector - change * sizes)
            if np.abs(change).max() < 1e-6:
                return loop, loop.with_vector(tangent * sizes), iteration
        return None

    def remeshed(self, loop: Loop, tangent: Loop, sizes: Array) -> tuple[Loop, Loop] | None:
        """Both on a mesh that suits `loop`, or None if that would take too many intervals."""
        h = np.diff(loop.mesh)
        times = loop.mesh[:-1] + 0.21 * h
        with np.errstate(all="ignore"):
            defect = (
                np.abs(
                    (self.at(loop, times, derivative=True) - self.rates(loop, self.at(loop, times)))
                    / sizes[:, None]
                ).max(axis=0)
                * h
            )
        need = (np.nan_to_num(defect) / _DEFECT) ** 0.25 / h + _FEWEST / 3
        need = np.maximum(need, (np.roll(need, 1) + need + np.roll(need, -1)) / 3) * h
        if need.sum() > 2 * _MOST:
            return None
        count = int(np.clip(need.sum(), _FEWEST, _MOST))
        mesh = np.interp(
            np.linspace(0, need.sum(), count + 1), np.append(0, np.cumsum(need)), loop.mesh
        )
        moved = np.array([np.interp(mesh[:-1], loop.mesh[:-1], row, period=1) for row in tangent.u])
        return Loop(mesh, self.at(loop, mesh[:-1]), loop.log_period, loop.value), Loop(
            mesh, moved, tangent.log_period, tangent.value
        )

    def growth(self, loop: Loop) -> float:
        """The logarithm of the largest Floquet multiplier but the one along the orbit."""
        n, h = len(loop.u), np.diff(loop.mesh)
        if n == 2:
            traces = [
                np.trace(self._slopes(loop, u)[..., :2], axis1=1, axis2=2)
                for u in (loop.u, self.at(loop, loop.mesh[:-1] + h / 2))
            ]
            return float(h @ (traces[0] + np.roll(traces[0], -1) + 4 * traces[1]) / 6)
        _, left, right, _ = self.linearize(loop)
        flow = self.rates(loop, loop.u).T
        across = np.linalg.svd(flow[:, None, :])[2][:, 1:]  # the directions across the orbit
        product, logarithm = np.eye(n - 1), 0.0
        for step in (
            np.roll(across, -1, 0) @ np.linalg.solve(right, -left) @ across.transpose(0, 2, 1)
        ):
            product = step @ product
            logarithm += np.log(size := np.abs(product).max())
            product /= size
        return float(logarithm + np.log(np.abs(np.linalg.eigvals(product)).max() + 1e-300))
