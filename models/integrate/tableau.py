"""Explicit Runge–Kutta methods."""

import math
from dataclasses import dataclass

import numpy as np

from models.field import Field
from models.integrate.stages import Stage, advance, stage
from models.values import Array


@dataclass(frozen=True)
class Tableau:
    """A Butcher tableau. Row i of `a` weighs the stages that make up stage i."""

    title: str
    a: tuple[tuple[float, ...], ...]
    b: tuple[float, ...]

    def __post_init__(self) -> None:
        if len(self.a) != len(self.b) or self.order == 0:
            raise ValueError(
                f"{self.title} needs a row for each weight, and weights that sum to 1."
            )

    @property
    def c(self) -> tuple[float, ...]:
        return tuple(math.fsum(row) for row in self.a)

    @property
    def order(self) -> int:
        """The order, up to 4, from Butcher's conditions."""
        a = np.array([[*row, *[0.0] * (len(self.b) - len(row))] for row in self.a])
        b, c = np.array(self.b), np.array(self.c)
        conditions = [
            [b.sum()],
            [2 * b @ c],
            [3 * b @ c**2, 6 * b @ a @ c],
            [4 * b @ c**3, 8 * (b * c) @ a @ c, 12 * b @ a @ c**2, 24 * b @ a @ a @ c],
        ]
        unmet = (
            k for k, sums in enumerate(conditions) if np.abs(np.subtract(sums, 1)).max() > 1e-12
        )
        return next(unmet, len(conditions))

    @property
    def rule(self) -> str:
        terms = [f"k{k}" if w == 1 else f"k{k}/{1 / w:.6g}" for k, w in enumerate(self.b, 1) if w]
        return f"new = old + h·{terms[0] if len(terms) == 1 else '(' + ' + '.join(terms) + ')'}"

    def objection(self, field: Field) -> str:
        return ""

    def cost(self, field: Field) -> int:
        return len(self.b) * (field.cost + 4 * field.n)

    def lines(self, field: Field) -> list[str]:
        stages = [
            line for s, row in enumerate(self.a) for line in stage(field.rates, s, row, self.c[s])
        ]
        return [*stages, *advance("u", self.b, field.n), f"evaluations += {len(self.b)}"]

    def amplification(self, z: Array) -> Array:
        """What one step multiplies the solution of x' = λx by, where z = hλ."""
        slopes: list[Array] = []
        for row in self.a:
            slopes.append(z * (1 + sum(w * k for w, k in zip(row, slopes, strict=True))))
        return np.abs(1 + sum(w * k for w, k in zip(self.b, slopes, strict=True)))

    def worked(self, field: Field, t: float, h: float, old: Array, new: Array) -> list[Stage]:
        stages: list[Stage] = []
        for row, c in zip(self.a, self.c, strict=True):
            state = old + h * sum(w * each.rates for w, each in zip(row, stages, strict=True))
            stages.append(Stage(f"k{len(stages) + 1}", t + c * h, state, field(state, t + c * h)))
        return stages
