"""Where is a method stable, and where do a model's equilibria put h·λ?"""

from dataclasses import dataclass

import numpy as np
from contourpy import LineType, contour_generator

from models.analysis.equilibria import Equilibrium
from models.integrate.methods import FixedStep
from models.values import Array


@dataclass(frozen=True, eq=False)
class Verdict:
    """What a step does near an equilibrium that does not repel, by its least stable mode."""

    equilibrium: Equilibrium
    z: complex
    growth: float  # of a small disturbance, in one step
    safe_below: float  # the steps that keep it from growing; 0 if none does, infinite if all do


def boundary(method: FixedStep, box: Array) -> list[Array]:
    """The curves on which |R(z)| = 1, each of shape (points, 2), within a box of the z plane."""
    x, y = np.linspace(box[0, 0], box[0, 1], 160), np.linspace(box[1, 0], box[1, 1], 161)
    values = np.minimum(method.amplification(x + 1j * y[:, None]), 10.0)
    return [
        np.asarray(line)
        for line in contour_generator(x, y, values, line_type=LineType.Separate).lines(1.0)
    ]


def verdict(method: FixedStep, step: float, equilibrium: Equilibrium) -> Verdict | None:
    values = equilibrium.eigenvalues.astype(complex)
    if not (values.real <= 0).all() or not values.any():
        return None
    values = values[values != 0]
    growth = method.amplification(step * values)
    steps = np.geomspace(1e-3, 1e3, 6000) / np.abs(values).max()
    fails = method.amplification(steps[:, None] * values).max(axis=1) > 1 + 1e-14
    limit = np.inf if not fails.any() else 0.0 if fails[0] else float(steps[fails.argmax() - 1])
    return Verdict(equilibrium, complex(step * values[growth.argmax()]), float(growth.max()), limit)
