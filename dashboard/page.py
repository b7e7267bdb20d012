"""What a page is made of: a layout with named slots, and panels that fill them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from dash import dcc, html

from dashboard import guide
from dashboard.figures.canvas import Figure
from dashboard.html import Html
from dashboard.scenario import Scenario
from dashboard.work import Work

_BLANK = {
    "data": [],
    "layout": {
        "xaxis": {"visible": False},
        "yaxis": {"visible": False},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
    },
}
_CONFIG: Any = {
    "displayModeBar": False,
    "showSendToCloud": False,
    "doubleClick": False,
    "showTips": False,
    "showAxisRangeEntryBoxes": False,
}


@dataclass(frozen=True)
class View:
    """What to show. A figure of None hides its card."""

    figures: Mapping[str, Figure | None] = field(default_factory=dict)
    html: Mapping[str, Html] = field(default_factory=dict)
    # For the foot of an exported figure, if the page's values are not the sliders'.
    result: str = ""


@dataclass(frozen=True)
class Page:
    name: str
    path: str
    title: str
    layout: html.Div
    view: Callable[[Scenario, Work], View]
    # For CSV, by title.
    tables: Mapping[str, Callable[[Scenario, Work], Iterable[Sequence[object]]]]
    script: Callable[[Scenario], list[str]]


def slot(name: str, kind: str = "") -> html.Div:
    return html.Div(className=f"slot {kind}", **_data(slot=name))


def card(name: str, title: str, kind: str = "") -> html.Section:
    """A plot, with slots `<name>-tools` and `<name>-choices` above it and `<name>-caption` below."""
    graph = dcc.Graph(
        id={"plot": name},
        figure=_BLANK,
        config=_CONFIG,
        responsive=True,
        clear_on_unhover=True,
        style={"height": "100%"},
    )
    saving = [
        html.Button(form, title=f"Save “{title}” as {form}", **_data(action="picture"))
        for form in ("SVG", "PNG")
    ]
    return html.Section(
        [
            html.Header([html.H2(title), slot(f"{name}-tools", "tools")]),
            slot(f"{name}-choices", "chips"),
            slot(f"{name}-legend", "legend"),
            html.Div(html.Div(graph, className="picture"), className="plot", **_data(plot=name)),
            slot(f"{name}-caption", "caption"),
            html.Footer(
                [
                    html.Details([html.Summary("How to read this"), html.P(guide.PLOTS[name])]),
                    *saving,
                ]
            ),
        ],
        className=f"card {kind}",
        key=name,
        **_data(card=name),
    )


def readout(name: str, title: str, kind: str = "") -> html.Section:
    """A card of text and tables, which shows only while its slot has content."""
    return html.Section(
        [html.Header(html.H2(title)), slot(name)],
        className=f"card readout {kind}",
        key=name,
        **_data(card=name),
    )


def group(kind: str, *children: Any) -> html.Div:
    return html.Div(list(children), className=kind)


def _data(**values: str) -> dict[str, Any]:
    return {f"data-{name}": value for name, value in values.items()}
