"""Where do the populations stand still, and what happens nearby?"""

from dataclasses import dataclass

import numpy as np

from models.analysis import continua, roots
from models.analysis.stability import Kind, classify, linearize
from models.analysis.window import box_of, steady_field
from models.field import Field
from models.model import Model
from models.values import Array, Findings, Frozen, Window, named, read_only

_MOST = 4096  # twelve competitors can have this many
_MOST_CENTERS = 12  # that are each tested by following orbits


@dataclass(frozen=True, eq=False)
class Equilibrium:
    state: Frozen[float]
    kind: Kind
    jacobian: Array
    eigenvalues: Array  # by falling real part
    eigenvectors: Array  # column k belongs to eigenvalue k
    biological: bool  # no population in it is negative
    dimension: int = 0  # 1 for a line of equilibria, more for a surface; `state` is one point of it
    line: Array | None = None  # shape (points, species)

    @property
    def stable(self) -> bool:
        """Whether all nearby orbits converge to it."""
        return self.kind in ("stable", "stable node", "stable spiral")

    @property
    def trace(self) -> float:
        return float(self.eigenvalues.sum().real)

    @property
    def determinant(self) -> float:
        return float(self.eigenvalues.prod().real)

    @property
    def point(self) -> Array:
        return np.array(list(self.state.values()))


def equilibria(model: Model, window: Window | None = None) -> Findings[Equilibrium]:
    """All equilibria in the window, edges included, in order of their coordinates.

    A line of equilibria is one entry, of kind "degenerate", that has a `line`.
    """
    return find_equilibria(steady_field(model, "equilibria"), box_of(model, window), model.species)


def find_equilibria(field: Field, box: Array, species: tuple[str, ...]) -> Findings[Equilibrium]:
    size = np.diff(box)
    found, spreads = continua.separate(field, roots.find(field, box), box)
    alone = found.states[:, roots.distinct(field, found, size, _MOST)]
    states = np.hstack([alone, *(each.state[:, None] for each in spreads)])
    results, neutral = [], 0
    for k, linear in enumerate(linearize(field, states) if states.size else []):
        x, spread = states[:, k], spreads[k - alone.shape[1]] if k >= alone.shape[1] else None
        is_clear = bool((np.abs(linear.eigenvalues.real) > 0).all())
        neutral += not is_clear
        kind: Kind = "degenerate"
        if not spread and (is_clear or field.n == 1 or neutral <= _MOST_CENTERS):
            kind = classify(
                field, x, linear.eigenvalues, size[:, 0] if is_clear else _reach(x, states, size)
            )
        arrays = (
            read_only(each) for each in (linear.jacobian, linear.eigenvalues, linear.eigenvectors)
        )
        biological = bool(((x >= 0) | field.signed).all())
        extent = (spread.dimension, spread.line) if spread else (0, None)
        results.append(Equilibrium(named(species, x), kind, *arrays, biological, *extent))  # type: ignore[call-arg, arg-type]
    results.sort(key=lambda each: [float(f"{x:.9g}") for x in each.state.values()])
    return Findings(results, _doubt(found, len(results), len(spreads)))


def _reach(x: Array, states: Array, size: Array) -> Array:
    gaps = np.abs((states - x[:, None]) / size).max(axis=0)
    return size[:, 0] * gaps[gaps > 0].min(initial=0.5)


def _doubt(found: roots.Roots, count: int, spreads: int) -> str:
    if count >= _MOST or spreads >= continua.MOST_CONTINUA:
        return "There are too many equilibria to list them all. Choose a smaller window."
    if not found.thorough:
        return (
            "The search could not rule out every part of the window, so there may be more"
            " equilibria."
        )
    return ""
