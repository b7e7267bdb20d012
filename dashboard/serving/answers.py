"""The one path from a browser's request to its reply: link → scenario → cache → view."""

import logging
import re
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import asdict, dataclass, replace
from typing import Any

import orjson

from dashboard import datasets, link
from dashboard.exports import downloads
from dashboard.html import Html
from dashboard.lessons.files import Library
from dashboard.lessons.panel import panel
from dashboard.page import Page, View
from dashboard.pages import PAGES
from dashboard.parts.sidebar import sidebar
from dashboard.scenario import Scenario
from dashboard.serving import uploads
from dashboard.serving.cache import Store
from dashboard.serving.scheduler import BusyError, Scheduler, TooLongError
from dashboard.work import Work
from models import InputError
from models.budget import overseer
from models.errors import unknown

log = logging.getLogger(__name__)

_SMALL_UPLOAD = 200_000  # characters

Reply = dict[str, Any]


class Request:
    """What the browser sent. Nothing in it is trusted to be there, or to have the right type."""

    def __init__(self, fields: object) -> None:
        self._fields = fields if isinstance(fields, dict) else {}

    def text(self, key: str) -> str:
        value = self._fields.get(key)
        return value.encode(errors="replace").decode() if isinstance(value, str) else ""

    def flag(self, key: str) -> bool:
        return bool(self._fields.get(key))


def respond(handle: Callable[[Request], Reply], fields: object) -> str:
    """The reply as JSON text, so that a cached view is passed on without being decoded."""
    request = Request(fields)
    try:
        reply = handle(request)
    except InputError as error:
        reply = {"error": str(error)}
    except BusyError:
        reply = {"busy": True}
    except TooLongError:
        reply = {
            "error": (
                "That is too much work for one request. Try a shorter time span, fewer starts or a"
                " simpler model."
            )
        }
    except Exception:
        log.exception("No answer for %r", re.sub("table=[^&]*", "", request.text("query"))[:2000])
        reply = {"error": "The lab could not work this out. Undo the last change."}
    return orjson.dumps(reply | {"id": request.text("id")[:40]}).decode()


@dataclass(frozen=True)
class Lab:
    store: Store
    library: Library
    scheduler: Scheduler

    def view(self, page: Page, request: Request) -> Reply:
        """A request has a `query`. With `strict`, sent after typing, any problem refuses the whole
        change. `hold` gives the window to keep while a slider is dragged. With a `stage` it asks
        for the next piece of long work."""
        query, hold = request.text("query"), request.text("hold")
        scenario, problems = link.read(query)
        reply: Reply = {"problems": [asdict(problem) for problem in problems]}
        if problems and request.flag("strict"):
            return reply
        reply["query"] = link.write(scenario)
        shown = _with_data(
            replace(scenario, window=link.read(f"{query}&{hold}")[0].window) if hold else scenario,
            request,
        )
        lessons = self.library.shelf().stamp if scenario.lesson or page.name == "lessons" else ""
        name = f"{page.name} {reply['query']} {sorted(shown.window.items())} {lessons}"
        return reply | {
            "view": orjson.Fragment(self._cached(page, shown, name, request.flag("stage")))
        }

    def _cached(self, page: Page, scenario: Scenario, name: str, is_later: bool) -> bytes:
        """The finished view if there is one; else the first, provisional one, or the next after it."""
        work = Work(self.store, self.library.shelf, may_compute=is_later)
        if scenario.table:  # a user's data are never kept, not even in a picture or a link
            with self.scheduler.admit():
                return _render(page, scenario, work)
        # Those who want the same first view wait for one of them to make it. For later ones,
        # waiting would tie up every thread of the worker; they are told "busy" instead.
        with nullcontext() if is_later else self.store.turn(name):
            if view := self.store.get(name) or (not is_later and self.store.get(f"{name} first")):
                return view
            with self.scheduler.admit():
                view = _render(page, scenario, work)
            if not work.progress or not is_later:
                self.store.set(f"{name} first" if work.progress else name, view)
            return view

    def export(self, request: Request) -> Reply:
        """A request has a `page`, a `query` and `what` it wants; or an `address` for a QR code."""
        if address := request.text("address"):
            return downloads.qr_code(address)
        pages = {page.name: page for page in PAGES}
        if (name := request.text("page")) not in pages:
            raise unknown("page", name, pages)
        scenario = _with_data(link.read(request.text("query"))[0], request)
        work = Work(self.store, self.library.shelf, may_compute=True)
        with self.scheduler.admit():
            return downloads.download(pages[name], scenario, request.text("what"), work)

    def upload(self, request: Request) -> Reply:
        """A request has a `purpose`, a file's `name` and its `content` in base64."""
        with self.scheduler.admit():
            overseer.get()(len(request.text("content")) > _SMALL_UPLOAD)
            return uploads.receive(
                *map(request.text, ("purpose", "name", "content", "decimal", "dates"))
            )


def _with_data(scenario: Scenario, request: Request) -> Scenario:
    """A table too large for a link comes beside it."""
    is_apart = scenario.table == datasets.KEPT_APART and request.text("table")
    return replace(scenario, table=request.text("table")) if is_apart else scenario


def _render(page: Page, scenario: Scenario, work: Work) -> bytes:
    has_lesson = scenario.lesson and page.name != "lessons"
    side = {
        "sidebar": sidebar(scenario),
        "lesson": panel(work.shelf(), scenario, work) if has_lesson else Html(),
    }
    try:
        view, error = page.view(scenario, work), None
    except InputError as refusal:
        view, error = View(), str(refusal)
    content = {
        "figures": view.figures,
        "html": {**side, **view.html},
        "progress": work.progress,
        "caption": downloads.figure_caption(scenario, view.result),
        "tables": list(page.tables),
    }
    return orjson.dumps(
        content | ({"error": error} if error else {}), option=orjson.OPT_SERIALIZE_NUMPY
    )
