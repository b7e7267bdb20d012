"""The bodies of real callback requests, as Dash's renderer sends them."""

from typing import Any

ADDRESS = "/_dash-update-component"


def to_lab(page: str, query: str, **more: Any) -> dict[str, Any]:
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
