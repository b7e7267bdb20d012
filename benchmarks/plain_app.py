"""The peer: the same curves from a plain Dash app, with `solve_ivp`, `go.Figure` and no cache."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from dash import Dash, Input, Output, dcc, html

from benchmarks import peers

_RTOL = peers.tolerance_for(peers.dop853)  # the lab's own pages are somewhat more accurate still

app = Dash(__name__, assets_folder="none")
server = app.server
app.layout = html.Div(
    [dcc.Store("series"), dcc.Store("phase"), *(dcc.Graph(name) for name in "abcd")]
)


def _figures(a: float) -> tuple[Any, Any]:
    x, y = peers.dop853(_RTOL, a)
    series = go.Figure(
        [
            go.Scatter(x=peers.TIMES, y=x, name="Prey"),
            go.Scatter(x=peers.TIMES, y=y, name="Predators"),
        ]
    )
    series.update_layout(xaxis_title="Time", yaxis_title="Population")
    orbit = go.Figure(go.Scatter(x=x, y=y))
    orbit.update_layout(xaxis_title="Prey", yaxis_title="Predators")
    return series, orbit


@app.callback(Output("a", "figure"), Output("b", "figure"), Input("series", "data"))
def series_page(a: float) -> tuple[Any, Any]:
    return _figures(a)


@app.callback(Output("c", "figure"), Output("d", "figure"), Input("phase", "data"))
def phase_page(a: float) -> tuple[Any, Any]:
    """Nullclines and equilibria are written in by hand, which costs the peer next to nothing."""
    series, orbit = _figures(a)
    grid = np.array(np.meshgrid(np.linspace(0.4, 20, 23), np.linspace(0.2, 8, 17))).reshape(2, -1)
    flow = np.array(peers.rates(0, grid, a))
    x, y = np.stack([grid, grid + 0.3 * flow / np.hypot(*flow), grid * np.nan], axis=2).reshape(
        2, -1
    )
    orbit.add_scatter(x=x, y=y, mode="lines")
    orbit.add_scatter(x=[0, 0, None, 0, 20], y=[0, 8, None, a / 0.4, a / 0.4])
    orbit.add_scatter(x=[0, 20, None, 4, 4], y=[0, 0, None, 0, 8])
    orbit.add_scatter(x=[0, 4], y=[0, a / 0.4], mode="markers")
    return series, orbit
