"""Every branch of equilibria over a range of one parameter, and the special points on them."""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Literal

import numpy as np

from models.analysis import hopf
from models.analysis.continuation import Curve, Tracer
from models.analysis.faces import Face, regular_roots, typical_sizes
from models.analysis.grids import along, spans_decades
from models.analysis.stability import spectra
from models.budget import Budget
from models.errors import unknown
from models.field import Field
from models.values import Array, Findings, Frozen, named, read_only

PointKind = Literal["fold", "hopf", "branch"]

_SAMPLES = (np.arange(11) + 0.5819) / 11.2  # shares of the range; no round value is among them
_ZERO = 1e-11  # of a test function
_MOST_FACES = 64


@dataclass(frozen=True, eq=False)
class Point:
    kind: PointKind
    value: float
    state: Frozen[float]
    changes_stability: bool
    criticality: hopf.Criticality | None = None  # of a Hopf point
    period: float | None = None  # of the smallest cycles at a Hopf point
    species: str | None = None  # that appears or is lost, at a branch point on an axis


@dataclass(frozen=True, eq=False)
class Branch:
    """`branch["x"]` holds a species at each of the parameter's `values`, in order along the branch."""

    species: tuple[str, ...]
    values: Array
    states: Array  # shape (species, points)
    stable: Array
    neutral: Array  # nothing grows, but something does not decay: centers, and special points
    unfinished: tuple[int, ...]  # the ends, 0 or -1, at which it could not be followed on

    def __getitem__(self, name: str) -> Array:
        if name not in self.species:
            raise unknown("species", name, self.species)
        return self.states[self.species.index(name)]


@dataclass(frozen=True, eq=False)
class Traced:
    """A branch with the means to look between its points."""

    branch: Branch
    points: list[Point]
    face: Face
    tracer: Tracer
    curve: Array


def sample_values(bounds: tuple[float, float]) -> Array:
    shares = np.concatenate([[1e-4], _SAMPLES, [1 - 1e-4]])
    values = along(bounds, shares, spans_decades(bounds))
    return np.append(values, bounds[1] * np.array([1e-3, 6e-3])) if bounds[0] == 0 else values


def follow_branches(
    field: Field,
    species: tuple[str, ...],
    parameter: int,
    box: Array,
    values: Array,
    budget: Budget,
    coexisting: bool = False,
    finest: float | None = None,
) -> Findings[Traced]:
    """`box` has a last row for the parameter. Branches are sought at each of `values`.

    With `coexisting`, only those with every species are followed. `finest` is the size of the
    parameter below which steps in it no longer shrink.
    """
    seeds, doubt = regular_roots(field, (parameter,), box, values[None])
    typical = typical_sizes(seeds.states[: field.n], box)
    faces = np.unique(seeds.absent[: field.n], axis=1).T
    faces = faces[~faces.any(axis=1)] if coexisting else faces
    if len(faces) > _MOST_FACES:
        faces, doubt = (
            faces[np.argsort(faces.sum(axis=1), kind="stable")[:_MOST_FACES]],
            "There are too many branches; only those with the most species are followed.",
        )
    found = []
    for absent in faces:
        face = Face(field, (parameter,), tuple(np.flatnonzero(~absent).tolist()))
        tracer = face.tracer(box, typical, budget)
        tracer.floor[-1] = finest or tracer.floor[-1]
        own = seeds.states[face.unknowns][:, (absent == seeds.absent[: field.n].T).all(axis=1)].T
        found += [_examine(face, tracer, curve, species) for curve in tracer.trace_all(own)]
    if budget.spent or any(each.branch.unfinished for each in found):
        doubt = "Some branch could not be followed to its end."
    return Findings(found, doubt)


def _examine(face: Face, tracer: Tracer, curve: Curve, species: tuple[str, ...]) -> Traced:
    points = curve.points
    special: list[tuple[Array, str | int, bool]] = []
    names: list[str | int] = [*["fold", "hopf"][: len(face.present)], *face.absent]
    for name in names:
        test = partial(face.test, name)
        points, values = _with_dips(tracer, points, test)
        signed = np.flatnonzero(np.abs(values) > _ZERO)
        for before, after in reversed(list(pairwise(signed))):
            if (
                values[before] * values[after] < 0
                and after - before <= 2
                and not tracer.budget.spent
            ):
                a, b = points[before], points[after]
                z = tracer.locate(a, b, partial(face.smooth_test, name))
                is_turn = (z[-1] - a[-1]) * (b[-1] - z[-1]) <= 0
                if name == "fold" or abs(test(z[None])[0]) < 1e-6:  # else it jumps, as at a pole
                    special.append((z, name, is_turn))
                    points = np.vstack([points[: before + 1], z, points[after:]])
    real = spectra(face.field_at(points), face.states(points))[1].real
    stable, neutral = real.max(axis=1) < 0, real.max(axis=1) == 0
    found = []
    for z, name, is_turn in special:
        k = int((points == z).all(axis=1).argmax())
        changes = bool(stable[k - 1] != stable[k + 1] or neutral[k - 1] != neutral[k + 1])
        if point := _point(face, tracer, z, name, is_turn, changes, species):
            found.append(point)
            stable[k], neutral[k] = False, changes or neutral[k]
    ends = tuple(end for end in (0, -1) if (curve.stuck == points[end]).all(axis=1).any())
    values, states, stable, neutral = map(
        read_only, (points[:, -1].copy(), face.states(points), stable, neutral)
    )
    return Traced(
        Branch(species, values, states, stable, neutral, ends), found, face, tracer, points
    )


def _with_dips(tracer: Tracer, points: Array, test: partial[Array]) -> tuple[Array, Array]:
    """More points wherever the test nears zero and turns back, since two zeros may hide there."""
    values = test(points)
    for _ in range(8):
        a, b, c = values[:-2], values[1:-1], values[2:]
        is_dip = (
            (a * b > 0)
            & (b * c > 0)
            & (np.abs(b) <= np.minimum(np.abs(a), np.abs(c)))
            & (2 * np.abs(b) < np.abs(a + c) - 0.5 * np.abs(b))
        )
        dips = np.flatnonzero(is_dip & (np.abs(b) > _ZERO))[:8]
        if not len(dips):
            break
        segments = np.union1d(dips, dips + 1)
        points = np.insert(
            points,
            segments + 1,
            [tracer.between(points[k], points[k + 1], 0.5) for k in segments],
            axis=0,
        )
        values = test(points)
    return points, values


def _point(
    face: Face,
    tracer: Tracer,
    z: Array,
    name: str | int,
    is_turn: bool,
    changes: bool,
    species: tuple[str, ...],
) -> Point | None:
    state, value = named(species, face.states(z[None])[:, 0]), float(z[-1])
    if not isinstance(name, str):
        return Point("branch", value, state, changes, species=species[name])
    if name == "fold":
        return Point("fold" if is_turn else "branch", value, state, changes)
    field = face.field.varied(face.parameters, [value]).sliced(face.present, [0.0] * face.field.n)
    if not (pair := hopf.critical_pair(field.jacobian(z[:-1]))):
        return None
    sizes = np.where(field.per_head, np.abs(z[:-1]), tracer.scale(z)[:-1])
    return Point(
        "hopf", value, state, changes, hopf.criticality(field, z[:-1], sizes), 2 * np.pi / pair[0]
    )
