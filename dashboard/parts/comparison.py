"""Runs the methods and steps that a scenario asks to compare, within one request's budget."""

from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from dashboard import options
from dashboard.scenario import Scenario
from dashboard.work import Work
from models import InputError, Model
from models.analysis.convergence import Rung, coarsest_within, ladder, step_price
from models.analysis.trials import Bench, Measure, Trial
from models.budget import SECOND, Budget
from models.field import Field
from models.integrate.fixed import count_steps
from models.integrate.methods import FIXED_STEP
from models.integrate.noise import steps_needed

_FIXED, _ADAPTIVE = 1.15 * SECOND, 0.4 * SECOND  # for all trials of each kind together
_PER_METHOD = 0.4 * SECOND  # for a ladder, and again for narrowing down steps


@dataclass(frozen=True)
class Comparison:
    bench: Bench
    steps: tuple[float, ...]
    trials: dict[str, list[Trial]]  # by method, in the order of steps or tolerances
    objections: list[str]

    def drawn(self, place: float) -> list[Trial]:
        """Each method's trial at a place in its list, counting from one; or else its last."""
        return [each[min(int(place), len(each)) - 1] for each in self.trials.values()]


@dataclass(frozen=True)
class Study:
    """A method beyond the steps that the user typed."""

    rungs: list[Rung]
    coarsest: dict[Measure, Rung | None]


@lru_cache(maxsize=4)
def _bench(model: Model, origin: object, t_end: float) -> Bench:
    return Bench.of(model, t_end, Budget(0.35 * SECOND))


def steps_of(scenario: Scenario) -> tuple[float, ...]:
    if scenario.steps:
        return scenario.steps
    first = scenario.fixed_step or _usual_step(scenario.original, scenario.t_end)
    return tuple(float(f"{first / k:.6g}") for k in (1, 2, 10))


@lru_cache(maxsize=16)
def _usual_step(model: Model, t_end: float) -> float:
    """Coarse enough to show errors, yet not, if that is affordable, beyond the fastest change."""
    needed = steps_needed(Field.of(model), np.array(list(model.start.values())), t_end)
    return float(f"{t_end / min(max(500, needed / 2), 2000):.1g}")


def compare(scenario: Scenario) -> Comparison:
    bench, steps = _bench(scenario.model, scenario.origin, scenario.t_end), steps_of(scenario)
    objections = {
        name: FIXED_STEP[name].objection(bench.field)
        for name in scenario.methods
        if name in FIXED_STEP
    }
    fixed = [name for name, objection in objections.items() if not objection]
    adaptive = [name for name in scenario.methods if name not in objections]
    steps, excess = _affordable(bench, fixed, steps)
    trials = {
        name: [bench.trial(name, step, Budget(1e18)) for step in steps] for name in fixed if steps
    }
    for name in adaptive:
        share = _ADAPTIVE / len(adaptive) / len(scenario.tolerances)
        trials[name] = [bench.trial(name, rtol, Budget(share)) for rtol in scenario.tolerances]
    return Comparison(bench, steps, trials, [*filter(None, objections.values()), *excess])


def _affordable(
    bench: Bench, methods: list[str], steps: tuple[float, ...]
) -> tuple[tuple[float, ...], list[str]]:
    """The steps that fit the budget, coarsest first, and a message about any that do not."""
    left = int(_FIXED / max(1.0, sum(step_price(bench, name) for name in methods)))
    for step in sorted(steps, reverse=True) if methods else ():
        try:
            left -= count_steps(bench.t_end, step, min(left, 400_000))
        except InputError as error:
            dropped = ", ".join(options.write(each) for each in steps if each <= step)
            return tuple(each for each in steps if each > step), [
                f"Left out: {dropped}. {error} Fewer methods allow more steps."
            ]
    return steps, []


def _study(bench: Bench, method: str, goal: float) -> Study:
    rungs = ladder(bench, method, Budget(_PER_METHOD))
    measures: tuple[Measure, ...] = ("relative", "drift") if bench.quantity else ("relative",)
    share = _PER_METHOD / len(measures)
    return Study(
        rungs,
        {
            measure: coarsest_within(bench, method, rungs, measure, goal / 100, Budget(share))
            for measure in measures
        },
    )


def studies(scenario: Scenario, comparison: Comparison, work: Work) -> dict[str, Study]:
    about = (scenario.origin, scenario.model, scenario.t_end, scenario.goal)
    found = {
        name: work.later(
            "Trying smaller steps",
            (about, name),
            partial(_study, comparison.bench, name, scenario.goal),
        )
        for name in comparison.trials
    }
    return {name: study for name, study in found.items() if study}
