"""`simulate`: a model and a time span in, a trajectory out."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models import limits
from models.budget import SECOND, Budget
from models.errors import InputError, positive, unknown
from models.field import Field
from models.integrate import adaptive, fixed, scipy_methods
from models.integrate.methods import ADAPTIVE, FIXED_STEP, method_name
from models.integrate.run import EventKind, Outcome, Run
from models.model import Model
from models.values import Array, read_only

_EVEN_POINTS = 200  # spread evenly over a trajectory, besides those that follow its steps


@dataclass(frozen=True)
class Event:
    kind: EventKind
    species: str
    t: float


@dataclass(frozen=True, eq=False)
class Trajectory:
    """`trajectory["x"]` holds the values of a species at the times `trajectory.t`."""

    species: tuple[str, ...]
    t: Array
    states: Array  # shape (species, times)
    events: tuple[Event, ...]
    outcome: Outcome
    advice: str  # what went wrong and what to try; empty if nothing did
    _run: Run = dataclasses.field(repr=False)

    def __getitem__(self, name: str) -> Array:
        if name not in self.species:
            raise unknown("species", name, self.species)
        return self.states[self.species.index(name)]


def simulate(
    model: Model,
    t_end: float,
    method: str = "auto",
    step: float | None = None,
    rtol: float = adaptive.RTOL,
    times: Sequence[float] | Array | None = None,
) -> Trajectory:
    """Solve `model` from its start at t = 0 to `t_end`.

    `method` is "auto", which keeps each step's relative error under `rtol`, one of SciPy's, or a
    fixed-step method, which needs a `step`.
    Without `times` the result holds every fixed step, or enough points to
    draw a smooth curve. Numerical trouble never raises: the result ends early, and says why.
    """
    t_end = positive(t_end, "The time span")
    wanted = None if times is None else _checked_times(times, t_end)
    run = integrate(
        Field.of(model), tuple(model.start.values()), t_end, Budget(5 * SECOND), method, step, rtol
    )
    return trajectory(model, run, wanted)


def integrate(
    field: Field,
    start: Sequence[float],
    t_end: float,
    budget: Budget,
    method: str = "auto",
    step: float | None = None,
    rtol: float = adaptive.RTOL,
) -> Run:
    if not 1e-14 <= positive(rtol, "rtol") <= 0.1:
        raise InputError(f"rtol must lie between 1e-14 and 0.1, not {rtol:g}.")
    method = method_name(method)
    if method in ADAPTIVE:
        if step is not None:
            raise InputError(
                f"The {method} method chooses its own steps. Leave out the step, or pick a method"
                " such as rk4."
            )
        if method == "auto":
            return adaptive.solve(field, start, t_end, budget, rtol)
        return scipy_methods.solve(field, start, t_end, budget, ADAPTIVE[method], rtol)
    if step is None:
        raise InputError(f"The method {method} needs a step, such as step={t_end / 1000:g}.")
    return fixed.solve(field, start, t_end, budget, FIXED_STEP[method], positive(step, "The step"))


def trajectory(model: Model, run: Run, times: Array | None = None) -> Trajectory:
    """`run` in the model's own names, sampled at those of `times` that it reached."""
    t, states = sample(run, times)
    events = tuple(Event(each.kind, model.species[each.species], each.t) for each in run.incidents)
    return Trajectory(
        model.species, read_only(t), read_only(states), events, run.outcome, advice(model, run), run
    )


def sample(run: Run, times: Array | None = None) -> tuple[Array, Array]:
    path = run.path
    if times is not None:
        t = times[times <= path.end]
    elif run.step:
        t = path.times(1)
    else:
        per_step = int(np.clip(40_000 // len(path.starts), 2, 4))
        t = np.union1d(path.times(per_step), np.linspace(0, path.end, _EVEN_POINTS))
    states = path(t)
    states[:, t == path.end] = run.final[:, None]
    states[:, t == 0] = np.array(run.start)[:, None]  # exactly, not by way of a logarithm
    for incident in run.incidents:
        if incident.kind == "extinction":
            states[incident.species, t >= incident.t] = 0.0
    return t, states


def _checked_times(times: Sequence[float] | Array, t_end: float) -> Array:
    try:
        array = np.array(times, dtype=float)
    except (TypeError, ValueError):
        raise InputError("times must be a list of numbers.") from None
    if array.ndim != 1 or not 0 < array.size <= limits.OUTPUT_TIMES:
        raise InputError(f"times must be a flat list of 1 to {limits.OUTPUT_TIMES:,} numbers.")
    if not (array[0] >= 0 and array[-1] <= t_end * (1 + 1e-12) and (np.diff(array) >= 0).all()):
        raise InputError(f"times must be in increasing order, between 0 and t_end = {t_end:g}.")
    return np.minimum(array, t_end)


def advice(model: Model, run: Run) -> str:
    when = f"t = {run.path.end:.6g}"
    largest = model.species[int(np.abs(run.final).argmax())]
    if run.outcome == "budget":
        return (
            f"The solver used up its budget of work at {when}. Shorten the time span, or smooth "
            "any switch in the equations that flips back and forth."
        )
    if run.outcome == "blow-up" and run.step:
        return (
            f"The numbers grow without bound by {when}. Try a smaller step or the auto method, to"
            " see whether the model does too."
        )
    if run.outcome == "blow-up":
        return (
            f"{largest} grows without bound at {when}. Shorten the time span, or add a term that"
            " limits growth."
        )
    if run.outcome == "undefined" and run.step:
        return (
            f"The method cannot take the step after {when}: the equations have no value where it "
            "leads or, for an implicit method, no solution. Try a smaller step, or the auto method."
        )
    if run.outcome == "undefined":
        state = ", ".join(
            f"{name} = {x:.4g}" for name, x in zip(model.species, run.final, strict=True)
        )
        return (
            f"The equations have no value just beyond {when} ({state}). Look for a division by "
            "zero, or a root or logarithm of a negative number."
        )
    if thrown := [each for each in run.incidents if each.kind == "negative"]:
        return (
            f"A step threw {model.species[thrown[0].species]} below zero at t = {thrown[0].t:.4g}. "
            "That is an artifact of the step, not an extinction: try a smaller one."
        )
    return ""
