"""The return map: from a point to the right of an equilibrium, once round it and back."""

from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import brentq

from models.analysis.landscape import Landscape
from models.budget import SECOND, Budget
from models.integrate import adaptive
from models.integrate.run import Run
from models.values import Array

_LAP = SECOND / 4  # the most work that one lap may take


@dataclass(frozen=True, eq=False)
class Lap:
    """An orbit that began `distance` to the right of the equilibrium, and came back `gain` farther."""

    distance: float
    gain: float
    run: Run
    enclosed: tuple[int, ...]  # the equilibria that it went round


@dataclass(frozen=True, eq=False)
class ReturnMap:
    land: Landscape
    index: int  # of the equilibrium
    direction: int  # of time
    budget: Budget
    given_up: list[float] = field(default_factory=list)  # distances whose lap ran out of work

    @property
    def center(self) -> Array:
        return self.land.points[:, self.index]

    def noise(self, distance: float, rtol: float) -> float:
        """A gain smaller than this may be the solver's own."""
        return 30 * rtol * (distance + 0.1 * abs(self.center[0]))

    def __call__(self, distance: float, rtol: float) -> Lap | None:
        land, (x, y) = self.land, self.center
        flow = land.field if self.direction > 0 else land.field.reversed()
        start = np.array([x + distance, y])
        sense = np.sign(flow(start)[1])
        if abs(sense) != 1 or self.budget.spent:
            return None
        counter = _Counter(land, self.center, sense, self.direction, self.index)
        with self.budget.at_most(_LAP if rtol > 1e-10 else 6 * _LAP) as part:
            run = adaptive.follow(flow, start.tolist(), land.eternity, part, rtol, counter)
        if run.outcome == "budget":
            self.given_up.append(distance)
        if (
            counter.before is None
            or not np.prod(run.path(np.array([counter.before, run.path.end]))[1] - y) <= 0
        ):
            return None
        back = brentq(
            lambda t: run.path.at(t)[1] - y,
            counter.before,
            run.path.end,
            xtol=1e-300,
            rtol=1e-15,
            disp=False,
        )
        run = run.cut(float(back))
        return Lap(distance, float(run.final[0] - start[0]), run, _enclosed(run, land.points))


class _Counter:
    """Counts crossings of the ray, those the wrong way against, until an orbit has gone round."""

    def __init__(
        self, land: Landscape, center: Array, sense: float, direction: int, index: int
    ) -> None:
        self.land, self.center, self.sense = land, center, sense
        self.traps = [trap for k, trap in land.traps[direction].items() if k != index]
        self.nearest = 1e-9 * np.where(center == 0, 1e-3 * np.ptp(land.box, axis=1), np.abs(center))
        self.turns = self.reversals = 0
        self.before: float | None = None  # a time just before the lap was complete

    def __call__(self, times: Array, states: Array) -> float | None:
        x, y = states - self.center[:, None]
        is_past = (self.sense * y >= 0) | (times == 0)
        for k in np.flatnonzero(is_past[1:] != is_past[:-1]):
            if x[k] + (x[k + 1] - x[k]) * y[k] / (y[k] - y[k + 1] or 1.0) > 0:
                self.turns += 1 if is_past[k + 1] else -1
            if self.turns == 1:
                self.before = float(times[k])
                return float(times[k + 1])
        # Many of these mean that it is winding round something else.
        self.reversals += int(np.count_nonzero(np.diff(np.diff(x) > 0)))
        last = states[:, -1:]
        is_lost = (
            self.reversals > 24
            or self.land.is_far(1e3 * last)[0]
            or any(trap.holds(last)[0] for trap in self.traps)
        )
        has_sunk = (np.abs([x[-1], y[-1]]) < self.nearest).all()
        return float(times[-1]) if is_lost or has_sunk else None


def _enclosed(run: Run, points: Array) -> tuple[int, ...]:
    loop = run.path(run.path.times(2))
    x, y = np.hstack([loop, loop[:, :1]])[:, None, :] - points[..., None]
    crosses = (y[:, :-1] > 0) != (y[:, 1:] > 0)
    is_right = (x[:, :-1] * y[:, 1:] - x[:, 1:] * y[:, :-1]) * (y[:, 1:] - y[:, :-1]) > 0
    return tuple(np.flatnonzero((crosses & is_right).sum(axis=1) % 2).tolist())
