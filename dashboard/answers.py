"""The one path from a browser's request to its reply: link → scenario → cache → view."""

import logging
import re
from dataclasses import asdict, replace
from typing import Any

import orjson

from dashboard import datasets, link
from dashboard.cache import Store
from dashboard.page import Page
from dashboard.scenario import Scenario
from dashboard.sidebar import sidebar
from dashboard.work import Work
from models import InputError

log = logging.getLogger(__name__)


def answer(store: Store, page: Page, request: object) -> str:
    """The reply as JSON text, so that a cached view is passed on without being decoded.

    A request has an `id` and a `query`. With `strict`, sent after typing, any problem refuses the
    whole change. `hold` gives the window to keep while a slider is dragged. With a `stage` above
    zero it asks for the next piece of long work. `table` holds data too large for a link.
    """
    fields = request if isinstance(request, dict) else {}
    query, hold = (
        value if isinstance(value := fields.get(key), str) else "" for key in ("query", "hold")
    )
    reply: dict[str, Any] = {"id": str(fields.get("id"))[:40]}
    try:
        scenario, problems = link.read(query)
        reply["problems"] = [asdict(problem) for problem in problems]
        if not (problems and fields.get("strict")):
            reply["query"] = link.write(scenario)
            shown = (
                replace(scenario, window=link.read(f"{query}&{hold}")[0].window)
                if hold
                else scenario
            )
            if scenario.table == datasets.KEPT_APART and isinstance(fields.get("table"), str):
                shown = replace(shown, table=fields["table"])
            name = f"{page.name} {reply['query']} {sorted(shown.window.items())}"
            reply["view"] = orjson.Fragment(
                _view(store, page, shown, name, bool(fields.get("stage")))
            )
    except Exception:
        log.exception("No view of %s for %r", page.path, re.sub("table=[^&]*", "", query)[:2000])
        reply["problems"] = [
            {"key": "", "message": "The lab could not work this out. Undo the last change."}
        ]
    return orjson.dumps(reply).decode()


def _view(store: Store, page: Page, scenario: Scenario, name: str, is_later: bool) -> bytes:
    """The finished view if there is one; else the first, provisional one, or the next after it."""
    if scenario.table and page.shows_data:  # a user's data are never kept, not even in a picture
        return _render(page, scenario, Work(store, may_compute=is_later))
    with store.turn(f"{name} {is_later}"):
        if view := store.get(name) or (not is_later and store.get(f"{name} first")):
            return view
        work = Work(store, may_compute=is_later)
        view = _render(page, scenario, work)
        if not work.progress or not is_later:
            store.set(f"{name} first" if work.progress else name, view)
        return view


def _render(page: Page, scenario: Scenario, work: Work) -> bytes:
    side = {"sidebar": sidebar(scenario)}
    try:
        view = page.view(scenario, work)
    except InputError as error:
        return orjson.dumps({"figures": {}, "html": side, "error": str(error)})
    content = {"figures": view.figures, "html": {**side, **view.html}, "progress": work.progress}
    return orjson.dumps(content, option=orjson.OPT_SERIALIZE_NUMPY)
