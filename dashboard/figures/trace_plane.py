"""The trace–determinant plane, on which the kind of an equilibrium is its place."""

from collections.abc import Sequence

import numpy as np

from dashboard.figures import canvas
from dashboard.figures.canvas import MUTED, Figure
from dashboard.figures.portrait import equilibrium_traces
from models.analysis.equilibria import Equilibrium
from models.analysis.window import round_up


def trace_plane(found: Sequence[Equilibrium]) -> Figure:
    """Both axes follow from one scale, so the parabola always looks the same."""
    found = [each for each in found if np.isfinite(each.eigenvalues).all()]
    places = np.array([(each.trace, each.determinant) for each in found]).reshape(-1, 2).T
    reach = (
        round_up(
            1.15
            * max(np.abs(places[0]).max(initial=0), 2 * np.sqrt(np.abs(places[1]).max(initial=0)))
        )
        or 1.0
    )
    top = reach**2 / 4
    trace = np.linspace(-3 * reach, 3 * reach, 121)
    traces = [
        canvas.line(
            ([-3 * reach, 0, 0, -3 * reach], [0, 0, 9 * top, 9 * top]),
            MUTED,
            width=0,
            fill="toself",
            fillcolor="--inward/0.09",
        ),
        canvas.line((trace, trace**2 / 4), MUTED, width=1.25),
        canvas.line(
            ([-3 * reach, 3 * reach, np.nan, 0, 0], [0, 0, np.nan, 0, 9 * top]), MUTED, width=1.25
        ),
        *equilibrium_traces(found, places, legend=False),
    ]
    regions = [
        (-0.36, 0.8, "stable<br>spirals"),
        (0.36, 0.8, "unstable<br>spirals"),
        (-0.83, 0.2, "stable<br>nodes"),
        (0.81, 0.2, "unstable<br>nodes"),
        (0.75, -0.8, "saddles"),
    ]
    labels = [
        {
            "x": x * reach,
            "y": y * top,
            "text": name,
            "showarrow": False,
            "font": {"size": 11, "color": MUTED},
        }
        for x, y, name in regions
    ]
    x = canvas.axis("Trace", (-reach, reach), showgrid=False, zeroline=False)
    y = canvas.axis("Determinant", (-top, 1.05 * top), showgrid=False, zeroline=False)
    return canvas.figure(traces, x, y, annotations=labels)
