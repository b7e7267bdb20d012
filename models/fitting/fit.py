"""`fit`: searches, polishes the best candidates with the accurate solver, and says how sure it is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.special import stdtrit

from models.budget import SECOND, Budget
from models.errors import InputError
from models.fitting.problem import Problem, pose
from models.fitting.search import search
from models.integrate import adaptive
from models.model import Model
from models.values import Array, Frozen

_MOST_SEARCHES = 6
_NUDGE = 2e-6
_BLIND = 2e-5  # a direction with less effect than this, relative to the most, is not determined
_ENTANGLED = 0.998  # correlation


@dataclass(frozen=True, eq=False)
class Fit:
    """The model's t = 0 is the table's first time. On logarithms, `sse` is of logarithms too."""

    model: Model
    sse: float
    intervals: Frozen[tuple[float, float]]  # 95%, for each fitted value
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Candidate:
    values: Array
    sse: float
    slopes: Array | None = None  # R of the QR factors of the residuals' Jacobian
    is_settled: bool = False


def fit(
    model: Model,
    table: Mapping[str, Array],
    time: str,
    columns: Mapping[str, str],
    free: Sequence[str] | None = None,
    log: bool = False,
) -> Fit:
    """Least squares, with no starting guess. `columns` maps each observed species to its column.

    `free` names the parameters and, by their species, the starts to fit: by default all but the
    parameters that are zero. A start that is not fitted is the first observation, if there is one.
    """
    problem = pose(model, table, time, columns, free, log)
    found = [polish(problem, problem.values, Budget(SECOND))]
    for seed in range(_MOST_SEARCHES):
        found.append(attempt(problem, seed, 4 * SECOND))
        if is_confirmed(problem, found[1:]) and min(
            found, key=lambda each: each.sse
        ).sse >= 0.999 * min(each.sse for each in found[1:]):
            break
    return conclude(problem, found)


def attempt(problem: Problem, seed: int, work: float) -> Candidate:
    """One whole search from fresh guesses."""
    budget = Budget(0.45 * work)
    starts = search(problem, seed, Budget(0.55 * work)).T
    costs = [_sum_of_squares(_residuals(problem, values, budget)) for values in starts]
    return polish(problem, starts[int(np.argmin(costs))], budget)


def is_confirmed(problem: Problem, found: Sequence[Candidate]) -> bool:
    """Whether two searches reached the best fit."""
    costs = sorted(each.sse for each in found)
    negligible = 1e-12 * (problem.data.size if problem.log else np.nansum(problem.data**2))
    return len(costs) > 1 and bool(costs[1] <= 1.001 * costs[0] + negligible < np.inf)


def _residuals(problem: Problem, values: Array, budget: Budget) -> Array:
    """NaN where the solution does not get that far."""
    field, start = problem.split(values)
    own = Budget(SECOND / 15)
    path = adaptive.solve(field, start.tolist(), float(problem.t[-1]), own, 1e-11).path
    budget.spend(SECOND / 15 - own.left + 20_000 + 4 * problem.data.size)
    states = np.where(problem.t <= path.end, path(problem.t.clip(max=path.end)), np.nan)
    return problem.misses(states, problem.data)[np.isfinite(problem.data)]


def _sum_of_squares(residuals: Array) -> float:
    with np.errstate(over="ignore"):
        return float(np.nan_to_num(residuals @ residuals, nan=np.inf, posinf=np.inf))


def polish(problem: Problem, values: Array, budget: Budget) -> Candidate:
    k, size = (
        len(problem.free),
        1.0 if problem.log else float(np.nanmax(np.abs(problem.data))) or 1.0,
    )

    def scaled(steps: Array, origin: Array = values) -> Array:
        return np.nan_to_num(
            _residuals(problem, problem.moved(origin, steps), budget) / size, nan=1e6
        ).clip(-1e6, 1e6)

    def slopes(steps: Array, origin: Array = values) -> Array:
        here = scaled(steps, origin)
        return (
            np.array([scaled(steps + nudge, origin) - here for nudge in _NUDGE * np.eye(k)]).T
            / _NUDGE
        )

    def stop_if_spent(intermediate_result: object) -> None:
        if budget.spent:
            raise StopIteration

    if not _sum_of_squares(_residuals(problem, values, budget)) < 1e250 or budget.spent:
        return Candidate(values, _sum_of_squares(_residuals(problem, values, budget)))
    with np.errstate(all="ignore"):
        result = least_squares(
            scaled,
            np.zeros(k),
            slopes,
            xtol=1e-9,
            ftol=1e-11,
            gtol=1e-14,
            max_nfev=80,
            callback=stop_if_spent,
        )
    best = problem.moved(values, result.x)
    jacobian = slopes(np.zeros(k), best) if problem.model.equations.signed else np.array(result.jac)
    return Candidate(
        best,
        _sum_of_squares(_residuals(problem, best, budget)),
        np.linalg.qr(size * jacobian).R,
        result.status > 0,
    )


def conclude(problem: Problem, found: Sequence[Candidate]) -> Fit:
    best = min(found, key=lambda each: each.sse)
    if not best.sse < np.inf:
        raise InputError(
            "No values were found at which the model can be solved over the whole of the data."
            " Check the columns, or fit other parameters."
        )
    model = problem.model.replace(**dict(zip(problem.names, best.values.tolist(), strict=True)))
    widths, warnings = _uncertainty(problem, best)
    ends = np.sort(
        [problem.moved(best.values, sign * widths)[problem.rows] for sign in (-1, 1)], axis=0
    )
    ends[:, widths > 20] = [[-np.inf], [np.inf]]
    if not best.is_settled:
        warnings.append("The search ran out of work while the fit was still improving.")
    elif not is_confirmed(problem, found):
        warnings.append("Only one search reached this fit, so a better one may exist.")
    spread = problem.misses(
        problem.data,
        np.nansum(problem.data, axis=1, keepdims=True)
        / np.isfinite(problem.data).sum(axis=1, keepdims=True).clip(1),
    )
    if best.sse > 0.5 * np.nansum(spread**2) > 0:
        warnings.append("The model explains less than half of the variation in these data.")
    return Fit(
        model,
        best.sse,
        Frozen(dict(zip(problem.free, map(tuple, ends.T.tolist()), strict=True))),
        tuple(warnings),
    )


def _uncertainty(problem: Problem, best: Candidate) -> tuple[Array, list[str]]:
    """Half-widths of the intervals, from the linearized model with independent, equal errors."""
    labels = np.array(
        [f"{name}(0)" if name in problem.model.start else name for name in problem.free]
    )
    if best.slopes is None:
        return np.full(len(labels), 100.0), []
    _, strengths, directions = np.linalg.svd(best.slopes)
    is_blind = strengths <= _BLIND * strengths[0]
    is_lost = (directions[is_blind] ** 2).sum(axis=0) > 1e-3
    spread = directions[~is_blind].T / strengths[~is_blind]
    freedom, norms = (
        int(np.isfinite(problem.data).sum()) - len(labels),
        np.linalg.norm(spread, axis=1),
    )
    widths = np.where(is_lost, 100.0, stdtrit(freedom, 0.975) * np.sqrt(best.sse / freedom) * norms)
    correlations = np.abs(spread @ spread.T) / (np.outer(norms, norms) + 1e-300) - np.eye(
        len(labels)
    )
    is_tangled = ~is_lost & (
        ((correlations > _ENTANGLED).any(axis=1) & (widths > 0.3)) | (widths > 1.5)
    )
    warnings = []
    if is_lost.sum() > 1:
        warnings.append(
            f"The data cannot tell {', '.join(labels[is_lost])} apart: other values fit just as"
            " well. Fix one of them, or observe more."
        )
    elif is_lost.any():
        warnings.append(
            f"The data say nothing about {labels[is_lost][0]}: it has no effect on the fit."
        )
    if is_tangled.any():
        warnings.append(
            f"The data barely determine {', '.join(labels[is_tangled])}: quite different values fit"
            " almost as well."
        )
    return widths, warnings
