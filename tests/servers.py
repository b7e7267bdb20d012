"""Starts real servers on loopback for the length of a test."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.request import urlopen

ROOT = Path(__file__).parent.parent


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, seconds=40):
    deadline = time.monotonic() + seconds
    while True:
        with contextlib.suppress(OSError):
            if result := condition():
                return result
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)


def get(url):
    with urlopen(url, timeout=20) as response:
        return response.read()


@contextlib.contextmanager
def running(command, port, cwd=ROOT, **environment):
    """Yields the process once it accepts connections on `port`."""
    process = subprocess.Popen(
        [*map(str, command)], cwd=cwd, env=os.environ | environment, start_new_session=True
    )
    try:
        wait_until(lambda: socket.create_connection(("127.0.0.1", port)).close() or True)
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def lab(port, **environment):
    return running([sys.executable, "app.py", "--no-browser", "--port", port], port, **environment)


def gunicorn(port, *options, target="app:server", **environment):
    return running(
        [sys.executable, "-m", "gunicorn", "--bind", f"127.0.0.1:{port}", *options, target],
        port,
        **environment,
    )
