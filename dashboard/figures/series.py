"""Populations against time."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dashboard import words
from dashboard.figures import canvas
from dashboard.figures.canvas import Figure, Trace
from models import Model
from models.analysis.curves import peaks_kept
from models.analysis.window import round_up
from models.integrate.simulate import Trajectory
from models.values import Array

_LOPSIDED = 25  # a ratio of peaks beyond which the smaller of two species gets its own axis


def value_range(values: Array, log: bool) -> tuple[float, float]:
    """Round ends that hold `values`. They change in steps, so small changes leave axes still."""
    values = values[np.isfinite(values) & (values > 0 if log else True)]
    if not values.size:
        return (0.1, 10.0) if log else (0.0, 1.0)
    low, high = float(values.min()), float(values.max())
    if log:
        margin = 10 ** (0.03 * (np.log10(high) - np.log10(low)) + 0.1)
        return max(low / margin, 1e-305), min(high * margin, 1e305)
    low, high = -round_up(-1.03 * low), round_up(1.03 * high)
    return canvas.padded((low, high if high > low else 1.0), 0.01)


def tame(trajectory: Trajectory) -> Array:
    """The states that axes should make room for: not those of a run's last rush to infinity."""
    if trajectory.outcome != "blow-up":
        return trajectory.states
    early = trajectory.states[:, trajectory.t <= 0.9 * trajectory.t[-1]]
    limit = 50 * np.median(
        np.abs(trajectory.states[:, trajectory.t <= 0.5 * trajectory.t[-1]]).max(axis=0)
    )
    return np.clip(early, -limit, limit) if limit else early


def species_line(
    model: Model,
    trajectory: Trajectory,
    i: int,
    log: bool,
    stroke: str = "",
    name: str = "",
    **style: Any,
) -> Trace:
    kept = peaks_kept(trajectory.states[i])
    values = trajectory.states[i][kept]
    label = canvas.text(words.title(model, model.species[i]))
    return canvas.line(
        (
            trajectory.t[kept],
            np.where(values > 0, values, np.nan) if log else values.clip(-1e200, 1e200),
        ),
        stroke or canvas.color(i),
        name,
        **style,
    ) | canvas.hover(f"{label} %{{y:.5~g}} at t = %{{x:.5~g}}")


def time_series(
    model: Model, t_end: float, runs: Sequence[Trajectory], ghost: Trajectory | None, log: bool
) -> Figure:
    """`runs` begin with the main one, which is drawn boldest."""
    states = np.hstack([tame(each) for each in [*runs, *([ghost] if ghost else [])]])
    peaks = np.abs(states).max(axis=1)
    is_split = len(peaks) == 2 and not log and 0 < _LOPSIDED * peaks.min() < peaks.max()
    traces = []
    for i, name in enumerate(model.species):
        side = {"yaxis": "y2"} if is_split and i else {}
        own = (
            [
                species_line(
                    model,
                    ghost,
                    i,
                    log,
                    canvas.color(i, 0.55),
                    "" if i else "Pinned",
                    width=2,
                    dash="dot",
                    legendrank=2000,
                )
            ]
            if ghost
            else []
        )
        own += [
            species_line(model, run, i, log, canvas.color(i, 0.55), width=1.5) for run in runs[1:]
        ]
        own.append(
            species_line(
                model,
                runs[0],
                i,
                log,
                name=words.title(model, name),
                width=2.5,
                meta={"track": "x"},
            )
        )
        if lost := [
            event.t
            for run in runs
            for event in run.events
            if (event.kind, event.species) == ("extinction", name) and not log
        ]:
            marker = canvas.dot(canvas.color(i), 11, symbol="x")
            own.append(
                canvas.markers(
                    (lost, [0] * len(lost)), marker, **canvas.hover("Dies out at t = %{x:.7~g}")
                )
            )
        traces += [trace | side for trace in own]
    time = canvas.axis(words.time_title(model), (0, t_end))
    if is_split:
        left, right = (
            canvas.axis(
                words.axis_title(model, name), value_range(states[i], log), color=canvas.color(i)
            )
            for i, name in enumerate(model.species)
        )
        return canvas.figure(traces, time, left, yaxis2=canvas.on_the_right(right))
    return canvas.figure(
        traces, time, canvas.axis(_shared_title(model), value_range(states, log), log)
    )


def _shared_title(model: Model) -> str:
    if len(model.species) == 1:
        return words.axis_title(model, model.species[0])
    units = {model.about.quantity(name).unit for name in model.species}
    kind = "Value" if model.equations.signed else "Population"
    return f"{kind} ({unit})" if len(units) == 1 and (unit := units.pop()) else kind


def with_slopes(figure: Figure, field: Trace, levels: Sequence[tuple[float, bool, str]]) -> Figure:
    """Adds a slope field, and a line for each equilibrium: its value, stability and label."""
    shapes = [
        canvas.rule(canvas.MUTED, y=value, dash="solid" if stable else "dash", label=label)
        for value, stable, label in levels
    ]
    return {"data": [field, *figure["data"]], "layout": figure["layout"] | {"shapes": shapes}}
