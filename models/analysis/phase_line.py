"""One species: its rate against its size, and which way it moves."""

from collections.abc import Sequence

import numpy as np

from models.field import Field
from models.language.intervals import enclose
from models.values import Array


def growth(field: Field, bounds: Array) -> tuple[Array, Array]:
    """Sizes and rates. The rate is NaN where it is undefined, and beside a pole."""
    x = np.linspace(bounds[0], bounds[1], 601)
    rates = field(x[None])[0]
    ((least, most),) = enclose(field.rates, field.intervals(x[None, :-1], x[None, 1:]))
    is_unbounded = np.broadcast_to(~(np.abs(least) + np.abs(most) < 1e300), len(x) - 1)
    rates[1:][is_unbounded & (np.sign(rates[1:]) * np.sign(rates[:-1]) < 0)] = np.nan
    return x, np.where(np.isfinite(rates), rates, np.nan)


def flow(field: Field, bounds: Array, rests: Sequence[float]) -> tuple[Array, Array]:
    """Tails and tips of short arrows along the phase line, clear of the equilibria in `rests`."""
    width = bounds[1] - bounds[0]
    ends = np.unique([*bounds, *rests])
    counts = np.ceil(np.diff(ends) / width * 6 - 0.2).astype(int)
    tips = np.concatenate(
        [
            np.linspace(a, b, n + 2)[1:-1]
            for a, b, n in zip(ends[:-1], ends[1:], counts, strict=True)
        ]
    )
    direction = np.nan_to_num(np.sign(field(tips[None])[0]))
    tips, direction = tips[direction != 0], direction[direction != 0]
    return tips - 0.01 * width * direction, tips + 0.008 * width * direction
