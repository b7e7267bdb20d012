"""Asks the app for views through its real callbacks, and reads them."""

import base64
import html
import json
import re

import numpy as np

from app import server
from benchmarks.callbacks import ADDRESS, to_lab


def ask(channel, query="", app=server, **more):
    response = app.test_client().post(ADDRESS, json=to_lab(channel, query, **more))
    assert response.status_code == 200
    return json.loads(response.json["response"][f"{channel}-reply"]["data"])


def stages(page, query="", **more):
    for stage in range(40):
        reply = ask(page, query, stage=stage, **more)
        assert (reply.get("error"), reply.get("problems")) == (None, [])
        assert "error" not in reply["view"]
        yield reply["view"]
        if not reply["view"]["progress"]:
            return
    raise AssertionError("the view never finished")


def view(page, query="", **more):
    return list(stages(page, query, **more))[-1]


def text(shown, *slots):
    markup = " ".join(
        content
        for name, content in shown["html"].items()
        if name in slots or (not slots and name != "sidebar")
    )
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def unpack(packed):
    return (
        np.frombuffer(base64.b64decode(packed["bdata"]), packed["dtype"])
        if isinstance(packed, dict)
        else np.array(packed)
    )


def trace(figure, name):
    (found,) = [each for each in figure["data"] if each.get("name") == name]
    return unpack(found["x"]), unpack(found["y"])
