"""The HTTP side: health check, unknown addresses, compression and browser caching."""

import gzip
import threading
from collections.abc import Collection

from flask import Flask, Response, request

_STATIC = ("_dash-component-suites/", "assets/")
_YEAR = 365 * 24 * 3600


def configure(server: Flask, prefix: str, paths: Collection[str]) -> None:
    """`prefix` begins and ends with a slash; `paths` are the pages' addresses under it."""
    static = _StaticFiles(tuple(prefix + folder for folder in _STATIC))
    server.before_request(static.recall)
    server.after_request(static.keep)
    server.add_url_rule("/healthz", "health", lambda: Response("ok\n", mimetype="text/plain"))

    @server.before_request
    def refuse_unknown_pages() -> Response | None:
        is_catch_all = request.url_rule and request.url_rule.rule == f"{prefix}<path:path>"
        if is_catch_all and "/" + request.path.removeprefix(prefix).rstrip("/") not in paths:
            return Response(
                "<!doctype html><title>Not found</title><p>There is no such page. <a"
                f' href="{prefix}">Open the lab</a>.',
                404,
            )
        return None


class _StaticFiles:
    """Compresses each script and style sheet once. plotly.js alone takes 300 ms a time."""

    def __init__(self, folders: tuple[str, ...]) -> None:
        self._folders = folders
        self._files: dict[str, tuple[bytes, str]] = {}
        self._lock = threading.Lock()

    def _applies(self) -> bool:
        return request.path.startswith(self._folders) and request.accept_encodings["gzip"] > 0

    def recall(self) -> Response | None:
        if not self._applies() or request.path not in self._files:
            return None
        body, mimetype = self._files[request.path]
        response = Response(
            body, mimetype=mimetype, headers={"Content-Encoding": "gzip", "Vary": "Accept-Encoding"}
        )
        # Dash puts a version in every such address, so a browser may keep the file for good.
        response.cache_control.max_age = _YEAR
        return response

    def keep(self, response: Response) -> Response:
        if not self._applies() or response.status_code != 200 or response.content_encoding:
            return response
        response.direct_passthrough = False
        with self._lock:
            if request.path not in self._files and len(self._files) < 100:
                self._files[request.path] = (
                    gzip.compress(response.get_data(), 6),
                    response.mimetype or "",
                )
        return self.recall() or response
