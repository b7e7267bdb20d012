"""`/phase`: the vector field, nullclines and equilibria, with orbits from wherever one clicks."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from dashboard import controls, runs, words
from dashboard.exports import scripts, tables
from dashboard.figures import canvas, portrait, series
from dashboard.figures.canvas import Figure
from dashboard.figures.trace_plane import trace_plane
from dashboard.html import Html, join, remark, sentences, warnings
from dashboard.page import Page, View, card, group, readout
from dashboard.parts import captions, layers, phase_space
from dashboard.parts.cautions import cautions
from dashboard.parts.layers import Layer
from dashboard.parts.scaled import scaled_readout
from dashboard.scenario import LAYERS, Scenario
from dashboard.work import Work
from models.analysis import phase_line
from models.analysis.equilibria import Equilibrium, find_equilibria
from models.analysis.landscape import landscape
from models.analysis.nullclines import find_nullclines
from models.analysis.summary import summarize
from models.analysis.window import landmarks
from models.field import Field
from models.integrate.run import Run
from models.integrate.simulate import trajectory
from models.values import Array

_MOST_MARKERS = 300


def view(scenario: Scenario, work: Work) -> View:
    model, moving = scenario.model, Field.of(scenario.model)
    field = moving if moving.autonomous else moving.at_time(scenario.moment)
    solved, marks = runs.all_runs(scenario), landmarks(model)
    box = phase_space.window(scenario, solved[:1], marks)
    found = find_equilibria(field, box, model.species)
    trajectories = [trajectory(model, run) for run in solved]
    summary = summarize(moving, solved[0])
    shown = [name for name in _offered(scenario, moving) if name in scenario.layers]
    laid = {
        name: make(scenario, landscape(model, phase_space.without_margin(field, box)), work)
        for name, make in layers.ANALYSES.items()
        if name in shown
    }
    figure, notes = (
        _line(scenario, field, box, found)
        if field.n == 1
        else _plane(scenario, field, box, found, solved, laid)
    )
    caption = join(
        laid.get("conserved", Layer()).details,
        sentences(
            captions.census(found),
            _outside(marks, box) if moving.autonomous else "",
            *(layer.sentence for layer in laid.values()),
        ),
        warnings(found.doubt, _caveat(scenario, moving), *(layer.doubt for layer in laid.values())),
        remark("Click to add a start, drag to pan, scroll to zoom.", notes),
    )
    return View(
        figures={
            "portrait": figure,
            "course": series.time_series(model, scenario.t_end, trajectories, None, scenario.log),
            "trace": trace_plane(found[:_MOST_MARKERS]) if "trace" in shown else None,
        },
        html={
            "portrait-tools": _tools(scenario, moving),
            "portrait-choices": _choices(_offered(scenario, moving), scenario.layers),
            "portrait-caption": caption,
            "course-caption": join(
                sentences(captions.behavior(model, trajectories[0], summary)),
                cautions(scenario, trajectories, summary),
            ),
            "trace-caption": sentences(_stable_count(found)),
            "equilibria": captions.equilibrium_table(model, found),
            **{name: laid.get(name, Layer()).details for name in ("cycles", "basins")},
            "scaled": scaled_readout(scenario, solved[0], found) if "scaled" in shown else Html(),
        },
    )


def _offered(scenario: Scenario, field: Field) -> tuple[str, ...]:
    """The layers that make sense for this model."""
    names = ["field", "nullclines"] if field.n > 1 else []
    names += layers.ANALYSES if field.n == 2 and field.autonomous else []
    names += ["trace"] * (field.n == 2) + ["scaled"] * bool(scenario.model.about.scaling)
    return tuple(name for name in LAYERS if name in names)


@lru_cache(maxsize=64)
def _choices(offered: tuple[str, ...], chosen: tuple[str, ...]) -> Html:
    return controls.toggles("show", [(name, LAYERS[name]) for name in offered], chosen)


def _stable_count(found: Sequence[Equilibrium]) -> str:
    return f"In the shaded, stable quarter: {sum(each.stable for each in found)} of {len(found)}."


def _plane(
    scenario: Scenario,
    field: Field,
    box: Array,
    found: Sequence[Equilibrium],
    solved: list[Run],
    laid: dict[str, Layer],
) -> tuple[Figure, str]:
    model, axes = scenario.model, scenario.shown()
    box = box[list(axes)]
    flat = field if field.n == 2 else field.sliced(axes, scenario.all_starts[0])
    drawn = phase_space.orbits(solved, axes, box)
    ghost = (
        phase_space.orbits([runs.main_run(scenario.pinned)], axes, box)[0]
        if scenario.pinned
        else None
    )
    nullclines = enumerate(axes if "nullclines" in scenario.layers else ())
    traces = [
        canvas.direction_field(
            box, flat(phase_space.lattice(box)), visible="field" in scenario.layers
        ),
        *(
            portrait.nullcline_trace(model, i, find_nullclines(flat, box, k), box)
            for k, i in nullclines
        ),
        *(trace for name, layer in laid.items() if name != "cycles" for trace in layer.traces),
        *portrait.orbit_traces(drawn, axes, box, ghost),
        *laid.get("cycles", Layer()).traces,
        *portrait.plane_equilibria(found[:_MOST_MARKERS], axes),
    ]
    figure = portrait.plane(
        model, axes, box, traces, **phase_space.gestures(scenario, axes, wheel=True)
    )
    return figure, phase_space.cut_short(solved, drawn)


def _line(
    scenario: Scenario, field: Field, box: Array, found: Sequence[Equilibrium]
) -> tuple[Figure, str]:
    x, rates = phase_line.growth(field, box[0])
    flow = phase_line.flow(field, box[0], [each.point[0] for each in found])
    figure = portrait.growth_curve(
        scenario.model, x, rates, found, flow, [start[0] for start in scenario.all_starts]
    )
    figure["layout"] |= phase_space.gestures(scenario, [0], wheel=True)
    return figure, "The population grows where the curve is above the line."


def _outside(marks: Array, box: Array) -> str:
    beyond = marks[:, ((marks < box[:, :1]) | (marks > box[:, 1:])).any(axis=0)]
    if not 0 < beyond.shape[1] <= 2:
        return "More lie outside it." if beyond.size else ""
    places = words.listing([words.point(point) for point in beyond.T])
    return (
        "Outside it,"
        f" {'there is an equilibrium' if beyond.shape[1] == 1 else 'there are equilibria'} at"
        f" {places}."
    )


def _caveat(scenario: Scenario, field: Field) -> str:
    """What the picture is, where it is not the whole of an unchanging phase space."""
    model, axes = scenario.model, scenario.shown()
    parts = []
    if held := [
        words.assignment(name, x)
        for i, (name, x) in enumerate(model.start.items())
        if i not in axes
    ]:
        parts.append(
            f"Arrows and nullclines are a slice at {words.listing(held)}, the start. Orbits and "
            "equilibria are projected onto it, so they need not follow the arrows."
        )
    if not field.autonomous:
        parts.append(
            "The equations depend on time. This is a snapshot at t ="
            f" {words.number(scenario.moment)}: its equilibria are those of that moment alone, and"
            " orbits need not follow it."
        )
    return " ".join(parts)


def moment_choice(scenario: Scenario) -> Html:
    return controls.slider("at", scenario.moment, (0, scenario.t_end), "Snapshot at t")


def small_portrait(scenario: Scenario) -> View:
    """For the card "here" on another page."""
    scenario = replace(scenario, layers=("field", "nullclines"), pinned=None)
    model, moving = scenario.model, Field.of(scenario.model)
    field, solved = moving.at_time(scenario.moment), runs.all_runs(scenario)
    box = phase_space.window(scenario, solved[:1], landmarks(model))
    found, summary = find_equilibria(field, box, model.species), summarize(moving, solved[0])
    figure, _ = (
        _line(scenario, field, box, found)
        if field.n == 1
        else _plane(scenario, field, box, found, solved, {})
    )
    figure["layout"]["meta"]["wheel"] = False
    courses = [trajectory(model, run) for run in solved]
    caption = join(
        sentences(captions.behavior(model, courses[0], summary)),
        cautions(scenario, courses, summary),
        remark(_caveat(scenario, field)),
    )
    return View({"here": figure}, {"here-caption": caption})


def _tools(scenario: Scenario, field: Field) -> Html:
    moment = None if field.autonomous else moment_choice(scenario)
    return join(
        moment,
        phase_space.axes_choice(scenario, (2,)),
        phase_space.play_button(),
        phase_space.start_tools(scenario),
    )


PAGE = Page(
    name="phase",
    path="/phase",
    title="Phase plane",
    layout=group(
        "page",
        group(
            "row full",
            card("portrait", "Phase portrait", "lead wide"),
            group(
                "column",
                card("course", "Over time", "small"),
                card("trace", "Trace and determinant", "small"),
            ),
        ),
        readout("scaled", "Scaled form"),
        readout("cycles", "Limit cycles"),
        readout("equilibria", "Equilibria"),
        readout("basins", "Fates"),
    ),
    view=view,
    tables={"Orbits": tables.time_series, "Equilibria": tables.equilibria},
    script=scripts.phase,
)
