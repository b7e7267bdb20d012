"""Prints checked trees as Python and compiles them.

Only names of our own can appear: `t`, `x0`, `x1`, … for the state and `p0`, `p1`, … for
parameters. No text of the user's gets this far, and `statements` refuses any that would.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from models.language.operations import OPERATIONS
from models.language.tree import Node, walk
from models.values import Array

UNDEFINED = (ArithmeticError, ValueError)  # what scalar code raises outside a function's domain

_OWN_NAME = re.compile(r"t|[xp]\d+")
_LONGEST_INLINE = 400  # characters; Python's compiler cannot take arbitrarily deep expressions
_CALLED = {op: "power" if op == "^" else f"{op}_" for op in OPERATIONS if op not in "+-*/"}


def statements(trees: Sequence[Node], targets: Sequence[str], arrays: bool = False) -> list[str]:
    """Lines that assign each tree's value to its target, computing shared parts once."""
    nodes = list(walk(trees))
    uses = Counter([arg for node in nodes for arg in node.args] + list(trees))
    uses.update(node.args[0] for node in nodes if _is_square(node))
    lines: list[str] = []
    text: dict[Node, str] = {}
    for node in nodes:
        text[node] = _expression(node, [text[arg] for arg in node.args], arrays)
        if node.args and (uses[node] > 1 or len(text[node]) > _LONGEST_INLINE):
            lines.append(f"c{len(lines)} = {text[node]}")
            text[node] = f"c{len(lines) - 1}"
    return lines + [f"{to} = {text[tree]}" for to, tree in zip(targets, trees, strict=True)]


def _is_square(node: Node) -> bool:
    return node.op == "^" and node.args[1].value == 2


def _expression(node: Node, args: list[str], arrays: bool) -> str:
    if node.is_number:
        return f"({node.value!r})"
    if node.op == "name":
        if not _OWN_NAME.fullmatch(node.name):
            raise AssertionError("Only generated names may be compiled.")
        return node.name
    if node.op == "/" and arrays:  # two plain floats would raise where arrays give infinity
        return f"divide({args[0]}, {args[1]})"
    if node.op in "+-*/":
        return f"({args[0]} {node.op} {args[1]})"
    if node.op == "neg":
        return f"(-{args[0]})"
    if _is_square(node):
        return f"({args[0]} * {args[0]})"
    if node.op == "if" and not arrays:
        return f"({args[1]} if {args[0]} else {args[2]})"
    return f"{_CALLED[node.op]}({', '.join(args)})"


def unpack(trees: Iterable[Node], source: str) -> list[str]:
    """Lines that take the entries of `source` ("x" or "p") which the trees use."""
    names = sorted({name for tree in trees for name in tree.names if name[0] == source})
    return [f"{name} = {source}[{name[1:]}]" for name in names]


def indent(lines: Iterable[str], levels: int = 1) -> list[str]:
    return ["    " * levels + line for line in lines]


def define(signature: str, body: Iterable[str], arrays: bool = False) -> Callable[..., Any]:
    """Compile a function from generated lines."""
    scope: dict[str, Any] = {"UNDEFINED": UNDEFINED, "divide": np.divide, "inf": float("inf")}
    for op, name in _CALLED.items():
        scope[name] = OPERATIONS[op].array if arrays else OPERATIONS[op].scalar
    source = "\n".join([f"def generated({signature}):", *indent(body), "    pass"])
    exec(compile(source, "<generated>", "exec"), scope)  # noqa: S102
    function: Callable[..., Any] = scope["generated"]
    return function


@lru_cache(maxsize=1024)
def scalar_function(trees: tuple[Node, ...]) -> Callable[..., list[float]]:
    """`f(t, x, p)` on plain floats. It raises one of `UNDEFINED` where a tree is undefined."""
    targets = [f"f{i}" for i in range(len(trees))]
    body = [*unpack(trees, "x"), *unpack(trees, "p"), *statements(trees, targets)]
    return define("t, x, p", [*body, f"return [{', '.join(targets)}]"])


@lru_cache(maxsize=1024)
def array_function(trees: tuple[Node, ...]) -> Callable[..., Array]:
    """`f(t, x, p)` for x of shape (species, ...), giving shape (trees, ...)."""
    targets = [f"out[{i}]" for i in range(len(trees))]
    body = [*unpack(trees, "x"), *unpack(trees, "p"), *statements(trees, targets, arrays=True)]
    fill = define("t, x, p, out", body, arrays=True)

    def evaluate(t: float | Array, x: Array, p: Sequence[float | Array]) -> Array:
        out = np.empty((len(trees), *x.shape[1:]))
        with np.errstate(all="ignore"):
            fill(t, x, p, out)
        return out

    return evaluate
