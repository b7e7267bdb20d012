"""How does a method's error fall with its step, and how large a step will do?"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.analysis.reference import norm
from models.analysis.trials import MEASURING_COST, Bench, Measure, Trial
from models.budget import SECOND, Budget
from models.errors import InputError, positive
from models.field import EPSILON
from models.integrate import fixed
from models.integrate.methods import FIXED_STEP, method_name
from models.model import Model
from models.values import Array, Frozen, read_only

_CLEAR = 20  # times the floor: nearer to it, rounding bends the slope
_STRAIGHT = 0.15  # how far slopes within the asymptotic range may differ from the order
_MEASURES: tuple[Measure, ...] = ("end", "largest", "relative", "drift")


@dataclass(frozen=True)
class Rung:
    """A trial without its curves."""

    setting: float
    evaluations: int
    values: Frozen[float]  # by measure
    is_clear: Frozen[bool]  # of the floor, and of the method's own rounding

    @staticmethod
    def of(trial: Trial) -> "Rung":
        values = Frozen({measure: trial.value(measure) for measure in _MEASURES})
        rounding = EPSILON * math.sqrt(len(trial.t)) * float(norm(trial.bench.reference.sizes))
        clear: dict[str, bool] = {
            m: _CLEAR * max(trial.floor(m), rounding) < values[m] < math.inf for m in _MEASURES[:2]
        }
        return Rung(trial.setting, trial.run.evaluations, values, Frozen(clear))


@dataclass(frozen=True)
class Order:
    value: float
    steps: tuple[float, float]  # the asymptotic range
    measure: Measure


@dataclass(frozen=True, eq=False)
class Convergence:
    """`errors` are never below `floor`. One is infinite where the method diverged, and NaN if the
    reference does not hold to the end."""

    errors: Array
    order: float | None  # None for an adaptive method, or if no asymptotic range was reached
    floor: float


def convergence(
    model: Model, t_end: float, methods: Sequence[str], steps: Sequence[float]
) -> Frozen[Convergence]:
    """Each method's Euclidean error at `t_end` for each of `steps`, and its observed order.

    An adaptive method takes `steps` as its tolerances. The order does not come from `steps`, which
    may be too large or too small to show it, but from a ladder of halved steps.
    """
    if isinstance(methods, str) or np.ndim(steps) != 1 or not len(steps):
        raise InputError(
            'Give a list of methods and a list of steps, such as ["euler"] and [0.1, 0.01].'
        )
    names, settings = (
        [method_name(name) for name in methods],
        [positive(step, "Each step") for step in steps],
    )
    bench = Bench.of(model, positive(t_end, "The time span"), Budget(4 * SECOND))
    results = {}
    for given, name in zip(methods, names, strict=True):
        errors = np.array(
            [bench.trial(name, setting, Budget(5 * SECOND)).value("end") for setting in settings]
        )
        order = (
            observed_order(ladder(bench, name, Budget(1.5 * SECOND)))
            if name in FIXED_STEP
            else None
        )
        results[given] = Convergence(
            read_only(errors), order.value if order else None, float(bench.reference.floor(t_end))
        )
    return Frozen(results)


def step_price(bench: Bench, method: str) -> float:
    return fixed.step_cost(bench.field, FIXED_STEP[method]) + MEASURING_COST * bench.field.n / 2


def ladder(bench: Bench, method: str, budget: Budget) -> list[Rung]:
    """Trials at ever finer settings, until the floor, a settled slope or the budget is reached."""
    rungs: list[Rung] = []
    for k in range(20 if method in FIXED_STEP else 11):
        count, is_fixed = 8 << k, method in FIXED_STEP
        if budget.spent or (is_fixed and budget.affords(step_price(bench, method)) < count):
            break
        trial = bench.trial(method, bench.t_end / count if is_fixed else 10.0 ** -(k + 2), budget)
        if trial.run.outcome == "budget":
            break
        rungs.append(Rung.of(trial))
        order, is_small = (
            observed_order(rungs[-5:]) if is_fixed else None,
            rungs[-1].values["relative"] < 1e-2,
        )
        if k > 2 and is_small and not rungs[-1].is_clear["largest"]:
            break
        if is_small and count >= 16384 and order and order.steps[1] >= 8 * order.steps[0]:
            break
    return rungs


def observed_order(rungs: Sequence[Rung], measure: Measure = "end") -> Order | None:
    """The slope over the finest stretch of the ladder on which it holds steady. Theory has no say.

    Where the error at the end vanishes too soon to show one, the largest error is used.
    """
    steps = np.array([rung.setting for rung in rungs])
    errors = np.array(
        [
            rung.values[measure]
            if rung.is_clear[measure] and rung.values["relative"] < 0.3
            else np.nan
            for rung in rungs
        ]
    )
    slopes = np.diff(np.log(errors)) / np.diff(np.log(steps))
    for last in range(len(slopes) - 1, 0, -1):
        if slopes[last] > 0.3 and abs(slopes[last] - slopes[last - 1]) < _STRAIGHT * 2 / 3:
            first = last - 1
            while first and abs(slopes[first - 1] - slopes[last]) < _STRAIGHT:
                first -= 1
            return Order(
                float(slopes[last]), (float(steps[last + 1]), float(steps[first])), measure
            )
    return observed_order(rungs, "largest") if measure == "end" else None


def coarsest_within(
    bench: Bench, method: str, rungs: Sequence[Rung], measure: Measure, bound: float, budget: Budget
) -> Rung | None:
    """The coarsest setting under `bound` for which all finer rungs are too; None if there is none.

    A step is narrowed down to two digits, and the answer is always one that was tried.
    """
    failing = [k for k, rung in enumerate(rungs) if not rung.values[measure] < bound]
    if not rungs or failing[-1:] == [len(rungs) - 1]:
        return None
    best = rungs[failing[-1] + 1 if failing else 0]
    if method not in FIXED_STEP or not failing:
        return best
    round_steps = sorted(
        {float(f"{step:.2g}") for step in np.geomspace(0.9, 2, 120) * best.setting}
    )
    while round_steps and budget.affords(step_price(bench, method)) > bench.t_end / round_steps[0]:
        k = len(round_steps) // 2
        rung = Rung.of(bench.trial(method, round_steps[k], budget))
        best, round_steps = (
            (rung, round_steps[k + 1 :])
            if rung.values[measure] < bound
            else (best, round_steps[:k])
        )
    return best
