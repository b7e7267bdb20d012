"""Limit cycles as a parameter varies, from Hopf points and from wherever else one is found."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from models.analysis import hopf
from models.analysis.branches import Point
from models.analysis.collocation import Collocation, Loop
from models.analysis.cycles import Cycle, find_cycles
from models.analysis.grids import along, spans_decades
from models.analysis.landscape import landscape
from models.analysis.window import default_box
from models.budget import Budget
from models.field import Field
from models.integrate import adaptive
from models.integrate.chart import in_logarithms
from models.model import Model
from models.values import Array, Findings, read_only

# Why a branch ends: it leaves the range, its period diverges, it shrinks into a Hopf point, a
# population on it reaches zero, or it could not be followed.
End = Literal["range", "period", "hopf", "extinction", "unfinished"]

_FIRST, _LONGEST = 0.01, 0.1  # steps
_MOST_STEPS = 300


@dataclass(frozen=True, eq=False)
class CycleBranch:
    values: Array
    periods: Array
    low: Array  # each species' least value on each cycle: shape (species, cycles)
    high: Array
    stable: Array
    ends: tuple[End, End]  # of the first cycle and the last


class Record(NamedTuple):
    """One cycle's entry in each of those arrays."""

    value: float
    period: float
    low: Array
    high: Array
    stable: bool


def follow_cycles(
    model: Model,
    parameter: str,
    bounds: tuple[float, float],
    points: Sequence[Point],
    budget: Budget,
) -> Findings[CycleBranch]:
    field, index = Field.of(model, [parameter]), list(model.parameters).index(parameter)
    found: list[CycleBranch] = []
    waiting = [
        point for point in points if point.kind == "hopf" and point.criticality != "degenerate"
    ]
    while waiting and not budget.spent:
        point = waiting.pop(0)
        with budget.at_most(budget.left / (1 + len(waiting) / 2)) as part:
            branch = _from_hopf(field, index, bounds, point, part)
        if branch.ends[1] == "hopf" and waiting:
            waiting.remove(min(waiting, key=lambda other: abs(other.value - branch.values[-1])))
        found.append(branch)
    for value in (
        along(bounds, np.array([0.97, 0.5, 0.03]), spans_decades(bounds)).tolist()
        if field.n == 2
        else ()
    ):
        here, work = model.replace(**{parameter: value}), budget.left / 8
        for cycle in (
            find_cycles(landscape(here, default_box(here)), model.species, work, anywhere=True)
            if work > 0
            else ()
        ):
            if not any(_holds(branch, value, cycle) for branch in found):
                found += _from_cycle(field.varied([index], [value]), index, bounds, cycle, budget)
    is_whole = not waiting and not any("unfinished" in each.ends for each in found)
    return Findings(
        found, "" if is_whole else "A branch of cycles could not be followed to its end."
    )


def _holds(branch: CycleBranch, value: float, cycle: Cycle) -> bool:
    k = np.flatnonzero((branch.values[:-1] - value) * (branch.values[1:] - value) <= 0)
    least, most = (
        extreme(branch.periods[k], branch.periods[k + 1]) for extreme in (np.minimum, np.maximum)
    )
    is_alike = (branch.stable[k] == cycle.stable) | (branch.stable[k + 1] == cycle.stable)
    return bool(((0.98 * least <= cycle.period) & (cycle.period <= 1.02 * most) & is_alike).any())


def _from_hopf(
    field: Field, index: int, bounds: tuple[float, float], point: Point, budget: Budget
) -> CycleBranch:
    state = np.array(list(point.state.values()))
    walker = _Walker(field, index, bounds, state, budget)
    x, own = state[walker.present], walker.problem.field.varied([index], [point.value])
    frequency, vector = hopf.critical_pair(own.jacobian(x)) or (1.0, np.ones(len(x)))
    mesh = np.linspace(0, 1, 49)
    swing = (vector[:, None] * np.exp(2j * np.pi * mesh[:-1])).real / np.where(
        walker.signs, x, 1.0
    )[:, None]
    walker.floor = np.where(
        walker.signs, 1.0, np.abs(x) + np.abs(vector) * (np.abs(x).max() or 1.0)
    )
    rest = Loop(
        mesh,
        np.repeat(walker.coordinates(state[:, None]), 48, axis=1),
        np.log(2 * np.pi / frequency),
        point.value,
    )
    records, end = walker.walk(rest, Loop(mesh, swing, 0.0, 0.0))
    first = Record(
        point.value, 2 * np.pi / frequency, state, state, records[0].stable if records else False
    )
    return _branch([first, *records], ("hopf", end))


def _from_cycle(
    field: Field, index: int, bounds: tuple[float, float], cycle: Cycle, budget: Budget
) -> list[CycleBranch]:
    walker = _Walker(field, index, bounds, cycle.orbit[0], budget)
    path = adaptive.solve(
        field if cycle.stable else field.reversed(), cycle.orbit[0].tolist(), cycle.period, budget
    ).path
    times = path.times(2) if cycle.stable else path.times(2)[::-1]
    mesh = np.abs(times - times[0]) / path.end
    loop = Loop(mesh, walker.coordinates(path(times[:-1])), np.log(cycle.period), field.p[index])
    walker.floor = np.where(walker.signs, 1.0, np.abs(loop.u).max(axis=1))
    (down, first), (up, last) = (
        walker.walk(loop, Loop(mesh, 0 * loop.u, 0.0, sign)) for sign in (-1.0, 1.0)
    )
    return [_branch([*down[::-1], *up], (first, last))] if len(down) + len(up) > 1 else []


def _branch(records: list[Record], ends: tuple[End, End]) -> CycleBranch:
    values, periods, low, high, stable = (
        read_only(np.array(column).T) for column in zip(*records, strict=True)
    )
    return CycleBranch(values, periods, low, high, stable, ends)


class _Walker:
    """Follows cycles among the species that are present in `state`."""

    def __init__(
        self, field: Field, index: int, bounds: tuple[float, float], state: Array, budget: Budget
    ) -> None:
        self.whole, self.index, self.bounds = field, index, bounds
        self.present = np.flatnonzero((state != 0) | ~field.per_head).tolist()
        own = field.sliced(self.present, [0.0] * field.n)
        self.signs = np.where(own.per_head, np.sign(state[self.present]), 0).astype(int)
        self.problem = Collocation(
            own, in_logarithms(own.reduced, tuple(self.signs.tolist())), index, budget
        )
        self.floor = np.ones(len(self.present))

    def coordinates(self, states: Array) -> Array:
        x = states[self.present]
        return np.where(self.signs[:, None], np.log(np.abs(x) + 1e-320), x)

    def _sizes(self, loop: Loop) -> Array:
        low, high = self.bounds
        reach = min(
            high - low,
            3 * abs(loop.value) + (0 if spans_decades(self.bounds) else 0.1 * (high - low)),
        )
        return np.append(
            np.tile(self.floor + np.ptp(loop.u, axis=1) / 2, loop.u.shape[1]), [3.0, reach / 2]
        )

    def walk(self, loop: Loop, tangent: Loop) -> tuple[list[Record], End]:
        records: list[Record] = []
        step, n = _FIRST, len(loop.u)
        while len(records) < _MOST_STEPS and step > 1e-5 and not self.problem.budget.spent:
            sizes = self._sizes(loop)
            weights = np.append(np.repeat(np.diff(loop.mesh), n), [1, 1]) / sizes**2
            direction = tangent.vector / np.sqrt(weights @ tangent.vector**2)
            guess, normal = loop.with_vector(loop.vector + step * direction), weights * direction
            if is_last := not self.bounds[0] <= guess.value <= self.bounds[1]:
                edge = float(np.clip(guess.value, *self.bounds))
                guess = replace(
                    loop.with_vector(loop.vector + (edge - loop.value) / direction[-1] * direction),
                    value=edge,
                )
                normal = np.eye(1, len(normal), len(normal) - 1)[0]
            found = self.problem.correct(guess, normal, sizes)
            if (
                not found
                or weights @ (found[0].vector - guess.vector) ** 2 > (0.5 * step + 3e-3) ** 2
            ):
                if is_last and abs(guess.value - loop.value) < 1e-3 * sizes[-1]:
                    return records, "range"
                step /= 2.5
                continue
            old, new = (_swing(each) / sizes[:n, None] for each in (loop, found[0]))
            if records and (old * new).sum() <= 1e-3 * (old * old).sum():
                if step < 2 * _FIRST:  # it has passed through a point, and would retrace itself
                    return records, "hopf"
                step /= 4
                continue
            before, (loop, tangent, iterations) = loop, found
            record = self._record(loop)
            if not self.bounds[0] <= loop.value <= self.bounds[1] and not is_last:
                loop, tangent, step = (
                    before,
                    before.with_vector(loop.vector - before.vector),
                    1.5 * step,
                )
                continue
            if end := self._near_zero(loop):
                return records, end
            records.append(record)
            if is_last or _period_diverges(records, sizes[-1]):
                return records, "range" if is_last else "period"
            if not (moved := self.problem.remeshed(loop, tangent, sizes[:n])):
                break
            (loop, tangent), step = (
                moved,
                min(_LONGEST, step * (1.5 if iterations <= 3 else 1.0 if iterations == 4 else 0.7)),
            )
        return records, "unfinished"

    def _near_zero(self, loop: Loop) -> End | None:
        """A population that is not in logarithms may be driven to zero, or just lose its digits."""
        own = self.problem.field.varied([self.index], [loop.value])
        for i in np.flatnonzero(~own.per_head & ~np.array(own.signed)):
            edge = np.where(
                self.signs,
                self.signs * np.exp(loop.u[:, loop.u[i].argmin()].clip(max=700)),
                loop.u[:, loop.u[i].argmin()],
            )
            lowest, edge[i] = edge[i], 0.0
            if own(edge)[i] < 0 and lowest < 0 < loop.u[i].max():
                return "extinction"
            if own(edge)[i] >= 0 and lowest < 1e-4 * loop.u[i].max():
                return "unfinished"
        return None

    def _record(self, loop: Loop) -> Record:
        times = np.interp(
            np.arange(0, loop.u.shape[1], 0.125), np.arange(len(loop.mesh)), loop.mesh
        )
        u, states = self.problem.at(loop, times), np.zeros((self.whole.n, len(times)))
        states[self.present] = np.where(
            self.signs[:, None], self.signs[:, None] * np.exp(u.clip(max=700)), u
        )
        growth = self.whole.varied([self.index], [loop.value]).evaluate(
            self.whole.reduced, states
        ) @ np.diff(times, append=1.0)
        is_stable = self.problem.growth(loop) < 0 and bool(
            (np.delete(growth, self.present) < 0).all()
        )
        return Record(
            loop.value,
            float(np.exp(loop.log_period)),
            states.min(axis=1),
            states.max(axis=1),
            is_stable,
        )


def _swing(loop: Loop) -> Array:
    return loop.u - loop.u.mean(axis=1, keepdims=True)


def _period_diverges(records: list[Record], reach: float) -> bool:
    """The period grows while neither the parameter nor, as it would in a canard, the shape does."""
    if len(records) < 2:
        return False
    before, last = records[-2:]
    growth, longer = (
        np.log(last.period / before.period),
        last.period / min(record.period for record in records),
    )
    change = (np.abs(last.low - before.low) + np.abs(last.high - before.high)) / (
        last.high - last.low + 1e-300
    )
    is_still = (
        abs(last.value - before.value) < 2e-5 * reach * growth and change.max() < 0.05 * growth
    )
    return bool(longer > 300 or (is_still and longer > 3))
