"""Answers the browser's requests for files and QR codes."""

import re
import textwrap
from typing import Any

import segno

from dashboard import options
from dashboard.exports import scenario_files
from dashboard.exports.tables import as_csv
from dashboard.figures import canvas
from dashboard.page import Page
from dashboard.scenario import Scenario
from dashboard.work import Work
from models import InputError
from models.errors import unknown
from models.integrate.methods import TITLES

_LONGEST_CODED = 1200  # characters; a denser code cannot be read from the back of a room


def download(page: Page, scenario: Scenario, what: str, work: Work) -> dict[str, Any]:
    """A file's name and text, or the progress of the work that it waits for."""
    stem = f"{scenario.source if not scenario.equations else 'my-model'}-{page.name}"
    if what == "scenario":
        return {"name": f"{stem}.json", "text": scenario_files.saved(page.name, scenario)}
    if what == "script":
        return {
            "name": f"{stem}.py".replace("-", "_"),
            "text": "\n".join(page.script(scenario)) + "\n",
        }
    if what not in page.tables:
        raise unknown("export", what, ["scenario", "script", *page.tables])
    text = as_csv(page.tables[what](scenario, work))
    name = f"{stem}-{re.sub('[^a-z]+', '-', what.lower())}.csv"
    return {"progress": work.progress} if work.progress else {"name": name, "text": text}


def qr_code(address: str) -> dict[str, Any]:
    if len(address.encode(errors="replace")) > _LONGEST_CODED:
        raise InputError(
            "This link is too long for a QR code. Share the link or the scenario file."
        )
    code = segno.make(address, error="l", micro=False)
    return {"image": code.svg_data_uri(border=3, light="#fff", omitsize=True)}


def figure_caption(scenario: Scenario, result: str) -> list[str]:
    """Lines for the foot of an exported figure."""
    model, step = scenario.model, scenario.fixed_step
    lines = model.text.splitlines()
    count = len(model.species) + len(model.equations.helpers)
    solver = f"{TITLES[scenario.method]}, step {options.write(step)}" if step else ""
    parts = [
        model.about.title,
        ";   ".join(lines[:count]),
        result,
        "Your sliders: " * bool(result) + ";   ".join(filter(None, [*lines[count:], solver])),
    ]
    return [canvas.text(line) for part in parts for line in textwrap.wrap(part, 130, max_lines=8)]
