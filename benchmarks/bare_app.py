"""The peer in the browser: a slider, and the lab's own figures, made in advance."""

import json
import os
from pathlib import Path
from typing import Any

from dash import Dash, Input, Output, dcc, html

# Sizes, and two sets of figures.
_SHOWN = json.loads(Path(os.environ["FIGURES"]).read_text("utf-8"))

app = Dash(__name__, assets_folder="none")
server = app.server
_graphs = [
    dcc.Graph(f"g{k}", style=size, config={"displayModeBar": False})
    for k, size in enumerate(_SHOWN["sizes"])
]
app.layout = html.Div(
    [
        dcc.Slider(0, 100, 1, value=0, marks=None, id="slider", updatemode="drag"),
        html.Div(_graphs, style={"display": "flex", "flexWrap": "wrap"}),
    ]
)


@app.callback([Output(f"g{k}", "figure") for k in range(len(_graphs))], Input("slider", "value"))
def figures(value: int) -> list[Any]:
    return _SHOWN["figures"][value % 2]
