"""Dormand and Prince's explicit method of order 8, with step control and dense output.

The method, its error estimate and the test for stiffness are those of Hairer, Nørsett and Wanner,
Solving Ordinary Differential Equations I, section II.10. The coefficients are SciPy's. The kernel
only steps and records; the interpolants of all steps are then built at once, as arrays.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from scipy.integrate import DOP853

from models.field import EPSILON, Trees
from models.integrate.chart import Chart
from models.integrate.path import Path
from models.integrate.stages import advance, listed, rates, stage, weighted
from models.language.calculus import magnitudes
from models.language.codegen import define, indent, statements, unpack

STAGES = 12
LARGEST = 1e300  # beyond this a variable has blown up
STIFF_RUN = 15  # steps in a row that stability, not accuracy, kept short
_STIFF_LIMIT = 3.0  # of |h·λ|. Accuracy alone keeps it near 1; the method is unstable past 6.
_METHOD: Any = DOP853
_RECORDED = [0, *range(5, STAGES + 1)]  # the stages that dense output uses


def step_cost(chart: Chart) -> int:
    return STAGES * chart.field.cost + 330 * chart.field.n + 100


@lru_cache(maxsize=128)
def kernel(
    trees: Trees, logarithmic: tuple[bool, ...], guarded: tuple[int, ...]
) -> Callable[..., Any]:
    """A function that steps from `now` toward `stop`, appending each accepted step to `record`.

    It returns why it stopped ("done", "negative", "stiff", "stalled" or "paused"), the time, the
    next step size, the coordinates, and how many steps it tried.
    """
    n = len(trees)
    result = f"now, size, [{listed('u', n)}], tried"
    attempt = [
        line for s in range(1, STAGES) for line in stage(trees, s, _METHOD.A[s], _METHOD.C[s])
    ]
    attempt += [f"{listed('w', n)} = {listed('x', n)}", *advance("x", _METHOD.B, n)]
    attempt += [*rates(trees, STAGES, 1.0), *_error(trees, logarithmic)]
    recorded = " ".join(listed(f"k{s}_", n) for s in _RECORDED)
    loop = [
        "last = now + 1.01 * size >= stop",
        "h = stop - now if last else size",
        *_noise(trees, logarithmic),
        "try:",
        *indent(attempt),
        "except UNDEFINED:",
        "    error = inf",
        "if not error <= 1.0:",
        "    size = h * (max(0.2, 0.85 * error ** -0.125) if error < inf else 0.25)",
        "    growth = 1.0",
        f"    if size < {4 * EPSILON!r} * now + 1e-300: return 'stalled', {result}",
        "    continue",
        f"record((now, h, {listed('u', n)} {recorded}))",
        (
            f"stiff = stiff + 1 if h * h * bend > {_STIFF_LIMIT**2} * gap else stiff - 3 if stiff >"
            " 3 else 0"
        ),
        f"{listed('u', n)} {listed('k0_', n)} = {listed('x', n)} {listed(f'k{STAGES}_', n)}",
        "now = stop if last else now + h",
        *(f"if u{i} < 0.0: return 'negative', {result}" for i in guarded),
        f"if last: return 'done', {result}",
        "size = min(longest, h * min(growth, 0.85 * (error + 1e-12) ** -0.125))",
        "growth = 6.0",
        f"if size < {4 * EPSILON!r} * now: return 'stalled', {result}",
        f"if stiff >= {STIFF_RUN} and stop - now > 200 * h: return 'stiff', {result}",
    ]
    body = [
        *unpack(trees, "p"),
        f"{listed('u', n)} = u",
        "tried = stiff = 0",
        "growth = 6.0",
        "h = 0.0",
    ]
    body += [
        "try:",
        *indent(stage(trees, 0, [], 0.0)),
        "except UNDEFINED:",
        f"    return 'stalled', {result}",
    ]
    body += ["for tried in range(1, attempts + 1):", *indent(loop), f"return 'paused', {result}"]
    return define("now, stop, size, longest, u, p, rtol, attempts, record", body)


def _noise(trees: Trees, logarithmic: tuple[bool, ...]) -> list[str]:
    """Lines that set m0, m1, … to the size of the terms in each rate, where the step begins."""
    plain = [i for i, is_log in enumerate(logarithmic) if not is_log]
    if not plain:
        return []
    lines = statements([magnitudes(trees)[i] for i in plain], [f"m{i}" for i in plain])
    lines = [*advance("x", [], len(trees)), "t = now", *lines]
    return ["try:", *indent(lines), "except UNDEFINED:", *indent(f"m{i} = 0.0" for i in plain)]


def _error(trees: Trees, logarithmic: tuple[bool, ...]) -> list[str]:
    """Lines that set `error`, in units of the tolerance, and `bend / gap`, an estimate of λ².

    There is no absolute tolerance. A variable may err by `rtol` of its size, or by the rounding
    noise of its own rate if that is more. One that is just leaving zero has no size yet, and is
    measured by what its rate could add in a step of the longest kind.
    """
    lines = ["fine = rough = bend = gap = 0.0"]
    for i, is_log in enumerate(logarithmic):
        rate, before = f"k{STAGES}_{i}", f"k{STAGES - 1}_{i}"
        size = f"max(abs(u{i}), abs(x{i})) if u{i} else 1e-3 * longest * abs({rate}) + abs(x{i})"
        lines += [
            (
                f"if not {'' if is_log else f'{-LARGEST} < '}x{i} <"
                f" {np.log(LARGEST) if is_log else LARGEST}: fine = inf"
            ),
            (
                f"s = rtol + {4 * EPSILON!r} * abs(x{i})"
                if is_log
                else f"s = rtol * ({size}) + {4 * EPSILON!r} * h * m{i} + 1e-300"
            ),
            f"e = {weighted(_METHOD.E5, i)} * h / s; fine += e * e",
            f"e = {weighted(_METHOD.E3, i)} * h / s; rough += e * e",
            f"e = ({rate} - {before}) / s; bend += e * e",
            f"e = (x{i} - w{i}) / s; gap += e * e",
        ]
    # The estimate shrinks as `rough` grows, so a step that is plainly wild must be caught apart.
    is_sane = "rough * rtol * rtol < 0.01 and bend < inf"
    return [*lines, f"error = fine / sqrt_(fine + 0.01 * rough + 1e-300) if {is_sane} else inf"]


def _interpolation_matrix() -> np.ndarray:
    """Maps a step's 16 stages, times h, to the coefficients of θ¹ to θ⁷."""
    first, last = np.eye(16)[[0, STAGES]]
    change = np.pad(_METHOD.B, (0, 16 - STAGES))
    terms = np.vstack([change, first - change, 2 * change - first - last, _METHOD.D])
    theta = Polynomial([0, 1])
    bases = [theta ** (k // 2 + 1) * (1 - theta) ** ((k + 1) // 2) for k in range(7)]
    return np.array([np.pad(basis.coef, (0, 8 - len(basis)))[1:] for basis in bases]).T @ terms


_INTERPOLATION = _interpolation_matrix()


def dense(chart: Chart, record: list[tuple[float, ...]]) -> Path:
    """The path through the steps that a kernel recorded."""
    n, steps = chart.field.n, len(record)
    table = np.array(record).T
    now, h, u = table[0], table[1], table[2 : 2 + n]
    k = np.zeros((16, n * steps))
    k[_RECORDED] = table[2 + n :].reshape(len(_RECORDED), -1)
    with np.errstate(all="ignore"):
        for s, (a, c) in enumerate(zip(_METHOD.A_EXTRA, _METHOD.C_EXTRA, strict=True), STAGES + 1):
            x = u + h * (a @ k).reshape(n, steps)
            k[s] = chart.field.evaluate(chart.trees, x, now + c * h).ravel()
        powers = h * (_INTERPOLATION @ k).reshape(7, n, steps)
    broken = ~np.isfinite(powers).all(axis=(0, 1))
    if broken.any():  # an extra stage fell outside the equations' domain: join the ends straight
        powers[..., broken] = 0.0
        powers[0][:, broken] = (h * (_METHOD.B @ k[:STAGES]).reshape(n, steps))[:, broken]
    return Path.of(now, h, np.concatenate([u[None], powers]), chart.signs)
