"""Recognizes two-species rates of the form x' = A(x)·B(y), y' = C(x)·D(y), as Lotka–Volterra's."""

from dataclasses import dataclass
from functools import lru_cache

from models.field import Field
from models.language.tree import ONE, Node, apply, fold, symbol

Parts = tuple[Node, Node, Node]  # a constant, a function of x0 and a function of x1


@dataclass(frozen=True)
class Separation:
    a: Node
    b: Node
    c: Node
    d: Node


def separate_rates(field: Field) -> Separation | None:
    if field.n != 2 or not field.autonomous:
        return None
    x, y = (
        _separate(rate if g is None else symbol(name) * g)
        for name, rate, g in zip(field.names, field.rates, field.growth, strict=True)
    )
    return Separation(x[1], x[0] * x[2], y[0] * y[1], y[2]) if x and y else None


@lru_cache(maxsize=256)
def _separate(rate: Node) -> Parts | None:
    """A sum separates if its terms share their factor in one species, up to a constant."""
    return fold([rate], _visit)[0]


def _visit(node: Node, args: list[Parts | None]) -> Parts | None:
    uses = node.names & {"x0", "x1"}
    if not uses:
        return node, ONE, ONE
    a, b = (args[0], args[-1]) if args else (None, None)
    if a and b and (parts := _combine(node, a, b)):
        return parts
    if len(uses) == 2:
        return None
    return (ONE, node, ONE) if "x0" in uses else (ONE, ONE, node)


def _combine(node: Node, a: Parts, b: Parts) -> Parts | None:
    match node.op:
        case "neg":
            return -a[0], a[1], a[2]
        case "*":
            return a[0] * b[0], a[1] * b[1], a[2] * b[2]
        case "/":
            return a[0] / b[0], a[1] / b[1], a[2] / b[2]
        case "^" if node.args[1].is_number and node.args[1].value.is_integer():
            return a[0] ** b[0], a[1] ** b[0], a[2] ** b[0]
        case "+" | "-":
            if a[1] is b[1] and a[2] is b[2]:
                return apply(node.op, a[0], b[0]), a[1], a[2]
            if a[1] is b[1]:
                return ONE, a[1], apply(node.op, a[0] * a[2], b[0] * b[2])
            if a[2] is b[2]:
                return ONE, apply(node.op, a[0] * a[1], b[0] * b[1]), a[2]
    return None
