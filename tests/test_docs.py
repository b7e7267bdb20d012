"""The manual's examples run, and its tables are complete."""

import doctest
import re

import pytest

import models
from benchmarks.servers import ROOT
from dashboard.lessons import facts
from dashboard.lessons.files import Library
from dashboard.options import OPTIONS

DOCS = {path.stem: path.read_text("utf-8") for path in (ROOT / "docs").glob("*.md")}


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", DOCS[page], re.S)


def test_the_librarys_examples():
    result = doctest.testfile(
        str(ROOT / "docs/library.md"), module_relative=False, encoding="utf-8"
    )
    assert (result.failed, result.attempted > 5) == (0, True)


@pytest.mark.parametrize("text", blocks("equations", "equations"))
def test_equations_are_read_without_a_guess(text):
    assert models.parse(text).notes == ()


def test_the_sample_lesson(tmp_path):
    (tmp_path / "sample.toml").write_text(blocks("teaching", "toml")[0], "utf-8")
    scenario = Library(str(tmp_path), ["/"]).shelf().lessons["sample"].steps[0].read()[0]
    assert [facts.quote(f"mean {name}", scenario) for name in "xy"] == ["4", "5.5"]


@pytest.mark.parametrize(
    ("page", "names"), [("library", models.__all__), ("using", OPTIONS), ("teaching", facts.FACTS)]
)
def test_nothing_is_left_out(page, names):
    assert [
        name for name in names if not re.search(rf"`(models\.|{{)?{re.escape(name)}\b", DOCS[page])
    ] == []


def test_links_between_pages_lead_somewhere():
    for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        assert [
            target
            for target in re.findall(r"\]\((.*?)\)", path.read_text("utf-8"))
            if not (path.parent / target).exists()
        ] == []
