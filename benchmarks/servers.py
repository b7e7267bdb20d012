"""Starts real servers and a real browser on loopback, for benchmarks and tests."""

import contextlib
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar
from urllib.request import urlopen

from playwright.sync_api import Browser, Playwright

T = TypeVar("T")
Running = contextlib.AbstractContextManager[subprocess.Popen[bytes]]

ROOT = Path(__file__).parent.parent

_FLAGS = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --enable-unsafe-swiftshader"
)


def launch(playwright: Playwright) -> Browser:
    return playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_FLAGS.split())


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition: Callable[[], T], seconds: float = 60) -> T:
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with contextlib.suppress(OSError):
            if result := condition():
                return result
        time.sleep(0.05)
    raise TimeoutError("gave up waiting")


def get(url: str) -> bytes:
    with urlopen(url, timeout=30) as response:
        return response.read()


def _accepts(port: int) -> bool:
    with socket.create_connection(("127.0.0.1", port)):
        return True


@contextlib.contextmanager
def running(
    command: Sequence[object], port: int, cwd: Path = ROOT, /, **environment: str
) -> Iterator[subprocess.Popen[bytes]]:
    """Yields the process once it accepts connections on `port`, and kills it and its children after."""
    process = subprocess.Popen(
        [*map(str, command)],
        cwd=cwd,
        env=os.environ | environment,
        start_new_session=True,
        stdout=subprocess.DEVNULL,
    )
    try:
        wait_until(lambda: process.poll() is not None or _accepts(port))
        if process.poll() is not None:
            raise RuntimeError(f"{command[0]} ended at once")
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def lab(port: int, /, **environment: str) -> Running:
    return running([sys.executable, "app.py", "--no-browser", "--port", port], port, **environment)


def gunicorn(port: int, target: str = "app:server", /, **environment: str) -> Running:
    """With the project's own settings, from gunicorn.conf.py."""
    command = [
        sys.executable,
        "-m",
        "gunicorn",
        "--log-level",
        "warning",
        "--bind",
        f"127.0.0.1:{port}",
        target,
    ]
    return running(command, port, **environment)
