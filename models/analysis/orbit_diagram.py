"""The route to chaos: local maxima and the largest Lyapunov exponent over a parameter's range.

All values of the parameter are run side by side. A tangent vector v is carried along and kept at
unit length, v' = Jv - (v·Jv)v, and the mean of v·Jv is the exponent.
"""

from dataclasses import dataclass
from functools import lru_cache, reduce
from operator import add

import numpy as np

from models.budget import Budget
from models.field import Field, Trees
from models.integrate.batch import Batch
from models.language.calculus import jacobian
from models.language.tree import ONE, Node, symbol
from models.values import Array

_RTOL = 2e-5
_MOST_MAXIMA = 40  # for each value of the parameter, in one leg


@dataclass(frozen=True, eq=False)
class Leg:
    """A stretch of time in every run. A run that has ended holds NaN."""

    final: Array  # states, and tangent vectors if they were carried
    duration: Array
    stretch: Array  # the logarithm of how much the tangent vector grew
    maxima: Array  # rows: lane, species, value


def first_leg(field: Field, start: Array, lanes: int, budget: Budget) -> Leg:
    """Lets the transients die away. The parameter in `field` is an array with a value a lane."""
    return _leg(field, field.n, np.tile(start[:, None], lanes), budget)


def next_leg(field: Field, before: Leg, budget: Budget) -> Leg:
    n, lanes = field.n, before.final.shape[1]
    tangent = before.final[n : 2 * n] if len(before.final) > n else np.full((n, lanes), n**-0.5)
    rates = field.rates + _tangent_rates(field.reduced, tuple(field.per_head.tolist()), field.names)
    whole = Field(rates, field.p, field.signed + (True,) * (n + 1))
    starts = np.vstack(
        [before.final[:n], tangent / np.linalg.norm(tangent, axis=0), np.zeros(lanes)]
    )
    return _leg(whole, n, starts, budget)


@lru_cache(maxsize=32)
def _tangent_rates(reduced: Trees, per_head: tuple[bool, ...], names: tuple[str, ...]) -> Trees:
    """In logarithms where the solver uses them, so that a deep trough stretches nothing."""
    n, slopes = len(names), jacobian(reduced, names)
    v = [symbol(f"x{n + j}") for j in range(n)]
    moved = [v[j] * (symbol(names[j]) if per_head[j] else ONE) for j in range(n)]

    def total(terms: list[Node]) -> Node:
        return reduce(add, terms)

    pushed = [total([slopes[i * n + j] * moved[j] for j in range(n)]) for i in range(n)]
    growth = total([v[i] * pushed[i] for i in range(n)]) / total([each * each for each in v])
    return (*(pushed[i] - growth * v[i] for i in range(n)), growth)


def _leg(field: Field, n: int, starts: Array, budget: Budget) -> Leg:
    size = np.nan_to_num(np.abs(starts[:n])).max(axis=1, keepdims=True).clip(1e-100)
    batch = Batch(
        field, starts, _RTOL, np.vstack([1e-3 * size, np.full((field.n - n, 1), 30.0)]), budget
    )
    rows, signs = [np.empty((3, 0))], np.where(batch.is_log, np.sign(starts), 1.0)[:n]
    is_mortal = ~np.array(field.signed[:n])
    for step in range(100_000):
        if budget.spent:
            break
        before = batch.rate[:n] * signs
        within = batch.step(until=1e15)
        after = batch.rate[:n] * signs
        species, lanes = np.nonzero((before > 0) & (after < 0))
        if len(lanes):
            share = before[species, lanes] / (before[species, lanes] - after[species, lanes])
            rows.append(
                np.array(
                    [
                        lanes,
                        species,
                        batch.states(within(lanes, share), lanes)[species, np.arange(len(lanes))],
                    ]
                )
            )
        if step % 20 == 0:
            x = batch.states()[:n]
            batch.u[:, (x[is_mortal] < 0).any(axis=0) | (np.abs(x) > 1e12 * size).any(axis=0)] = (
                np.nan
            )
        budget.spend_on_arrays(40, len(batch))
    final, found = batch.states(), np.hstack(rows)[:, ::-1]
    order = np.lexsort(found[:2])  # stable, so the latest of each lane and species come first
    group = found[0, order] + found[1, order] * len(batch)
    is_recent = np.arange(len(order)) - np.searchsorted(group, group) < _MOST_MAXIMA
    return Leg(
        final,
        batch.t,
        final[-1] if field.n > n else np.zeros(len(batch)),
        found[:, order[is_recent]],
    )


def exponents(legs: list[Leg]) -> tuple[Array, Array]:
    """Each lane's exponent over `legs`, and a margin within which it cannot be told from zero."""
    duration = np.sum([leg.duration for leg in legs], axis=0)
    with np.errstate(all="ignore"):
        return np.sum([leg.stretch for leg in legs], axis=0) / duration, 6 / duration


def maxima(legs: list[Leg], species: int) -> tuple[Array, Array]:
    """Lanes and values. A run that has come to rest gives its final state instead."""
    lanes, which, values = np.hstack([leg.maxima for leg in legs])
    final = legs[-1].final[species]
    lanes, values = lanes[which == species].astype(int), values[which == species]
    resting = np.setdiff1d(np.arange(len(final)), lanes)
    lanes, values = np.append(lanes, resting), np.append(values, final[resting])
    is_valid = np.isfinite(final[lanes]) & np.isfinite(values)
    lanes, values = lanes[is_valid], values[is_valid]
    # One dot a pixel.
    cells = np.round(values / (np.ptp(values) + 1e-300 if len(values) else 1) * 700)
    first = np.unique(np.array([lanes, cells]), axis=1, return_index=True)[1]
    return lanes[first], values[first]
