"""Fixed-step methods as data. To add an explicit Runge–Kutta method, add its tableau."""

import math
from dataclasses import dataclass

import numpy as np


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
    def matrix(self) -> np.ndarray:
        return np.array([[*row, *[0.0] * (len(self.b) - len(row))] for row in self.a])

    @property
    def order(self) -> int:
        """The order, up to 4, from Butcher's conditions."""
        a, b, c = self.matrix, np.array(self.b), np.array(self.c)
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


FIXED_STEP = {
    "euler": Tableau("Euler", a=((),), b=(1,)),
    "heun": Tableau("Heun", a=((), (1,)), b=(1 / 2, 1 / 2)),
    "rk4": Tableau("RK4", a=((), (1 / 2,), (0, 1 / 2), (0, 0, 1)), b=(1 / 6, 1 / 3, 1 / 3, 1 / 6)),
}
