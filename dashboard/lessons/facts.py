"""The results that a lesson can quote. "{mean x}" in its text becomes a computed value.

Each is worked out for the step's own scenario, whatever the student has changed since.
"""

import inspect
import re
from collections.abc import Callable
from typing import TypeVar

import models
from dashboard import link, options, runs, words
from dashboard.parts import fitting, layers
from dashboard.parts.sidebar import parameter_range
from dashboard.scenario import Scenario
from dashboard.work import Work
from models import InputError
from models.analysis.bifurcations import diagram
from models.analysis.convergence import coarsest_within, ladder, observed_order
from models.analysis.cycles import Cycle, find_cycles
from models.analysis.equilibria import Equilibrium
from models.analysis.landscape import landscape
from models.analysis.summary import Summary, summarize
from models.analysis.trials import Bench, Measure, Trial
from models.analysis.window import box_of, planar_field
from models.analysis.yields import Yield, find_safe_level, find_yield
from models.budget import SECOND, Budget
from models.errors import unknown
from models.field import Field
from models.fitting.fit import attempt, conclude
from models.integrate.methods import method_name

T = TypeVar("T")

_PLACE = re.compile(r"\{([^{}]*)\}")
FACTS: dict[str, Callable[..., str | float]] = {}


def _fact(function: Callable[..., str | float]) -> Callable[..., str | float]:
    FACTS[function.__name__.strip("_").replace("_", "-")] = function
    return function


def check(text: str, scenario: Scenario) -> None:
    """Refuses a quotation that could never be worked out. It computes nothing."""
    for place in _PLACE.findall(text):
        name, *arguments = place.split() or [""]
        if name not in FACTS:
            raise unknown("result", name, FACTS)
        signature = inspect.signature(FACTS[name])
        try:
            given = signature.bind(scenario, *arguments).arguments
        except TypeError:
            raise InputError(
                f"write {{{' '.join([name, *list(signature.parameters)[1:]])}}}."
            ) from None
        if "species" in given:
            _index(scenario, given["species"])
        if "method" in given:
            method_name(given["method"])


def fill(text: str, scenario: Scenario, work: Work) -> str:
    """Results that are not ready yet show as an ellipsis."""
    about = link.write(scenario)
    return _PLACE.sub(
        lambda match: (
            work.later(
                "Working out the answer", (about, match[1]), lambda: quote(match[1], scenario)
            )
            or "…"
        ),
        text,
    )


def quote(place: str, scenario: Scenario) -> str:
    name, *arguments = place.split()
    try:
        value = FACTS[name](scenario, *arguments)
    except InputError as error:
        return f"[{place}: {error}]"
    return value if isinstance(value, str) else words.number(value)


def _index(scenario: Scenario, species: str) -> int:
    return scenario.model.species.index(
        options.one_of("species", scenario.model.species)(species, scenario)
    )


def _needed(value: T | None) -> T:
    if value is None:
        raise InputError("there is none in this scenario")
    return value


def _nth(items: list[T], rank: str) -> T:
    return _needed(
        items[int(rank) - 1] if rank.isdecimal() and 0 < int(rank) <= len(items) else None
    )


def _summary(scenario: Scenario) -> Summary:
    return summarize(Field.of(scenario.model), runs.main_run(scenario))


@_fact
def _value(scenario: Scenario, name: str) -> float:
    return _needed((scenario.model.parameters | scenario.model.start).get(name))


@_fact
def _period(scenario: Scenario) -> float:
    return _needed(_summary(scenario).period)


@_fact
def _lag(scenario: Scenario) -> float:
    return _needed(_summary(scenario).lag)[2]


@_fact
def _mean(scenario: Scenario, species: str) -> float:
    return _summary(scenario).mean[_index(scenario, species)]


@_fact
def _low(scenario: Scenario, species: str) -> float:
    return _summary(scenario).low[_index(scenario, species)]


@_fact
def _high(scenario: Scenario, species: str) -> float:
    return _summary(scenario).high[_index(scenario, species)]


@_fact
def _final(scenario: Scenario, species: str) -> float:
    return runs.main_run(scenario).final[_index(scenario, species)]


@_fact
def _extinction(scenario: Scenario, species: str) -> float:
    found = runs.main_run(scenario).incidents
    return _nth(
        [
            each.t
            for each in found
            if (each.kind, each.species) == ("extinction", _index(scenario, species))
        ],
        "1",
    )


def _rest(scenario: Scenario, kind: str, rank: str) -> Equilibrium:
    found = models.equilibria(scenario.model, scenario.window or None)
    return _nth([each for each in found if each.kind.replace(" ", "-") == kind], rank)


@_fact
def _equilibrium(scenario: Scenario, kind: str, rank: str = "1") -> str:
    return words.point(_rest(scenario, kind, rank).point)


@_fact
def _eigenvalues(scenario: Scenario, kind: str, rank: str = "1") -> str:
    values = _rest(scenario, kind, rank).eigenvalues
    return words.listing(
        [
            words.complex_number(complex(value), 4, both=True)
            for value in values
            if not value.imag < 0
        ]
    )


def _cycle(scenario: Scenario) -> Cycle:
    planar_field(scenario.model, "limit cycles")
    land = landscape(scenario.model, box_of(scenario.model, scenario.window or None))
    return _nth(list(find_cycles(land, scenario.model.species, SECOND, anywhere=True)), "1")


@_fact
def _cycle_period(scenario: Scenario) -> float:
    return _cycle(scenario).period


@_fact
def _cycle_low(scenario: Scenario, species: str) -> float:
    return _cycle(scenario).ranges[species][0]


@_fact
def _basin(scenario: Scenario, kind: str) -> str:
    box = box_of(scenario.model, scenario.window or None)
    planar_field(scenario.model, "basins")
    fates = layers.basin_map(landscape(scenario.model, box), scenario.model, 60).fates
    return words.percent(sum(fate.share for fate in fates if fate.kind == kind), 2)


@_fact
def _scaled(scenario: Scenario, name: str) -> float:
    """A scaled parameter; or, by its original name, the time span or a species' final value."""
    scaled = _needed(models.scaled_form(scenario.model))
    if name in scaled.model.parameters:
        return scaled.model.parameters[name]
    return (scenario.t_end if name == "t" else float(_final(scenario, name))) / scaled.units[name]


@_fact
def _point(scenario: Scenario, kind: str, parameter: str, rank: str = "1") -> float:
    _value(scenario, parameter)
    bounds = (
        (scenario.span[0], scenario.span[1])
        if scenario.span
        else parameter_range(scenario, parameter)
    )
    found = diagram(scenario.model, parameter, bounds, None, Budget(SECOND)).points
    return _nth([each.value for each in found if each.kind == kind], rank)


def _best(scenario: Scenario) -> Yield:
    return find_yield(scenario.harvest, Budget(0.8 * SECOND))


@_fact
def _yield(scenario: Scenario) -> float:
    return _best(scenario).value


@_fact
def _yield_level(scenario: Scenario) -> float:
    return _best(scenario).level


@_fact
def _safe_level(scenario: Scenario) -> float:
    return find_safe_level(scenario.harvest, _best(scenario), SECOND).level


def _bench(scenario: Scenario) -> Bench:
    return Bench.of(scenario.model, scenario.t_end, Budget(SECOND / 3))


def _trial(scenario: Scenario, method: str, step: str) -> Trial:
    return _bench(scenario).trial(
        method_name(method), options.above_zero("The step")(step, scenario), Budget(SECOND)
    )


@_fact
def _error(scenario: Scenario, method: str, step: str) -> str:
    return words.number(_trial(scenario, method, step).value("end"), 3)


@_fact
def _largest_error(scenario: Scenario, method: str, step: str) -> str:
    return words.number(_trial(scenario, method, step).value("largest"), 3)


@_fact
def _drift(scenario: Scenario, method: str, step: str) -> str:
    _needed(models.conserved_quantity(scenario.model))
    return words.percent(_trial(scenario, method, step).value("drift"))


@_fact
def _order(scenario: Scenario, method: str) -> str:
    rungs = ladder(_bench(scenario), method_name(method), Budget(SECOND / 2))
    return f"{_needed(observed_order(rungs)).value:.2f}"


@_fact
def _largest_step(scenario: Scenario, method: str, measure: str) -> float:
    """That keeps the "error" or the "drift" under the scenario's goal."""
    bench, name = _bench(scenario), method_name(method)
    kind: Measure = "drift" if measure == "drift" else "relative"
    return _needed(
        coarsest_within(
            bench,
            name,
            ladder(bench, name, Budget(SECOND / 2)),
            kind,
            scenario.goal / 100,
            Budget(SECOND / 2),
        )
    ).setting


@_fact
def _fitted(scenario: Scenario, name: str) -> float:
    """A parameter, a start, or "sse"."""
    problem = fitting.problem_of(scenario)
    found = conclude(problem, [attempt(problem, 0, 1.5 * SECOND)])
    return _needed({"sse": found.sse, **found.model.parameters, **found.model.start}.get(name))
