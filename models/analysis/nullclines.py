"""Where does each species stop growing?

A rate is put over one denominator and split into factors, and each factor is contoured alone. So
branches that cross stay apart, a squared factor is found though it never changes sign, and a pole
is not in the picture at all. Every vertex is then moved onto the true curve, and dropped if the
rate does not vanish there.
"""

import numpy as np
from contourpy import LineType, contour_generator

from models.analysis.window import box_of, planar_field
from models.field import Field
from models.language.calculus import derivatives, jacobian
from models.language.factoring import fraction, vanishing_factors
from models.language.tree import ONE, ZERO, Node, symbol
from models.model import Model
from models.values import Array, Frozen, Window, read_only

_CELLS = 96
_REFINEMENTS = 40


def nullclines(model: Model, window: Window | None = None) -> Frozen[tuple[Array, ...]]:
    """For each of two species, the curves on which its rate is zero, each of shape (points, 2)."""
    field, box = planar_field(model, "nullclines"), box_of(model, window)
    return Frozen({name: find_nullclines(field, box, i) for i, name in enumerate(model.species)})


def find_nullclines(field: Field, box: Array, species: int) -> tuple[Array, ...]:
    rate = field.reduced[species]
    if rate is ZERO:  # zero everywhere: there is no curve to draw
        return ()
    axis = (symbol(field.names[species]),) if field.growth[species] else ()
    lines: list[Array] = []
    for factor in dict.fromkeys(axis + vanishing_factors(rate)):
        if factor.op == "name" and factor.name in field.names:
            lines += _axis(field, box, field.names.index(factor.name), species)
        elif factor.names & set(field.names):
            lines += _contours(field, box, factor, fraction(rate)[1])
    if not axis and (
        own := _axis(field, box, species, species)
    ):  # as with sqrt(x), which is no factor
        lines = own + [
            piece
            for line in lines
            for piece in _pieces(line.T, np.abs(line[:, species]) > 1e-12 * np.ptp(box[species]))
        ]
    return tuple(read_only(line) for line in lines)


def _axis(field: Field, box: Array, zero: int, species: int) -> list[Array]:
    if not box[zero, 0] <= 0 <= box[zero, 1]:
        return []
    points = np.zeros((2, _CELLS + 1))
    points[1 - zero] = np.linspace(box[1 - zero, 0], box[1 - zero, 1], _CELLS + 1)
    near = points.copy()
    near[zero] = 1e-200  # x·log(x) has no value at zero, but tends to it
    on_axis = field(points)[species]
    vanishes = (on_axis == 0) | (np.isnan(on_axis) & (np.abs(field(near)[species]) < 1e-20))
    return _pieces(points, vanishes)


def _ticks(low: float, high: float) -> Array:
    """Even ticks, and finer ones toward zero, where curves bend on the scale of a low population."""
    ticks = np.linspace(low, high, _CELLS + 1)
    fine = (high - low) / _CELLS * np.array([0.5, 0.2, 0.05, 1e-2, 1e-3, 1e-5])
    extra = np.concatenate([-fine, fine])
    return np.union1d(ticks, extra[(extra > low) & (extra < high)])


def _contours(field: Field, box: Array, factor: Node, denominator: Node) -> list[Array]:
    slopes = jacobian((factor,), field.names)
    if denominator is ONE and not any(slope.names & set(field.names) for slope in slopes):
        return _straight(box, *field.evaluate((*slopes, factor), np.zeros(2)))
    x, y = _ticks(*box[0]), _ticks(*box[1])
    grid = np.array(np.meshgrid(x, y))
    values = field.evaluate((factor,), grid)[0]
    lines = _touching(field, factor, grid, values) or _level_zero(field, factor, grid, values)
    if not lines:
        return []
    points = np.hstack(lines)
    good = _vanishes(field, factor, points, box) & ~_vanishes(field, denominator, points, box)
    ends = np.cumsum([line.shape[1] for line in lines])[:-1]
    return [
        piece
        for line, keep in zip(lines, np.split(good, ends), strict=True)
        for piece in _pieces(line, keep)
    ]


def _straight(box: Array, a: float, b: float, c: float) -> list[Array]:
    """The line a·x + b·y + c = 0, from edge to edge."""
    if abs(a) * np.ptp(box[0]) > abs(b) * np.ptp(box[1]):
        return [line[:, ::-1].copy() for line in _straight(box[::-1], b, a, c)]
    if not (b and np.isfinite(a + b + c)):
        return []
    ends = np.sort(-(c + b * box[1]) / a).clip(*box[0]) if a else box[0]
    x = np.linspace(ends[0], ends[1], _CELLS + 1)
    y = -(c + a * x) / b
    return _pieces(
        np.array([x, y.clip(*box[1])]), np.abs(y - box[1].mean()) <= np.ptp(box[1]) * (0.5 + 1e-12)
    )


def _level_zero(field: Field, tree: Node, grid: Array, values: Array) -> list[Array]:
    """The curves across which `tree` changes sign, each of shape (2, points)."""
    finite = values[np.isfinite(values)]
    if not finite.size or finite.min() > 0 or finite.max() < 0 or not finite.any():
        return []
    oriented = values if finite.max() > 0 else -values  # so that a zero along the edge counts
    generator = contour_generator(
        z=np.ma.masked_invalid(oriented), line_type=LineType.Separate, corner_mask=False
    )
    lines = [np.asarray(line).T for line in generator.lines(0.0)]
    if not lines:
        return []
    cells = np.hstack(lines)  # in units of the grid, so each vertex names the edge that it is on
    cells = np.where(np.abs(cells - cells.round()) < 1e-9, cells.round(), cells)
    (j0, i0), (j1, i1) = np.floor(cells).astype(int), np.ceil(cells).astype(int)
    points = _on_edges(
        field, tree, grid[:, i0, j0], grid[:, i1, j1], values[i0, j0], values[i1, j1]
    )
    return np.split(points, np.cumsum([line.shape[1] for line in lines])[:-1], axis=1)


def _on_edges(field: Field, tree: Node, a: Array, b: Array, fa: Array, fb: Array) -> Array:
    """The zero between each `a` and `b`, by the Illinois form of false position."""
    close = 1e-11 * np.maximum(np.abs(fa), np.abs(fb))
    with np.errstate(all="ignore"):
        for _ in range(_REFINEMENTS):
            c = b + (a - b) * np.where(fb == fa, 0.0, fb / (fb - fa))
            fc = field.evaluate((tree,), c)[0]
            flipped = fc * np.sign(fb) < 0
            a, fa, b, fb = np.where(flipped, b, a), np.where(flipped, fb, fa / 2), c, fc
            if not ((np.abs(fc) > close) & (a != b).any(axis=0)).any():
                break
    return b


def _touching(field: Field, factor: Node, grid: Array, values: Array) -> list[Array]:
    """Floors of valleys, along which a square that is written out, y² - 2y + 1, touches zero."""
    rounding = 1e-12 * np.abs(values[np.isfinite(values)]).max(initial=0.0)
    if (values > rounding).any() and (values < -rounding).any():
        return []
    best: list[Array] = []
    for name in field.names:
        slope = derivatives((factor,), name)[0]
        floors = _level_zero(field, slope, grid, field.evaluate((slope,), grid)[0])
        zero = [
            np.abs(field.evaluate((factor,), line)[0]) <= 1e3 * field.noise((factor,), line)[0]
            for line in floors
        ]
        found = [
            piece.T
            for line, keep in zip(floors, zero, strict=True)
            for piece in _pieces(line, keep)
        ]
        best = max(best, found, key=lambda lines: sum(line.shape[1] for line in lines))
    return best


def _vanishes(field: Field, tree: Node, points: Array, box: Array) -> Array:
    """Whether `tree` is zero at each point, as opposed to jumping across zero there."""
    if not tree.names & set(field.names):
        return np.zeros(points.shape[1], bool)
    value = np.abs(field.evaluate((tree,), points)[0])
    slope = np.nan_to_num(np.abs(field.slopes((tree,), points)[0]), posinf=0.0)
    nearby = 1e-8 * (slope * np.minimum(np.diff(box), np.abs(points) + 1e-3 * np.diff(box))).sum(
        axis=0
    )
    return value <= nearby + 1e3 * field.noise((tree,), points)[0]


def _pieces(points: Array, keep: Array) -> list[Array]:
    """The runs of kept points that are more than a single spot, each of shape (points, 2)."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], keep, [0]])))
    runs = (points[:, begin:end].T for begin, end in edges.reshape(-1, 2))
    return [run.copy() for run in runs if (run != run[0]).any()]
