"""Equilibria as parameters vary, one face of the state space at a time.

On a face some species are absent and the growth rates of the others vanish. A branch that meets
another on an axis is then an ordinary curve in its own face, and so is the other.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.analysis import roots
from models.analysis.continuation import Tracer
from models.analysis.grids import spans_decades
from models.budget import Budget
from models.field import Field
from models.language.calculus import jacobian
from models.language.codegen import scalar_function
from models.language.tree import ZERO, substitute
from models.values import Array


@dataclass(frozen=True, eq=False)
class Face:
    """Its unknowns z are the species that are present, and then the parameters that vary."""

    field: Field
    parameters: tuple[int, ...]
    present: tuple[int, ...]

    @cached_property
    def unknowns(self) -> list[int]:
        return [*self.present, *range(self.field.n, self.field.n + len(self.parameters))]

    @cached_property
    def absent(self) -> list[int]:
        return [i for i in range(self.field.n) if i not in self.present]

    @cached_property
    def _lifted(self) -> Field:
        return self.field.lifted(self.parameters)

    @cached_property
    def _function(self) -> Callable[..., list[float]]:
        names = self._lifted.names
        trees = substitute(
            [self._lifted.reduced[i] for i in self.present], {names[i]: ZERO for i in self.absent}
        )
        return scalar_function(trees + jacobian(trees, tuple(names[i] for i in self.unknowns)))

    def system(self, z: Array) -> tuple[Array, Array]:
        m = len(self.present)
        values = np.array(
            self._function(0.0, dict(zip(self.unknowns, z.tolist(), strict=True)), self.field.p)
        )
        return values[:m], values[m:].reshape(m, len(z))

    def states(self, points: Array) -> Array:
        """All species, for points of shape (points, unknowns): shape (species, points)."""
        states = np.zeros((self.field.n, len(points)))
        states[list(self.present)] = points.T[: len(self.present)]
        return states

    def field_at(self, points: Array) -> Field:
        return self.field.varied(self.parameters, points.T[len(self.present) :])

    def test(self, name: str | int, points: Array) -> Array:
        """A function that changes sign at a bifurcation, at each of `points`.

        "fold": a real eigenvalue is zero. "hopf": two eigenvalues sum to zero. The index of an
        absent species: it can just invade. All lie between -1 and 1, and are zero within rounding.
        """
        field, x, present = self.field_at(points), self.states(points), list(self.present)
        with np.errstate(all="ignore"):
            if not isinstance(name, str):
                growth = field.reduced[name : name + 1]
                return np.nan_to_num(
                    field.evaluate(growth, x)[0] * 2e-16 / (field.noise(growth, x)[0] + 1e-300)
                )
            slopes = np.moveaxis(field.slopes(field.reduced, x)[np.ix_(present, present)], 2, 0)
            slopes[~np.isfinite(slopes)] = 0.0
            if name == "fold":
                noise = np.moveaxis(
                    field.noise(jacobian(field.reduced, field.names), x).reshape(
                        field.n, field.n, -1
                    )[np.ix_(present, present)],
                    2,
                    0,
                )
                weights = (
                    np.abs(x[present].T[:, None, :])
                    + 1e-3 * np.abs(x[present]).max(axis=0, initial=0.0)[:, None, None]
                    + 1e-100
                )
                sizes = ((np.abs(slopes) + noise / 2e-16) * weights).max(
                    axis=2, keepdims=True, initial=1e-300
                )
                return np.linalg.det(slopes * weights / sizes)
            values = np.linalg.eigvals(
                slopes * np.where(field.per_head[:, None], x, 1.0)[present].T[..., None]
            )
            a, b = (values[:, index] for index in np.triu_indices(len(present), 1))
            sums = (a + b) / (np.abs(a) + np.abs(b) + 1e-300)
            return np.nan_to_num(np.sign((sums / np.abs(sums)).prod(axis=1).real)) * np.abs(
                sums
            ).min(axis=1, initial=1.0)

    def smooth_test(self, name: str | int, z: Array) -> float:
        """A function with the sign of `test` that is smooth and quick, for finding its zero."""
        m = len(self.present)
        if not isinstance(name, str):
            return float(
                self.field_at(z[None]).evaluate(
                    self.field.reduced[name : name + 1], self.states(z[None])
                )[0, 0]
            )
        slopes = self.system(z)[1][:, :m]
        if name == "fold":
            return float(np.linalg.det(slopes))
        matrix = slopes * np.where(self.field.per_head[list(self.present)], z[:m], 1.0)[:, None]
        if m == 2:
            return float(matrix[0, 0] + matrix[1, 1])
        values = np.linalg.eigvals(matrix)
        return float(np.add.outer(values, values)[np.triu_indices(m, 1)].prod().real)

    def tracer(self, box: Array, typical: Array, budget: Budget) -> Tracer:
        """`box` has a row for each species and each parameter; `typical` a size for each species."""
        ranges = box[self.field.n :]
        floors = [
            0.0
            if spans_decades(each)
            else 0.03 * (each[1] - each[0])
            if each[0] == 0
            else each[1] - each[0]
            for each in ranges
        ]
        floor = np.concatenate([0.5 * typical, floors])
        return Tracer(
            self.system, box[self.unknowns], floor[self.unknowns], budget, 4 * self.field.cost
        )


def regular_roots(
    field: Field, parameters: tuple[int, ...], box: Array, values: Array
) -> tuple[roots.Roots, str]:
    """The isolated equilibria at each column of `values`, each once; and any doubt about them."""
    lifted, size = field.lifted(parameters), np.abs(box).max(axis=1)
    found = roots.find(lifted, box, values)
    matrices = (
        roots.face_jacobian(lifted, found.states, found.absent)[:, : field.n, : field.n]
        * size[: field.n]
    )
    is_regular = ~roots.is_singular(matrices, 1e-9)
    mantissa, exponent = np.frexp(found.states[:, is_regular])
    keys = np.vstack([found.absent[:, is_regular], mantissa.round(7), exponent])
    order = np.lexsort(keys)
    kept = np.flatnonzero(is_regular)[order[np.diff(keys[:, order], prepend=np.inf).any(axis=0)]]
    doubt = (
        ""
        if found.thorough
        else "The search could not rule out every part of the window, so there may be more branches."
    )
    if len(np.unique(found.states[-1, ~is_regular])) > len(np.unique(values[-1])) / 2:
        doubt = "Some equilibria are not isolated but form lines, or are double; those are not followed."
    return roots.Roots(found.states[:, kept], found.absent[:, kept], found.thorough), doubt


def typical_sizes(states: Array, box: Array) -> Array:
    return np.array(
        [
            np.median(np.abs(row[row != 0])) if row.any() else np.abs(bounds).max() / 10
            for row, bounds in zip(states, box, strict=False)
        ]
    )
