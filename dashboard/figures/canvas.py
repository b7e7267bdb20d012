"""The parts that all figures are made of.

Figures are plain dicts with base64 arrays, a tenth of the cost of `go.Figure`. Colors are names of
CSS variables, such as "--s0" or "--s0/0.3" with an opacity, which the browser resolves: so one
cached figure serves both themes. The browser also adds the common style (assets/42-theme.js), and
reads `layout.meta` to learn what a click or a pan should change.
"""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from html import escape
from itertools import pairwise
from typing import Any

import numpy as np

from models.values import Array

Trace = dict[str, Any]
Figure = dict[str, Any]
Numbers = Array | Sequence[float]
Points = Array | tuple[Numbers, Numbers]  # x and y

INK, MUTED, PAPER = "--ink", "--muted", "--card"


def color(index: int, opacity: float = 1.0) -> str:
    """The color of species number `index`."""
    return f"--s{index % 12}" if opacity == 1 else f"--s{index % 12}/{opacity}"


def shade(index: int) -> str:
    """A color for things that are not species: methods, scenarios, fates."""
    return f"--c{index % 12}"


def text(value: str) -> str:
    """Plotly reads tags and %{…} in any text, so users' text passes through here."""
    return escape(value, quote=False).replace("%{", "%&#123;")


def pack(values: Numbers, window: Numbers | None = None) -> dict[str, str]:
    """Single precision, unless that would blur the values within `window` or their own range."""
    array = np.asarray(values, dtype=float)
    sizes = np.abs(array)
    largest = np.fmax.reduce(sizes, axis=None, initial=0.0)
    least = np.fmin.reduce(sizes, axis=None, initial=largest)
    low, high = (least, largest) if window is None else window
    is_blurred = 0 < high - low < 1e-3 * max(abs(low), abs(high))
    needs_double = (
        is_blurred or largest > 1e30 or (least < 1e-30 and ((sizes < 1e-30) & (sizes > 0)).any())
    )
    kind = "f8" if needs_double else "f4"
    packed = {"dtype": kind, "bdata": b64encode(array.astype("<" + kind).tobytes()).decode()}
    return packed | {"shape": ",".join(map(str, array.shape))} if array.ndim > 1 else packed


def stitched(lines: Iterable[Array], width: int = 2) -> Array:
    """Polylines of shape (points, width) as one, with gaps between: shape (width, points)."""
    gap = np.full((1, width), np.nan)
    return np.vstack([part for each in lines for part in (each, gap)] or [gap]).T


def line(
    xy: Points, stroke: str, name: str = "", *, width: float = 2, dash: str = "solid", **more: Any
) -> Trace:
    return _trace("lines", xy, name, **more) | {
        "line": {"color": stroke, "width": width, "dash": dash}
    }


def band(x: Numbers, low: Numbers, high: Numbers, fill: str, name: str = "") -> Trace:
    outline = (np.concatenate([x, x[::-1]]), np.concatenate([low, high[::-1]]))
    return line(outline, fill, name, width=0, fill="toself", fillcolor=fill)


def by_stability(
    xy: Array, is_solid: Array, stroke: str, width: float = 2.25, **more: Any
) -> list[Trace]:
    """A curve of shape (2, points) in two traces: solid on the segments in `is_solid`, else dashed."""
    edges = [0, *(np.flatnonzero(np.diff(is_solid)) + 1).tolist(), len(is_solid)]
    runs = [(bool(is_solid[a]), xy[:, a : b + 1].T) for a, b in pairwise(edges) if b > a]
    styles: dict[bool, dict[str, Any]] = {
        True: {"width": width},
        False: {"width": 0.7 * width, "dash": "dash"},
    }
    return [
        line(stitched(parts), stroke, **style, **more)
        for solid, style in styles.items()
        if (parts := [part for is_it, part in runs if is_it == solid])
    ]


def key(name: str, stroke: str = MUTED, **style: Any) -> Trace:
    """An entry in the legend that has no curve of its own."""
    return line(([np.nan], [np.nan]), stroke, name, **style)


def markers(xy: Points, marker: dict[str, Any], name: str = "", **more: Any) -> Trace:
    return {"marker": marker, "cliponaxis": False} | _trace("markers", xy, name, **more)


def _trace(mode: str, xy: Points, name: str, box: Array | None = None, **more: Any) -> Trace:
    """`box` is the window that it will be seen in, if that may be a small part of it."""
    x, y = (pack(values, None if box is None else box[k]) for k, values in enumerate(xy))
    naming = {"name": text(name), "showlegend": bool(name)}
    return {"type": "scatter", "mode": mode, "x": x, "y": y, "hoverinfo": "skip"} | naming | more


def hover(template: str) -> dict[str, Any]:
    return {"hoverinfo": "all", "hovertemplate": template + "<extra></extra>"}


def hover_texts(texts: Iterable[str]) -> dict[str, Any]:
    return {"hoverinfo": "text", "hovertext": [text(each) for each in texts]}


def dot(
    stroke: str, size: float = 9, filled: bool = True, symbol: str = "circle"
) -> dict[str, Any]:
    edge = {"color": PAPER, "width": 1} if filled else {"color": stroke, "width": 2}
    return {"symbol": symbol, "size": size, "color": stroke if filled else PAPER, "line": edge}


def arrowheads(tails: Array, tips: Array, stroke: str, size: float = 13) -> Trace:
    """Heads at `tips` that point away from `tails`, on screen whatever the axes' scales."""
    xy = np.stack([tails, tips], axis=2).reshape(2, -1)
    marker = {
        "symbol": "arrow",
        "angleref": "previous",
        "color": stroke,
        "size": [0, size] * tips.shape[1],
        "line": {"width": 0},
        "opacity": 1,
    }
    return markers(xy, marker, cliponaxis=True)


def direction_field(box: Array, rates: Array, heads: bool = True, visible: bool = True) -> Trace:
    """Rates of shape (2, rows, columns) on an even lattice over `box`, edges included.

    The browser draws arrows from them, since only it knows the plot's size, and moves particles.
    """
    u, v = (pack(values.ravel(), (0, 0)) for values in rates)
    return {
        "meta": {
            "field": {
                "box": box.tolist(),
                "u": u,
                "v": v,
                "shape": rates.shape[1:],
                "heads": heads,
                "visible": visible,
            }
        }
    }


def patchwork(
    x: Array, y: Array, labels: Array, fills: Sequence[str], names: Sequence[str]
) -> list[Trace]:
    """Cells colored by their label, with a legend entry for each. Hovering shows its name."""
    scale = [[(k + end) / len(fills), fill] for k, fill in enumerate(fills) for end in (0, 1)]
    cells = {
        "dtype": "u1",
        "bdata": b64encode(labels.astype("u1").tobytes()).decode(),
        "shape": ",".join(map(str, labels.shape)),
    }
    image = {
        "type": "heatmap",
        "x": x.tolist(),
        "y": y.tolist(),
        "z": cells,
        "zmin": -0.5,
        "zmax": len(fills) - 0.5,
    }
    image |= {
        "colorscale": scale,
        "showscale": False,
        "hoverinfo": "skip",
        "meta": {"names": list(names)},
    }
    keys = [
        key(name, fill, width=0, fill="toself", fillcolor=fill)
        for fill, name in zip(fills, names, strict=True)
        if name
    ]
    return [image, *keys[:10]]


def axis(
    title: str, bounds: Numbers | None = None, log: bool = False, **more: Any
) -> dict[str, Any]:
    result: dict[str, Any] = {"title": {"text": text(title)}, "type": "log" if log else "linear"}
    if bounds is not None:
        result["range"] = [float(np.log10(end) if log else end) for end in bounds]
    return result | more


def on_the_right(second: dict[str, Any]) -> dict[str, Any]:
    return second | {"overlaying": "y", "side": "right", "showgrid": False, "tickmode": "auto"}


def padded(bounds: Numbers, share: float = 0.02) -> tuple[float, float]:
    """A little wider, so that what lies on the edge is seen whole."""
    low, high = bounds
    return low - share * (high - low), high + share * (high - low)


def within_reach(points: Array, box: Array, windows: float = 1e3) -> Array:
    """`points`, held within so many widths of `box`: SVG misdraws those much farther out."""
    far = windows * np.diff(box)
    return points.clip(box[:, :1] - far, box[:, 1:] + far)


def rule(
    stroke: str,
    x: float | None = None,
    y: float | None = None,
    dash: str = "dot",
    label: str = "",
    width: float = 1.5,
) -> dict[str, Any]:
    """A line across the whole plot, for `layout.shapes`."""
    place = (
        {"x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1}
        if y is None
        else {"y0": y, "y1": y, "xref": "paper", "x0": 0, "x1": 1}
    )
    caption = {
        "text": text(label),
        "textposition": "end",
        "font": {"color": MUTED, "size": 12},
        "yanchor": "bottom",
    }
    return (
        {"type": "line", "line": {"color": stroke, "width": width, "dash": dash}, "layer": "above"}
        | place
        | ({"label": caption} if label else {})
    )


def figure(traces: Iterable[Trace], x: dict[str, Any], y: dict[str, Any], **layout: Any) -> Figure:
    return {"data": list(traces), "layout": {"xaxis": x, "yaxis": y} | layout}
