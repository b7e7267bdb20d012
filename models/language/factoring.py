"""Finds products in a rate: x·g, numerator over denominator, and separate factors."""

from functools import lru_cache

from models.language.tree import ONE, ZERO, Node, apply, fold, symbol, walk

# Functions that are zero at zero, with slope one there.
_THROUGH_ORIGIN = frozenset({"expm1", "log1p", "sin", "tan", "asin", "atan", "sinh", "tanh"})

# Added to u in F(u)/u. It changes no u above 1e-134, and gives the limit 1 at u = 0.
_NUDGE = 1e-150


def without_cancellation(trees: tuple[Node, ...]) -> tuple[Node, ...]:
    """Rewrite 1 - exp(u) and log(1 + u), which lose all their digits when a population is low."""

    def visit(node: Node, args: list[Node]) -> Node:
        if node.op == "-" and args[0] is ONE and args[1].op == "exp":
            return -apply("expm1", *args[1].args)
        if node.op == "-" and args[1] is ONE and args[0].op == "exp":
            return apply("expm1", *args[0].args)
        if node.op == "log" and args[0].op == "+" and ONE in args[0].args:
            left, right = args[0].args
            return apply("log1p", right if left is ONE else left)
        return apply(node.op, *args) if args else node

    return fold(trees, visit)


def per_capita(rate: Node, name: str, vouched: frozenset[Node] = frozenset()) -> Node | None:
    """The g in `rate` = x·g, however the terms are arranged, or None if x is not a factor.

    x^n holds a factor x if n is at least one, and min(x, c) if c is positive. Where that depends
    on parameters, `vouched` lists the nodes for which it is so.
    """

    def visit(node: Node, g: list[Node | None]) -> Node | None:
        if not node.args:
            return ZERO if node is ZERO else ONE if node is symbol(name) else None
        a, b, ga, gb = node.args[0], node.args[-1], g[0], g[-1]
        if node.op == "*":
            return ga * b if ga else a * gb if gb else None
        if node.op == "min" and (ga or gb):
            inner, own, cap = (a, ga, b) if ga else (b, gb, a)
            is_capped = cap.value > 0 or node in vouched
            return (
                own * (apply("min", inner + _NUDGE, cap) / (inner + _NUDGE))
                if own and is_capped
                else None
            )
        if ga is None:
            return None
        match node.op:
            case "+" | "-":
                return apply(node.op, ga, gb) if gb else None
            case "neg":
                return -ga
            case "/":
                return ga / b
            case "^" if b.value >= 1 or node in vouched:
                return ga * a ** (b - 1)
            case op if op in _THROUGH_ORIGIN:
                return ga * (apply(op, a + _NUDGE) / (a + _NUDGE))
        return None

    return fold([rate], visit)[0]


def fraction(tree: Node) -> tuple[Node, Node]:
    """Numerator and denominator, with the terms of each sum put over one denominator."""

    def visit(node: Node, parts: list[tuple[Node, Node]]) -> tuple[Node, Node]:
        if not parts:
            return node, ONE
        (a, b), (c, d) = parts[0], parts[-1]
        match node.op:
            case "+" | "-" if b is d:
                return apply(node.op, a, c), b
            case "+" | "-":
                return apply(node.op, a * d, c * b), b * d
            case "neg":
                return -a, b
            case "*":
                return a * c, b * d
            case "/":
                return a * d, b * c
            case "^" if c.is_number and d is ONE and c.value.is_integer():
                return (a**c, b**c) if c.value > 0 else (b**-c, a**-c)
            case "tan":
                return apply("sin", *node.args), apply("cos", *node.args)
        return node, ONE

    return fold([tree], visit)[0]


@lru_cache(maxsize=512)
def vanishing_factors(tree: Node) -> tuple[Node, ...]:
    """Factors such that `tree` is zero only where one of them is. They have no rational poles."""
    factors: dict[Node, None] = {}
    pending, seen = [fraction(tree)[0]], set()
    while pending:
        node = pending.pop()
        if node in seen or node.op == "exp":
            continue
        seen.add(node)
        if node.op == "*":
            pending.extend(node.args)
        elif node.op in ("neg", "^", "sqrt", "abs"):
            pending.append(fraction(node.args[0])[0])
        else:
            factors[node] = None
    return tuple(factors)


@lru_cache(maxsize=256)
def conditions(trees: tuple[Node, ...]) -> dict[Node, Node]:
    """The nodes that `per_capita` needs vouching for, each with a tree that is then at least zero."""
    found = {}
    for node in walk(trees):
        constants = [
            arg for arg in node.args if arg.names and all(name[0] == "p" for name in arg.names)
        ]
        if node.op == "^" and node.args[1] in constants:
            found[node] = node.args[1] - 1
        elif node.op == "min" and constants:
            found[node] = constants[0] - 1e-100
    return found
