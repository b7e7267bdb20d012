"""A model's vector field, ready to evaluate: trees in our own names, and parameter values."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import compress
from typing import Any

import numpy as np

from models.errors import InputError
from models.language import calculus
from models.language.codegen import array_function
from models.language.factoring import conditions, per_capita, without_cancellation
from models.language.intervals import Interval
from models.language.tree import ZERO, Node, substitute, symbol, walk
from models.model import Model
from models.values import Array

EPSILON = float(np.finfo(float).eps)

Trees = tuple[Node, ...]


@dataclass(frozen=True)
class Field:
    """The rates in terms of `t`, the state `x0, x1, …` and the parameters `p0, p1, …`.

    Parameters are arguments of all compiled code, so a new value compiles nothing. The exception
    is zero, which is folded into the trees: without its catch a fishery cannot die out, and
    without crowding an orbit closes, and the analyses read that from the trees.

    States are arrays of shape (species, ...).
    """

    rates: Trees
    p: tuple[Any, ...]  # floats, or arrays with one value a state
    signed: tuple[bool, ...]

    @staticmethod
    def of(model: Model, varying: Collection[str] = ()) -> Field:
        """The field of `model`. Parameters in `varying` stay in the trees even at zero."""
        if not isinstance(model, Model):
            raise InputError("A model is needed here. Take one from CATALOG, or parse its text.")
        values = model.parameters
        zeros = frozenset(name for name in values if values[name] == 0 and name not in varying)
        rates = _renamed(model.equations.expanded, model.species, tuple(values), zeros)
        signed = tuple(name in model.equations.signed for name in model.species)
        return Field(rates, tuple(values.values()), signed)

    @property
    def n(self) -> int:
        return len(self.rates)

    @property
    def names(self) -> tuple[str, ...]:
        return state_names(self.n)

    @property
    def autonomous(self) -> bool:
        return not any("t" in rate.names for rate in self.rates)

    @property
    def cost(self) -> int:
        """Operations in one evaluation. Budgets of work are divided by it."""
        return _operations(self.rates)

    @cached_property
    def growth(self) -> tuple[Node | None, ...]:
        """For each species the g in x' = x·g, or None if its rate has no such form."""
        if not (tests := conditions(self.rates)):
            return _growth(self.rates, frozenset())
        values = array_function(tuple(tests.values()))(
            0.0, np.empty(0), [np.min(p) for p in self.p]
        )
        return _growth(self.rates, frozenset(compress(tests, values >= 0)))

    @cached_property
    def reduced(self) -> Trees:
        """The growth rate per head where there is one, else the rate."""
        return tuple(g or rate for g, rate in zip(self.growth, self.rates, strict=True))

    @cached_property
    def per_head(self) -> Array:
        return np.array([g is not None for g in self.growth])

    def evaluate(self, trees: Trees, x: Array, t: float | Array = 0.0) -> Array:
        return array_function(trees)(t, x, self.p)

    def __call__(self, x: Array, t: float | Array = 0.0) -> Array:
        return self.evaluate(self.rates, x, t)

    def slopes(self, trees: Trees, x: Array, t: float | Array = 0.0) -> Array:
        """The derivatives of `trees` by the state, with shape (trees, species, ...)."""
        values = self.evaluate(calculus.jacobian(trees, self.names), x, t)
        return values.reshape(len(trees), *x.shape)

    def jacobian(self, x: Array, t: float | Array = 0.0) -> Array:
        """Shape (species, species, ...). From x·g, so that it is exact on the axes too."""
        matrix, growth = self.slopes(self.reduced, x, t), self.evaluate(self.reduced, x, t)
        if (
            np.isnan(matrix).any() and not x.all()
        ):  # zero times infinity: take the limit from within
            matrix = np.where(
                np.isnan(matrix), self.slopes(self.reduced, np.where(x == 0, 1e-100, x), t), matrix
            )
        with np.errstate(all="ignore"):
            for i in np.flatnonzero(self.per_head):
                matrix[i] = np.where(x[i] == 0, 0.0, x[i] * matrix[i])
                matrix[i, i] += growth[i]
        return matrix

    def noise(self, trees: Trees, x: Array, t: float | Array = 0.0) -> Array:
        """A bound on the rounding error in the values of `trees`."""
        bound = self.evaluate(calculus.magnitudes(trees), x, t)
        return np.where(np.isfinite(bound), EPSILON * bound, 0.0)

    def intervals(self, low: Array, high: Array) -> dict[str, Interval]:
        """Every name's range over boxes of states, for `intervals.enclose`."""
        ranges: dict[str, Interval] = {name: (low[i], high[i]) for i, name in enumerate(self.names)}
        return ranges | {f"p{i}": (np.float64(value),) * 2 for i, value in enumerate(self.p)}

    def without(self, gone: Collection[int]) -> Field:
        """The field with some species held at zero."""
        return replace(self, rates=_without(self.rates, frozenset(gone))) if gone else self

    def at_time(self, t: float) -> Field:
        """The field frozen at one moment."""
        return self._fixing({"t": t}, range(self.n))

    def sliced(self, free: Sequence[int], state: Sequence[float]) -> Field:
        """The field of the `free` species, with the others held at their values in `state`."""
        return self._fixing({f"x{i}": state[i] for i in range(self.n) if i not in free}, free)

    def _fixing(self, held: dict[str, float], free: Sequence[int]) -> Field:
        rates = _fixed(self.rates, tuple(held), len(self.p), tuple(free))
        return Field(rates, (*self.p, *held.values()), tuple(self.signed[i] for i in free))

    def lifted(self, parameters: Sequence[int]) -> Field:
        """The field with some parameters as further variables, which do not change."""
        pairs = zip(self.names, self.rates, self.growth, strict=True)
        factored = tuple(rate if g is None else symbol(name) * g for name, rate, g in pairs)
        return Field(
            _lifted(factored, tuple(parameters)), self.p, self.signed + (True,) * len(parameters)
        )

    def varied(self, parameters: Sequence[int], values: Sequence[float | Array] | Array) -> Field:
        changes = dict(zip(parameters, values, strict=True))
        return replace(self, p=tuple(changes.get(k, value) for k, value in enumerate(self.p)))

    def reversed(self) -> Field:
        """The autonomous field with time running backward."""
        return replace(self, rates=tuple(-rate for rate in self.rates))


@lru_cache(maxsize=16)
def state_names(n: int) -> tuple[str, ...]:
    return tuple(f"x{i}" for i in range(n))


@lru_cache(maxsize=256)
def _renamed(
    rates: Trees, species: tuple[str, ...], parameters: tuple[str, ...], zeros: frozenset[str]
) -> Trees:
    names = {name: symbol(f"x{i}") for i, name in enumerate(species)}
    names |= {name: ZERO if name in zeros else symbol(f"p{i}") for i, name in enumerate(parameters)}
    return without_cancellation(substitute(rates, names))


@lru_cache(maxsize=256)
def _operations(rates: Trees) -> int:
    return len(rates) + sum(bool(node.args) for node in walk(rates))


@lru_cache(maxsize=256)
def _growth(rates: Trees, vouched: frozenset[Node]) -> tuple[Node | None, ...]:
    return tuple(per_capita(rate, f"x{i}", vouched) for i, rate in enumerate(rates))


@lru_cache(maxsize=256)
def _without(rates: Trees, gone: frozenset[int]) -> Trees:
    rest = substitute(rates, {f"x{i}": ZERO for i in gone})
    return tuple(ZERO if i in gone else rate for i, rate in enumerate(rest))


@lru_cache(maxsize=256)
def _fixed(rates: Trees, held: tuple[str, ...], count: int, free: tuple[int, ...]) -> Trees:
    names = {name: symbol(f"p{count + k}") for k, name in enumerate(held)}
    names |= {f"x{i}": symbol(f"x{k}") for k, i in enumerate(free)}
    return substitute([rates[i] for i in free], names)


@lru_cache(maxsize=256)
def _lifted(rates: Trees, parameters: tuple[int, ...]) -> Trees:
    names = {f"p{index}": symbol(f"x{len(rates) + k}") for k, index in enumerate(parameters)}
    return substitute(rates, names) + (ZERO,) * len(parameters)
