"""A scenario as a file: the link's keys and page, in versioned JSON."""

from typing import Any

import orjson

from dashboard import datasets, link
from dashboard.scenario import Scenario
from models import InputError

FORMAT, VERSION = "predator-prey-lab scenario", 1


def saved(page: str, scenario: Scenario) -> str:
    keys = {key: text for key, text in link.keys(scenario).items() if key != "v"}
    content = {"format": FORMAT, "version": VERSION, "page": page, "scenario": keys}
    return orjson.dumps(content, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE).decode()


def opened(text: str) -> dict[str, Any]:
    """The page and query to go to. Problems with single keys are reported there, as for any link."""
    try:
        content = orjson.loads(text)
    except orjson.JSONDecodeError as error:
        raise InputError(
            f"This scenario file is damaged at line {error.lineno}: {error.msg}."
        ) from None
    if content.get("format") != FORMAT or not isinstance(content.get("scenario"), dict):
        raise InputError("This JSON file is not a scenario saved by the lab.")
    if content.get("version") != VERSION:
        raise InputError(
            f"This scenario file has version {str(content.get('version'))[:20]}; this lab knows"
            f" version {VERSION}."
        )
    keys = {"v": link.VERSION} | {key: str(value) for key, value in content["scenario"].items()}
    apart = keys["table"] if len(keys.get("table", "")) > datasets.LONGEST_IN_LINK else None
    return {
        "page": str(content.get("page")),
        "query": link.encode(keys | ({"table": datasets.KEPT_APART} if apart else {})),
        "apart": apart,
    }
