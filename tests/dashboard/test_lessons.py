import re

import pytest

from dashboard.lessons import facts
from dashboard.lessons.files import Library
from dashboard.lessons.panel import address
from dashboard.pages import PAGES
from dashboard.serving.settings import Settings
from dashboard.serving.shell import build_app
from tests.dashboard.client import ask, text, view

NAMES = {page.path[1:]: page.name for page in PAGES}
SHELF = Library("", [page.path for page in PAGES]).shelf()
GOOD = """title = "My <b>lesson</b>"
[[steps]]
title = "One"
link = "https://example.org/lab/?model=halibut"
question = "How long?"
answer = "{period} it is."
"""


def test_the_gallery_has_a_picture_for_each():
    gallery = view("lessons")["html"]["gallery"]
    assert (SHELF.faults, gallery.count("<svg")) == ([], len(SHELF.lessons))


@pytest.mark.parametrize(
    ("name", "number"),
    [(name, k + 1) for name, lesson in SHELF.lessons.items() for k in range(len(lesson.steps))],
)
def test_every_step_hides_and_then_computes_its_answer(name, number):
    step, query = (
        SHELF.lessons[name].steps[number - 1],
        address(name, SHELF.lessons[name], number).partition("?")[2],
    )
    assert step.answer.partition("{")[0] not in text(ask(NAMES[step.page], query)["view"], "lesson")
    shown = view(NAMES[step.page], f"{query}&lesson.reveal=1")
    assert step.answer.partition("{")[0].strip() in text(shown, "lesson")
    assert not re.search(r"[][{}…]|undefined|∞|changed the values", text(shown, "lesson"))
    assert not step.look or shown["figures"].get(step.look) or shown["html"][step.look]


@pytest.mark.parametrize(
    ("name", "number", "quoted"),
    [
        ("conservation", 4, "2.78%"),
        ("quota", 3, "3.117"),
        ("volterra", 1, "11.27"),
        ("enrichment", 3, "2.886e-16"),
        ("hare-lynx", 2, "753.7"),
    ],
)
def test_quoted_results_are_the_reference_values(name, number, quoted):
    step = SHELF.lessons[name].steps[number - 1]
    assert quoted in [
        facts.quote(place, step.read()[0]) for place in re.findall(r"{(.*?)}", step.answer)
    ]


def test_a_dropped_file_appears_and_a_faulty_one_is_reported(tmp_path):
    app = build_app(Settings(lessons=str(tmp_path))).server
    assert "My" not in text(view("lessons", app=app))
    faults = {
        "toml": ("title = ", "not valid TOML"),
        "field": (GOOD.replace("question", "query"), "In steps 1 question"),
        "link": (GOOD.replace("halibut", "halibot"), "Did you mean “halibut”"),
        "page": (GOOD.replace("lab/?", "faze?"), "page should be"),
        "result": (GOOD.replace("{period}", "{perod}"), "Did you mean “period”"),
        "species": (GOOD.replace("{period}", "{mean z}"), "no species “z”"),
        "version": ("version = 2\n" + GOOD, "In version"),
    }
    (tmp_path / "mine.toml").write_text(GOOD, "utf-16")
    for name, (content, _) in faults.items():
        (tmp_path / f"{name}.toml").write_text(content)
    gallery = text(view("lessons", app=app))
    assert "My <b>lesson</b>" in gallery
    assert all(
        re.search(
            f"{name}.toml was skipped.[^.]*{words}|{name}.toml was skipped.{{0,80}}{words}", gallery
        )
        for name, (_, words) in faults.items()
    )
    assert "3.331 it is" in text(
        view("series", "model=halibut&lesson=mine&lesson.reveal=1", app=app)
    )
    assert "does not have" in text(view("series", "lesson=gone", app=app))
