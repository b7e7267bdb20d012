"""Populations in a fluctuating environment: dx = f(x) dt + σ·x dW, in Itô's sense.

Each species has its own noise. It leaves the mean growth as it is and lowers the typical growth by
σ²/2. A step is Heun's method for f, in logarithms where f = x·g, and then the exact effect of the
noise, a lognormal factor. For exponential growth that is exact; and noise alone never kills.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from models.budget import SECOND, Budget
from models.errors import InputError, finite, positive, unknown
from models.field import Field
from models.integrate import adaptive
from models.model import Model
from models.values import Array, read_only

_KEPT_TIMES = 200
_MOST_WORK = 200_000_000  # paths times steps


@dataclass(frozen=True, eq=False)
class Ensemble:
    """`ensemble["x"]` has shape (times, paths). A path is NaN once it has no finite value."""

    species: tuple[str, ...]
    t: Array
    states: Array  # shape (times, species, paths)

    def __getitem__(self, name: str) -> Array:
        if name not in self.species:
            raise unknown("species", name, self.species)
        return self.states[:, self.species.index(name)]


def ensemble(
    model: Model,
    t_end: float,
    sigma: float,
    paths: int = 1000,
    steps: int | None = None,
    seed: int = 0,
) -> Ensemble:
    """Many noisy runs from the model's start. The same `seed` gives the same paths."""
    field, t_end = Field.of(model), positive(t_end, "The time span")
    start = np.array(list(model.start.values()))
    steps = min(steps_needed(field, start, t_end), 20_000) if steps is None else steps
    if finite(sigma, "The noise") < 0:
        raise InputError("The noise must not be negative.")
    if (
        not all(isinstance(each, int | np.integer) for each in (paths, steps, seed))
        or min(paths, steps, seed + 1) < 1
    ):
        raise InputError("paths and steps must be whole numbers from 1 up, and seed one from 0 up.")
    if paths > 100_000 or paths * steps > _MOST_WORK or steps > 200_000:
        raise InputError(
            f"The limits are 100,000 paths, 200,000 steps, and {_MOST_WORK:,} for their product."
        )
    kept = np.unique(np.linspace(0, steps, min(steps, _KEPT_TIMES) + 1).round().astype(int))
    wanted = set(kept.tolist())
    states = [
        x
        for n, x in enumerate(
            wander(field, np.tile(start[:, None], paths), t_end, steps, sigma, seed)
        )
        if n in wanted
    ]
    return Ensemble(model.species, read_only(kept * (t_end / steps)), read_only(np.array(states)))


def steps_needed(field: Field, start: Array, t_end: float) -> int:
    """Enough that a step is short beside the fastest change along the run without noise."""
    path = adaptive.solve(field, start.tolist(), t_end, Budget(SECOND / 30), 1e-6).path
    times = np.union1d(np.linspace(0, path.end, 60), path.starts[:: 1 + len(path.starts) // 200])
    matrices = np.nan_to_num(
        np.moveaxis(field.jacobian(path(times), times), 2, 0), posinf=0, neginf=0
    )
    fastest = np.percentile(np.abs(np.linalg.eigvals(matrices)).max(axis=1), 95)
    return int(
        max(200, min(1e9, 6 * fastest * t_end), 0 if field.autonomous else 2 * len(path.starts))
    )


def wander(
    field: Field, x: Array, t_end: float, steps: int, sigma: float, seed: int | tuple[int, int]
) -> Iterator[Array]:
    """The states at each step, from `x` of shape (species, ..., paths).

    All that share a place on the last axis feel the same noise, so cases differ only by design.
    """
    h, rng = t_end / steps, np.random.default_rng(seed)
    shape = (field.n, *[1] * (x.ndim - 2), x.shape[-1])
    is_log, is_mortal = (
        field.per_head,
        ~np.array(field.signed) & (x.reshape(field.n, -1).min(axis=1) >= 0),
    )
    gone = (x == 0) & is_log.reshape(-1, *[1] * (x.ndim - 1))

    def moved(rates: Array) -> Array:
        rates[gone] = 0.0
        new = np.empty_like(x)
        for i in range(field.n):
            new[i] = x[i] * np.exp(h * rates[i]) if is_log[i] else x[i] + h * rates[i]
        return new

    yield x
    for n in range(steps):
        with np.errstate(all="ignore"):
            first = field.evaluate(field.reduced, x, n * h)
            trial = moved(first)
            trial[is_mortal] = np.maximum(trial[is_mortal], 0.0)
            x = moved((first + field.evaluate(field.reduced, trial, (n + 1) * h)) / 2)
            for i in np.flatnonzero(is_mortal & ~is_log):
                gone[i] |= x[i] < 0
            x = np.where(gone, 0.0, x) * np.exp(
                sigma * np.sqrt(h) * rng.standard_normal(shape) - sigma**2 * h / 2
            )
        yield x
