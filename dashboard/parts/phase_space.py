"""What the pages that draw phase space share: its window, orbits, field and controls."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from dashboard import controls, words
from dashboard.figures import canvas
from dashboard.figures.portrait import Orbit
from dashboard.html import Html, join
from dashboard.scenario import Scenario
from models.analysis import curves
from models.analysis.window import box_around, central
from models.field import Field
from models.integrate.run import Run
from models.values import Array

_LATTICE = (47, 35)  # across and up; arrows stand at every other point
_POINTS = 24_000  # in all orbits together


def window(scenario: Scenario, orbits: Sequence[Run], marks: Array) -> Array:
    """The user's window where one is set, else one around `orbits` and `marks`: (species, 2)."""
    paths = [run.path(run.path.times(1 if run.step else 3)) for run in orbits]
    starts = np.array(scenario.all_starts).T
    box = box_around(
        scenario.model, paths, np.hstack([starts, central(scenario.model, marks, paths)])
    )
    for i, name in enumerate(scenario.model.species):
        box[i] = scenario.window.get(name) or canvas.padded(box[i])
    return box


def without_margin(field: Field, box: Array) -> Array:
    """`box` without the sliver of negative populations that only makes the axes visible."""
    is_sliver = (box < 0) & (-box < 0.03 * np.diff(box)) & ~np.array(field.signed)[:, None]
    return np.where(is_sliver, 0.0, box)


def snug(runs: Sequence[Run], axes: Sequence[int], box: Array) -> Array:
    """`box`, drawn in to the orbits: in space there is no room to spare."""
    states = np.hstack([run.path(run.path.times(2)) for run in runs])[list(axes)]
    tenth = np.diff(box) / 10
    tight = np.stack([states.min(axis=1), states.max(axis=1)], axis=1).clip(box[:, :1], box[:, 1:])
    return np.asarray((np.round(tight / tenth) + np.array([-1, 1])) * tenth).clip(
        box[:, :1], box[:, 1:]
    )


def orbits(runs: Sequence[Run], axes: Sequence[int], box: Array) -> list[Orbit]:
    most = [_POINTS] + [max(1500, _POINTS // len(runs))] * (len(runs) - 1)
    return [curves.orbit(run, axes, box, limit) for run, limit in zip(runs, most, strict=True)]


def cut_short(runs: Sequence[Run], drawn: Sequence[Orbit]) -> str:
    ends = [t[-1] for run, (t, _) in zip(runs, drawn, strict=True) if t[-1] < 0.999 * run.path.end]
    return f"A long orbit is drawn only up to t = {words.number(min(ends), 3)}." if ends else ""


def lattice(box: Array) -> Array:
    """Shape (2, rows, columns)."""
    return np.array(
        np.meshgrid(
            *(np.linspace(low, high, n) for (low, high), n in zip(box, _LATTICE, strict=True))
        )
    )


def gestures(scenario: Scenario, axes: Sequence[int], wheel: bool = False) -> dict[str, Any]:
    """Layout that makes a click add a start, and a pan or zoom set the window."""
    click = {"start": scenario.all_starts[0], **dict(zip("xy", axes, strict=False))}
    keys = {
        letter: f"window.{scenario.model.species[i]}" for letter, i in zip("xy", axes, strict=False)
    }
    return {"clickanywhere": True, "meta": {"click": click, "window": keys, "wheel": wheel}}


def start_tools(scenario: Scenario) -> Html:
    return join(
        controls.action("undo", "Undo", title="Take back the last change to the starts"),
        controls.button(
            "Clear", {"starts": None}, disabled=not scenario.starts, title="Remove the added starts"
        ),
    )


def axes_choice(scenario: Scenario, sizes: Sequence[int]) -> Html:
    species = scenario.model.species
    if len(species) < 3:
        return Html()
    current = tuple(species[i] for i in scenario.shown(max(sizes)))
    groups = [group for size in sizes for group in itertools.combinations(species, size)]
    options = [
        (",".join(group), ", ".join(map(words.as_symbol, group)))
        for group in dict.fromkeys([*groups, current])
    ]
    return controls.select("axes", "Axes", controls.choices(options, ",".join(current)))


def play_button() -> Html:
    return controls.action("play", "Play", aria_pressed="false", title="Set the plots in motion")
