"""Text to checked equations: names resolved, helpers written out, limits enforced."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter

from models import limits
from models.errors import InputError, quoted
from models.language.declarations import Declaration, declarations
from models.language.grammar import expression
from models.language.names import Vocabulary
from models.language.tokens import check_length
from models.language.tree import PI, Node, apply, fold, number, substitute, symbol, walk
from models.values import Frozen

_CONSTANTS = {"pi": PI, "π": PI, "Pi": PI, "PI": PI}


@dataclass(frozen=True)
class Definition:
    """A rate, helper or function as the user wrote it."""

    name: str
    tree: Node
    arguments: tuple[str, ...] = ()


@dataclass(frozen=True)
class Equations:
    rates: tuple[Definition, ...]
    helpers: tuple[Definition, ...]
    expanded: tuple[Node, ...]  # the rates, in terms of species, parameters and t alone
    signed: frozenset[str]


@dataclass(frozen=True)
class Reading:
    equations: Equations
    parameters: Frozen[float]
    start: Frozen[float]
    notes: tuple[str, ...]


def read_equations(text: str) -> Reading:
    return _read(check_length(text))


@lru_cache(maxsize=128)
def _read(text: str) -> Reading:
    found = declarations(text)
    species = [each.name for each in found if each.kind == "rate"]
    if not species:
        raise InputError("There is no equation. Write one such as x' = r*x*(1 - x/K).")
    _check_count(len(species), limits.SPECIES, "species")
    functions = {each.name: len(each.arguments) for each in found if each.kind == "function"}
    values = {each.name for each in found if each.kind in ("rate", "value")}
    vocabulary = Vocabulary(species, values, functions)
    written = [
        (each, expression(vocabulary.resolve(each.body, each.arguments), functions))
        for each in found
        if each.kind != "signed"
    ]
    scope = _Scope(written, values, list(vocabulary.notes))
    rates = [(each, tree) for each, tree in written if each.kind == "rate"]
    expanded = tuple(scope.expand(each, tree) for each, tree in rates)
    _check_size(sum(tree.size for tree in expanded), rates[-1][0])
    starts = {
        each.name: scope.constant(each, tree) for each, tree in written if each.kind == "start"
    }
    equations = Equations(
        tuple(Definition(each.name, tree) for each, tree in rates),
        tuple(Definition(each.name, tree, each.arguments) for each, tree in scope.helpers.values()),
        expanded,
        frozenset(each.name for each in found if each.kind == "signed"),
    )
    start = Frozen({name: starts.get(name, 1.0) for name in species})
    return Reading(equations, Frozen(scope.parameters), start, tuple(scope.notes))


class _Scope:
    """Sorts definitions into parameters and helpers, and writes helpers out."""

    def __init__(
        self, written: list[tuple[Declaration, Node]], values: set[str], notes: list[str]
    ) -> None:
        self.notes = notes
        self.parameters: dict[str, float] = {}
        self.helpers: dict[str, tuple[Declaration, Node]] = {}
        self.meanings = {name: tree for name, tree in _CONSTANTS.items() if name not in values}
        self.work = 0
        undeclared = dict.fromkeys(name for name in _free_names(written) if name not in values)
        if "e" in undeclared and _is_only_a_base(symbol("e"), [tree for _, tree in written]):
            self.meanings["e"] = number(math.e)
            notes.append("e was read as Euler's number. Give it a value if it is a parameter.")
        for each, tree in written:
            if (
                each.kind == "value"
                and tree.names <= _CONSTANTS.keys() - values
                and not _calls(tree)
            ):
                self.parameters[each.name] = self.constant(each, tree)
            elif each.kind in ("value", "function"):
                self.helpers[each.name] = (each, tree)
        if missing := [name for name in undeclared if name != "t" and name not in self.meanings]:
            self.parameters |= dict.fromkeys(missing, 1.0)
            verb = "has no value, so it is" if len(missing) == 1 else "have no value, so each is"
            notes.append(f"{', '.join(missing)} {verb} set to 1.")
        _check_count(len(self.parameters), limits.PARAMETERS, "parameters")
        for name in self._helper_order():
            self.meanings[name] = self.expand(*self.helpers[name])

    def _helper_order(self) -> list[str]:
        needs = {
            name: ((tree.names - set(each.arguments)) | _calls(tree)) & self.helpers.keys()
            for name, (each, tree) in self.helpers.items()
        }
        try:
            return list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            circle = error.args[1]
            raise self.helpers[circle[0]][0].at.error(
                f"{quoted(circle[0])} is defined in terms of itself ({' → '.join(circle[:8])}). "
                f"For a rate of change write {circle[0]}' = …"
            ) from None

    def expand(self, declaration: Declaration, tree: Node) -> Node:
        # Arguments get names that no user can type, so they cannot capture a helper's names.
        local = {name: symbol(f"#{i}") for i, name in enumerate(declaration.arguments)}

        def visit(node: Node, args: list[Node]) -> Node:
            if node.op == "name":
                return local.get(node.name) or self.meanings.get(node.name, node)
            if node.op == "call":
                body = self.meanings[node.name]
                self.work += body.size
                _check_size(self.work // 10, declaration)
                return substitute([body], {f"#{i}": arg for i, arg in enumerate(args)})[0]
            return apply(node.op, *args) if args else node

        (result,) = fold([tree], visit)
        _check_size(result.size, declaration)
        if any(node.args and not node.names for node in walk([result])):
            raise declaration.at.error(
                "a constant here is undefined or too large (numbers end at 1e308). "
                "Look for a division by zero, a root of a negative number or a huge power."
            )
        return result

    def constant(self, declaration: Declaration, tree: Node) -> float:
        values = {name: number(value) for name, value in self.parameters.items()}
        (result,) = substitute([self.expand(declaration, tree)], values)
        if not result.is_number:
            raise declaration.at.error(
                f"the start of {declaration.name} must be a number. For its rate write"
                f" {declaration.name}' = …"
            )
        return result.value


def _free_names(written: list[tuple[Declaration, Node]]) -> Iterator[str]:
    for each, tree in written:
        yield from (n.name for n in walk([tree]) if n.op == "name" and n.name not in each.arguments)


def _calls(tree: Node) -> set[str]:
    return {node.name for node in walk([tree]) if node.op == "call"}


def _is_only_a_base(name: Node, trees: list[Node]) -> bool:
    users = [node for node in walk(trees) if name in node.args]
    return bool(users) and all(node.op == "^" and node.args[1] is not name for node in users)


def _check_count(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"There are {count} {what}; the limit is {limit}.")


def _check_size(size: int, declaration: Declaration) -> None:
    if size > limits.EXPANDED_SIZE:
        raise declaration.at.error(
            "with helpers written out, the equations pass the limit of "
            f"{limits.EXPANDED_SIZE:,} terms and operations. Simplify them."
        )
