"""Real gunicorn, nginx and redis-server, all on loopback."""

import contextlib
import os
import runpy
import shutil
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
import redis
from flask import Flask

from benchmarks.callbacks import Caller
from benchmarks.servers import ROOT, free_port, get, gunicorn, running, wait_until
from dashboard.serving import cache
from dashboard.serving.settings import Settings


@contextlib.contextmanager
def redis_server(port):
    """With the very command line of compose.yaml."""
    line = next(
        line for line in (ROOT / "compose.yaml").read_text().splitlines() if "redis-server" in line
    )
    command = [word.strip('"') for word in line.partition("command:")[2].split()]
    with running([*command, "--bind", "127.0.0.1", "--port", port], port) as process:
        yield process


def nginx(folder, port, replicas):
    """With deploy/nginx.conf, pointed at our own ports."""
    site = (
        (ROOT / "deploy/nginx.conf").read_text().replace("listen 8080", f"listen 127.0.0.1:{port}")
    )
    site = site.replace(
        "server lab:8050", f"server 127.0.0.1:{replicas[0]}; server 127.0.0.1:{replicas[1]}"
    )
    temporary = "".join(
        f"{kind}_temp_path {folder}/{kind}; "
        for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (folder / "nginx.conf").write_text(
        f"daemon off; pid {folder}/pid; events {{}} http {{ access_log off; {temporary}\n{site} }}"
    )
    return running(
        [
            shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin"),
            "-e",
            folder / "log",
            "-c",
            folder / "nginx.conf",
        ],
        port,
    )


def finished(caller, page, query):
    for stage in range(200):
        reply = caller.ask(page, query, stage=stage)
        if "view" in reply and not reply["view"]["progress"]:
            return reply["view"], stage
    raise AssertionError("the view never finished")


def test_replicas_share_results_and_outlive_redis_and_each_other(tmp_path):
    store, first, second, front = (free_port() for _ in range(4))
    settings = {
        "PREDPREY_REDIS_URL": f"redis://127.0.0.1:{store}",
        "PREDPREY_PREFIX": "/lab",
        "WEB_CONCURRENCY": "1",
    }
    query = "model=competition&preset=founder&show=basins"
    with (
        redis_server(store) as shared,
        gunicorn(first, **settings) as doomed,
        gunicorn(second, **settings),
        nginx(tmp_path, front, [first, second]),
    ):
        view, stages = finished(Caller(first), "phase", query)
        assert stages > 0
        assert finished(Caller(second), "phase", query) == (view, 0)
        proxy = Caller(front, "/lab")
        # From either in turn.
        assert finished(proxy, "phase", f"{query}&p.r1=0.9")[0]["html"]["basins"]
        assert b'src="/lab/assets/' in get(f"http://127.0.0.1:{front}/lab/phase")
        expected = [proxy.ask("series", f"p.a={a}") for a in (1, 2)]
        with gunicorn(alone := free_port(), WEB_CONCURRENCY="1"):
            for a, fault in ((3, signal.SIGSTOP), (4, signal.SIGKILL)):  # hung, then gone
                shared.send_signal(fault)
                for _ in range(2):
                    assert proxy.ask("series", f"p.a={a}") == Caller(alone).ask(
                        "series", f"p.a={a}"
                    )
        os.killpg(doomed.pid, signal.SIGKILL)
        assert [proxy.ask("series", f"p.a={a}") for a in (1, 2)] == expected


def test_a_hung_redis_is_tried_once_and_then_left_alone():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        store = cache.Store(
            Flask(__name__), Settings(redis_url=f"redis://127.0.0.1:{silent.getsockname()[1]}")
        )
        assert [store.fetch(str(k), lambda: b"view") for k in range(20)] == [b"view"] * 20
        silent.settimeout(0)
        silent.accept()[0].close()
        with pytest.raises(BlockingIOError):
            silent.accept()


def test_a_new_release_reads_nothing_of_the_old_and_redis_is_bounded(monkeypatch):
    with redis_server(port := free_port()):
        settings = Settings(redis_url=f"redis://127.0.0.1:{port}")
        cache.Store(Flask(__name__), settings).set("name", b"old")
        assert cache.Store(Flask(__name__), settings).get("name") == b"old"
        monkeypatch.setattr(cache, "code_version", lambda: "next")
        assert cache.Store(Flask(__name__), settings).get("name") is None
        client = redis.Redis("127.0.0.1", port)
        assert all(client.ttl(key) > 0 for key in client.scan_iter())
        assert client.config_get("maxmemory*").items() >= {
            ("maxmemory", str(256 * 2**20)),
            ("maxmemory-policy", "allkeys-lru"),
        }


def test_a_killed_worker_is_replaced_and_shutdown_finishes_what_it_began():
    with gunicorn(port := free_port(), WEB_CONCURRENCY="1") as server, ThreadPoolExecutor() as pool:
        before = Caller(port).ask("series", "p.a=2")
        psutil.Process(server.pid).children()[0].kill()
        assert wait_until(lambda: Caller(port).ask("series", "p.a=2")) == before
        (worker,) = psutil.Process(server.pid).children()
        used = worker.cpu_times().user
        slow = pool.submit(Caller(port).ask, "series", "t=1e9&starts=1,1;2,2")
        wait_until(lambda: worker.cpu_times().user > used + 0.1)
        server.terminate()
        assert "view" in slow.result()
        assert server.wait(30) == 0


def test_heavy_jobs_take_turns_and_sliders_are_still_answered():
    def heavy(k):
        return Caller(port).ask("bifurcations", f"model=hastings-powell&p.a1=5.{k}", stage=1)

    with gunicorn(port := free_port(), WEB_CONCURRENCY="1"), ThreadPoolExecutor(6) as pool:
        get(f"http://127.0.0.1:{port}/healthz")
        jobs = [pool.submit(heavy, k) for k in range(6)]
        time.sleep(0.3)
        assert all("view" in Caller(port).ask("series", f"p.a=1.{k}") for k in range(5))
        assert {
            "busy"
            if job.result().get("busy")
            else next(key for key in job.result() if key in ("view", "error"))
            for job in jobs
        } == {"busy", "view"}


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"cpu.max": "100000 100000"}, 1),
        ({"cpu.max": "30000 100000"}, 1),
        ({"cpu.max": "max 100000"}, None),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, None),
        ({}, None),
    ],
)
def test_workers_follow_the_containers_share_of_processors(tmp_path, files, expected):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert runpy.run_path(ROOT / "gunicorn.conf.py")["usable_cpus"](tmp_path) == (
        expected or len(os.sched_getaffinity(0))
    )
