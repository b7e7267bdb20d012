"""Fixed steps, giving exactly the textbook's numbers, flaws included."""

import math
from array import array
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from models.budget import Budget
from models.errors import InputError
from models.field import Field, Trees
from models.integrate.methods import Tableau
from models.integrate.path import Path
from models.integrate.run import Incident, Outcome, Run
from models.integrate.stages import advance, listed, stage
from models.language.codegen import define, indent, unpack
from models.values import Array

_LARGEST = 1e150  # beyond this the method has diverged


def step_cost(field: Field, method: Tableau) -> int:
    return len(method.b) * (field.cost + 4 * field.n) + 6 * field.n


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


@lru_cache(maxsize=128)
def _kernel(trees: Trees, method: Tableau) -> Callable[..., Any]:
    """A function that takes a step of `h` from each of `times`, while the state stays in bounds.

    It appends each new state to `record`, and returns the exception that stopped it, if one did.
    """
    n = len(trees)
    step = [line for s, row in enumerate(method.a) for line in stage(trees, s, row, method.c[s])]
    step += [*advance("u", method.b, n), *(f"record(u{i})" for i in range(n))]
    step.append(f"if not ({' and '.join(f'low{i} <= u{i} < {_LARGEST}' for i in range(n))}): break")
    body = [*unpack(trees, "p"), f"{listed('u', n)} = u", f"{listed('low', n)} = low"]
    body += [
        "try:",
        "    for now in times:",
        *indent(step, 2),
        "except UNDEFINED as error:",
        "    return error",
    ]
    return define("times, h, u, low, p, record", body)


def solve(
    field: Field, start: Sequence[float], t_end: float, budget: Budget, method: Tableau, step: float
) -> Run:
    times = grid(t_end, step, budget.affords(step_cost(field, method)))
    state, done, last = np.array(start, dtype=float), 0, len(times) - 1
    is_whole = math.isclose(times[-1] - times[-2], step, rel_tol=1e-9)
    low = [
        -_LARGEST if signed or x < 0 else 0.0 for signed, x in zip(field.signed, start, strict=True)
    ]
    pieces: list[Path] = []
    incidents: list[Incident] = []
    outcome: Outcome | None = None
    while outcome is None and done < last:
        upto = last if is_whole or done == last - 1 else last - 1
        h = step if is_whole or upto < last else float(times[-1] - times[-2])
        record = array("d", state)
        error = _kernel(field.rates, method)(
            times[done:upto].tolist(), h, state.tolist(), low, field.p, record.append
        )
        states = np.array(record).reshape(-1, field.n).T
        if not (np.abs(states[:, -1]) < _LARGEST).all():
            states, error = states[:, :-1], OverflowError()
        if error:
            outcome = "blow-up" if isinstance(error, OverflowError) else "undefined"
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
        pieces.append(_between(field, knots, states, curved=method.order > 2 and not error))
        field, state, done, incidents = (
            field.without(lost),
            states[:, -1],
            done + count,
            incidents + found,
        )
    budget.spend(done * step_cost(field, method))
    path = Path.join([*pieces, Path.point(float(times[done]), state.tolist())])
    return Run(
        path,
        tuple(start),
        state,
        outcome or "completed",
        tuple(incidents),
        done * len(method.b),
        step,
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
