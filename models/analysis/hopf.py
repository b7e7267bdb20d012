"""Is the cycle born at a Hopf point stable? The first Lyapunov coefficient decides.

The formula is Kuznetsov's (Elements of Applied Bifurcation Theory). Second and third derivatives
are differences of the exact Jacobian.
"""

from typing import Literal

import numpy as np

from models.field import Field
from models.values import Array

Criticality = Literal["supercritical", "subcritical", "degenerate"]


def critical_pair(matrix: Array) -> tuple[float, Array] | None:
    """The frequency and eigenvector of a purely imaginary eigenvalue. A neutral saddle has none."""
    values, vectors = np.linalg.eig(matrix)
    k = int(np.argmin(np.abs(values.real) / (np.abs(values) + 1e-300) + (values.imag <= 0)))
    return (
        (float(values[k].imag), vectors[:, k])
        if abs(values[k].real) < 1e-6 * values[k].imag
        else None
    )


def criticality(field: Field, x: Array, sizes: Array) -> Criticality:
    """`sizes` are lengths over which each species may be varied a little."""
    a = field.jacobian(x)
    if not (pair := critical_pair(a)):
        return "degenerate"
    omega, q = pair[0], pair[1] / np.abs(pair[1] / sizes).max()
    values, vectors = np.linalg.eig(a.T)
    p = vectors[:, np.abs(values - 1j * omega).argmin()]
    p, h = p / (p @ q), 2e-4

    def around(direction: Array) -> tuple[Array, Array]:
        return field.jacobian(x + h * direction), field.jacobian(x - h * direction)

    def bend(direction: Array) -> Array:
        return (np.add(*around(direction)) - 2 * a) / h**2

    along_q = (np.subtract(*around(q.real)) + 1j * np.subtract(*around(q.imag))) / (2 * h)
    try:
        steady = np.linalg.solve(a, along_q @ q.conj())
        doubled = np.linalg.solve(2j * omega * np.eye(field.n) - a, along_q @ q)
    except np.linalg.LinAlgError:
        return "degenerate"
    terms = np.array(
        [
            p @ (bend(q.real) + bend(q.imag)) @ q,
            -2 * p @ along_q @ steady,
            p @ along_q.conj() @ doubled,
        ]
    )
    if not abs(terms.sum().real) > 1e-6 * np.abs(terms).sum() + 3e-7 * omega:
        return "degenerate"
    return "supercritical" if terms.sum().real < 0 else "subcritical"
