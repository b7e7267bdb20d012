"""Backward Euler and the trapezoidal rule, with Newton's method and the exact Jacobian."""

from dataclasses import dataclass

import numpy as np

from models.field import Field
from models.integrate.stages import Stage, listed, stage
from models.language.calculus import jacobian
from models.language.codegen import indent, statements
from models.values import Array

_ITERATIONS = 12


@dataclass(frozen=True)
class Theta:
    """new = old + h·((1 - θ)·f(old) + θ·f(new))"""

    title: str
    theta: float

    @property
    def order(self) -> int:
        return 2 if self.theta == 0.5 else 1

    @property
    def rule(self) -> str:
        slope = "k1" if self.theta == 1 else "(k1/2 + k2/2)"
        return (
            f"new = old + h·{slope}, where the last slope is taken at the new state, so each step"
            " solves an equation"
        )

    def objection(self, field: Field) -> str:
        return ""

    def cost(self, field: Field) -> int:
        return 3 * (field.cost * (2 + field.n // 2) + 8 * field.n**2 + 10 * field.n)

    def lines(self, field: Field) -> list[str]:
        n, species = field.n, range(field.n)
        lines = [f"g = {self.theta!r} * h"]
        if self.theta < 1:
            lines += [*stage(field.rates, 0, [], 0.0), "evaluations += 1"]
        lines += [
            f"x{i} = u{i}; b{i} = u{i}" + f" + (h - g) * k0_{i}" * (self.theta < 1) for i in species
        ]
        targets = [f"f{i}" for i in species] + [f"j{i}_{k}" for i in species for k in species]
        newton = [
            *statements(field.rates + jacobian(field.rates, field.names), targets),
            "evaluations += 1",
        ]
        newton += [f"d{i} = x{i} - b{i} - g * f{i}" for i in species]
        newton += [f"j{i}_{k} = {float(i == k)} - g * j{i}_{k}" for i in species for k in species]
        newton += [*_elimination(n), *(f"x{i} -= d{i}" for i in species)]
        # Convergence is quadratic, so after a correction this small the error is below rounding.
        newton.append(
            f"if {' and '.join(f'abs(d{i}) <= 1e-8 * (abs(x{i}) + abs(u{i}))' for i in species)}:"
            " break"
        )
        lines += ["t = now + h", f"for _ in range({_ITERATIONS}):", *indent(newton)]
        return [
            *lines,
            "else:",
            "    raise ArithmeticError",
            f"{listed('u', n)} = {listed('x', n)}",
        ]

    def amplification(self, z: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.abs((1 + (1 - self.theta) * z) / (1 - self.theta * z))

    def worked(self, field: Field, t: float, h: float, old: Array, new: Array) -> list[Stage]:
        places = [(t, old), (t + h, new)][self.theta == 1 :]
        return [
            Stage(f"k{k}", time, state, field(state, time))
            for k, (time, state) in enumerate(places, 1)
        ]


def _elimination(n: int) -> list[str]:
    """Lines that overwrite d with the solution of j·x = d: Gauss's method with row exchanges."""
    lines = []
    for k in range(n):
        rows = {i: ", ".join([*(f"j{i}_{c}" for c in range(k, n)), f"d{i}"]) for i in range(k, n)}
        for i in range(k + 1, n):
            lines.append(
                f"if abs(j{i}_{k}) > abs(j{k}_{k}): {rows[k]}, {rows[i]} = {rows[i]}, {rows[k]}"
            )
        for i in range(k + 1, n):
            lines += [f"m = j{i}_{k} / j{k}_{k}", f"d{i} -= m * d{k}"]
            lines += [f"j{i}_{c} -= m * j{k}_{c}" for c in range(k + 1, n)]
    for k in reversed(range(n)):
        lines.append(
            f"d{k} = (d{k}{''.join(f' - j{k}_{c} * d{c}' for c in range(k + 1, n))}) / j{k}_{k}"
        )
    return lines
