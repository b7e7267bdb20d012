"""Builds the Dash app: one shell, in which each page's layout is shown and its callback answers."""

import gc
import re
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from dash import ALL, ClientsideFunction, Dash, Input, Output, dcc, html
from flask import Flask

from dashboard.html import join, tag
from dashboard.lessons.files import Library
from dashboard.pages import PAGES
from dashboard.serving import server
from dashboard.serving.answers import Lab, Reply, Request, respond
from dashboard.serving.cache import Store
from dashboard.serving.scheduler import Scheduler
from dashboard.serving.settings import Settings

TITLE = "Predator–Prey Lab"
_PLOTLY = "/_dash-component-suites/plotly/package_data/plotly.min.js"
_HERE = Path(__file__).parent

# Each has a store for requests, one for replies, and a callback between them.
Channels = dict[str, Callable[[Request], Reply]]


def build_app(settings: Settings) -> Dash:
    app = Dash(
        server=Flask(__name__, static_folder=None),  # type: ignore[arg-type]
        title=TITLE,
        update_title=None,
        assets_folder=str(_HERE.parents[1] / "assets"),
        requests_pathname_prefix=settings.prefix,
        routes_pathname_prefix="/",
        include_pages_meta=False,
        suppress_callback_exceptions=True,
        meta_tags=[{"name": "viewport", "content": "width=device-width, initial-scale=1"}],
    )
    app.index_string = _index(settings.prefix)
    paths = [page.path for page in PAGES]
    lab = Lab(Store(app.server, settings), Library(settings.lessons, paths), Scheduler())
    channels: Channels = {page.name: partial(lab.view, page) for page in PAGES}
    channels |= {"upload": lab.upload, "export": lab.export, "qr": lab.export}
    app.layout = _layout(channels)
    _connect(app, channels)
    server.configure(app.server, settings.prefix, paths, app.csp_hashes())
    # Dash sets itself up in its first request, and threads that arrive meanwhile see half of it.
    index = app.server.test_client().get("/").text
    app.server.extensions["warm_up"] = partial(_warm_up, app.server, index, lab)
    return app


def _warm_up(flask: Flask, index: str, lab: Lab) -> None:
    """Does in advance what would slow the first visitor: compressing scripts, compiling kernels."""
    client = flask.test_client()
    for address in {*re.findall(r'/(?:assets|_dash-component-suites)/[^"?\\]+', index), _PLOTLY}:
        client.get(address, headers={"Accept-Encoding": "gzip"})
    for page in PAGES[:2]:
        lab.view(page, Request({}))
    sys.setswitchinterval(0.001)  # a slider should not wait 5 ms for each turn at the interpreter
    gc.freeze()
    gc.set_threshold(20_000)  # an update makes many short-lived objects, and hardly any cycles


def _index(prefix: str) -> str:
    links = join(
        tag("a", page.title, href=prefix + page.path[1:], data_page=page.name) for page in PAGES
    )
    template = (_HERE / "index.html").read_text("utf-8")
    return template.replace("{%links%}", links).replace("{%prefix%}", prefix)


def _layout(channels: Channels) -> html.Div:
    """Every page's layout travels with the shell, so that changing pages needs no round trip."""
    stores = [dcc.Store(f"{name}-{end}") for name in channels for end in ("request", "reply")]
    layouts = dcc.Store("layouts", data={page.name: page.layout for page in PAGES})
    return html.Div([html.Div(id="stage"), layouts, *stores], className="shell")


def _connect(app: Dash, channels: Channels) -> None:
    def in_browser(function: str, source: Input) -> None:
        app.clientside_callback(  # type: ignore[no-untyped-call]
            ClientsideFunction("lab", function), source, prevent_initial_call=function != "start"
        )

    in_browser("start", Input("layouts", "data"))
    for function, prop in [
        ("clicked", "clickData"),
        ("moved", "relayoutData"),
        ("hovered", "hoverData"),
    ]:
        in_browser(function, Input({"plot": ALL}, prop))
    for name, handle in channels.items():
        request, reply = Input(f"{name}-request", "data"), Output(f"{name}-reply", "data")
        app.callback(reply, request, prevent_initial_call=True)(partial(respond, handle))
        in_browser("received", Input(f"{name}-reply", "data"))
