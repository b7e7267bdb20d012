"""Fixed steps, giving exactly the textbook's numbers, flaws included."""

import math
from array import array
from collections.abc import Callable, Sequence
from threading import Lock
from typing import Any

import numpy as np
from cachetools import LRUCache, cached

from models.budget import Budget
from models.errors import InputError
from models.field import Field
from models.integrate.methods import FixedStep
from models.integrate.path import Path
from models.integrate.run import Incident, Outcome, Run
from models.integrate.stages import listed
from models.language.codegen import define, indent, unpack
from models.values import Array

_LARGEST = 1e150  # beyond this the method has diverged


def step_cost(field: Field, method: FixedStep) -> int:
    return method.cost(field) + 6 * field.n


def count_steps(t_end: float, step: float, most: int) -> int:
    """The steps that reach `t_end`, of which the last may be shorter."""
    if not t_end / step <= most * (1 + 1e-9):
        smallest = t_end / max(most, 1)
        digit = 10 ** math.floor(math.log10(smallest))
        raise InputError(
            f"A step of {step:g} is too many steps to reach t = {t_end:g}; the limit here is"
            f" {most:,}. The smallest step allowed is"
            f" {math.ceil(10 * smallest / digit) * digit / 10:.2g}."
        )
    return max(1, math.ceil(t_end / step * (1 - 1e-12)))


def grid(t_end: float, step: float, most: int) -> Array:
    """The times n·h, never a running sum, and then `t_end`."""
    return np.append(np.arange(count_steps(t_end, step, most)) * step, t_end)


@cached(LRUCache(128), key=lambda field, method: (field.rates, field.growth, method), lock=Lock())
def _kernel(field: Field, method: FixedStep) -> Callable[..., Any]:
    """A function that takes a step of `h` from each of `times`, while the state stays in bounds.

    It appends each new state to `record`. It returns how often it evaluated the rates, and the
    exception that stopped it if one did.
    """
    n = field.n
    in_bounds = " and ".join(f"low{i} <= u{i} < {_LARGEST}" for i in range(n))
    step = [
        *method.lines(field),
        *(f"record(u{i})" for i in range(n)),
        f"if not ({in_bounds}): break",
    ]
    body = [
        *unpack(field.rates, "p"),
        f"{listed('u', n)} = u",
        f"{listed('low', n)} = low",
        "evaluations = 0",
    ]
    body += ["try:", "    for now in times:", *indent(step, 2)]
    body += [
        "except UNDEFINED as error:",
        "    return evaluations, error",
        "return evaluations, None",
    ]
    return define("times, h, u, low, p, record", body)


def solve(
    field: Field,
    start: Sequence[float],
    t_end: float,
    budget: Budget,
    method: FixedStep,
    step: float,
) -> Run:
    if objection := method.objection(field):
        raise InputError(objection)
    times = grid(t_end, step, budget.affords(step_cost(field, method)))
    state, done, last = np.array(start, dtype=float), 0, len(times) - 1
    is_whole = math.isclose(times[-1] - times[-2], step, rel_tol=1e-9)
    low = [
        -_LARGEST if signed or x < 0 else 0.0 for signed, x in zip(field.signed, start, strict=True)
    ]
    pieces: list[Path] = []
    incidents: list[Incident] = []
    outcome: Outcome = "completed"
    evaluations = 0.0
    while outcome == "completed" and done < last:
        upto = last if is_whole or done == last - 1 else last - 1
        h = step if is_whole or upto < last else float(times[-1] - times[-2])
        states, used, outcome = _march(field, method, times[done:upto], h, state, low)
        evaluations += used
        if (count := states.shape[1] - 1) == 0:
            break
        knots = times[done : done + count + 1]
        found = [
            _crossing(field, knots, states, i) for i in np.flatnonzero(states[:, -1] < low).tolist()
        ]
        lost = [incident.species for incident in found if incident.kind == "extinction"]
        states[lost, -1] = 0.0
        for incident in found:
            low[incident.species] = -_LARGEST
        pieces.append(
            _between(field, knots, states, curved=method.order > 2 and outcome == "completed")
        )
        field, state, done, incidents = (
            field.without(lost),
            states[:, -1],
            done + count,
            incidents + found,
        )
    budget.spend(done * step_cost(field, method))
    path = Path.join([*pieces, Path.point(float(times[done]), state.tolist())])
    return Run(path, tuple(start), state, outcome, tuple(incidents), round(evaluations), step)


def _march(
    field: Field, method: FixedStep, times: Array, h: float, state: Array, low: list[float]
) -> tuple[Array, float, Outcome]:
    """The states, from `state` on, until one falls below `low` or the method fails."""
    record = array("d", state)
    evaluations, error = _kernel(field, method)(
        times.tolist(), h, state.tolist(), low, field.p, record.append
    )
    states = np.array(record).reshape(-1, field.n).T
    if states.shape[1] > 1 and not (np.abs(states[:, -1]) < _LARGEST).all():
        return states[:, :-1], evaluations, "blow-up"
    return (
        states,
        evaluations,
        "blow-up" if isinstance(error, OverflowError) else "undefined" if error else "completed",
    )


def _crossing(field: Field, knots: Array, states: Array, species: int) -> Incident:
    """The last step went below zero. The model means it only if the rate at zero is negative."""
    before, after = states[species, -2:]
    t = float(knots[-2] + (knots[-1] - knots[-2]) * before / (before - after))
    edge = states[:, -2].copy()
    edge[species] = 0.0
    return Incident("extinction" if field(edge, t)[species] < 0 else "negative", species, t)


def _between(field: Field, knots: Array, states: Array, curved: bool) -> Path:
    """Straight lines between the steps, or Hermite cubics for a method accurate enough to need them."""
    h, change = np.diff(knots), np.diff(states)
    coefficients = np.stack([states[:, :-1], change])
    if curved and np.isfinite(slopes := field(states, knots)).all():
        left, right = h * slopes[:, :-1], h * slopes[:, 1:]
        coefficients = np.stack(
            [states[:, :-1], left, 3 * change - 2 * left - right, left + right - 2 * change]
        )
    return Path.of(knots[:-1], h, coefficients, [0] * field.n)
