"""Equilibria that are not alone: lines and surfaces of them."""

from dataclasses import dataclass

import numpy as np

from models.analysis import roots
from models.field import Field
from models.values import Array

_NUDGE = 2e-3  # of the window's size
_STRIDE = 0.02
_MOST_STRIDES = 400
MOST_CONTINUA = 12


@dataclass(frozen=True, eq=False)
class Continuum:
    state: Array  # one of its points
    dimension: int
    line: Array | None  # (points, species), where the dimension is one


def separate(field: Field, found: roots.Roots, box: Array) -> tuple[roots.Roots, list[Continuum]]:
    """The isolated roots among `found`, and the continua that the others lie on."""
    size = np.diff(box)
    x, absent = found.states, found.absent
    loose = np.flatnonzero(_is_singular(field, x, absent, size))
    if not len(loose):
        return found, []
    moves = _moves(field, x[:, loose], absent[:, loose], size)
    spread = np.linalg.svd(moves, compute_uv=False)
    dimensions = (spread > np.maximum(0.05 * _NUDGE, 0.2 * spread[:, :1])).sum(axis=1)
    isolated = np.ones(x.shape[1], bool)
    continua: list[Continuum] = []
    for k in np.argsort(-dimensions, kind="stable")[: np.count_nonzero(dimensions)]:
        index = loose[k]
        if isolated[index] and len(continua) < MOST_CONTINUA:
            here, off = x[:, [index]], absent[:, [index]]
            if dimensions[k] == 1:
                line = _trace(field, here, off, np.linalg.svd(moves[k])[2][:1].T, box)
                isolated &= distance_to_line(x / size, line / size) > _STRIDE / 8
                if line.shape[1] < 2:  # it only touches the window
                    isolated[index] = True
                    continue
                continua.append(Continuum(line[:, line.shape[1] // 2], 1, line.T))
            else:
                between = (x + here) / 2
                isolated &= ~(
                    roots.residual(field, between, (between == 0) & field.per_head[:, None]) <= 1
                )
                isolated[loose[(absent[:, loose] == off).all(axis=0) & (dimensions > 1)]] = False
                continua.append(Continuum(here[:, 0], int(dimensions[k]), None))
        isolated[index] = False
    if field.n == 1 and continua:  # the whole stretch, however many seeds fell in it
        isolated[loose[dimensions > 0]] = False
    return roots.Roots(x[:, isolated], absent[:, isolated], found.thorough), continua


def _is_singular(field: Field, x: Array, absent: Array, size: Array) -> Array:
    here, nearby = (
        roots.face_jacobian(field, at, absent) * size.T for at in (x, x + _NUDGE * size * ~absent)
    )
    # Along a line such as (y - 1)² = 0 a row of the Jacobian is tiny, not dependent on the others.
    has_tiny_row = (np.abs(here).max(axis=2) < 1e-4 * np.abs(nearby).max(axis=2)).any(axis=1)
    return roots.is_singular(here, 1e-7) | (has_tiny_row & (field.n > 1))


def _moves(field: Field, x: Array, absent: Array, size: Array) -> Array:
    """Push each root every way and let Newton bring it back: shape (roots, pushes, species).

    An isolated root returns to where it was. One on a line keeps the push along the line.
    """
    n, count = x.shape
    pushes = _NUDGE * np.hstack([np.eye(n), -np.eye(n)])
    origin, off = np.repeat(x, 2 * n, axis=1), np.repeat(absent, 2 * n, axis=1)
    landed, found = roots.newton(field, origin + np.tile(pushes, count) * size * ~off, off, size)
    with np.errstate(invalid="ignore"):
        moves = (landed - origin) / size
        found &= np.abs(moves).max(axis=0) < 3 * _NUDGE
    halfway, between = roots.newton(
        field, np.where(found, (origin + landed) / 2, origin), off, size
    )
    with np.errstate(invalid="ignore"):  # a close neighbor has no root halfway to it
        found &= between & (
            np.abs((halfway - origin) / size - moves / 2).max(axis=0)
            < 0.1 * np.abs(moves).max(axis=0)
        )
    return np.where(found, moves, 0.0).T.reshape(count, 2 * n, n)


def _trace(field: Field, start: Array, absent: Array, direction: Array, box: Array) -> Array:
    """The curve of roots through `start`, followed both ways to the edge: (species, points)."""
    size = np.diff(box)
    halves = []
    for heading in (direction, -direction):
        points, stride, tangent = [start], _STRIDE, heading
        for _ in range(_MOST_STRIDES):
            guess = points[-1] + stride * tangent * size
            landed, found = roots.newton(
                field, np.clip(guess, box[:, :1], box[:, 1:]), absent, size, tangent
            )
            move = np.nan_to_num((landed - points[-1]) / size)
            length = float(np.linalg.norm(move))
            inside = (np.abs(landed - box.mean(axis=1, keepdims=True)) <= size * (0.5 + 1e-9)).all()
            if (
                found[0]
                and inside
                and 1e-9 < length < 2 * stride
                and (move * tangent).sum() > 0.95 * length
            ):
                points.append(landed)
                tangent, stride = move / length, min(_STRIDE, 2 * stride)
                if (
                    len(points) > 8
                    and np.linalg.norm((landed - start) / size) < 0.75 * _STRIDE
                    and stride == _STRIDE
                ):
                    return np.hstack([*points, start])  # a closed curve
            elif (stride := stride / 4) < 1e-6:
                break
        halves.append(points)
    return np.hstack(halves[1][:0:-1] + halves[0])


def distance_to_line(points: Array, line: Array) -> Array:
    """From each of `points` to a polyline, both of shape (species, count)."""
    begin, along = line[:, None, :], np.diff(line, append=line[:, -1:])[:, None, :]
    offset = points[:, :, None] - begin
    share = ((offset * along).sum(axis=0) / (along**2).sum(axis=0).clip(1e-300)).clip(0, 1)
    return np.linalg.norm(offset - share * along, axis=0).min(axis=1)


def corners(line: Array) -> Array:
    """A polyline of shape (species, points) without the points at which it goes straight on."""
    steps = np.diff(line)
    turns = np.abs(np.diff(steps / np.linalg.norm(steps, axis=0))).max(axis=0, initial=0.0)
    return line[:, np.concatenate([[True], turns > 1e-7, [True]])]
