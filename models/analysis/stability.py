"""What kind of equilibrium a root is, allowing for rounding."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from models.analysis import roots
from models.analysis.separable import separate_rates
from models.budget import SECOND, Budget
from models.field import EPSILON, Field
from models.integrate import adaptive
from models.language.calculus import jacobian
from models.values import Array

Kind = Literal[
    "stable node",
    "unstable node",
    "stable spiral",
    "unstable spiral",
    "saddle",
    "center",
    "degenerate",
    "stable",
    "unstable",
    "semi-stable",
]


@dataclass(frozen=True, eq=False)
class Linearization:
    jacobian: Array
    eigenvalues: Array  # by falling real part; a part that rounding could explain is exactly zero
    eigenvectors: Array  # in columns


def linearize(field: Field, x: Array) -> list[Linearization]:
    parts = zip(*spectra(field, x), strict=True)
    return [
        Linearization(matrix, _plain(values), _upright(vectors))
        for matrix, values, vectors in parts
    ]


def spectra(field: Field, x: Array) -> tuple[Array, Array, Array]:
    """Jacobians, eigenvalues and eigenvectors, by root, for roots `x` of shape (species, roots).

    A root is known only as well as rounding allows, which at a fold is to half its digits. So an
    entry of the Jacobian is uncertain by its own rounding and by how it varies over that range;
    first-order perturbation theory carries this over to each eigenvalue.
    """
    n, count = x.shape
    absent = (x == 0) & field.per_head[:, None]
    matrices = np.moveaxis(field.jacobian(x), 2, 0)
    blur = _blur(field, x, absent)
    rounding = field.noise(jacobian(field.rates, field.names), x).reshape(n, n, count)
    with np.errstate(invalid="ignore"):
        varied = np.abs(np.moveaxis(field.jacobian(x + blur), 2, 0) - matrices)
    errors = np.nan_to_num(varied, posinf=0.0) + roots.SLACK * np.moveaxis(rounding, 2, 0)
    # What an absent species does to the others has no say in the eigenvalues, even if it is infinite.
    is_aside = absent.T[:, None, :] & ~np.eye(n, dtype=bool)
    matrices = np.where(is_aside & np.isinf(matrices), np.sign(matrices) * 1e50, matrices)
    defined: Array = np.isfinite(np.abs(matrices).max(axis=(1, 2)))
    # Entries such as a - b·y at y = a/b are zero in truth. Left in, they make a center a spiral.
    matrices = np.where(
        np.abs(matrices) <= roots.SLACK * np.moveaxis(rounding, 2, 0), 0.0, matrices
    )
    values, vectors = np.linalg.eig(np.where(defined[:, None, None], matrices, 0.0))
    values, vectors = values.astype(complex), vectors.astype(complex)
    doubt = _eigenvalue_errors(vectors, errors, matrices)
    values = np.where(np.abs(values.real) > doubt, values.real, 0.0) + 1j * np.where(
        np.abs(values.imag) > doubt, values.imag, 0.0
    )
    values[~defined] = np.nan
    order = np.lexsort([-values.imag, -values.real], axis=1)
    return (
        matrices,
        np.take_along_axis(values, order, 1),
        np.take_along_axis(vectors, order[:, None], 2),
    )


def _blur(field: Field, x: Array, absent: Array) -> Array:
    """How far each root could be from where it was found."""
    scale = np.abs(x) + (x == 0) * np.abs(x).max(axis=0).clip(1e-300)
    matrices = roots.face_jacobian(field, x, absent)
    noise = np.where(absent, 0.0, 2 * roots.SLACK * field.noise(field.reduced, x))
    signs = np.where(np.arange(field.n) % 2, -1.0, 1.0)[:, None]  # one of the two may cancel out
    with np.errstate(all="ignore"):
        first, second = (
            roots.solve_scaled(matrices, each, np.ones((field.n, 1)))
            for each in (noise, noise * signs)
        )
        blur = np.nan_to_num(
            np.where(
                np.abs(first / scale).max(axis=0) > np.abs(second / scale).max(axis=0),
                first,
                second,
            )
        )
        return blur / np.maximum(1.0, np.abs(blur / scale).max(axis=0) / 1e-5)


def _eigenvalue_errors(vectors: Array, errors: Array, matrices: Array) -> Array:
    with np.errstate(all="ignore"):
        regular = np.abs(np.linalg.det(vectors)) > 1e-200
        left = np.linalg.inv(np.where(regular[:, None, None], vectors, np.eye(vectors.shape[1])))
        errors = errors + 4 * EPSILON * np.abs(np.nan_to_num(matrices))
        first_order = np.einsum("kij,kjl,kli->ki", np.abs(left), errors, np.abs(vectors))
        # For a repeated eigenvalue first order fails; it moves by the square root of the error.
        loops = np.sqrt(errors * (np.abs(np.swapaxes(matrices, 1, 2)) + np.swapaxes(errors, 1, 2)))
        return np.fmin(first_order, 2 * loops.sum(axis=(1, 2))[:, None])


def _plain(values: Array) -> Array:
    return values if values.imag.any() else values.real + 0.0


def _upright(vectors: Array) -> Array:
    """Each vector turned so that its first entry that is not zero is positive."""
    leading = vectors[(vectors != 0).argmax(axis=0), np.arange(len(vectors))]
    return _plain(vectors * (np.abs(leading) / leading))


def classify(field: Field, x: Array, eigenvalues: Array, reach: Array) -> Kind:
    """`reach` says how far along each axis the root `x` is sure to have no neighbor."""
    real = eigenvalues.real
    if field.n == 1:
        return (
            ("stable" if real[0] < 0 else "unstable")
            if abs(real[0]) > 0
            else _by_sides(field, x, reach)
        )
    if (real > 0).any() and (real < 0).any() and real.all():
        return "saddle"
    if (real < 0).all():
        return "stable spiral" if eigenvalues.imag.any() else "stable node"
    if (real > 0).all():
        return "unstable spiral" if eigenvalues.imag.any() else "unstable node"
    if field.n == 2 and not real.any() and eigenvalues.imag.all():
        is_center = separate_rates(field) or _orbits_close(field, x, abs(eigenvalues[0]), reach)
        return "center" if is_center else "degenerate"
    return "degenerate"


def _by_sides(field: Field, x: Array, reach: Array) -> Kind:
    """One species with a flat rate: the direction of flow on each side decides."""
    below, above = np.sign(field(x[:, None] + reach[:, None] * [-0.1, 0.1])[0])
    if np.isnan(below) or (x[0] == 0 and not field.signed[0]):  # a population has only one side
        below = -above
    if np.isnan(above):
        above = -below
    if below == above != 0:
        return "semi-stable"
    return "stable" if below > above else "unstable" if below < above else "degenerate"


def _orbits_close(field: Field, x: Array, frequency: float, reach: Array) -> bool:
    """Whether orbits round `x` return to their start. Round a Hopf point they drift."""
    period, tested = 2 * np.pi / frequency, 0
    for share in (0.3, 0.1, 0.03, 0.01, 0.003):
        radius = share * min(reach[0], abs(x[0]) or np.inf)
        gap = _gap_after_one_turn(field, x, x + np.array([radius, 0.0]), period)
        if gap is not None:
            if abs(gap) > 2e-10 * radius + 3e-12 * abs(x[0]):
                return False
            if (tested := tested + 1) == 2:
                return True
    return False


def _gap_after_one_turn(field: Field, x: Array, start: Array, period: float) -> float | None:
    free = Field(field.rates, field.p, (True, True))
    path = adaptive.solve(free, start.tolist(), 1.6 * period, Budget(SECOND / 50), rtol=1e-13).path
    times = path.times(4, low=0.05 * period)
    side = np.sign(field(start)[1]) * (path(times)[1] - x[1])
    turns = np.flatnonzero((side[:-1] < 0) & (side[1:] >= 0))
    if not len(turns):
        return None
    back = brentq(
        lambda t: path.at(t)[1] - x[1],
        times[turns[0]],
        times[turns[0] + 1],
        xtol=1e-300,
        disp=False,
    )
    return float(path.at(back)[0] - start[0])
