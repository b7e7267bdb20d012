"""Expression trees.

Nodes are interned: equal trees are one object. Comparing and hashing them is therefore instant,
and a shared subexpression is differentiated and evaluated once. No walk here recurses, because a
sum of a thousand terms is a tree a thousand levels deep.

The arithmetic operators on nodes drop zeros and ones; `make` builds a node exactly as given.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from threading import Lock
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from models.language.operations import OPERATIONS

T = TypeVar("T")


class Node:
    """A number (`op` is "number"), a name ("name"), or an operation on `args`."""

    __slots__ = ("__weakref__", "args", "name", "names", "op", "size", "value")

    def __init__(self, op: str, args: tuple[Node, ...], name: str, value: float) -> None:
        self.op, self.args, self.name, self.value = op, args, name, value
        self.size: int = 1 + sum(arg.size for arg in args)
        own = frozenset([name] if op == "name" else [])
        self.names: frozenset[str] = own.union(*(arg.names for arg in args))

    def __reduce__(self) -> tuple[Any, ...]:
        return _intern, (self.op, self.args, self.name, self.value)

    @property
    def is_number(self) -> bool:
        return self.op == "number"

    def __add__(self, other: Node | float) -> Node:
        return apply("+", self, other)

    def __sub__(self, other: Node | float) -> Node:
        return apply("-", self, other)

    def __mul__(self, other: Node | float) -> Node:
        return apply("*", self, other)

    def __truediv__(self, other: Node | float) -> Node:
        return apply("/", self, other)

    def __pow__(self, other: Node | float) -> Node:
        return apply("^", self, other)

    def __neg__(self) -> Node:
        return apply("neg", self)

    def __abs__(self) -> Node:
        return apply("abs", self)


_nodes: WeakValueDictionary[tuple[object, ...], Node] = WeakValueDictionary()
_nodes_lock = Lock()


def _intern(op: str, args: tuple[Node, ...], name: str, value: float) -> Node:
    key = (op, name, value, *map(id, args))
    with _nodes_lock:
        node = _nodes.get(key)
        if node is None:
            node = _nodes[key] = Node(op, args, name, value)
    return node


def number(value: float) -> Node:
    return _intern("number", (), "", float(value) + 0.0)


def symbol(name: str) -> Node:
    return _intern("name", (), name, 0.0)


def make(op: str, *args: Node, name: str = "") -> Node:
    """A node as written. A call of the user's own function has `op` "call" and its `name`."""
    return _intern(op, args, name, 0.0)


ZERO, ONE, TIME, PI = number(0), number(1), symbol("t"), number(math.pi)


def apply(op: str, *operands: Node | float) -> Node:
    """A node with constants folded. Zero times anything is zero, even if that is undefined."""
    args = [arg if isinstance(arg, Node) else number(arg) for arg in operands]
    if all(arg.is_number for arg in args):
        try:
            value = OPERATIONS[op].scalar(*(arg.value for arg in args))
            if math.isfinite(value):
                return number(value)
        except (ArithmeticError, ValueError):
            pass  # left as it is, to be reported where it is evaluated
    return _identity(op, args[0], args[-1]) or make(op, *args)


def _identity(op: str, a: Node, b: Node) -> Node | None:
    if op in ("+", "-") and b is ZERO:
        return a
    if op in ("+", "-") and a is ZERO:
        return b if op == "+" else -b
    if (op == "-" and a is b) or (op in ("*", "/") and a is ZERO):
        return ZERO
    if op in ("*", "weigh") and b is ZERO:
        return ZERO
    if op in ("*", "/", "^") and b is ONE:
        return a
    if op == "*" and a is ONE:
        return b
    if op == "^" and b is ZERO:
        return ONE
    if op == "neg" and a.op == "neg":
        return a.args[0]
    return a if op == "abs" and a.op in ("abs", "exp") else None


def walk(trees: Iterable[Node]) -> Iterator[Node]:
    """Every distinct node once, operands before their operation, left to right."""
    seen: set[Node] = set()
    stack = [(tree, False) for tree in reversed(list(trees))]
    while stack:
        node, opened = stack.pop()
        if opened:
            yield node
        elif node not in seen:
            seen.add(node)
            stack.append((node, True))
            stack.extend((arg, False) for arg in reversed(node.args))


def fold(trees: Sequence[Node], visit: Callable[[Node, list[T]], T]) -> tuple[T, ...]:
    """A value for each tree, where `visit` makes a node's value from those of its operands."""
    values: dict[Node, T] = {}
    for node in walk(trees):
        values[node] = visit(node, [values[arg] for arg in node.args])
    return tuple(values[tree] for tree in trees)


def substitute(trees: Sequence[Node], values: Mapping[str, Node]) -> tuple[Node, ...]:
    """Replace names, all at once, and simplify."""

    def visit(node: Node, args: list[Node]) -> Node:
        if node.op == "name":
            return values.get(node.name, node)
        return apply(node.op, *args) if args else node

    return fold(trees, visit)
