"""Predator–Prey Lab. Run `predprey`, or serve it with `gunicorn app:server`."""

from collections.abc import Sequence

from dashboard.serving.command import serve
from dashboard.serving.settings import Settings
from dashboard.serving.shell import build_app

app = build_app(Settings.from_environment())
server = app.server


def main(arguments: Sequence[str] | None = None) -> None:
    serve(server, app.config.requests_pathname_prefix, arguments)


if __name__ == "__main__":
    main()
