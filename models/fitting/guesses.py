"""First guesses, made by converting the model's own values into the units of the data."""

import numpy as np

from models.analysis.window import default_span
from models.budget import SECOND, Budget
from models.fitting.problem import Problem
from models.integrate import adaptive
from models.language.calculus import jacobian
from models.values import Array


def guesses(problem: Problem, count: int, rng: np.random.Generator) -> Array:
    """Candidates at many speeds. The first is not scattered; the others are, ever more widely."""
    model, data = problem.model, problem.data
    values = np.where(
        np.isin(problem.names, problem.free) & (problem.values == 0), 0.01, problem.values
    )
    field, start = problem.split(values)
    path = adaptive.solve(
        field, start.tolist(), default_span(model), Budget(SECOND / 40), 1e-5
    ).path
    own = (
        np.median(np.abs(path(np.linspace(0, path.end, 50))), axis=1)
        + 1e-3 * np.abs(start)
        + 1e-100
    )
    seen = np.isfinite(data).any(axis=1) & np.nan_to_num(data).any(axis=1)
    ratios = np.ones(field.n)
    ratios[seen] = np.nanmean(np.abs(data[seen]), axis=1) / own[seen]
    ratios[~seen] = np.exp(np.log(ratios[seen]).mean()) if seen.any() else 1.0
    speeds = np.log(default_span(model) / problem.t[-1]) + rng.uniform(-2.3, 1.6, count) * (
        np.arange(count) > 0
    )
    changes = _dimensions(problem, values, own, rng) @ np.vstack(
        [np.tile(np.log(ratios)[:, None], count), speeds]
    )
    changes = np.vstack([changes, np.tile(np.log(ratios)[:, None], count)])
    changes += rng.normal(size=changes.shape) * np.linspace(0, 1.5, count)
    found = values[:, None] * np.exp(changes.clip(-200, 200))
    for i in np.flatnonzero(seen):
        first = data[i, np.isfinite(data[i])][0]
        found[len(model.parameters) + i] = first or 1e-2 * ratios[i] * own[i]
    return np.where(np.isin(problem.names, problem.free)[:, None], found, problem.values[:, None])


def _dimensions(problem: Problem, values: Array, sizes: Array, rng: np.random.Generator) -> Array:
    """The power with which each parameter follows the unit of each species, and of time.

    A change of units must leave the equations as they are. That gives linear conditions on the
    powers at any state, which are solved at random ones, as nearly as the free parameters allow.
    """
    field, _ = problem.split(values)
    n, count = field.n, len(field.p)
    x, t = sizes[:, None] * rng.lognormal(0, 0.5, (n, 30 + count)), rng.random(30 + count)
    by_parameter = field.evaluate(
        jacobian(field.rates, tuple(f"p{k}" for k in range(count))), x, t
    ).reshape(n, count, len(t))
    left = (by_parameter * (values * np.isin(problem.names, problem.free))[:count, None]).transpose(
        0, 2, 1
    )
    rates = field(x, t)
    right = np.concatenate(
        [np.eye(n)[..., None] * rates[:, None] - field.jacobian(x, t) * x, rates[:, None]], axis=1
    ).transpose(0, 2, 1)
    left, right = np.nan_to_num(left, posinf=0, neginf=0), np.nan_to_num(right, posinf=0, neginf=0)
    weights = 1 / (np.abs(right).mean(axis=(1, 2), keepdims=True) + 1e-300)
    return np.linalg.lstsq(
        (left * weights).reshape(n * len(t), count),
        (right * weights).reshape(-1, n + 1),
        rcond=1e-8,
    )[0].clip(-6, 6)
