"""`/`: populations against time, with a linked phase view."""

import numpy as np

from dashboard import controls, link, runs, words
from dashboard.exports import scripts, tables
from dashboard.figures import canvas, portrait, series
from dashboard.figures.canvas import Figure
from dashboard.html import Html, join, remark, sentences
from dashboard.page import Page, View, card, group, readout
from dashboard.parts import captions, phase_space
from dashboard.parts.cautions import cautions
from dashboard.scenario import Scenario
from dashboard.work import Work
from models.analysis.equilibria import find_equilibria
from models.analysis.summary import summarize
from models.field import Field
from models.integrate.run import Run
from models.integrate.simulate import trajectory


def view(scenario: Scenario, work: Work) -> View:
    model, field, pinned = scenario.model, Field.of(scenario.model), scenario.pinned
    solved, ghost = runs.all_runs(scenario), runs.main_run(pinned) if pinned else None
    trajectories = [trajectory(model, run) for run in solved]
    summary = summarize(field, solved[0])
    figure = series.time_series(
        model,
        scenario.t_end,
        trajectories,
        trajectory(model, ghost) if ghost else None,
        scenario.log,
    )
    orbit, about_orbit = _phase_view(scenario, solved, ghost) if field.n > 1 else (None, Html())
    caption = join(
        sentences(captions.behavior(model, trajectories[0], summary)),
        cautions(scenario, trajectories, summary),
        remark(captions.other_starts(model, trajectories[1:]), _difference(scenario)),
    )
    return View(
        figures={
            "series": _with_slopes(scenario, field, figure) if field.n == 1 else figure,
            "orbit": orbit,
        },
        html={
            "series-tools": _tools(scenario),
            "series-caption": caption,
            "orbit-tools": phase_space.axes_choice(scenario, (3, 2)),
            "orbit-caption": about_orbit,
            "statistics": captions.statistics(model, trajectories[0], summary),
        },
    )


def _tools(scenario: Scenario) -> Html:
    pin = {"pin.*": None, **link.pin_keys(scenario)}
    return join(
        phase_space.play_button(),
        controls.toggle("log", "Log scale", scenario.log),
        controls.button("Pin run", pin, title="Keep this run as a ghost, to compare with the next"),
        controls.button("Unpin", {"pin.*": None}) if scenario.pinned else None,
        phase_space.start_tools(scenario) if scenario.starts else None,
    )


def _difference(scenario: Scenario) -> str:
    if not scenario.pinned:
        return ""
    now, then = (
        dict(link.run_keys(scenario)),
        {"method": "auto", **dict(link.run_keys(scenario.pinned))},
    )
    changed = [
        f"{words.as_symbol(key.rpartition('.')[2])}{'(0)' * key.startswith('start.')} = {text}"
        for key, text in then.items()
        if now.get(key, "auto") != text
    ]
    return (
        f"The dotted run has {words.listing(changed)}."
        if changed
        else "This run is pinned. Change a value to compare."
    )


def _phase_view(scenario: Scenario, solved: list[Run], ghost: Run | None) -> tuple[Figure, Html]:
    model, axes = scenario.model, scenario.shown(3)
    every = [*solved, *([ghost] if ghost else [])]
    box = phase_space.window(scenario, every, np.empty((len(model.species), 0)))[list(axes)]
    box = phase_space.snug(every, axes, box) if len(axes) == 3 else box
    drawn = phase_space.orbits(every, axes, box)
    own, pinned = drawn[: len(solved)], drawn[-1] if ghost else None
    hidden = [words.as_symbol(name) for i, name in enumerate(model.species) if i not in axes]
    notes = [
        f"A projection that leaves out {words.listing(hidden)}." if hidden else "",
        phase_space.cut_short(every, drawn),
    ]
    if len(axes) == 3:
        return portrait.space(model, axes, box, own, pinned), remark(
            _ends(solved[0], axes), "Drag to turn it.", *notes
        )
    traces = portrait.orbit_traces(own, axes, box, pinned)
    figure = portrait.plane(
        model, axes, box, traces, showlegend=False, **phase_space.gestures(scenario, axes)
    )
    return figure, remark(_ends(solved[0], axes), "Click to add a start.", *notes)


def _ends(run: Run, axes: tuple[int, ...]) -> str:
    start, end = (words.point((state[i] for i in axes), 3) for state in (run.start, run.final))
    return f"From {start} to {end}."


def _with_slopes(scenario: Scenario, field: Field, figure: Figure) -> Figure:
    """One species: the slope field and the equilibria go under the curves."""
    axis = figure["layout"]["yaxis"]
    box = np.array([(0, scenario.t_end), axis["range"]])
    t, x = phase_space.lattice(box)
    x, bounds = (10**x, 10 ** box[1:]) if scenario.log else (x, box[1:])
    rise = field(x[None], t)[0] / (x * np.log(10) if scenario.log else 1)
    slopes = canvas.direction_field(box, np.array([np.ones_like(t), rise]), heads=False)
    found = find_equilibria(field, bounds, scenario.model.species) if field.autonomous else ()
    levels = [
        (each.point[0], each.stable, f"{each.kind}, {words.point(each.point)}")
        for each in found[:20]
        if not each.dimension
    ]
    figure = series.with_slopes(figure, slopes, levels)
    figure["layout"] |= {
        "clickanywhere": True,
        "meta": {"click": {"start": scenario.all_starts[0], "y": 0}},
    }
    return figure


PAGE = Page(
    name="series",
    path="/",
    title="Time series",
    layout=group(
        "page",
        group(
            "row tall",
            card("series", "Populations over time", "lead wide"),
            card("orbit", "Phase view"),
        ),
        readout("statistics", "The run in numbers"),
    ),
    view=view,
    tables={"Time series": tables.time_series},
    script=scripts.time_series,
)
