"""Each page's results as rows, of which the first names the columns."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from dashboard import runs
from dashboard.parts import comparison, fitting, harvest_cases, harvest_risk, phase_space, sweeps
from dashboard.scenario import Scenario
from dashboard.work import Work
from models.analysis.equilibria import find_equilibria
from models.analysis.window import landmarks
from models.field import Field
from models.integrate.run import Run
from models.integrate.simulate import sample

Rows = Iterator[Sequence[object]]


def as_csv(rows: Iterable[Sequence[object]]) -> str:
    """Numbers keep every digit. Text that a spreadsheet would run as a formula gets a quote first."""

    def cell(value: object) -> object:
        if isinstance(value, str):
            return "'" + value if value.lstrip()[:1] in ("=", "+", "-", "@") else value
        return (
            ("" if math.isnan(value) else repr(float(value))) if isinstance(value, float) else value
        )

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([cell(value) for value in row] for row in rows)
    return text.getvalue()


def _points(run: Run) -> list[list[float]]:
    return np.vstack(sample(run)).T.tolist()


def time_series(scenario: Scenario, work: Work) -> Rows:
    is_several = bool(scenario.starts)
    yield ["start"] * is_several + ["t", *scenario.model.species]
    for number, run in enumerate(runs.all_runs(scenario), 1):
        yield from ([number] * is_several + row for row in _points(run))


def equilibria(scenario: Scenario, work: Work) -> Rows:
    model = scenario.model
    box = phase_space.window(scenario, [runs.main_run(scenario)], landmarks(model))
    yield [
        "kind",
        *model.species,
        *(f"eigenvalue {k + 1}, {part}" for k in range(len(box)) for part in ("real", "imaginary")),
    ]
    for each in find_equilibria(Field.of(model).at_time(scenario.moment), box, model.species):
        yield [
            each.kind,
            *each.state.values(),
            *(float(part) for value in each.eigenvalues for part in (value.real, value.imag)),
        ]


def errors(scenario: Scenario, work: Work) -> Rows:
    yield [
        "method",
        "step or tolerance",
        "error at the end",
        "largest error",
        "floor",
        "evaluations",
        *scenario.model.species,
    ]
    for method, trials in comparison.compare(scenario).trials.items():
        for each in trials:
            final = each.run.final if each.run.outcome == "completed" else each.run.final * np.nan
            yield [
                method,
                each.setting,
                each.value("end"),
                each.value("largest"),
                each.floor("end"),
                each.run.evaluations,
                *final.tolist(),
            ]


def solutions(scenario: Scenario, work: Work) -> Rows:
    yield ["method", "step or tolerance", "t", *scenario.model.species]
    for each in comparison.compare(scenario).drawn(scenario.drawn):
        yield from ([each.method, each.setting, *row] for row in _points(each.run))


def harvests(scenario: Scenario, work: Work) -> Rows:
    best = harvest_cases.best_yield(scenario, work)
    yield ["policy", "level", "t", *scenario.model.species]
    for case in harvest_cases.cases_of(scenario, best) if best else ():
        yield from ([case.scenario.policy, case.scenario.level, *row] for row in _points(case.run))


def yield_curve(scenario: Scenario, work: Work) -> Rows:
    best = harvest_cases.best_yield(scenario, work)
    yield ["branch", "level", "catch", "stable", *scenario.model.species]
    for number, curve in enumerate(best.curves if best else (), 1):
        for k in range(len(curve.levels)):
            yield [
                number,
                curve.levels[k],
                curve.catches[k],
                int(curve.holds[k]),
                *curve.states[:, k].tolist(),
            ]


def risk(scenario: Scenario, work: Work) -> Rows:
    best = harvest_cases.best_yield(scenario, work)
    found = best and harvest_risk.own_risk(
        scenario, harvest_cases.reach_of(scenario.harvest, best), work
    )
    yield ["level", "probability of collapse", "lower bound", "upper bound", "mean catch"]
    yield from (
        np.array([found.levels, found.probability, *found.band, found.catch]).T.tolist()
        if found
        else ()
    )


def branches(scenario: Scenario, work: Work) -> Rows:
    sweep = sweeps.sweeps_of(scenario)[0]
    found, points, _ = sweeps.equilibria(sweep, work)
    yield ["branch", sweep.name, "stable", "special point", *scenario.model.species]
    kinds = {point.value: point.kind for point in points}
    for number, branch in enumerate(found, 1):
        for k, value in enumerate(branch.values.tolist()):
            yield [
                number,
                value,
                int(branch.stable[k]),
                kinds.get(value, ""),
                *branch.states[:, k].tolist(),
            ]


def cycles(scenario: Scenario, work: Work) -> Rows:
    sweep = sweeps.sweeps_of(scenario)[0]
    yield [
        "branch",
        sweep.name,
        "period",
        "stable",
        *(f"{end} {name}" for end in ("lowest", "highest") for name in scenario.model.species),
    ]
    for number, branch in enumerate(sweeps.cycles(sweep, work) or (), 1):
        for k, value in enumerate(branch.values.tolist()):
            yield [
                number,
                value,
                branch.periods[k],
                int(branch.stable[k]),
                *branch.low[:, k].tolist(),
                *branch.high[:, k].tolist(),
            ]


def fitted(scenario: Scenario, work: Work) -> Rows:
    problem, columns = fitting.problem_of(scenario), fitting.data_of(scenario)[1]
    species = scenario.model.species
    yield [
        columns["t"],
        *(columns[name] or f"{name}, not observed" for name in species),
        *(f"{name}, fitted" for name in species),
    ]
    if found := fitting.best_fit(scenario, problem, work):
        curves = runs.main_run(fitting.fitted_scenario(scenario, problem, found)).path(problem.t)
        yield from np.vstack([problem.origin + problem.t, problem.data, curves]).T.tolist()
