"""Where in the plane of two parameters do folds, Hopf points and branch points lie?"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from models.analysis import hopf
from models.analysis.bifurcations import diagram, varying
from models.analysis.branches import Point, PointKind
from models.analysis.continuation import Tracer
from models.analysis.faces import Face, typical_sizes
from models.analysis.grids import along, spans_decades
from models.analysis.window import whole_space
from models.budget import Budget
from models.model import Model
from models.values import Array, Findings

_CUTS = np.array([0.07, 0.46, 0.91])  # shares of each range at which a diagram gives seeds


@dataclass(frozen=True, eq=False)
class BifurcationCurve:
    kind: PointKind
    points: Array  # shape (points, 2); NaN where a Hopf curve goes on as one of neutral saddles


def bifurcation_curves(
    model: Model, names: tuple[str, str], ranges: Array, budget: Budget
) -> Findings[BifurcationCurve]:
    field, indices = varying(model, *names)
    seeds: dict[tuple[tuple[int, ...], str | int], list[Array]] = {}
    for k in (0, 1):
        for other in along(ranges[1 - k], _CUTS, spans_decades(ranges[1 - k])).tolist():
            with budget.at_most(budget.left / 6) as part:
                points = diagram(
                    model.replace(**{names[1 - k]: other}), names[k], tuple(ranges[k]), None, part
                ).points
            for point in points:
                state = np.array(list(point.state.values()))
                present = tuple(np.flatnonzero((state != 0) | ~field.per_head).tolist())
                values = [other, point.value] if k else [point.value, other]
                seeds.setdefault((present, _test_of(point, model)), []).append(
                    np.append(state[list(present)], values)
                )
    found, box = [], np.vstack([whole_space(model), ranges])
    for (present, test), starts in seeds.items():
        face = Face(field, indices, present)
        plain = face.tracer(box, typical_sizes(face.states(np.array(starts)), box), budget)
        tracer = replace(
            plain,
            system=partial(_system, face, test, plain),
            cost=plain.cost + 2500 * len(starts[0]),
            tolerance=1e-6,
        )
        kind: PointKind = "hopf" if test == "hopf" else "fold" if test == "fold" else "branch"
        for curve in tracer.trace_all(starts):
            is_true = [kind != "hopf" or _oscillates(face, z) for z in curve.points]
            found.append(
                BifurcationCurve(
                    kind, np.where(np.array(is_true)[:, None], curve.points[:, -2:], np.nan)
                )
            )
    return Findings(
        found, "Some curves could not be followed to their end." if budget.spent else ""
    )


def _test_of(point: Point, model: Model) -> str | int:
    """A crossing that is not on an axis has a zero eigenvalue, as a fold has."""
    return (
        model.species.index(point.species)
        if point.species
        else "hopf"
        if point.kind == "hopf"
        else "fold"
    )


def _system(face: Face, test: str | int, plain: Tracer, z: Array) -> tuple[Array, Array]:
    """The equilibrium's equations and the test, whose slopes are central differences."""
    values, slopes = face.system(z)
    nudges = np.diag(1e-6 * plain.scale(z))
    row = [
        (face.smooth_test(test, z + nudge) - face.smooth_test(test, z - nudge)) / (2 * nudge.sum())
        for nudge in nudges
    ]
    return np.append(values, face.smooth_test(test, z)), np.vstack([slopes, row])


def _oscillates(face: Face, z: Array) -> bool:
    matrix = face.field_at(z[None]).jacobian(face.states(z[None]))[..., 0][
        np.ix_(face.present, face.present)
    ]
    return bool(np.isfinite(matrix).all() and hopf.critical_pair(matrix))
