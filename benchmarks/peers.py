"""Lotka–Volterra the usual way, with SciPy and NumPy."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy.integrate import odeint, solve_ivp

from models.values import Array

START, T_END = (10.0, 1.0), 50.0
TIMES = np.linspace(0, T_END, 1000)
ERROR = 1e-7


def rates(t: float, state: Any, a: float = 1.1) -> list[float]:
    x, y = state
    return [x * (a - 0.4 * y), y * (0.1 * x - 0.4)]


def dop853(rtol: float, a: float = 1.1) -> Array:
    return solve_ivp(
        rates, (0, T_END), START, "DOP853", TIMES, rtol=rtol, atol=rtol / 100, args=(a,)
    ).y


def lsoda(rtol: float) -> Array:
    return odeint(rates, START, TIMES, rtol=rtol, atol=rtol / 100, tfirst=True).T


def rk4_loop(steps: int) -> Array:
    h, states = T_END / steps, np.empty((steps + 1, 2))
    states[0] = u = np.array(START)
    for n in range(steps):
        k1 = np.array(rates(n * h, u))
        k2 = np.array(rates(n * h + h / 2, u + h / 2 * k1))
        k3 = np.array(rates(n * h + h / 2, u + h / 2 * k2))
        k4 = np.array(rates(n * h + h, u + h * k3))
        states[n + 1] = u = u + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
    return states


@cache
def _reference() -> Array:
    return dop853(3e-14)


def error(states: Array) -> float:
    return float(np.abs(states - _reference()).max())


def tolerance_for(solver: Callable[[float], Array], wanted: float = ERROR) -> float:
    """The loosest tolerance at which the largest error at the output times is within `wanted`."""
    return next(
        float(rtol) for rtol in 10 ** np.arange(-6, -13.5, -0.1) if error(solver(rtol)) <= wanted
    )


def quota_fate(start: Array) -> bool:
    """Whether halibut under a quota reach their stable node from `start`."""

    def quota(t: float, state: Any) -> list[float]:
        x, y = state
        return [x * (-1 - x + y) - 0.045, y * (4 - 2 * y - 8 * x)]

    def lost(t: float, state: Any) -> float:
        return state[0]

    lost.terminal = True  # type: ignore[attr-defined]
    return solve_ivp(quota, (0, 50), start, events=lost, rtol=1e-6, atol=1e-9).status == 0


def noisy_path(rng: np.random.Generator, steps: int, sigma: float) -> Array:
    """Euler and Maruyama's method, one step at a time."""
    h, states = T_END / steps, np.empty((steps + 1, 2))
    kicks = sigma * np.sqrt(h) * rng.standard_normal((steps, 2))
    states[0] = u = np.array(START)
    for n in range(steps):
        states[n + 1] = u = u + h * np.array(rates(n * h, u)) + u * kicks[n]
    return states
