"""Short Python programs that reproduce a page's result with `models`.

All that comes from the user is written with `repr`, so it stays text or numbers.
"""

import math

from dashboard import runs
from dashboard.parts import comparison, fitting, phase_space, sweeps
from dashboard.scenario import Scenario
from models import Model
from models.analysis.window import landmarks
from models.field import Field
from models.integrate.methods import FIXED_STEP


def _opening(model: Model, *imports: str) -> list[str]:
    lines = [f"    {line + chr(10)!r}" for line in model.text.splitlines()]
    return [
        '"""Reproduces a result of Predator–Prey Lab."""',
        "",
        *imports,
        "import models",
        "",
        "model = models.parse(",
        *lines,
        ")",
    ]


def time_series(scenario: Scenario) -> list[str]:
    method = f", method={scenario.method!r}, step={scenario.fixed_step!r}" * bool(
        scenario.fixed_step
    )
    return [
        *_opening(scenario.model),
        f"for start in {list(scenario.all_starts)!r}:",
        (
            "    run = models.simulate(model.replace(**dict(zip(model.species, start))),"
            f" {scenario.t_end!r}{method})"
        ),
        '    print("From", start, "to t =", run.t[-1], run.advice)',
        "    for name in model.species:",
        (
            '        print(" ", name, "ends at", run[name][-1])  # run.t and run[name] are arrays,'
            " to plot"
        ),
        "    for event in run.events:",
        '        print(" ", event.kind, "of", event.species, "at t =", event.t)',
    ]


def phase(scenario: Scenario) -> list[str]:
    model, is_planar = (
        scenario.model,
        len(scenario.model.species) == 2 and Field.of(scenario.model).autonomous,
    )
    box = phase_space.window(scenario, [runs.main_run(scenario)], landmarks(model))
    lines = [
        *_opening(model.at_time(scenario.moment)),
        f"window = {dict(zip(model.species, map(tuple, box.tolist()), strict=True))!r}",
        "for each in models.equilibria(model, window):",
        '    print(each.kind, "at", each.state, "with eigenvalues", each.eigenvalues)',
    ]
    layers = {
        "manifolds": [
            "for each in models.manifolds(model, window):",
            '    print("stable" if each.stable else "unstable", "manifold to", each.points[-1])',
        ],
        "cycles": [
            "for each in models.cycles(model, window):",
            '    print("stable" if each.stable else "unstable", "cycle of period", each.period)',
        ],
        "basins": [
            "for fate in models.basins(model, window, 100).fates:",
            '    print(fate.kind, fate.species or fate.state or "", f"{fate.share:.1%}")',
        ],
        "conserved": [
            "if quantity := models.conserved_quantity(model):",
            '    print("Conserved:", quantity.text)',
        ],
    }
    return lines + [
        line
        for name, part in layers.items()
        if is_planar and name in scenario.layers
        for line in part
    ]


def solvers(scenario: Scenario) -> list[str]:
    found = comparison.compare(scenario)
    fixed, adaptive = (
        [name for name in found.trials if (name in FIXED_STEP) == kind] for kind in (True, False)
    )
    groups = [
        (names, list(settings))
        for names, settings in ((fixed, found.steps), (adaptive, scenario.tolerances))
        if names
    ]
    return [
        *_opening(scenario.model),
        f"for methods, steps in {groups!r}:",
        (
            f"    for method, result in models.convergence(model, {scenario.t_end!r}, methods,"
            " steps).items():"
        ),
        (
            '        print(method, "at", steps, "has errors", result.errors.tolist(), "and order",'
            " result.order)"
        ),
    ]


def harvesting(scenario: Scenario) -> list[str]:
    arguments = f"model, {scenario.policy!r}, {list(scenario.harvested)!r}"
    shape = "".join(f", {key}={value!r}" for key, value in scenario.shape(scenario.policy).items())
    return [
        *_opening(scenario.base),
        (
            f"run = models.simulate(models.harvested({arguments}, {scenario.level!r}{shape}),"
            f" {scenario.t_end!r})"
        ),
        'print("At the end:", {name: float(run[name][-1]) for name in model.species}, run.events)',
        "try:",
        f"    best = models.sustainable_yield({arguments}{shape})",
        (
            '    print("Maximum sustainable yield", best.value, "at level", best.level, "limit:",'
            " best.limit)"
        ),
        f'    print("Safe from the start up to", models.safe_harvest({arguments}{shape}).level)',
        "except models.InputError as error:",
        "    print(error)",
    ]


def bifurcations(scenario: Scenario) -> list[str]:
    sweep = sweeps.sweeps_of(scenario)[0]
    return [
        *_opening(sweep.model),
        f"diagram = models.bifurcations(model, {sweep.name!r}, {sweep.bounds!r})",
        'print(len(diagram.branches), "branches", diagram.doubt)',
        "for point in diagram.points:",
        '    print(point.kind, "at", point.value, point.state, point.criticality or "")',
        "for branch in diagram.cycles:",
        (
            '    print("cycles from", branch.values[0], "to", branch.values[-1], "with ends",'
            " branch.ends)"
        ),
    ]


def fit(scenario: Scenario) -> list[str]:
    data, columns = fitting.data_of(scenario)
    used = {name: data[name].tolist() for name in columns.values() if name}
    has_gaps = any(math.isnan(value) for column in used.values() for value in column)
    settings = f"free={list(fitting.free_of(scenario))!r}, log={scenario.fit_logs!r}"
    return [
        *_opening(scenario.model, *["from math import nan", ""] * has_gaps),
        "table = {",
        *(f"    {name!r}: {column!r}," for name, column in used.items()),
        "}",
        (
            f"result = models.fit(model, table, {columns['t']!r}, {fitting.observed(columns)!r},"
            f" {settings})"
        ),
        "print(result.model.text)",
        'print("Sum of squares", result.sse, *result.warnings)',
    ]
