"""The plane around a window: its equilibria, and tests for an orbit having arrived at one.

What happens in a window is often decided outside it, so analyses look a good way beyond.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.linalg import solve_continuous_lyapunov

from models.analysis.equilibria import Equilibrium, find_equilibria
from models.analysis.window import landmarks
from models.field import Field
from models.model import Model
from models.values import Array, Findings, Mask

FAR = 1e6  # times the size of the surroundings: an orbit this far out is taken to be unbounded

_RINGS = np.geomspace(1e-7, 0.5, 60)
_AROUND = np.array([np.cos(np.linspace(0, 2 * np.pi, 96)), np.sin(np.linspace(0, 2 * np.pi, 96))])


@dataclass(frozen=True, eq=False)
class Trap:
    """An ellipse round a stable equilibrium that no orbit leaves: |shape·(x - center)| < 1."""

    center: Array
    shape: Array

    def holds(self, states: Array) -> Array:
        with np.errstate(all="ignore"):
            u, v = self.shape @ (states - self.center[:, None])
            return u * u + v * v < 1


@dataclass(frozen=True, eq=False)
class Landscape:
    field: Field
    box: Array  # the window
    surroundings: Array
    equilibria: Findings[Equilibrium]  # in the surroundings

    @cached_property
    def points(self) -> Array:
        return np.array([each.point for each in self.equilibria]).reshape(-1, 2).T

    @property
    def size(self) -> Array:
        return np.abs(self.surroundings).max(axis=1, keepdims=True)

    @cached_property
    def eternity(self) -> float:
        """A time far longer than anything here takes."""
        rates = np.abs(np.concatenate([[0.0], *(each.eigenvalues for each in self.equilibria)]))
        speeds = np.abs(
            self.field(self.box @ [[0.7, 0.4, 0.2], [0.3, 0.6, 0.8]]) / np.diff(self.box)
        )
        slowest = min(
            (rate for rate in [*rates, *speeds.ravel()] if 0 < rate < np.inf), default=1.0
        )
        return 1e7 / max(float(slowest), 1e-100)

    def is_far(self, states: Array) -> Mask:
        return (np.abs(states) > FAR * self.size).any(axis=0)

    @cached_property
    def traps(self) -> dict[int, dict[int, Trap]]:
        """For time forward (1) and backward (-1), the trap of each equilibrium that attracts."""
        found: dict[int, dict[int, Trap]] = {1: {}, -1: {}}
        for k, each in enumerate(self.equilibria[:60]):
            direction = 1 if each.stable else -1 if each.kind.startswith("unstable") else 0
            if direction and (trap := self._trap(each, direction)):
                found[direction][k] = trap
        return found

    def _trap(self, equilibrium: Equilibrium, direction: int) -> Trap | None:
        """The largest level set of the linearization's Lyapunov function on which it still falls."""
        center, field = equilibrium.point, self.field
        scale = np.where(center != 0, np.abs(center), np.diff(self.box)[:, 0])
        linear = direction * equilibrium.jacobian * scale / scale[:, None]
        weights, axes = np.linalg.eigh(
            solve_continuous_lyapunov(linear.T / np.abs(linear).max(), -np.eye(2))
        )
        if not weights[0] > 0:
            return None
        to_circle = (axes * np.sqrt(weights / weights[0])).T / scale
        offsets = np.linalg.solve(to_circle, _AROUND)[:, None, :] * _RINGS[:, None]
        states = center[:, None, None] + offsets
        outward = np.einsum("ij,jrk,ik->rk", to_circle, direction * field(states), _AROUND)
        is_beyond_axis = ((states < 0) & ((center == 0) & field.per_head)[:, None, None]).any(
            axis=0
        )
        falls = ((outward < 0) | (is_beyond_axis & np.isnan(outward))).all(axis=1)
        count = int(np.append(falls, False).argmin())
        return Trap(center, to_circle / _RINGS[count - 2]) if count >= 2 else None


def landscape(model: Model, box: Array) -> Landscape:
    return _landscape(model, tuple(box.ravel().tolist()))


@lru_cache(maxsize=16)
def _landscape(model: Model, corners: tuple[float, ...]) -> Landscape:
    field, box = Field.of(model), np.reshape(corners, (2, 2))
    known = np.hstack([box, landmarks(model), np.zeros((2, 1))])
    around = 1.5 * np.stack([known.min(axis=1), known.max(axis=1)], axis=1)
    return Landscape(field, box, around, find_equilibria(field, around, model.species))


def inside(states: Array, box: Array) -> Mask:
    margin = 1e-9 * np.diff(box)
    return ((states >= box[:, :1] - margin) & (states <= box[:, 1:] + margin)).all(axis=0)
