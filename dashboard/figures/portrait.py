"""Phase portraits: orbits, nullclines and equilibria in a plane, on a line or in space."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dashboard import words
from dashboard.figures import canvas
from dashboard.figures.canvas import INK, MUTED, Figure, Trace
from models import Model
from models.analysis.curves import arrow_places
from models.analysis.equilibria import Equilibrium
from models.values import Array

Orbit = tuple[Array, Array]  # times, and states of shape (species, times)

# Shape tells the kind; filled is stable and open is not.
SYMBOLS = {
    "saddle": "diamond",
    "center": "circle-dot",
    "degenerate": "square",
    "semi-stable": "square",
}


def orbit_traces(
    orbits: Sequence[Orbit], axes: Sequence[int], box: Array, ghost: Orbit | None = None
) -> list[Trace]:
    traces = [canvas.line(ghost[1][list(axes)], MUTED, "Pinned", dash="dot")] if ghost else []
    tails, tips = [], []
    for k, (t, states) in reversed(list(enumerate(orbits))):
        points = states[list(axes)]
        trace = canvas.line(
            canvas.within_reach(points, box, 1e4),
            "--orbit/0.6" if k else "--orbit",
            width=1.4 if k or len(t) > 3000 else 2.25,
            box=box,
        )
        trace |= {"customdata": canvas.pack(t), "meta": {"track": "customdata"}}
        traces.append(trace | canvas.hover("(%{x:.5~g}, %{y:.5~g}) at t = %{customdata:.5~g}"))
        places = arrow_places(points, box)
        tails.append(points[:, places])
        tips.append(points[:, places + 1])
    starts = np.array([states[list(axes), 0] for _, states in orbits]).T
    return [
        *traces,
        canvas.arrowheads(np.hstack(tails), np.hstack(tips), "--orbit"),
        canvas.markers(
            starts,
            canvas.dot("--orbit", 8),
            cliponaxis=True,
            **canvas.hover("Start (%{x:.6~g}, %{y:.6~g})"),
        ),
    ]


def nullcline_trace(model: Model, species: int, lines: Sequence[Array], box: Array) -> Trace:
    name = f"{words.as_symbol(model.species[species])}′ = 0"
    return canvas.line(canvas.stitched(lines), canvas.color(species), name, box=box)


def equilibrium_traces(
    found: Sequence[Equilibrium], places: Array, legend: bool = True
) -> list[Trace]:
    """`places` has shape (2, equilibria). One trace for each kind, so the legend is a key."""
    groups: dict[str, list[int]] = {}
    for k, each in enumerate(found):
        if each.line is None:
            groups.setdefault(
                each.kind + ("" if each.biological else ", not biological"), []
            ).append(k)
    traces = []
    for name, members in groups.items():
        first = found[members[0]]
        marker = canvas.dot(
            INK if first.biological else MUTED,
            13 if first.stable else 11,
            first.stable,
            SYMBOLS.get(first.kind, "circle"),
        )
        texts = canvas.hover_texts(
            f"{name.capitalize()} at {words.point(found[k].point, 7)}" for k in members
        )
        traces.append(
            canvas.markers(places[:, members], marker, name.capitalize() if legend else "", **texts)
        )
    return traces


def plane_equilibria(
    found: Sequence[Equilibrium], axes: Sequence[int], legend: bool = True
) -> list[Trace]:
    lines = [each.line[:, list(axes)] for each in found if each.line is not None]
    bands = (
        [canvas.line(canvas.stitched(lines), "--ink/0.4", "Line of equilibria", width=8)]
        if lines
        else []
    )
    places = np.array([each.point[list(axes)] for each in found]).reshape(-1, 2).T
    return bands + equilibrium_traces(found, places, legend)


def plane(
    model: Model, axes: Sequence[int], box: Array, traces: Sequence[Trace], **layout: Any
) -> Figure:
    x, y = (
        canvas.axis(words.axis_title(model, model.species[i]), bounds)
        for i, bounds in zip(axes, box, strict=True)
    )
    return canvas.figure(traces, x, y, **layout)


def growth_curve(
    model: Model,
    x: Array,
    rates: Array,
    found: Sequence[Equilibrium],
    flow: tuple[Array, Array],
    starts: Sequence[float],
) -> Figure:
    """The rate of one species against its size, with arrows from `flow[0]` to `flow[1]`."""
    name = model.species[0]
    finite = rates[np.isfinite(rates)] if np.isfinite(rates).any() else np.zeros(1)
    top = max(np.percentile(finite, 98), 0.0)
    bottom = min(np.percentile(finite, 2), 0.0)
    bottom, top = (
        (max(bottom, -1.6 * top), min(top, -6 * bottom)) if bottom < 0 < top else (bottom, top)
    )
    span = top - bottom or 1.0
    on_line = [
        np.array([points, np.zeros(len(points))])
        for points in (*flow, starts, [each.point[0] for each in found])
    ]
    stretches = [np.pad(each.line, ((0, 0), (0, 1))) for each in found if each.line is not None]
    traces = [
        canvas.line((x[[0, -1]], [0, 0]), MUTED),
        canvas.line(
            canvas.stitched(stretches),
            "--ink/0.4",
            "Line of equilibria" if stretches else "",
            width=8,
        ),
        canvas.line(
            (x, rates.clip(-1e4 * span, 1e4 * span)),
            canvas.color(0),
            "Rate of change",
            width=2.5,
            **canvas.hover("%{y:.5~g} at %{x:.5~g}"),
        ),
        canvas.arrowheads(on_line[0], on_line[1], "--orbit", 14),
        canvas.markers(
            on_line[2],
            canvas.dot("--orbit", 10, symbol="line-ns")
            | {"line": {"color": "--orbit", "width": 2.5}},
            "Start",
            cliponaxis=True,
        ),
        *equilibrium_traces(found, on_line[3]),
    ]
    y = canvas.axis(
        f"Rate of change, {words.as_symbol(name)}′",
        (bottom - 0.12 * span, top + 0.15 * span),
        fixedrange=True,
    )
    return canvas.figure(traces, canvas.axis(words.axis_title(model, name), x[[0, -1]]), y)


def space(
    model: Model, axes: Sequence[int], box: Array, orbits: Sequence[Orbit], ghost: Orbit | None
) -> Figure:
    """A view of three species that can be turned."""

    def curve(orbit: Orbit, stroke: str, width: float) -> Trace:
        points = canvas.within_reach(orbit[1][list(axes)], box, 1)
        coordinates = dict(zip("xyz", map(canvas.pack, points), strict=True))
        style = {
            "type": "scatter3d",
            "mode": "lines",
            "line": {"color": stroke, "width": width},
            "showlegend": False,
        }
        return (
            coordinates
            | style
            | {"customdata": canvas.pack(orbit[0])}
            | canvas.hover("(%{x:.4~g}, %{y:.4~g}, %{z:.4~g})")
        )

    traces = [curve(ghost, "--muted/0.6", 2)] if ghost else []
    traces += [curve(each, "--orbit/0.5", 2) for each in orbits[1:]]
    traces.append(
        curve(orbits[0], "--orbit", 2 if len(orbits[0][0]) > 3000 else 4)
        | {"meta": {"track": "customdata"}}
    )
    scene = {
        f"{letter}axis": canvas.axis(
            words.title(model, model.species[i]), bounds, color=canvas.color(i)
        )
        for letter, i, bounds in zip("xyz", axes, box, strict=True)
    }
    return {"data": traces, "layout": {"scene": scene}}
