"""How much can be taken for ever, and how much from where the populations are now?"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.optimize import minimize_scalar

from models.analysis.steady_catch import (
    ENDLESS,
    Followed,
    Limit,
    Steady,
    steady_branches,
    usual_level,
)
from models.analysis.window import default_span
from models.budget import SECOND, Budget
from models.field import Field
from models.harvest import Harvest, harvest
from models.integrate import adaptive
from models.model import Model
from models.values import Frozen, named

_SPANS = 12  # of the model's own: how long populations must last to count as safe


@dataclass(frozen=True, eq=False)
class Yield:
    """With `limit` "none", `value` is 0 if no harvest can be sustained, or infinite if any can."""

    value: float
    level: float
    state: Frozen[float] | None
    limit: Limit
    species: str | None = None  # that is lost
    doubt: str = ""
    curves: tuple[Steady, ...] = field(default=(), repr=False)

    @property
    def last_level(self) -> float:
        """The highest at which all species have any steady state, stable or not."""
        return max((float(each.levels.max()) for each in self.curves), default=0.0)


@dataclass(frozen=True)
class SafeHarvest:
    """The largest level at which no species is lost from the model's start."""

    level: float  # NaN if the runs could not be followed long enough to tell
    horizon: float  # how long they were followed
    is_sharp: bool  # a slightly higher level ends well within that time, so `level` holds for ever


def sustainable_yield(model: Model, policy: str, species: Sequence[str], **shape: float) -> Yield:
    """The largest steady catch, of all `species` together, at which every species persists stably.

    At a center, and where there is a season, it is the mean over a period.
    """
    return find_yield(harvest(model, policy, species, **shape), Budget(10 * SECOND))


def find_yield(plan: Harvest, budget: Budget) -> Yield:
    found = steady_branches(plan, budget)
    usual, curves = usual_level(plan), tuple(curve for curve, _ in found)
    options = [best for each in found if (best := _best(each, plan.model.species, usual))]
    best = max(options, key=lambda each: each.value, default=Yield(0.0, 0.0, None, "none"))
    return replace(best, doubt=found.doubt, curves=curves)


def _best(followed: Followed, species: tuple[str, ...], usual: float) -> Yield | None:
    curve, at = followed
    is_held = curve.holds & (curve.states > 0).all(axis=0)
    inner = (
        is_held
        & (curve.levels > 1e-9 * usual)
        & ~np.isin(np.arange(len(is_held)), list(curve.limits))
    )
    if not inner.any():
        return None
    # The end of a stable stretch counts: the catch there is approached as closely as one likes.
    is_end = (np.append(inner[1:], False) | np.append(False, inner[:-1])) & (
        curve.holds | ~curve.states.all(axis=0)
    )
    k = int(np.where(inner | is_end, curve.catches, -np.inf).argmax())
    level, state, value = float(curve.levels[k]), curve.states[:, k], float(curve.catches[k])
    low, high = (
        k + side if 0 <= k + side < len(inner) and (inner[k] or inner[k + side]) else k
        for side in (-1, 1)
    )
    peak = (
        minimize_scalar(
            lambda place: -at(place)[2],
            bounds=(low, high),
            method="bounded",
            options={"xatol": 1e-7},
        )
        if low < high and not (k in curve.limits and _is_level_itself(curve))
        else None
    )
    is_inside = inner[k] and 0 < k < len(inner) - 1
    if peak and (is_inside or -peak.fun > value * (1 + 1e-9)) and level < 1e-2 * ENDLESS * usual:
        level, state, value = at(float(peak.x))
        return Yield(value, level, named(species, state), "peak")
    if not state.all():
        return Yield(
            value, level, named(species, state), "species lost", species[int(state.argmin())]
        )
    if k in curve.limits or (curve.unfinished and level < 1e-2 * ENDLESS * usual):
        return Yield(value, level, named(species, state), curve.limits.get(k, "fold"))
    # The branch runs off. The catch does too, or else it creeps up to a ceiling.
    neighbor = curve.catches[max(k - 1, 0) if k else 1]
    if value > 1.001 * neighbor:
        return Yield(math.inf, math.inf, None, "none")
    is_lost = state < 1e-2 * curve.states.max(axis=1)
    lost = species[int(is_lost.argmax())] if is_lost.any() else None
    return Yield(value, math.inf, named(species, state), "species lost" if lost else "peak", lost)


def _is_level_itself(curve: Steady) -> bool:
    """Whether the catch goes with the level alone, as a quota's does, and so has no peak."""
    return bool(
        np.allclose(
            curve.catches * curve.levels.max(),
            curve.levels * curve.catches.max(),
            rtol=1e-7,
            atol=0,
        )
    )


def safe_harvest(model: Model, policy: str, species: Sequence[str], **shape: float) -> SafeHarvest:
    """How far the level can rise from zero before a species is lost, from the model's start."""
    plan = harvest(model, policy, species, **shape)
    return find_safe_level(plan, find_yield(plan, Budget(10 * SECOND)), 8 * SECOND)


def find_safe_level(plan: Harvest, best: Yield, work: float) -> SafeHarvest:
    horizon = _SPANS * default_span(plan.at(0.0))
    usual = usual_level(plan)
    is_endless = best.last_level > 1e-2 * ENDLESS * usual
    # Past the last steady state nothing persists, however slow the decline.
    top = 30 * usual if is_endless else best.last_level * (1 - 1e-9)
    followed = horizon

    def collapse(level: float) -> float | None:
        nonlocal followed
        time, reached = _collapse_time(plan.at(level), horizon, Budget(work / 28))
        followed = min(followed, reached) if time is None else followed
        return time

    low, high, time = 0.0, 0.0, None
    for level in top * np.arange(9) / 8:
        low, high = high, float(level)
        if (time := collapse(high)) is not None:
            break
    if followed < horizon / _SPANS:  # as with seasons far shorter than the populations' own changes
        return SafeHarvest(math.nan, followed, False)
    if time is None:
        return SafeHarvest(math.inf if is_endless else best.last_level, followed, False)
    for _ in range(20 if high else 0):
        middle = (low + high) / 2
        low, high, time = (
            (middle, high, time) if (later := collapse(middle)) is None else (low, middle, later)
        )
    return SafeHarvest(low, followed, time < 0.5 * followed)


def _collapse_time(model: Model, horizon: float, budget: Budget) -> tuple[float | None, float]:
    """When a species is first lost, if one is; and how far the run got."""
    field = Field.of(model)
    run = adaptive.solve(field, tuple(model.start.values()), horizon, budget, 1e-9)
    end = run.path.end
    if run.incidents or not all(run.start):
        return (run.incidents[0].t if run.incidents else 0.0), end
    if not end:
        return None, end
    # A species that only fades is lost too: it is tiny, and its decline is not easing.
    parts = [run.path.quadrature(k * end / 3, (k + 1) * end / 3) for k in range(3)]
    states = [run.path(times) for times, _ in parts]
    growth = [
        field.evaluate(field.reduced, x, times) @ weights
        for x, (times, weights) in zip(states, parts, strict=True)
    ]
    is_tiny = states[2].max(axis=1) <= 1e-8 * states[0].max(axis=1)
    is_fading = is_tiny & field.per_head & (growth[2] < 0) & (growth[2] <= 0.9995 * growth[1])
    return (end if is_fading.any() else None), end
