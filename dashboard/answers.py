"""The one path from a browser's request to its reply: link → scenario → cache → view."""

import logging
from dataclasses import asdict, replace
from typing import Any

import orjson

from dashboard import link
from dashboard.cache import Replies
from dashboard.page import Page
from dashboard.scenario import Scenario
from dashboard.sidebar import sidebar
from models import InputError
from models.values import Frozen

MOST_STAGES = 32

log = logging.getLogger(__name__)


def answer(replies: Replies, page: Page, request: object) -> str:
    """The reply as JSON text, so that a cached view is passed on without being decoded.

    A request has an `id` and a `query`. With `strict`, sent after typing, any problem refuses the
    whole change. `hold` gives the window to keep while a slider is dragged, and `stage` how far
    long work has got.
    """
    fields = request if isinstance(request, dict) else {}
    query, hold = (
        value if isinstance(value := fields.get(key), str) else "" for key in ("query", "hold")
    )
    stage = fields["stage"] if fields.get("stage") in range(MOST_STAGES) else 0
    reply: dict[str, Any] = {"id": str(fields.get("id"))[:40]}
    try:
        scenario, problems = link.read(query)
        reply["problems"] = [asdict(problem) for problem in problems]
        if not (problems and fields.get("strict")):
            held = link.read(f"{query}&{hold}")[0].window if hold else scenario.window
            reply["query"] = link.write(scenario)
            name = f"{page.name} {int(stage)} {reply['query']} {sorted(held.items())}"
            reply["view"] = orjson.Fragment(
                replies.fetch(name, lambda: _render(page, scenario, held, int(stage)))
            )
    except Exception:
        log.exception("No view for %r", query[:2000])
        reply["problems"] = [
            {"key": "", "message": "The lab could not work this out. Undo the last change."}
        ]
    return orjson.dumps(reply).decode()


def _render(
    page: Page, scenario: Scenario, window: Frozen[tuple[float, float]], stage: int
) -> bytes:
    side = {"sidebar": sidebar(scenario)}
    try:
        view = page.view(replace(scenario, window=window), stage)
    except InputError as error:
        return orjson.dumps({"figures": {}, "html": side, "error": str(error)})
    content = {"figures": view.figures, "html": {**side, **view.html}, "progress": view.progress}
    return orjson.dumps(content, option=orjson.OPT_SERIALIZE_NUMPY)
