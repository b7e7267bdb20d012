"""Data points over a model's curves, and what is left between them."""

import numpy as np

from dashboard import words
from dashboard.figures import canvas
from dashboard.figures.canvas import MUTED, Figure, Trace
from dashboard.figures.series import tame, value_range
from models import Model
from models.analysis.curves import peaks_kept
from models.integrate.simulate import Trajectory
from models.values import Array

_SYMBOLS = ("circle", "diamond", "square", "triangle-up")


def _dots(t: Array, values: Array, i: int, name: str) -> Trace:
    t, values = t[np.isfinite(values)], values[np.isfinite(values)]
    kept = peaks_kept(values, 300)
    marker = canvas.dot(
        canvas.color(i), 9 if len(kept) < 150 else 5, symbol=_SYMBOLS[i % len(_SYMBOLS)]
    )
    return canvas.markers(
        (t[kept], values[kept]), marker, name, **canvas.hover("%{y:.6~g} at %{x:.7~g}")
    )


def overlay(
    model: Model,
    columns: dict[str, str],
    origin: float,
    t: Array,
    data: Array,
    live: Trajectory,
    best: Trajectory | None,
    log: bool,
) -> Figure:
    """The axes follow the data and the fit; the sliders' model may well be far off."""
    traces = []
    for i, name in enumerate(model.species):
        for run, stroke, width, dash in (
            (live, canvas.color(i, 0.7), 1.5, "dot"),
            (best, canvas.color(i), 2.5, "solid"),
        ):
            if run:
                kept = peaks_kept(run.states[i])
                traces.append(
                    canvas.line(
                        (
                            origin + run.t[kept],
                            run.states[i, kept].clip(1e-200 if log else -1e30, 1e30),
                        ),
                        stroke,
                        width=width,
                        dash=dash,
                    )
                )
        label = words.title(model, name)
        traces.append(
            _dots(origin + t, data[i], i, f"{label}: {columns[name]}")
            if columns[name]
            else canvas.key(f"{label}: not observed", canvas.color(i))
        )
    traces += [canvas.key("Best fit", width=2.5)] * bool(best) + [
        canvas.key("Your sliders", dash="dot")
    ]
    observed = [i for i, name in enumerate(model.species) if columns[name]]
    reach = 2 * np.nanmax(np.abs(data))
    values = np.concatenate(
        [data.ravel(), (tame(best)[observed].clip(-reach, reach) if best else data).ravel()]
    )
    return canvas.figure(
        traces,
        _time_axis(columns["t"], origin, t),
        canvas.axis("Count", value_range(values, log), log),
    )


def residuals(time: str, origin: float, t: Array, misses: Array, log: bool) -> Figure:
    traces = [
        _dots(origin + t, row, i, "") for i, row in enumerate(misses) if np.isfinite(row).any()
    ]
    reach = value_range(np.abs(misses), False)[1]
    y = canvas.axis("ln(data / fit)" if log else "Data less fit", (-reach, reach))
    return canvas.figure(
        traces or [canvas.key("")],
        _time_axis(time, origin, t),
        y,
        shapes=[canvas.rule(MUTED, y=0, dash="solid", width=1)],
    )


def _time_axis(title: str, origin: float, t: Array) -> dict[str, object]:
    return canvas.axis(
        title,
        canvas.padded((origin, origin + t[-1])),
        separatethousands=False,
        exponentformat="none" if origin < 1e6 else "e",
    )
