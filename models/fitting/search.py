"""Improves many candidates at once, roughly, to find the valley that the best fit lies in.

A model that cycles has a false minimum for every wrong number of cycles. So candidates are first
fitted to each short hop between observations, or to the beginning of the series alone, where there
is no such trap; and only then to the whole. All of them go through Levenberg and Marquardt's method
side by side, as arrays.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from models.budget import Budget
from models.field import Field
from models.fitting.guesses import guesses
from models.fitting.problem import Problem
from models.values import Array

_CANDIDATES, _KEPT = 40, 3
_MOST_TIMES, _STEPS = 60, 72
_NUDGE, _WORST = 1e-6, 1e3

Residuals = Callable[[Array], Array]  # of candidates (values, lanes): shape (residuals, lanes)


def search(problem: Problem, seed: int, budget: Budget) -> Array:
    """The few most promising candidates, as columns of values."""
    chosen = np.unique(
        np.linspace(0, len(problem.t) - 1, _MOST_TIMES * (1 + seed % 2)).round().astype(int)
    )
    t, data = problem.t[chosen], problem.data[:, chosen]
    size = np.nanmax(np.abs(np.nan_to_num(data)), axis=1)[:, None, None].clip(1e-100)
    found = guesses(problem, _CANDIDATES, np.random.default_rng(seed))
    complete = np.isfinite(data).all(axis=0)
    if complete.sum() >= 4:
        half = found[:, ::2]
        half[:] = _improve(
            problem,
            partial(_hops, problem, t[complete], data[:, complete], size, budget),
            half,
            25,
            budget,
        )
    for share, rounds, keep in ((0.3, 9, _CANDIDATES), (0.6, 8, 24), (1.0, 14, 12)):
        count = min(len(t), max(int(share * len(t)), 2 + len(problem.free) // 2))
        residuals = partial(
            _whole,
            problem,
            t[:count],
            data[:, :count],
            size,
            int(share * _STEPS * (1 + seed % 2)),
            budget,
        )
        found = _improve(
            problem, residuals, found[:, np.argsort(_cost(residuals(found)))[:keep]], rounds, budget
        )
    return found[:, np.argsort(_cost(residuals(found)))[:_KEPT]]


def _cost(residuals: Array) -> Array:
    return (residuals * residuals).sum(axis=0)


def _improve(
    problem: Problem, residuals: Residuals, values: Array, rounds: int, budget: Budget
) -> Array:
    k, lanes = len(problem.free), values.shape[1]
    nudges = np.broadcast_to(_NUDGE * np.eye(k, k + 1)[..., None], (k, k + 1, lanes))
    damping, best, trial = np.full(lanes, 1e-2), values, values
    costs, normal, gradient = (
        np.full(lanes, np.inf),
        np.zeros((lanes, k, k)),
        np.zeros((lanes, k, 1)),
    )
    for _ in range(rounds):
        if budget.spent:
            break
        found = residuals(problem.moved(trial[:, None], nudges).reshape(len(values), -1)).reshape(
            -1, k + 1, lanes
        )
        slopes, own = ((found[:, :k] - found[:, k:]) / _NUDGE).transpose(2, 1, 0), found[:, k]
        better = _cost(own) < costs
        best, costs, damping = (
            np.where(better, trial, best),
            np.where(better, _cost(own), costs),
            damping * np.where(better, 0.25, 6.0),
        )
        normal[better], gradient[better] = (
            (slopes @ slopes.transpose(0, 2, 1))[better],
            (slopes @ own.T[..., None])[better],
        )
        ridge = (damping.clip(1e-9, 1e9) * (np.trace(normal, axis1=1, axis2=2) / k + 1e-30))[
            :, None, None
        ] * np.eye(k)
        steps = -np.linalg.solve(normal + ridge, gradient)[..., 0].T
        trial = problem.moved(best, steps / np.maximum(1.0, np.abs(steps).max(axis=0) / 1.5))
    return best


def _scaled(problem: Problem, states: Array, data: Array, size: Array) -> Array:
    misses = problem.misses(states, data[..., None]) / (1.0 if problem.log else size)
    return np.nan_to_num(misses, nan=_WORST).clip(-_WORST, _WORST)[np.isfinite(data)]


def _hops(
    problem: Problem, t: Array, data: Array, size: Array, budget: Budget, values: Array
) -> Array:
    """From each observation to the next."""
    field, _ = problem.split(values)
    x = np.repeat(data[:, :-1, None], values.shape[1], axis=2)
    h = np.diff(t)[:, None] / 2
    for half in range(2):
        x = _rk4(field, x, t[:-1, None] + half * h, h, budget)
    return _scaled(problem, x, data[:, 1:], size)


def _whole(
    problem: Problem, t: Array, data: Array, size: Array, steps: int, budget: Budget, values: Array
) -> Array:
    field, x = problem.split(values)
    states = [x]
    for begin, gap in zip(t[:-1], np.diff(t), strict=True):
        count = int(np.ceil(gap / t[-1] * steps * 0.9)) if gap else 0
        for n in range(count):
            x = _rk4(field, x, begin + n * gap / count, gap / count, budget)
        states.append(x)
    return _scaled(problem, np.stack(states, axis=1), data, size)


def _rk4(field: Field, x: Array, t: Array | float, h: Array | float, budget: Budget) -> Array:
    """One step, in logarithms where a rate has the form x·g."""
    budget.spend_on_arrays(4 * field.cost + 40, x[0].size)
    trees, is_log = field.reduced, field.per_head.reshape(-1, *[1] * (x.ndim - 1))

    def moved(change: Array) -> Array:
        return (
            x * np.exp(change) if is_log.all() else np.where(is_log, x * np.exp(change), x + change)
        )

    with np.errstate(all="ignore"):
        k1 = field.evaluate(trees, x, t)
        k2 = field.evaluate(trees, moved(h / 2 * k1), t + h / 2)
        k3 = field.evaluate(trees, moved(h / 2 * k2), t + h / 2)
        k4 = field.evaluate(trees, moved(h * k3), t + h)
        return moved(h / 6 * (k1 + 2 * (k2 + k3) + k4))
