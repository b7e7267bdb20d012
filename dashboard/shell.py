"""Builds the Dash app: one shell, in which each page's layout is shown and its callback answers."""

from functools import partial
from pathlib import Path

from dash import ALL, ClientsideFunction, Dash, Input, Output, dcc, html
from flask import Flask

from dashboard import server
from dashboard.answers import answer
from dashboard.cache import Store
from dashboard.html import join, tag
from dashboard.pages import PAGES
from dashboard.settings import Settings
from dashboard.uploads import receive

TITLE = "Predator–Prey Lab"
_HERE = Path(__file__).parent


def build_app(settings: Settings) -> Dash:
    app = Dash(
        server=Flask(__name__, static_folder=None),  # type: ignore[arg-type]
        title=TITLE,
        update_title=None,
        assets_folder=str(_HERE.parent / "assets"),
        include_pages_meta=False,
        suppress_callback_exceptions=True,
        meta_tags=[{"name": "viewport", "content": "width=device-width, initial-scale=1"}],
    )
    prefix = app.config.requests_pathname_prefix
    app.index_string = _index(prefix)
    app.layout = _layout()
    server.configure(app.server, prefix, [page.path for page in PAGES])
    _connect(app, Store(app.server, settings))
    return app


def _index(prefix: str) -> str:
    links = join(
        tag("a", page.title, href=prefix + page.path[1:], data_page=page.name) for page in PAGES
    )
    template = (_HERE / "index.html").read_text("utf-8")
    return template.replace("{%links%}", links).replace("{%prefix%}", prefix)


def _channels() -> list[str]:
    """Each has a store for requests, one for replies, and a callback between them."""
    return [*(page.name for page in PAGES), "upload"]


def _layout() -> html.Div:
    """Every page's layout travels with the shell, so that changing pages needs no round trip."""
    stores = [dcc.Store(f"{name}-{end}") for name in _channels() for end in ("request", "reply")]
    layouts = dcc.Store("layouts", data={page.name: page.layout for page in PAGES})
    return html.Div([html.Div(id="stage"), layouts, *stores], className="shell")


def _connect(app: Dash, store: Store) -> None:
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
    answers = [*(partial(answer, store, page) for page in PAGES), partial(receive)]
    for name, function in zip(_channels(), answers, strict=True):
        app.callback(
            Output(f"{name}-reply", "data"),
            Input(f"{name}-request", "data"),
            prevent_initial_call=True,
        )(function)
        in_browser("received", Input(f"{name}-reply", "data"))
