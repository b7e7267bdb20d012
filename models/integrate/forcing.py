"""Moments that a solver must not step over.

Step control only sees the equations where it evaluates them, so a long step can pass over a short
pulse unawares. Every part of the rates that depends on time alone is therefore scanned for jumps
and changes of sign, and the solver stops at each.
"""

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np

from models.field import EPSILON, Field, Trees
from models.language.calculus import derivatives
from models.language.codegen import array_function
from models.language.tree import Node, apply, number, walk

_SAMPLES = 8191
_HALVINGS = 52


@lru_cache(maxsize=128)
def _indicators(rates: Trees) -> Trees:
    """Trees that are constant except at the moments of interest."""
    found: dict[Node, None] = {}
    for node in walk(rates):
        if node.args and "t" in node.names and not any(name[0] == "x" for name in node.names):
            if node.op in ("floor", "ceil"):
                found[node] = None
            elif node.op == "mod":
                found[apply("floor", node.args[0] / node.args[1])] = None
            elif node.op in ("sin", "cos"):  # each quarter turn
                found[apply("floor", node.args[0] / (np.pi / 2))] = None
            elif node.op in ("+", "-", "log"):
                found[apply("heav", node)] = None
    return tuple(found)[:16]


def segments(field: Field, t_end: float) -> list[tuple[float, float]]:
    """Spans that cover [0, t_end], but for gaps of a few roundings around each such moment."""
    indicators = _indicators(field.rates)
    if not indicators:
        return [(0.0, t_end)]
    used = {name for tree in indicators for name in tree.names}
    return _segments(
        indicators,
        tuple(value if f"p{k}" in used else 0.0 for k, value in enumerate(field.p)),
        t_end,
    )


@lru_cache(maxsize=32)
def _segments(indicators: Trees, p: tuple[float, ...], t_end: float) -> list[tuple[float, float]]:
    def read(times: np.ndarray) -> np.ndarray:
        return np.nan_to_num(array_function(indicators)(times, np.empty((0, len(times))), p))

    grid = np.linspace(0, t_end, _SAMPLES)
    values = read(grid)
    cell, which = (index[:_SAMPLES] for index in np.nonzero((values[:, 1:] != values[:, :-1]).T))
    low, high, before, lane = grid[cell], grid[cell + 1], values[which, cell], np.arange(len(cell))
    for _ in range(_HALVINGS if len(cell) else 0):
        middle = (low + high) / 2
        same = read(middle)[which, lane] == before
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    spans, begin = [], 0.0
    for moment in np.unique(high).tolist():
        if max(begin * (1 + 64 * EPSILON), t_end * 1e-15) < moment < t_end * (1 - 1e-12):
            spans.append((begin, moment * (1 - 8 * EPSILON)))
            begin = moment * (1 + 8 * EPSILON)
    return [*spans, (begin, t_end)]


def period(field: Field) -> float | None:
    """The time after which the equations repeat, or None if they do not."""
    found = []
    for node in walk(field.rates):
        if node.op in ("sin", "cos", "tan", "mod") and "t" in node.names:
            turn = node.args[1] if node.op == "mod" else number(2 * np.pi)
            length = turn / derivatives(node.args[:1], "t")[0]
            found += np.abs(field.evaluate((length,), np.ones(field.n))).tolist()
    found = [length for length in found if 0 < length < np.inf]
    if not found:
        return None
    common = found[0] * math.lcm(
        *(Fraction(length / found[0]).limit_denominator(12).numerator for length in found)
    )
    rng = np.random.default_rng(0)
    x, t = (
        rng.lognormal(size=(field.n, 200)),
        common * rng.lognormal(sigma=3, size=200).clip(max=1e4),
    )
    return (
        common
        if np.allclose(field(x, t), field(x, t + common), rtol=1e-6, atol=0, equal_nan=True)
        else None
    )
