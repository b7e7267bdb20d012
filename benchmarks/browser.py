"""In Chromium: time to the first plot, from slider to redraw, and the size of a second visit."""

import json
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.measure import Result, versus
from benchmarks.servers import free_port, gunicorn, launch

# Notes when each key is pressed, and when curves were last changed on the page.
_WATCH = """
addEventListener("keydown", () => (window.pressed = performance.now()), true);
new MutationObserver((changes) => {
  if (!changes.some(({ target }) => target.matches?.(".js-line"))) return;
  const note = () => { window.drawn = performance.now(); window.first ??= drawn; };
  requestAnimationFrame(() => setTimeout(note));
}).observe(document, { subtree: true, attributeFilter: ["d"] });
"""
_GRAPHS = "[...document.querySelectorAll('.js-plotly-plot')].filter(graph => graph.data.length)"
_BYTES = (
    "[...performance.getEntriesByType('navigation'),"
    " ...performance.getEntriesByType('resource')].reduce((sum, each) => sum +"
    " each.transferSize, 0)"
)


def _open(page: Page, url: str) -> float:
    page.goto(url)
    page.wait_for_selector(".js-line", state="attached")
    page.wait_for_timeout(1000)
    return page.evaluate("first") / 1e3


def _new_page(browser: Browser) -> Page:
    page = browser.new_context(viewport={"width": 1366, "height": 768}).new_page()
    page.add_init_script(_WATCH)
    return page


def _nudge(page: Page) -> float:
    page.get_by_role("slider").first.press("ArrowRight")
    page.wait_for_timeout(500)
    return page.evaluate("drawn - pressed") / 1e3


def _snapshots(page: Page) -> dict[str, Any]:
    figures = []
    for _ in range(2):
        _nudge(page)
        figures.append(
            json.loads(
                page.evaluate(
                    f"JSON.stringify({_GRAPHS}.map(({{data, layout}}) => ({{data, layout}})))"
                )
            )
        )
    return {
        "figures": figures,
        "sizes": page.evaluate(
            f"{_GRAPHS}.map(graph => ({{width: graph.clientWidth, height: graph.clientHeight}}))"
        ),
    }


def _compare(browser: Browser, path: str, ours: str, folder: Path) -> Iterator[Result]:
    page, port = _new_page(browser), free_port()
    _open(page, ours)
    (folder / "figures.json").write_text(json.dumps(_snapshots(page)), "utf-8")
    _open(page, ours)
    yield Result(f"{path}, second visit, kB", page.evaluate(_BYTES) / 1e3, "", at_most=100)
    page.context.close()
    with gunicorn(
        port,
        "benchmarks.bare_app:server",
        FIGURES=str(folder / "figures.json"),
        WEB_CONCURRENCY="1",
    ):
        loads: list[list[float]] = [[], []]
        moves: list[list[float]] = [[], []]
        for visit in range(5):
            for k, url in enumerate((f"{ours}?p.b=0.40{visit}", f"http://127.0.0.1:{port}/")):
                page = _new_page(browser)
                loads[k].append(_open(page, url))
                moves[k] += [_nudge(page) for _ in range(6)][1:]
                page.context.close()
    for name, samples in (("time to the first plot", loads), ("slider to redraw", moves)):
        lab, bare = map(statistics.median, samples)
        yield Result(
            f"{path}, {name}, times a bare app's", lab / bare, versus(lab, bare), at_most=1.3
        )


def run() -> Iterator[Result]:
    port = free_port()
    with gunicorn(port), sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = launch(playwright)
        for path in ("/", "/phase"):
            yield from _compare(browser, path, f"http://127.0.0.1:{port}{path}", Path(folder))
