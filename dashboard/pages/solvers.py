"""`/solvers`: why a method is wrong, and by how much."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from dashboard import controls, words
from dashboard.exports import scripts, tables
from dashboard.figures import errors
from dashboard.figures.canvas import Figure
from dashboard.html import Html, join, remark, sentences, tag, warnings
from dashboard.page import Page, View, card, group, readout
from dashboard.parts import layers, phase_space
from dashboard.parts import solver_readouts as readouts
from dashboard.parts.cautions import describe
from dashboard.parts.comparison import Comparison, Study, compare, steps_of, studies
from dashboard.scenario import Scenario
from dashboard.work import Work
from models.analysis import linear_stability
from models.analysis.artifacts import find_artifact
from models.analysis.convergence import Rung, observed_order
from models.analysis.equilibria import find_equilibria
from models.analysis.trials import Measure, Trial
from models.analysis.window import landmarks, round_up
from models.budget import SECOND, Budget
from models.integrate.methods import FIXED_STEP, TITLES
from models.values import Frozen


def view(scenario: Scenario, work: Work) -> View:
    comparison = compare(scenario)
    bench, trials = comparison.bench, comparison.trials
    found = studies(scenario, comparison, work)
    drawn = comparison.drawn(scenario.drawn)
    reference, doubt = readouts.about_reference(bench)
    parts = [_precision(scenario, comparison, found), _stability(scenario, comparison, drawn)]
    return View(
        figures={
            "solutions": errors.solutions(bench, drawn, scenario.focused),
            "orbits": _orbits(scenario, comparison, drawn),
            "error": errors.error_over_time(bench, trials),
            "drift": errors.drift_over_time(bench, trials) if bench.quantity and trials else None,
            **{name: figure for part in parts for name, figure in part.figures.items()},
        },
        html={
            "methods": _settings(scenario),
            "solutions-tools": join(
                controls.species_choice(scenario.model, scenario.focused),
                _drawn_choice(scenario, comparison),
            ),
            "solutions-caption": join(
                sentences(readouts.ranking(drawn)),
                warnings(*comparison.objections, doubt, _artifacts(comparison, drawn)),
            ),
            "orbits-caption": remark(
                "A true orbit keeps to one contour of the conserved quantity."
                if bench.quantity
                else "The same runs, with time left out."
            ),
            "error-caption": join(
                sentences(readouts.spread(trials, "largest", "The largest errors")),
                remark(reference),
            ),
            "drift-caption": sentences(readouts.spread(trials, "drift", "The largest changes")),
            "errors": readouts.error_table(comparison),
            "goal": readouts.goal_table(scenario, comparison, found) if trials else Html(),
            "worked": _worked(scenario, drawn),
            **{name: html for part in parts for name, html in part.html.items()},
        },
    )


def _settings(scenario: Scenario) -> Html:
    chips = controls.toggles("methods", TITLES.items(), scenario.methods)
    kinds = {name in FIXED_STEP for name in scenario.methods}
    return join(
        tag("div.chips", chips, role="group", aria_label="Methods"),
        controls.list_box("steps", steps_of(scenario), "Steps") if True in kinds else None,
        (
            controls.list_box("tolerances", scenario.tolerances, "Tolerances")
            if False in kinds
            else None
        ),
    )


def _drawn_choice(scenario: Scenario, comparison: Comparison) -> Html:
    longest = max(comparison.trials.values(), key=len, default=[])
    options = [(str(k), words.number(trial.setting)) for k, trial in enumerate(longest, 1)]
    if len(options) < 2:
        return Html()
    label = "Step" if longest[0].method in FIXED_STEP else "Tolerance"
    return controls.select(
        "drawn", label, controls.choices(options, str(min(int(scenario.drawn), len(options))))
    )


def _artifacts(comparison: Comparison, drawn: Sequence[Trial]) -> str:
    bench, notes = comparison.bench, []
    for trial in drawn:
        artifact = trial.run.step and find_artifact(
            bench.field, trial.run, bench.t_end, Budget(SECOND / 40)
        )
        if artifact and artifact.kind != "inaccurate":
            notes.append(f"{TITLES[trial.method]}: {describe(artifact)}.")
    return " ".join(notes[:2])


def _orbits(scenario: Scenario, comparison: Comparison, drawn: Sequence[Trial]) -> Figure | None:
    bench, axes = comparison.bench, scenario.shown()
    if len(axes) < 2:
        return None
    box = phase_space.window(
        replace(scenario, starts=()), [bench.reference.run], np.empty((bench.field.n, 0))
    )[list(axes)]
    contours = (
        [layers.contour_trace(bench.model, phase_space.without_margin(bench.field, box))]
        if bench.quantity
        else []
    )
    return errors.orbits(bench, drawn, axes, box, contours)


def _precision(scenario: Scenario, comparison: Comparison, found: Mapping[str, Study]) -> View:
    reference = comparison.bench.reference
    measure: Measure = (
        "end"
        if scenario.measure == "end" and reference.holds_until >= scenario.t_end
        else "largest"
    )
    typed = {
        name: [Rung.of(trial) for trial in trials] for name, trials in comparison.trials.items()
    }
    fixed = {name: rungs for name, rungs in typed.items() if name in FIXED_STEP}
    ladders = {name: study.rungs for name, study in found.items()}
    orders = {
        name: observed_order(rungs, measure)
        for name, rungs in ladders.items()
        if name in FIXED_STEP
    }
    floor = float(reference.floor(reference.holds_until))
    choice = controls.choices([("end", "at the end"), ("largest", "largest")], measure)
    return View(
        figures={
            "order": (
                errors.precision(fixed, ladders, orders, measure, floor, by_work=False)
                if fixed
                else None
            ),
            "work": (
                errors.precision(typed, ladders, {}, measure, floor, by_work=True)
                if typed
                else None
            ),
        },
        html={
            "order-tools": controls.select("error", "Error", choice),
            "order-caption": sentences(readouts.about_orders(orders), "Dots are your steps."),
            "work-caption": sentences(readouts.cheapest(found, scenario.goal)),
        },
    )


def _stability(scenario: Scenario, comparison: Comparison, drawn: Sequence[Trial]) -> View:
    model, field = scenario.model, comparison.bench.field
    methods = {
        trial.method: FIXED_STEP[trial.method] for trial in drawn if trial.method in FIXED_STEP
    }
    if not methods:
        return View(figures={"stability": None})
    step = next(trial.setting for trial in drawn if trial.method in FIXED_STEP)
    box = phase_space.window(
        replace(scenario, window=Frozen()), [comparison.bench.reference.run], landmarks(model)
    )
    rests = [
        each
        for each in find_equilibria(field.at_time(0.0), box, model.species)[:50]
        if each.biological and np.isfinite(each.eigenvalues).all()
    ]
    z = step * np.array([value for each in rests for value in each.eigenvalues], dtype=complex)
    tips = [
        f"{each.kind.capitalize()} at {words.point(each.point)}: λ ="
        f" {words.complex_number(complex(value), 4)}"
        for each in rests
        for value in each.eigenvalues
    ]
    reach = max(3.2, min(round_up(1.1 * np.abs(z).max(initial=0.0)), 12.0))
    plane = np.array([(-reach - 0.5, reach - 0.7), (-reach, reach)])
    notes = [
        readouts.explain(
            name,
            step,
            [found for each in rests if (found := linear_stability.verdict(method, step, each))],
        )
        for name, method in methods.items()
    ]
    regions = {
        name: linear_stability.boundary(method, np.array([(-4, 3), (-reach - 1, reach + 1)]))
        for name, method in methods.items()
    }
    caption = join(
        (
            sentences(*notes)
            if any(notes)
            else sentences(
                f"At h = {words.number(step)}, no equilibrium here is made unstable by these"
                " methods."
            )
        ),
        remark(
            "Some h·λ lie far outside the picture." if (np.abs(z) > reach).any() else "",
            "" if field.autonomous else "The equilibria are those of t = 0.",
        ),
    )
    return View(
        figures={"stability": errors.stability(regions, z, tips, plane)},
        html={"stability-caption": caption},
    )


def _worked(scenario: Scenario, drawn: Sequence[Trial]) -> Html:
    trials = {trial.method: trial for trial in drawn if trial.method in FIXED_STEP}
    if not trials:
        return Html()
    chosen = scenario.worked if scenario.worked in trials else next(iter(trials))
    choice = controls.select(
        "worked", "Method", controls.choices(((name, TITLES[name]) for name in trials), chosen)
    )
    return readouts.worked_steps(trials[chosen], choice)


PAGE = Page(
    name="solvers",
    path="/solvers",
    title="Solvers",
    layout=group(
        "page",
        readout("methods", "Methods and steps", "settings"),
        group(
            "row medium",
            card("solutions", "Solutions over the reference", "lead wide"),
            card("orbits", "In the phase plane"),
        ),
        group(
            "row",
            card("error", "Error over time"),
            card("drift", "Drift of the conserved quantity"),
        ),
        readout("errors", "Error table"),
        group("row", card("order", "Error against step"), card("work", "Work against precision")),
        readout("goal", "How large a step will do?"),
        group(
            "row",
            card("stability", "Stability regions"),
            readout("worked", "The first steps, worked out", "wide"),
        ),
    ),
    view=view,
    tables={"Error table": tables.errors, "Solutions": tables.solutions},
    script=scripts.solvers,
)
