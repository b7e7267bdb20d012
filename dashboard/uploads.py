"""Files from the browser. Each is read and answered with changes to the link; none is kept."""

import base64
import binascii
import logging
from typing import Any

import orjson

from dashboard import datasets, scenario_files
from dashboard.editor import STALE
from models import InputError, parse
from models.errors import AmbiguityError
from models.files import check_size, decode
from models.language.xpp import is_xpp
from models.tables import load_table

log = logging.getLogger(__name__)


def receive(request: object) -> str:
    """A request has an `id`, a `purpose`, a file's `name` and its `content` in base64."""
    fields = (
        {key: value for key, value in request.items() if isinstance(value, str)}
        if isinstance(request, dict)
        else {}
    )
    reply: dict[str, Any]
    try:
        data = check_size(base64.b64decode(fields.get("content", "").encode(errors="replace")))
        reply = (
            _table(data, fields)
            if fields.get("purpose") == "table"
            else _model(data, fields.get("name", ""))
        )
    except AmbiguityError as error:
        reply = {"error": error.question, "option": error.option, "choices": error.choices}
    except InputError as error:
        reply = {"error": str(error)}
    except binascii.Error:
        reply = {"error": "The file was damaged on its way. Try again."}
    except Exception:
        log.exception("An upload could not be read")
        reply = {"error": "The lab could not read this file."}
    return orjson.dumps(reply | {"id": fields.get("id", "")[:40]}).decode()


def _table(data: bytes, fields: dict[str, str]) -> dict[str, Any]:
    table, notes = load_table(data, fields.get("decimal"), fields.get("dates"))
    if len(table) < 2:
        raise InputError(
            "There is only one column of numbers. A fit needs one of times, and at least one of counts."
        )
    text = datasets.pack(table)
    is_short = len(text) <= datasets.LONGEST_IN_LINK
    changes = {"column.*": None, "table": text if is_short else datasets.KEPT_APART}
    return {"changes": changes, "apart": None if is_short else text, "notes": notes[:6]}


def _model(data: bytes, name: str) -> dict[str, Any]:
    text, note = decode(data)
    if text.lstrip().startswith("{"):
        return scenario_files.opened(text)
    text = "\n".join(text.splitlines())
    if name.lower().endswith(".ode") and not is_xpp(text):
        text += "\ndone"
    parse(text)
    return {
        "changes": {**dict.fromkeys([*STALE.split(), "model"]), "equations": text},
        "notes": [note] * bool(note),
    }
