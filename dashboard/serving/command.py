"""The `predprey` command."""

import argparse
import logging
import os
import threading
import webbrowser
from collections.abc import Sequence

import waitress
from flask import Flask


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)


def serve(server: Flask, prefix: str, arguments: Sequence[str] | None) -> None:
    parser = argparse.ArgumentParser(prog="predprey", description="Serve Predator–Prey Lab.")
    parser.add_argument(
        "--host", default="127.0.0.1", help="0.0.0.0 lets other devices in (default: %(default)s)"
    )
    parser.add_argument(
        "--port", type=_port, default=os.environ.get("PORT", "8050"), help="default: %(default)s"
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    options = parser.parse_args(arguments)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a page load always queues
    try:
        listener = waitress.create_server(
            server, host=options.host, port=options.port, threads=64, connection_limit=1000
        )
    except (OSError, ValueError) as error:
        parser.exit(
            1, f"Cannot listen on {options.host}:{options.port} ({error}). Try another --port.\n"
        )
    host = "localhost" if options.host in ("0.0.0.0", "::") else options.host
    url = f"http://{host}:{getattr(listener, 'effective_port', options.port)}{prefix}"
    print(f"Predator-Prey Lab is at {url} (Ctrl+C stops it)", flush=True)
    if not options.no_browser:
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    server.extensions["warm_up"]()
    listener.run()
