"""The Störmer–Verlet method, in logarithms wherever a rate has the form x·g.

It applies when the species fall into two groups, each of whose growth depends only on the other.
A half step of one group, a whole step of the other and a half step of the first are then each
exact. The result preserves area, so the drift of a conserved quantity stays bounded.
"""

from dataclasses import dataclass

import numpy as np

from models.field import Field
from models.integrate.stages import Stage, advance
from models.language.codegen import statements
from models.values import Array


def _groups(field: Field) -> tuple[list[int], list[int]] | None:
    species = range(field.n)
    uses = [[f"x{k}" in tree.names for k in species] for tree in field.reduced]
    side: dict[int, bool] = {}
    for first in species:
        pending = [] if first in side else [(first, False)]
        while pending:
            i, is_second = pending.pop()
            if i not in side:
                side[i] = is_second
                pending += [(k, not is_second) for k in species if uses[i][k] or uses[k][i]]
            elif side[i] != is_second:
                return None
    return [i for i in species if not side[i]], [i for i in species if side[i]]


@dataclass(frozen=True)
class Verlet:
    title: str
    order: int = 2
    rule: str = (
        "half a step of one species, a whole step of the other, half a step of the first; "
        "a population with growth rate g per head is multiplied by exp(g × the time)"
    )

    def objection(self, field: Field) -> str:
        if field.n > 1 and _groups(field):
            return ""
        return (
            f"{self.title} needs two groups of species whose growth rates each depend only on "
            "the other group, as in Lotka–Volterra without crowding."
        )

    def cost(self, field: Field) -> int:
        return 2 * field.cost + 14 * field.n

    def _plan(self, field: Field) -> list[tuple[list[int], float, float]]:
        """For each part of a step: who moves, for what share of it, and when its rates are taken."""
        first, second = _groups(field) or ([], [])
        return [(first, 0.5, 0.0), (second, 1.0, 0.5), (first, 0.5, 1.0)]

    def lines(self, field: Field) -> list[str]:
        lines = advance("x", [], field.n)
        for group, share, c in self._plan(field):
            lines += [
                f"t = now + {c} * h",
                *statements([field.reduced[i] for i in group], [f"g{i}" for i in group]),
            ]
            lines += [
                f"x{i} *= exp_({share} * h * g{i})"
                if field.growth[i]
                else f"x{i} += {share} * h * g{i}"
                for i in group
            ]
        return [*lines, *(f"u{i} = x{i}" for i in range(field.n)), "evaluations += 1.5"]

    def amplification(self, z: Array) -> Array:
        """Of the growing mode of the pair ±z. It is one for imaginary z up to 2i."""
        middle = 1 + z * z / 2
        root = np.sqrt(middle * middle - 1 + 0j)
        return np.maximum(np.abs(middle + root), np.abs(middle - root))

    def worked(self, field: Field, t: float, h: float, old: Array, new: Array) -> list[Stage]:
        stages, state = [], old
        for name, (group, share, c) in zip(
            ("half", "whole", "half"), self._plan(field), strict=True
        ):
            moves = np.isin(np.arange(field.n), group)
            rates = np.where(moves, field.evaluate(field.reduced, state, t + c * h), np.nan)
            stages.append(Stage(name, t + c * h, state, rates))
            change = np.nan_to_num(share * h * rates).clip(-700, 700)
            state = np.where(field.per_head, state * np.exp(change), state + change)
        return stages
