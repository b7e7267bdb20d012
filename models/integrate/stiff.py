"""Stiff stretches go to SciPy's LSODA, with the exact Jacobian, in the same coordinates."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.integrate import LSODA

from models.field import Trees
from models.integrate.chart import Chart
from models.integrate.dop853 import LARGEST
from models.integrate.path import CHEBYSHEV, Path
from models.language.calculus import jacobian
from models.language.codegen import UNDEFINED, scalar_function
from models.values import Array

_TIGHTER = 30  # LSODA errs about this much more than DOP853 at one tolerance
_RETUNE = 1e-3  # absolute tolerances are set anew once a variable has fallen by this factor


def step_cost(chart: Chart) -> int:
    return 1500 + chart.field.cost * (3 + chart.field.n // 4)


class StiffStepper:
    """Steps until `stop`, or until something happens that the explicit method should look at."""

    def __init__(
        self, chart: Chart, now: float, stop: float, size: float, u: list[float], rtol: float
    ) -> None:
        self.chart, self.failed = chart, False
        plain, n = np.equal(chart.signs, 0), chart.field.n
        rtol = max(rtol / _TIGHTER, 3e-14)
        self.floor = np.where(plain, _RETUNE * np.abs(u), 0.0)
        noise = 100 * size * chart.field.noise(chart.trees, np.array(u), now)
        self.solver: Any = LSODA(
            self._guarded(chart.trees, (n,)),
            now,
            np.array(u),
            stop,
            rtol=np.where(plain, rtol, 3e-14),
            atol=np.where(plain, rtol * self.floor + noise + 1e-300, rtol),
            jac=self._guarded(jacobian(chart.trees, chart.field.names), (n, n)),
            first_step=min(size / 10, stop - now),
        )

    def _guarded(self, trees: Trees, shape: tuple[int, ...]) -> Callable[..., Array]:
        function, p = scalar_function(trees), self.chart.field.p

        def evaluate(t: float, u: Array) -> Array:
            try:
                values = function(t, u.tolist(), p)
                if math.isfinite(sum(values)):
                    return np.array(values).reshape(shape)
            except UNDEFINED:
                pass
            self.failed = True  # LSODA cannot be told, and would accept NaN
            return np.zeros(shape)

        return evaluate

    def advance(self, attempts: int) -> tuple[Path | None, list[float], int]:
        """The path of up to `attempts` good steps, the coordinates at its end, and steps tried."""
        solver, signs = self.solver, self.chart.signs
        knots, samples, u, tried = [solver.t], [], solver.y.tolist(), 0
        ceiling = np.where(signs, math.log(LARGEST), LARGEST)
        with warnings.catch_warnings(action="ignore"):
            while tried < attempts and solver.status == "running":
                tried += 1
                solver.step()
                h = solver.t - knots[-1]
                if self.failed or h <= 1e-12 * solver.t or not (solver.y < ceiling).all():
                    break
                samples.append(solver.dense_output()(knots[-1] + h * CHEBYSHEV))
                knots.append(solver.t)
                u = solver.y.tolist()
                if (np.abs(solver.y) < self.floor).any() or any(
                    u[i] < 0 for i in self.chart.guarded
                ):
                    break
        return Path.through(knots, samples, signs) if samples else None, u, tried
