"""The part of the state space to look at: the user's window checked, or a sensible one chosen."""

import math
from collections.abc import Collection, Mapping
from functools import lru_cache

import numpy as np

from models.analysis import roots
from models.budget import SECOND, Budget
from models.errors import InputError, finite, unknown
from models.field import Field
from models.integrate import adaptive
from models.model import Model
from models.values import Array, Window, read_only

_MARGIN = 1.15
_ROUND = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)


def steady_field(model: Model, what: str, varying: Collection[str] = ()) -> Field:
    field = Field.of(model, varying)
    if not field.autonomous:
        raise InputError(
            f"These equations depend on time, so they have no fixed {what}. Replace t by a"
            " parameter to freeze them."
        )
    return field


def planar_field(model: Model, what: str) -> Field:
    field = steady_field(model, what)
    if field.n != 2:
        raise InputError(
            f"{what.capitalize()} need a model of two species; this one has {field.n}."
        )
    return field


def checked_range(bounds: object, name: str) -> tuple[float, float]:
    if (
        isinstance(bounds, str)
        or not isinstance(bounds, (tuple, list, np.ndarray))
        or len(bounds) != 2
    ):
        raise InputError(f"The range of {name} must be a pair (low, high).")
    low, high = (finite(bound, f"Each end of the range of {name}") for bound in bounds)
    if not low < high:
        raise InputError(
            f"The range of {name} must go from low to high, not from {low:g} to {high:g}."
        )
    if not 1e-100 < high - low < 1e100 or high - low < 1e-12 * abs(high):
        raise InputError(
            f"The range of {name}, {low:g} to {high:g}, is too narrow or too wide to compute with."
        )
    return low, high


def box_of(model: Model, window: Window | None) -> Array:
    """The window as an array of shape (species, 2). Species that it leaves out get their default."""
    if window is None:
        return default_box(model)
    if not isinstance(window, Mapping):
        raise InputError('A window is a mapping such as {"x": (0, 20), "y": (0, 8)}.')
    for name in window:
        if name not in model.start:
            raise unknown("species", name, model.species)
    box = np.empty((len(window), 2)) if len(window) == len(model.start) else default_box(model)
    for name, bounds in window.items():
        box[model.species.index(name)] = checked_range(bounds, name)
    return box


def default_box(model: Model) -> Array:
    """A window that holds the start, the orbit from it, and the equilibria."""
    field, start = Field.of(model), tuple(model.start.values())
    path = adaptive.solve(field, start, default_span(model), Budget(SECOND / 20), rtol=1e-6).path
    return box_around(model, [path(path.times(4))], landmarks(model))


def box_around(model: Model, orbits: list[Array], marks: Array) -> Array:
    """The model's own window, grown to hold `marks` and as much of `orbits` as stays near them.

    An orbit that runs away must not shrink everything else to a dot.
    """
    anchors = np.hstack([marks, *(orbit[:, :1] for orbit in orbits)])
    box = np.empty((len(anchors), 2))
    for i, name in enumerate(model.species):
        declared = model.about.quantity(name).range
        values = np.concatenate([orbit[i] for orbit in orbits])
        reach = max(np.abs(anchors[i]).max(), *np.abs(declared or [0.0]))
        is_rising = np.abs(values).max() == max(abs(orbit[i, -1]) for orbit in orbits)
        if reach and not np.abs(values).max() < (30 if is_rising else 1e4) * max(
            reach, np.abs(anchors).max()
        ):
            values = np.clip(np.nan_to_num(values), -2 * reach, 2 * reach)
        low, high = (
            min(values.min(), anchors[i].min(), 0.0),
            max(values.max(), anchors[i].max(), 0.0),
        )
        if name in model.equations.signed and not declared:
            low, high = min(low, -high / 2), max(high, -low / 2)
        if declared and declared[0] <= low and declared[1] / 12 < high <= declared[1]:
            box[i] = declared
        else:
            box[i] = -round_up(-low * _MARGIN), round_up(high * _MARGIN)
        if not box[i, 1] - box[i, 0] > 1e-100:
            box[i] = declared or (-1.0 if name in model.equations.signed else 0.0, 1.0)
    return box.clip(-1e99, 1e99)


def whole_space(model: Model) -> Array:
    """A box that is all of the state space for any practical purpose."""
    reach = 1e9 * max(1.0, *map(abs, model.start.values()))
    return np.array(
        [(-reach if name in model.equations.signed else 0.0, reach) for name in model.species]
    )


@lru_cache(maxsize=64)
def landmarks(model: Model) -> Array:
    """The biological equilibria at any scale, or the nearest few of many: (species, points)."""
    field, box = Field.of(model).at_time(0.0), whole_space(model)
    if field.n > 4:
        box = np.where(box == 0, 1e-30 * box[:, 1:], box)  # leave out the thousands of faces
    return read_only(
        nearest(roots.find(field, box).states, np.array(list(model.start.values()))[:, None])
    )


def central(model: Model, marks: Array, orbits: list[Array]) -> Array:
    """The `marks` that a picture should hold: those with the most species, and any near them."""
    if not marks.size:
        return marks
    present = (marks != 0).sum(axis=0)
    chosen = present == present.max()
    if not model.about.quantity(model.species[0]).range:  # else the model's own window decides
        reach = np.abs(np.hstack([marks[:, chosen], *orbits])).max(axis=1, keepdims=True)
        chosen |= (np.abs(marks) <= 8 * reach).all(axis=0)
    return marks[:, chosen]


def nearest(points: Array, start: Array) -> Array:
    """`points` without repeats, and only those nearest `start` if there are many."""
    rounded = np.array([[float(f"{x:.6g}") for x in row] for row in points]).reshape(points.shape)
    points = np.unique(rounded, axis=1)
    if points.shape[1] > 4 * len(points) + 4:  # endless, as with a sine, or a line of them
        order = np.argsort(np.abs(points - start).max(axis=0))
        points = points[:, order[:3]]
        points = points[:, np.abs(points).max(axis=0) < 100 * max(1.0, np.abs(start).max())]
    return points


def round_up(value: float) -> float:
    if not 1e-300 < value < 1e300:
        return 0.0 if value <= 1e-300 else 1e300
    power = math.floor(math.log10(value))
    return next(x for digits in _ROUND if (x := float(f"{digits}e{power}")) >= value * (1 - 1e-12))


def default_span(model: Model) -> float:
    """The model's own time span, or one that shows a few of its slowest changes."""
    return model.about.t_end or _tried_span(model)


@lru_cache(maxsize=64)
def _tried_span(model: Model) -> float:
    """The rates suggest a span. A run that ends or runs away far sooner shortens it."""
    span, start = _span_from_rates(model), np.array(list(model.start.values()))
    run = adaptive.solve(Field.of(model), start.tolist(), span, Budget(SECOND / 20), 1e-6)
    times = run.path.times(2)
    size = max(np.abs(landmarks(model)).max(initial=0.0), np.abs(start).max())
    is_far = np.abs(run.path(times)).max(axis=0) > (1e3 * size or np.inf)
    ends = [times[is_far.argmax()] if is_far.any() else run.path.end]
    ends += [1.5 * run.incidents[-1].t] if len(run.incidents) == len(start) else []
    return min(span, round_up(float(min(ends)))) or span


def _span_from_rates(model: Model) -> float:
    field, start = Field.of(model), np.array(list(model.start.values()))[:, None]
    marks = landmarks(model)
    fullest = (marks != 0).sum(axis=0)
    points = marks[:, fullest == fullest.max()] if marks.size else start
    matrices = np.nan_to_num(np.moveaxis(field.jacobian(points), 2, 0), posinf=0, neginf=0)
    values = np.linalg.eigvals(matrices).ravel()
    values = values[np.abs(values) > 1e-7 * np.abs(values).max()]
    if not len(values):
        with np.errstate(all="ignore"):
            values = np.nan_to_num(field(start) / start, posinf=0, neginf=0).ravel()
        values = values[values != 0]
    if not len(values):
        return 10.0
    spans = np.where(np.abs(values.imag) > np.abs(values.real), 30.0, 12.0) / np.abs(values)
    return round_up(float(np.clip(spans.max(), 1e-9, 1e12)))
