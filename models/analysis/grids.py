"""Grids of cells, each with a label, that are made finer where labels change."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import maximum_filter, minimum_filter

from models.values import Array


def spans_decades(bounds: Array | tuple[float, float]) -> bool:
    """Whether a range is best seen on a logarithmic scale."""
    return bool(bounds[0] > 0 and bounds[1] >= 100 * bounds[0])


def along(bounds: Array | tuple[float, float], shares: Array, log: bool = False) -> Array:
    low, high = bounds
    return low * (high / low) ** shares if log else low + (high - low) * shares


def centers(bounds: Array | tuple[float, float], count: int, log: bool = False) -> Array:
    return along(bounds, (np.arange(count) + 0.5) / count, log)


def refine(coarse: Array, grid: Array, label: Callable[[Array], Array]) -> Array:
    """Labels on a `grid` that cuts each coarse cell evenly. Only cells near an edge are redone."""
    cell = np.ones((grid.shape[1] // len(coarse),) * 2, coarse.dtype)
    is_edge = np.kron(maximum_filter(coarse, 3) != minimum_filter(coarse, 3), cell).astype(bool)
    labels = np.kron(coarse, cell)
    if is_edge.any():
        labels[is_edge] = label(grid[:, is_edge])
    return labels
