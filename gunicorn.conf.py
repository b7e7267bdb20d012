"""Settings for `gunicorn app:server`, which reads this file by itself."""

import contextlib
import ctypes
import os
from pathlib import Path
from typing import Any

# Before NumPy loads: its matrices here are tiny, and threads of its own would only contend.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


# With glibc each thread would get a heap of its own, and together they hold on to a lot.
with contextlib.suppress(OSError, AttributeError):
    ctypes.CDLL(None).mallopt(-8, 1)  # M_ARENA_MAX


def usable_cpus(cgroup: Path = Path("/sys/fs/cgroup")) -> int:
    """A container sees all of its host's processors, but may be allowed only a few."""
    count = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        try:
            quota, period = map(
                int, " ".join((cgroup / name).read_text() for name in names).split()
            )
        except (OSError, ValueError):  # no such file, or "max"
            continue
        count = min(count, max(1, round(quota / period))) if quota > 0 else count
    return count


workers = int(os.environ.get("WEB_CONCURRENCY") or usable_cpus())
worker_class = "gthread"
threads = 160  # most are waiting their turn; see dashboard/serving/scheduler.py
preload_app = True
keepalive, graceful_timeout = 30, 8
limit_request_line = 8190
control_socket_disable = True  # it needs a writable home
worker_tmp_dir = "/dev/shm" if os.access("/dev/shm", os.W_OK) else None


def when_ready(arbiter: Any) -> None:
    """Before the workers fork, so that they share what the warm-up makes."""
    if warm_up := getattr(arbiter.app.wsgi(), "extensions", {}).get("warm_up"):
        warm_up()
