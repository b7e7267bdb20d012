"""The coordinates that adaptive solvers work in.

Where x' = x·g, the solver follows log|x|. Such a population can then never change sign, and its
error stays relative however low it falls. Other variables keep their own coordinate.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from models.field import Field, Trees
from models.language.tree import ZERO, apply, substitute, symbol
from models.values import Array


@dataclass(frozen=True)
class Chart:
    field: Field  # with the species that are absent, and will stay so, taken out
    signs: tuple[int, ...]  # of x where the coordinate is log|x|, else 0
    guarded: tuple[int, ...]  # populations that could reach zero, and must stop there
    trees: Trees  # the rates of the coordinates

    @staticmethod
    def around(field: Field, state: Sequence[float]) -> "Chart":
        absent = [i for i, x in enumerate(state) if x == 0 and field.growth[i] is not None]
        field = field.without(absent)
        signs = tuple(
            0 if g is None else int(np.sign(x)) for g, x in zip(field.growth, state, strict=True)
        )
        guarded = tuple(
            i
            for i, x in enumerate(state)
            if not signs[i] and not field.signed[i] and x >= 0 and field.rates[i] is not ZERO
        )
        chosen = tuple((field.reduced if sign else field.rates)[i] for i, sign in enumerate(signs))
        return Chart(field, signs, guarded, in_logarithms(chosen, signs))

    def coordinates(self, state: Sequence[float]) -> list[float]:
        return [math.log(abs(x)) if s else float(x) for x, s in zip(state, self.signs, strict=True)]

    def state(self, coordinates: Sequence[float]) -> Array:
        pairs = zip(coordinates, self.signs, strict=True)
        return np.array([s * math.exp(u) if s else u for u, s in pairs])


@lru_cache(maxsize=256)
def in_logarithms(trees: Trees, signs: tuple[int, ...]) -> Trees:
    values = {f"x{i}": apply("exp", symbol(f"x{i}")) for i in range(len(signs))}
    return substitute(
        trees,
        {name: x if s > 0 else -x for (name, x), s in zip(values.items(), signs, strict=True) if s},
    )
