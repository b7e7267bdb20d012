"""How does the long run change as one parameter does?"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from models.analysis.branches import Branch, Point, follow_branches, sample_values
from models.analysis.cycle_branches import CycleBranch, follow_cycles
from models.analysis.window import box_of, checked_range, steady_field, whole_space
from models.budget import SECOND, Budget
from models.errors import unknown
from models.field import Field
from models.model import Model
from models.values import Array, Findings, Window


@dataclass(frozen=True, eq=False)
class Diagram:
    parameter: str
    branches: tuple[Branch, ...]
    points: tuple[Point, ...]  # in order of their values
    doubt: str  # why something may be missing; empty if nothing should be
    _model: Model = field(repr=False)
    _bounds: tuple[float, float] = field(repr=False)

    @cached_property
    def cycles(self) -> Findings[CycleBranch]:
        """The branches of limit cycles. They take longer, so they are followed on first use."""
        return follow_cycles(
            self._model, self.parameter, self._bounds, self.points, Budget(10 * SECOND)
        )


def bifurcations(
    model: Model, parameter: str, bounds: tuple[float, float], window: Window | None = None
) -> Diagram:
    """Every branch of equilibria in the window, with its folds, branch points and Hopf points.

    Without a window, equilibria of any size count, so long as no population in them is negative.
    """
    return diagram(
        model,
        parameter,
        bounds,
        None if window is None else box_of(model, window),
        Budget(8 * SECOND),
    )


def varying(model: Model, *parameters: str) -> tuple[Field, tuple[int, ...]]:
    """The field in which `parameters` can take any value, and their places among its parameters."""
    for name in parameters:
        if not isinstance(name, str) or name not in model.parameters:
            raise unknown("parameter", name, model.parameters)
    return steady_field(model, "equilibria", parameters), tuple(
        list(model.parameters).index(name) for name in parameters
    )


def diagram(
    model: Model, parameter: str, bounds: tuple[float, float], box: Array | None, budget: Budget
) -> Diagram:
    own, (index,) = varying(model, parameter)
    bounds = checked_range(bounds, parameter)
    box = np.vstack([whole_space(model) if box is None else box, bounds])
    found = follow_branches(own, model.species, index, box, sample_values(bounds), budget)
    points: list[Point] = []
    for point in sorted(
        (point for each in found for point in each.points), key=lambda point: point.value
    ):
        twin = next((k for k, other in enumerate(points) if _is_same(point, other, bounds)), None)
        if twin is None:
            points.append(point)
        else:  # the tip of a pitchfork is a turn of one branch, and a crossing on the other
            kept = point if points[twin].kind == "fold" else points[twin]
            points[twin] = replace(
                kept, changes_stability=point.changes_stability or points[twin].changes_stability
            )
    return Diagram(
        parameter, tuple(each.branch for each in found), tuple(points), found.doubt, model, bounds
    )


def _is_same(a: Point, b: Point, bounds: tuple[float, float]) -> bool:
    """Where two branches cross, both report the point."""
    first, second = (np.array(list(each.state.values())) for each in (a, b))
    is_near = np.abs(first - second) <= 1e-5 * np.abs(first).max() + 1e-9
    return (
        (a.kind == "hopf") == (b.kind == "hopf")
        and abs(a.value - b.value) <= 1e-7 * abs(a.value) + 1e-10 * (bounds[1] - bounds[0])
        and bool(is_near.all())
    )
