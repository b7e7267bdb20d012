"""SciPy's adaptive solvers as people use them: in plain coordinates, with atol = rtol / 1000."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.integrate

from models.budget import Budget
from models.field import Field
from models.integrate.path import CHEBYSHEV, Path
from models.integrate.run import Incident, Outcome, Run
from models.language.codegen import UNDEFINED, scalar_function
from models.values import Array

_STEP_COST = {"RK45": 5000, "DOP853": 9000, "LSODA": 1800, "Radau": 16000}
_LARGEST = 1e150


def solve(
    field: Field, start: Sequence[float], t_end: float, budget: Budget, name: str, rtol: float
) -> Run:
    cost = _STEP_COST[name] + 12 * field.cost
    solver = _solver(field, name, 0.0, np.array(start, dtype=float), t_end, rtol)
    watched = [i for i, x in enumerate(start) if x >= 0 and not field.signed[i]]
    pieces, incidents, evaluations = [Path.point(0.0, start)], [], 0
    outcome: Outcome = "completed"
    with warnings.catch_warnings(action="ignore"):
        while solver.status == "running" and outcome == "completed":
            before, calls = solver.t, solver.nfev
            outcome = "budget" if budget.spent else _step(solver)
            budget.spend(cost)
            evaluations += solver.nfev - calls
            if outcome != "completed":
                break
            pieces.append(
                Path.through(
                    [before, solver.t],
                    [solver.dense_output()(before + (solver.t - before) * CHEBYSHEV)],
                    [0] * field.n,
                )
            )
            if crossed := [
                (pieces[-1].zero(i, before, solver.t), i) for i in watched if solver.y[i] < 0
            ]:
                t, i = min(crossed)
                edge = pieces[-1].at(t) * (np.arange(field.n) != i)
                watched.remove(i)
                incidents.append(
                    Incident("extinction" if field(edge, t)[i] < 0 else "negative", i, t)
                )
                if incidents[-1].kind == "extinction" and t < t_end:
                    field, pieces[-1] = field.without([i]), pieces[-1].until(t)
                    solver = _solver(field, name, t, edge, t_end, rtol)
    path = Path.join(pieces)
    final = solver.y if outcome == "completed" else path.at(path.end)
    return Run(
        path.until(t_end) if outcome == "completed" else path,
        tuple(start),
        final,
        outcome,
        tuple(incidents),
        evaluations,
    )


def _solver(field: Field, name: str, t: float, state: Array, t_end: float, rtol: float) -> Any:
    function = scalar_function(field.rates)

    def rates(t: float, x: Array) -> list[float]:
        try:
            return function(float(t), x.tolist(), field.p)
        except UNDEFINED:
            return [np.nan] * field.n

    options: dict[str, Any] = {"rtol": max(rtol, 3e-14), "atol": rtol / 1000}
    if name in ("LSODA", "Radau"):
        options["jac"] = lambda t, x: np.nan_to_num(field.jacobian(x, t), posinf=0, neginf=0)
    if not np.isfinite(rates(t, state)).all():  # SciPy's own guess would be NaN, and never end
        options["first_step"] = t_end - t
    with np.errstate(all="ignore"):
        return getattr(scipy.integrate, name)(rates, t, state, t_end, **options)


def _step(solver: Any) -> Outcome:
    before, size = solver.t, np.abs(solver.y).max()
    try:
        solver.step()
    except (ValueError, np.linalg.LinAlgError):  # Radau refuses to factor a matrix with NaN in it
        return "undefined"
    if solver.status != "failed" and solver.t > before and np.abs(solver.y).max() < _LARGEST:
        return "completed"
    return "blow-up" if size > 1e8 else "undefined"
