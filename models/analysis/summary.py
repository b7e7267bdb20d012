"""What does a trajectory do: settle, cycle, or neither? Over what range, and with what lag?"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from models.field import Field
from models.integrate.path import Path
from models.integrate.run import Run
from models.values import Array

Behavior = Literal["still", "settles", "cycles", "damped", "swelling", "irregular", "changing"]

_REPEATS = 1e-5  # of each species' swing: how closely a state must recur to count as a cycle
_LONGEST_PATTERN = 16  # peaks in one period
_ROUNDING = 1e-7  # swings below this share of a value are the solver's own


@dataclass(frozen=True, eq=False)
class Summary:
    """`low`, `high` and `mean` are over the last period if there is one, else the whole run."""

    behavior: Behavior
    low: Array
    high: Array
    mean: Array
    period: float | None = None  # only if the state truly recurs
    spacing: float | None = None  # between peaks that come regularly but change in height
    transient: bool = False  # the run began off the cycle that it ends on
    lag: tuple[int, int, float] | None = None  # prey, predator, and the time between their peaks


def summarize(field: Field, run: Run) -> Summary:
    path = run.path
    times = path.times(1 if run.step else 4)
    states = path(times)
    peaks, troughs = turning_points(path, times, states)
    turns = np.concatenate(peaks + troughs)
    marks = max(peaks + troughs, key=lambda each: min(len(each), 2 * _LONGEST_PATTERN))
    is_whole = run.outcome == "completed"
    ended = max([each.t for each in run.incidents], default=0.0)
    period, transient = (
        _recurrence(field, path, marks[marks > ended], times, states) if is_whole else (None, False)
    )
    begin = path.end - period if period else 0.0
    sampled = np.hstack([states[:, times >= begin], path(np.append(turns[turns >= begin], begin))])
    low, high, mean = sampled.min(axis=1), sampled.max(axis=1), path.mean(begin, path.end)
    if period:
        return Summary(
            "cycles", low, high, mean, period, None, transient, _lag(field, mean, peaks, period)
        )
    behavior, spacing = (
        _trend(field, run, marks[marks > ended], low, high) if is_whole else ("changing", None)
    )
    return Summary(
        behavior, low, high, mean, None, spacing, False, _lag(field, mean, peaks, spacing)
    )


def turning_points(path: Path, times: Array, states: Array) -> tuple[list[Array], list[Array]]:
    """For each species the times of its maxima, and of its minima, refined between the samples."""
    found = [_sampled_peaks(x) for x in (*states, *-states)]
    counts, index = [len(each) for each in found], np.concatenate(found)
    species = np.tile(np.repeat(np.arange(len(found)) % len(states), counts), 3)
    a, b, c = times[index - 1], times[index], times[index + 1]
    low, high, lanes = a, c, np.arange(len(species))
    with np.errstate(all="ignore"):
        for shrink in (0.1, 0.03, 0.3, 0.0):  # parabolas through ever closer points
            fa, fb, fc = path(np.concatenate([a, b, c]))[species, lanes].reshape(3, -1)
            left, right = (b - a) * (fb - fc), (b - c) * (fb - fa)
            shift = ((b - a) * left - (b - c) * right) / (2 * (left - right))
            b, width = (
                np.where(np.isfinite(shift), b - shift, b).clip(low, high),
                shrink * (c - a) / 2,
            )
            a, c = np.maximum(b - width, low), np.minimum(b + width, high)
    refined = np.split(b, np.cumsum(counts)[:-1])
    return refined[: len(states)], refined[len(states) :]


def _sampled_peaks(x: Array) -> Array:
    """Indices of the maxima that rise clear of rounding on both sides."""
    index = np.flatnonzero((x[1:-1] > x[:-2]) & (x[1:-1] >= x[2:])) + 1
    valleys = np.minimum.reduceat(x, np.append(0, index))
    return index[x[index] - np.maximum(valleys[:-1], valleys[1:]) > _ROUNDING * np.abs(x[index])]


def _recurrence(
    field: Field, path: Path, marks: Array, times: Array, states: Array
) -> tuple[float | None, bool]:
    """The time after which the state at the last mark came before, and whether it began elsewhere."""
    at_marks = path(marks)
    # A forced or many-species orbit can pass close to itself by chance, so it must do so twice.
    rounds = 1 if field.autonomous and field.n == 2 else 2
    for count in range(1, min(_LONGEST_PATTERN, (len(marks) - 1) // rounds) + 1):
        recent = states[:, times >= marks[-1 - count]]
        swing = np.ptp(recent, axis=1)[:, None]
        # A species that is dying away has no swing of its own to be measured by.
        fading = np.abs(recent).max(axis=1) < 1e-6 * np.abs(states).max(axis=1)
        fading &= np.abs(at_marks[:, -1]) < 0.99 * np.abs(at_marks[:, -1 - count])
        scale = np.minimum(
            swing, 10 * np.abs(at_marks[:, -1:]) + swing * np.array(field.signed)[:, None]
        )
        same = (
            np.abs(at_marks[:, -1::-count] - at_marks[:, -1:])
            <= _REPEATS * scale + 1e-9 * np.abs(at_marks[:, -1:])
        )[~fading]
        spans = -np.diff(marks[-1::-count])[:rounds]
        is_clear = (swing[~fading, 0] > 1e3 * _ROUNDING * np.abs(recent[~fading]).max(axis=1)).any()
        if (
            is_clear
            and same[:, : rounds + 1].all()
            and np.ptp(spans) < 1e-3 * spans[0]
            and path.end - marks[-1] < 1.5 * spans[0]
        ):
            return float(spans[0]), not same.all()
    return None, False


def _trend(
    field: Field, run: Run, marks: Array, low: Array, high: Array
) -> tuple[Behavior, float | None]:
    path, size = run.path, np.maximum(np.abs(low), np.abs(high))
    if (high - low <= 1e-9 * size).all():
        return "still", None
    tail = path(np.linspace(0.85 * path.end, path.end, 40))
    if (np.ptp(tail, axis=1) <= 1e-3 * (high - low) + 1e-9 * size).all() and _is_at_rest(
        field, run, size
    ):
        return "settles", None
    marks = marks[-max(4, len(marks) // 2) :]
    if len(marks) < (2 if field.n == 2 and field.autonomous else 4):
        return "changing", None
    gaps = np.diff(marks)
    between = marks[:-1, None] + gaps[:, None] * np.linspace(0, 1, 60)
    swings = (
        np.ptp(path(between.ravel()).reshape(field.n, len(gaps), -1), axis=2)
        / (high - low + 1e-300)[:, None]
    )
    if field.n == 2 and field.autonomous:  # in a plane an orbit can only wind one way
        heights = path(marks[-2:]) - path.mean(marks[-2], marks[-1])[:, None]
        heights = np.abs(heights / (high - low + 1e-300)[:, None]).sum(axis=0)
        return ("damped" if heights[1] < heights[0] else "swelling"), float(gaps[-1])
    change = np.diff(swings.sum(axis=0))
    if np.ptp(gaps) < 0.1 * gaps[-1] and ((change < 0).all() or (change > 0).all()):
        return ("damped" if change[0] < 0 else "swelling"), float(gaps[-1])
    return "irregular", None


def _is_at_rest(field: Field, run: Run, size: Array) -> bool:
    """A flat curve may only be lingering: in a deep trough, or beside a saddle."""
    field = field.without([each.species for each in run.incidents if each.kind == "extinction"])
    present = np.flatnonzero(run.final != 0)
    matrix = field.jacobian(run.final, run.path.end)[np.ix_(present, present)]
    if not np.isfinite(matrix).all():
        return False
    is_slow = (np.abs(field(run.final, run.path.end)) * run.path.end <= 0.02 * size).all()
    return bool(is_slow and (np.linalg.eigvals(matrix).real * run.path.end < 0.01).all())


def food_link(field: Field, state: Array) -> tuple[int, int] | None:
    """The first pair in which one species gains from the other and does it harm: prey, predator."""
    matrix = field.jacobian(state)
    pairs = np.argwhere((matrix < 0) & (matrix.T > 0))
    if not len(pairs) or any(field.signed[i] for i in pairs[0]):
        return None
    return int(pairs[0, 0]), int(pairs[0, 1])


def _lag(
    field: Field, mean: Array, peaks: list[Array], period: float | None
) -> tuple[int, int, float] | None:
    if not period or not (link := food_link(field, mean)):
        return None
    prey, predator = peaks[link[0]], peaks[link[1]]
    if not len(predator) or not len(earlier := prey[prey <= predator[-1]]):
        return None
    lag = float(predator[-1] - earlier[-1])
    return (*link, lag) if lag < period else None


def agreement(first: Run, second: Run, tolerance: float = 0.01) -> float:
    """How long two runs of one problem stay within `tolerance` of each species' range."""
    times = np.linspace(0, min(first.path.end, second.path.end), 4000)
    a, b = first.path(times), second.path(times)
    size = np.maximum(np.ptp(a, axis=1), 1e-6 * np.abs(a).max(axis=1))[:, None]
    apart = np.flatnonzero((np.abs(a - b) > tolerance * size).any(axis=0))
    return float(times[apart[0] if len(apart) else -1])
