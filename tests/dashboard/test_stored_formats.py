"""What users stored in format 1 opens whole. The samples are never edited."""

from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest
from pytest import approx

from dashboard import link
from dashboard.exports import scenario_files
from dashboard.lessons import facts
from dashboard.lessons.files import Library
from dashboard.pages import PAGES
from models import equilibria, parse
from tests.dashboard.client import stages, text, view

SAMPLES = Path(__file__).parents[1] / "fixtures" / "format-1"
NAMES = {page.path: page.name for page in PAGES}


@pytest.mark.parametrize("address", (SAMPLES / "links.txt").read_text().split())
def test_a_link_keeps_every_key(address):
    parts = urlsplit(address)
    query = parts.query or parts.fragment
    scenario, problems = link.read(query)
    assert problems == []
    assert dict(parse_qsl(query)).items() <= link.keys(scenario).items()
    assert any(next(stages(NAMES[parts.path], query))["figures"].values())


def test_a_scenario_file_keeps_its_table():
    opened = scenario_files.opened((SAMPLES / "scenario.json").read_text())
    shown = view(opened["page"], opened["query"])
    assert "Week Mites Hunters 0 10 1" in text(shown, "preview")
    assert "Held: b = 0.4, c = 0.1 and y(0) = 1" in text(shown, "estimates")


def test_a_lesson_file():
    shelf = Library(str(SAMPLES), NAMES).shelf()
    assert shelf.faults == []
    first, second = (step.read()[0] for step in shelf.lessons["lesson"].steps)
    assert facts.quote("equilibrium center", first) == "(4, 2.75)"
    assert facts.quote("yield", second) == "0.25"


@pytest.mark.parametrize("name", ["model.txt", "model.ode"])
def test_a_model_file(name):
    model = parse((SAMPLES / name).read_text())
    assert dict(model.start) == {"N": 2, "P": 1}
    (inner,) = (each.point for each in equilibria(model) if each.point.all())
    assert inner == approx([1 / 3, 11 / 18])
