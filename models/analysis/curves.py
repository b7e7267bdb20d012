"""Samples solutions for drawing: smooth where they are seen, and short without losing peaks."""

from collections.abc import Sequence

import numpy as np

from models.integrate.run import Run
from models.values import Array

_BUCKETS = 1200  # about one for each pixel across a plot
_LONGEST_CHORD = 0.012  # of the window
_MOST_POINTS = 24_000


def peaks_kept(values: Array, buckets: int = _BUCKETS) -> Array:
    """Indices that thin a long series to the first, lowest, highest and last of each stretch."""
    count = len(values)
    if count <= 3 * buckets:
        return np.arange(count)
    width = -(-count // buckets)
    table = np.pad(values, (0, -count % width), mode="edge").reshape(-1, width)
    first = np.arange(len(table)) * width
    kept = np.concatenate(
        [first + table.argmin(axis=1), first + table.argmax(axis=1), [0, count - 1]]
    )
    return np.unique(np.minimum(kept, count - 1))


def orbit(
    run: Run, axes: Sequence[int], box: Array, most: int = _MOST_POINTS
) -> tuple[Array, Array]:
    """Times and states along a run, close enough to look smooth in `box`, a window on `axes`.

    Past `most` points the orbit is cut short: thinning it would draw chords that are not on it.
    """
    path, axes = run.path, list(axes)
    corner, size = box[:, :1], np.diff(box)
    t = path.times(1 if run.step else 3)
    states = path(t)
    for _ in range(0 if run.step else 10):
        seen = np.clip((states[axes] - corner) / size, -1e9, 1e9)
        chords = np.abs(np.diff(seen)).max(axis=0)
        is_near = (np.abs(seen[:, 1:] - 0.5) < 0.6 + chords).all(axis=0)
        parts = np.where(is_near, np.ceil(chords / _LONGEST_CHORD).clip(1, 8), 1).astype(int)
        if parts.max(initial=1) <= 2 or len(t) > most:
            break
        t = np.interp(np.arange(parts.sum() + 1), np.append(0, np.cumsum(parts)), t)
        states = path(t)
    if len(t) > 3 * _BUCKETS:
        seen = np.clip((states[axes] - corner) / size, -1, 2)
        traveled = np.append(0, np.cumsum(np.abs(np.diff(seen)).max(axis=0)))
        is_new = np.diff(np.floor(traveled / (_LONGEST_CHORD / 3)), prepend=-1) > 0
        is_new[:-1] |= np.diff(traveled) > _LONGEST_CHORD / 3  # the near end of a long chord
        is_new[-1] = True
        t, states = t[is_new][:most], states[:, is_new][:, :most]
    return t, states


def arrow_places(points: Array, box: Array, count: int = 3) -> Array:
    """Indices of a few segments, spread over the first stretch of a curve that is in the window."""
    seen = np.clip((points - box[:, :1]) / np.diff(box), -1, 2)
    is_inside = (np.abs(seen - 0.5) <= 0.501).all(axis=0)
    traveled = np.cumsum(np.linalg.norm(np.diff(seen), axis=0) * (is_inside[1:] & is_inside[:-1]))
    if not len(traveled) or traveled[-1] < 0.03:
        return np.empty(0, int)
    stretch = min(traveled[-1], 1.5)
    count = min(count, 1 + int(stretch / 0.35))
    return np.searchsorted(traveled, stretch * (np.arange(count) + 0.5) / count)
