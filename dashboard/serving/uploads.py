"""Files from the browser. Each is read and answered with changes to the link; none is kept."""

import base64
import binascii
from typing import Any

from dashboard import datasets
from dashboard.exports import scenario_files
from dashboard.parts.editor import STALE
from models import InputError, parse
from models.errors import AmbiguityError
from models.files import check_size, decode
from models.language.xpp import is_xpp
from models.tables import load_table

Reply = dict[str, Any]


def receive(purpose: str, name: str, content: str, decimal: str, dates: str) -> Reply:
    try:
        data = check_size(base64.b64decode(content.encode()))
        return _table(data, decimal, dates) if purpose == "table" else _model(data, name)
    except AmbiguityError as error:
        return {"error": error.question, "option": error.option, "choices": error.choices}
    except binascii.Error:
        raise InputError("The file was damaged on its way. Try again.") from None


def _table(data: bytes, decimal: str, dates: str) -> Reply:
    table, notes = load_table(data, decimal or None, dates or None)
    if len(table) < 2:
        raise InputError(
            "There is only one column of numbers. A fit needs one of times, and at least one of counts."
        )
    text = datasets.pack(table)
    is_short = len(text) <= datasets.LONGEST_IN_LINK
    changes = {"column.*": None, "table": text if is_short else datasets.KEPT_APART}
    return {"changes": changes, "apart": None if is_short else text, "notes": notes[:6]}


def _model(data: bytes, name: str) -> Reply:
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
