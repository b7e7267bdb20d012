"""Interval arithmetic: bounds on a tree's value over many boxes at once.

A box whose bounds exclude zero holds no root, which is how a search knows that it missed none.
Bounds of NaN mean that the tree is undefined in the whole box. Rounding is not directed: callers
allow for it with `calculus.magnitudes`.
"""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from models.language.operations import OPERATIONS
from models.language.tree import Node, walk
from models.values import Array

Bound = Array | np.float64
Interval = tuple[Bound, Bound]

_DOMAINS = {
    "log": (0.0, np.inf),
    "log2": (0.0, np.inf),
    "log10": (0.0, np.inf),
    "sqrt": (0.0, np.inf),
    "log1p": (-1.0, np.inf),
    "asin": (-1.0, 1.0),
    "acos": (-1.0, 1.0),
}


@lru_cache(maxsize=256)
def _order(trees: tuple[Node, ...]) -> tuple[Node, ...]:
    return tuple(walk(trees))


def enclose(trees: tuple[Node, ...], names: Mapping[str, Interval]) -> list[Interval]:
    values: dict[Node, Interval] = {}
    with np.errstate(all="ignore"):
        for node in _order(trees):
            if node.is_number:
                values[node] = (np.float64(node.value),) * 2
            elif node.op == "name":
                values[node] = names[node.name]
            else:
                values[node] = _operate(node.op, [values[arg] for arg in node.args])
    return [values[tree] for tree in trees]


def _operate(op: str, args: list[Interval]) -> Interval:
    a, b = args[0], args[-1]
    function = OPERATIONS[op].array
    match op:
        case "+" | "min" | "max":
            return function(a[0], b[0]), function(a[1], b[1])
        case "-":
            return a[0] - b[1], a[1] - b[0]
        case "*" | "weigh":
            return _product(a, b)
        case "/":
            return _product(a, _reciprocal(b))
        case "^":
            return _power(a, b)
        case "abs" | "cosh":
            low, high = _absolute(a)
            return function(low), function(high)
        case "sin" | "cos":
            return _wave(op, a)
        case "tan":
            return _product(_wave("sin", a), _reciprocal(_wave("cos", a)))
        case "mod":
            whole = _operate("floor", [_operate("/", args)])
            return _operate("-", [a, _product(whole, b)])
        case "if":
            return _choice(*args)
    low, high = _within(a, *_DOMAINS[op]) if op in _DOMAINS else a
    return _hull(function(low), function(high))  # all the others are monotonic


def _hull(a: Bound, b: Bound) -> Interval:
    return np.fmin(a, b), np.fmax(a, b)


def _within(a: Interval, least: float, most: float) -> Interval:
    blank = np.where((a[1] < least) | (a[0] > most), np.nan, 0.0)
    return np.maximum(a[0], least) + blank, np.minimum(a[1], most) + blank


def _absolute(a: Interval) -> Interval:
    return np.maximum(np.maximum(a[0], -a[1]), 0.0), np.maximum(-a[0], a[1])


def _product(a: Interval, b: Interval) -> Interval:
    # Infinite bounds are capped so that zero times one of them is zero, not NaN.
    if b[0] is b[1]:
        a, b = b, a
    low, high = np.maximum(b[0], -1e308), np.minimum(b[1], 1e308)
    if a[0] is a[1]:
        first = _hull(a[0] * low, a[0] * high)
        return (first[0], first[0]) if b[0] is b[1] else first
    first, second = (_hull(end * low, end * high) for end in a)
    return np.fmin(first[0], second[0]), np.fmax(first[1], second[1])


def _reciprocal(a: Interval) -> Interval:
    if a[0] is a[1]:
        return (1 / a[0],) * 2
    low = np.where((a[0] < 0) & (a[1] >= 0), -np.inf, 1 / a[1])
    return low, np.where((a[0] <= 0) & (a[1] > 0), np.inf, 1 / a[0])


def _power(a: Interval, b: Interval) -> Interval:
    if b[0] is not b[1] or np.ndim(b[0]):
        return _operate("exp", [_product(_operate("log", [_absolute(a)]), b)])
    n = float(b[0])
    if n < 0:
        return _reciprocal(_power(a, (-b[0],) * 2))
    low, high = _absolute(a) if n % 2 == 0 else a if n % 2 == 1 else _within(a, 0.0, np.inf)
    return low**n, high**n


def _wave(op: str, a: Interval) -> Interval:
    function = OPERATIONS[op].array
    low, high = _hull(function(a[0]), function(a[1]))
    first, last = (end / (2 * np.pi) - (0.25 if op == "sin" else 0.0) for end in a)
    crest, trough = np.floor(last) >= first, np.floor(last - 0.5) >= first - 0.5
    return np.where(trough, -1.0, low), np.where(crest, 1.0, high)


def _choice(test: Interval, yes: Interval, no: Interval) -> Interval:
    never, always = (test[0] == 0) & (test[1] == 0), (test[0] > 0) | (test[1] < 0)
    return (
        np.fmin(np.where(never, np.nan, yes[0]), np.where(always, np.nan, no[0])),
        np.fmax(np.where(never, np.nan, yes[1]), np.where(always, np.nan, no[1])),
    )
