"""Exact derivatives of expression trees, and bounds on their rounding error."""

import math
from collections.abc import Callable
from functools import lru_cache

from models.language.operations import STEPS
from models.language.tree import ONE, ZERO, Node, apply, fold

# The derivative of each function of one argument, given the argument u and the function's value f.
_SLOPES: dict[str, Callable[[Node, Node], Node]] = {
    "neg": lambda u, f: -ONE,
    "exp": lambda u, f: f,
    "expm1": lambda u, f: apply("exp", u),
    "log": lambda u, f: ONE / u,
    "log1p": lambda u, f: ONE / (ONE + u),
    "log2": lambda u, f: ONE / (u * math.log(2)),
    "log10": lambda u, f: ONE / (u * math.log(10)),
    "sqrt": lambda u, f: ONE / (f * 2),
    "sin": lambda u, f: apply("cos", u),
    "cos": lambda u, f: -apply("sin", u),
    "tan": lambda u, f: ONE + f * f,
    "asin": lambda u, f: ONE / apply("sqrt", ONE - u * u),
    "acos": lambda u, f: -ONE / apply("sqrt", ONE - u * u),
    "atan": lambda u, f: ONE / (ONE + u * u),
    "sinh": lambda u, f: apply("cosh", u),
    "cosh": lambda u, f: apply("sinh", u),
    "tanh": lambda u, f: ONE - f * f,
    "abs": lambda u, f: apply("sign", u),
}


def _chain(node: Node, d: list[Node]) -> Node:
    """The derivative of an operation, from the derivatives `d` of its operands."""
    if node.op in STEPS or all(part is ZERO for part in d):
        return ZERO
    a, b = node.args[0], node.args[-1]
    match node.op:
        case "+" | "-" | "neg":
            return apply(node.op, *d)
        case "*" | "weigh":
            return d[0] * b + a * d[1]
        case "/":
            return (d[0] - node * d[1]) / b
        case "^":
            return b * a ** (b - 1) * d[0] + apply("weigh", apply("log", a), node) * d[1]
        case "mod":
            return d[0] - apply("floor", a / b) * d[1]
        case "min" | "max":
            return apply("if", apply("heav", b - a if node.op == "min" else a - b), *d)
        case "if":
            return apply("if", a, d[1], d[2])
    return _SLOPES[node.op](a, node) * d[0]


@lru_cache(maxsize=1024)
def derivatives(trees: tuple[Node, ...], name: str) -> tuple[Node, ...]:
    def visit(node: Node, d: list[Node]) -> Node:
        if node.op == "name":
            return ONE if node.name == name else ZERO
        return _chain(node, d)

    return fold(trees, visit)


@lru_cache(maxsize=512)
def jacobian(trees: tuple[Node, ...], names: tuple[str, ...]) -> tuple[Node, ...]:
    """All partial derivatives, row by row: one row a tree, one column a name."""
    columns = [derivatives(trees, name) for name in names]
    return tuple(column[row] for row in range(len(trees)) for column in columns)


@lru_cache(maxsize=512)
def magnitudes(trees: tuple[Node, ...]) -> tuple[Node, ...]:
    """Trees whose value, times the machine epsilon, bounds the rounding error of `trees`.

    This is running error analysis. It tells a rate that is zero because its terms cancel from one
    that is merely small, in any units, which no absolute threshold can.
    """

    def visit(node: Node, m: list[Node]) -> Node:
        if not node.args or node.op in STEPS:
            return abs(node)
        a, b = node.args[0], node.args[-1]
        match node.op:
            case "neg" | "abs":
                return m[0]
            case "+" | "-" | "mod":
                return m[0] + m[1]
            case "*" | "weigh":
                return m[0] * abs(b) + abs(a) * m[1]
            case "/":
                return (m[0] + abs(node) * m[1]) / abs(b)
            case "^":
                return abs(node) + apply("weigh", abs(b * a ** (b - 1)), m[0])
            case "min" | "max" | "if":
                return _chain(node, m)
        return abs(node) + apply("weigh", abs(_SLOPES[node.op](a, node)), m[0])

    return fold(trees, visit)
