"""The HTTP side: prefix, health check, errors, security headers, compression and browser caching."""

import gzip
import re
import threading
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any

from flask import Flask, Response, request
from werkzeug.exceptions import HTTPException

_STATIC = ("/_dash-component-suites/", "/assets/")
_LARGEST_REQUEST = 16_000_000  # bytes: a 5 MB file, in base64, with room to spare
_YEAR = 365 * 24 * 3600
_LOOPBACK = ("127.0.0.1", "::1")

WSGI = Callable[[dict[str, Any], Any], Iterable[bytes]]


def configure(
    server: Flask, prefix: str, paths: Collection[str], script_hashes: Sequence[str]
) -> None:
    """`paths` are the pages' addresses; `script_hashes` allow Dash's one inline script."""
    static = _StaticFiles()
    server.config["MAX_CONTENT_LENGTH"] = _LARGEST_REQUEST
    server.wsgi_app = _without_prefix(server.wsgi_app, prefix)  # type: ignore[method-assign, assignment]
    server.add_url_rule("/healthz", "health", lambda: Response("ok\n", mimetype="text/plain"))
    server.before_request(static.recall)
    headers = _security_headers(script_hashes)

    @server.before_request
    def refuse_unknown_pages() -> Response | None:
        is_catch_all = request.url_rule and request.url_rule.rule == "/<path:path>"
        if is_catch_all and request.path.rstrip("/") not in paths:
            page = (
                '<!doctype html><html lang="en"><title>Not found</title><p>There is no such page.'
                f' <a href="{prefix}">Open the lab</a>.'
            )
            return Response(page, 404)
        return None

    @server.after_request
    def finish(response: Response) -> Response:
        response = (
            static.keep(response) if request.path.startswith(_STATIC) else _compressed(response)
        )
        response.headers.update(headers)
        return response

    @server.errorhandler(Exception)
    def plain_error(error: Exception) -> Response:
        """Our own callbacks catch everything, so what arrives here is a malformed request."""
        server.logger.info("Refused %s: %r", request.path[:200], error)
        status = error.code if isinstance(error, HTTPException) and error.code else 400
        return Response("The lab cannot use this request.\n", status, mimetype="text/plain")


def _without_prefix(application: WSGI, prefix: str) -> WSGI:
    """So it works whether or not the proxy strips the prefix."""

    def stripped(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if (path + "/").startswith(prefix):
            environ["PATH_INFO"] = "/" + path[len(prefix) :]
        return application(environ, start_response)

    return stripped


def _security_headers(script_hashes: Sequence[str]) -> dict[str, str]:
    # There is no frame-ancestors, so that any course page may embed the lab.
    policy = [
        "default-src 'self'",
        f"script-src 'self' {' '.join(script_hashes)}",
        "style-src 'self' 'unsafe-inline'",  # Plotly styles its elements inline
        "img-src 'self' data: blob:",
        "object-src 'none'",
        "base-uri 'none'",
        "form-action 'self'",
    ]
    return {
        "Content-Security-Policy": "; ".join(policy),
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "strict-origin",  # a link can be long, and holds the user's work
        "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
    }


def _compressed(response: Response) -> Response:
    """Over loopback, compressing a callback's reply saves no time unless it is a large one."""
    is_near = request.remote_addr in _LOOPBACK and request.method != "GET"
    if request.accept_encodings["gzip"] and len(response.get_data()) > (
        80_000 if is_near else 1000
    ):
        response.set_data(gzip.compress(response.get_data(), 1))
        response.headers.update({"Content-Encoding": "gzip", "Vary": "Accept-Encoding"})
    return response


class _StaticFiles:
    """Compresses each script and style sheet once. plotly.js alone takes 300 ms a time."""

    def __init__(self) -> None:
        self._files: dict[str, tuple[bytes, str]] = {}
        self._lock = threading.Lock()

    def _name(self) -> str:
        return re.sub(r"\.v[\w-]+m\w+", "", request.path)  # without Dash's version stamp

    def recall(self) -> Response | None:
        if self._name() not in self._files or not request.accept_encodings["gzip"]:
            return None
        body, mimetype = self._files[self._name()]
        response = Response(
            body, mimetype=mimetype, headers={"Content-Encoding": "gzip", "Vary": "Accept-Encoding"}
        )
        is_versioned = self._name() != request.path or bool(request.args)
        response.cache_control.max_age = _YEAR if is_versioned else 24 * 3600
        return response

    def keep(self, response: Response) -> Response:
        if (
            response.status_code != 200
            or response.content_encoding
            or not request.accept_encodings["gzip"]
        ):
            return response
        response.direct_passthrough = False
        with self._lock:
            if self._name() not in self._files and len(self._files) < 200:
                self._files[self._name()] = (
                    gzip.compress(response.get_data(), 6),
                    response.mimetype or "",
                )
        return self.recall() or response
