"""The bodies of real callback requests, as Dash's renderer sends them."""

from http.client import HTTPConnection
from typing import Any

import orjson

ADDRESS = "/_dash-update-component"


def to_lab(page: str, query: str, /, **more: Any) -> dict[str, Any]:
    return {
        "output": f"{page}-reply.data",
        "outputs": {"id": f"{page}-reply", "property": "data"},
        "inputs": [
            {
                "id": f"{page}-request",
                "property": "data",
                "value": {"id": "1", "query": query, **more},
            }
        ],
        "changedPropIds": [f"{page}-request.data"],
    }


def to_plain_app(page: str, a: float) -> dict[str, Any]:
    first, second = "ab" if page == "series" else "cd"
    return {
        "output": f"..{first}.figure...{second}.figure..",
        "outputs": [{"id": name, "property": "figure"} for name in (first, second)],
        "inputs": [{"id": page, "property": "data", "value": a}],
        "changedPropIds": [f"{page}.data"],
    }


def lotka_volterra(a: float) -> str:
    return f"v=1&model=lotka-volterra&p.a={a}&p.b=0.4&p.c=0.1&p.d=0.4&start.x=10&start.y=1&t=50"


class Caller:
    """One browser's connection to a server on loopback."""

    def __init__(self, port: int, prefix: str = "") -> None:
        self._connection, self._address = (
            HTTPConnection("127.0.0.1", port, timeout=30),
            prefix + ADDRESS,
        )

    def post(self, body: dict[str, Any]) -> bytes:
        try:
            self._connection.request(
                "POST", self._address, orjson.dumps(body), {"Content-Type": "application/json"}
            )
            response = self._connection.getresponse()
            content = response.read()
        except OSError:
            self._connection.close()  # it opens again by itself
            raise
        if response.status != 200:
            raise ConnectionError(f"status {response.status}")
        return content

    def ask(self, page: str, query: str, **more: Any) -> dict[str, Any]:
        content = orjson.loads(self.post(to_lab(page, query, **more)))
        return orjson.loads(content["response"][f"{page}-reply"]["data"])
