"""A small picture of some runs, as SVG."""

from collections.abc import Sequence

import numpy as np

from dashboard.figures.series import tame
from dashboard.html import Html, tag
from models.analysis.curves import peaks_kept
from models.integrate.simulate import Trajectory
from models.values import Array

_WIDTH, _HEIGHT, _MARGIN = 300, 130, 12


def thumbnail(runs: Sequence[Trajectory], is_phase: bool) -> Html:
    states = np.hstack([tame(run) for run in runs])
    low, span = states.min(axis=1, keepdims=True), np.ptp(states, axis=1, keepdims=True) + 1e-300
    if span.max() < 20 * span.min() and not is_phase:
        low, span = np.full_like(low, low.min()), np.full_like(span, np.ptp(states) + 1e-300)
    paths = []
    for run in runs:
        shares = ((run.states - low) / span).clip(-0.1, 1.1)
        if is_phase and len(shares) > 1:
            paths.append(
                _path(
                    shares[0, :: 1 + len(run.t) // 2500],
                    shares[-1, :: 1 + len(run.t) // 2500],
                    "path.orbit",
                )
            )
            continue
        for i, values in enumerate(shares):
            kept = peaks_kept(values, 150)
            paths.append(_path(run.t[kept] / (runs[0].t[-1] or 1), values[kept], f"path.s{i}"))
    return tag("svg", paths, viewBox=f"0 0 {_WIDTH} {_HEIGHT}", aria_hidden="true")


def _path(across: Array, up: Array, element: str) -> Html:
    x, y = (
        _MARGIN + across * (_WIDTH - 2 * _MARGIN),
        _HEIGHT - _MARGIN - up * (_HEIGHT - 2 * _MARGIN),
    )
    is_new = np.append(True, (np.diff((x / 2).round()) != 0) | (np.diff((y / 2).round()) != 0))
    return tag(
        element,
        d="M" + " ".join(f"{a:.1f} {b:.1f}" for a, b in zip(x[is_new], y[is_new], strict=True)),
    )
