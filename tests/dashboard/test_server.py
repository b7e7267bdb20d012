import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from app import server
from benchmarks.callbacks import ADDRESS, to_lab
from dashboard import runs
from dashboard.pages import PAGES
from dashboard.serving import answers, scheduler
from dashboard.serving.settings import Settings
from dashboard.serving.shell import build_app
from models.budget import Budget, overseer
from tests.dashboard.client import ask


def test_security_headers_allow_embedding_and_no_foreign_script():
    headers = server.test_client().get("/").headers
    policy = headers["Content-Security-Policy"]
    assert "script-src 'self' 'sha256-" in policy
    assert not any(word in policy for word in ("unsafe-eval", "frame-ancestors", "http"))
    assert (headers["X-Content-Type-Options"], headers.get("X-Frame-Options"), server.debug) == (
        "nosniff",
        None,
        False,
    )


@pytest.mark.parametrize(
    "body",
    [b"{", b"[]", b"{}", b'{"output": "nothing.data", "inputs": 3}', b"0" * 17_000_000],
    ids=len,
)
def test_a_malformed_request_gets_no_stack_trace(body):
    response = server.test_client().post(ADDRESS, data=body, content_type="application/json")
    assert (response.status_code in (400, 413), response.text) == (
        True,
        "The lab cannot use this request.\n",
    )


@pytest.mark.parametrize("channel", [*(page.name for page in PAGES), "upload", "export", "qr"])
@pytest.mark.parametrize(
    "value", [None, 5, [], {"id": {}, "query": 3, "content": [1], "page": None, "hold": "\ud800"}]
)
def test_every_callback_checks_its_input(channel, value, caplog):
    body = to_lab(channel, "")
    body["inputs"][0]["value"] = value
    assert server.test_client().post(ADDRESS, json=body).status_code == 200
    assert not [record for record in caplog.records if record.exc_info]


def test_a_fault_of_ours_stays_in_the_log(monkeypatch, caplog):
    monkeypatch.setattr(runs, "all_runs", lambda scenario: 1 / 0)
    assert ask("series", "p.a=0.123") == {
        "id": "1",
        "error": "The lab could not work this out. Undo the last change.",
    }
    assert "ZeroDivisionError" in caplog.text


def test_thirty_students_on_one_link_compute_it_once(monkeypatch):
    renders, render = [], answers._render
    monkeypatch.setattr(
        answers, "_render", lambda *arguments: renders.append(1) or render(*arguments)
    )
    with ThreadPoolExecutor(30) as pool:
        replies = list(pool.map(lambda _: ask("phase", "p.a=0.777"), range(30)))
    assert (len(renders), replies) == (1, replies[:1] * 30)


@pytest.mark.parametrize("path", ["/lab/", "/lab", "/", "/lab/phase", "/phase"])
def test_a_prefix_may_be_stripped_or_not(path):
    assert (
        'href="/lab/phase"'
        in build_app(Settings(prefix="/lab/")).server.test_client().get(path).text
    )


@pytest.mark.parametrize(
    ("name", "value"), [("CACHE_MB", "lots"), ("REDIS_URL", "localhost"), ("PREFIX", '"><')]
)
def test_a_bad_setting_is_named(monkeypatch, name, value):
    monkeypatch.setenv(f"PREDPREY_{name}", value)
    with pytest.raises(SystemExit, match=name):
        Settings.from_environment()


def test_there_is_one_heavy_place_and_it_is_given_back():
    shared, entered, may_leave = scheduler.Scheduler(), threading.Event(), threading.Event()

    def job(is_long, hold=False):
        with shared.admit():
            overseer.get()(is_long)
            entered.set()
            return may_leave.wait(30) if hold else True

    with ThreadPoolExecutor() as pool:
        first = pool.submit(job, True, True)
        entered.wait(30)
        assert job(False)
        with pytest.raises(scheduler.BusyError):
            job(True)
        may_leave.set()
        assert first.result()
    assert job(True)


def test_the_backstop_ends_any_request(monkeypatch):
    monkeypatch.setattr(scheduler, "_LONGEST", 0.01)
    with pytest.raises(scheduler.TooLongError), scheduler.Scheduler().admit():
        while True:
            Budget(0).spend(1)
