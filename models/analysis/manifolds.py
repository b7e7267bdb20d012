"""Which orbits run into each saddle, and where do those that leave it go?"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from models.analysis import curves
from models.analysis.equilibria import Equilibrium
from models.analysis.landscape import Landscape, inside, landscape
from models.analysis.window import box_of, planar_field
from models.budget import SECOND, Budget
from models.integrate import adaptive
from models.integrate.run import Run
from models.model import Model
from models.values import Array, Findings, Window, read_only

End = Literal["edge", "equilibrium", "cycle", "extinction", "unfinished"]

_OFFSET = 1e-6  # from the saddle along its eigenvector, as a share of the room around it
_ARRIVED = 2e-5  # from an equilibrium, as a share of the window


@dataclass(frozen=True, eq=False)
class Manifold:
    """One branch. Its `points`, of shape (n, 2), begin at the saddle and lead away from it."""

    saddle: Equilibrium
    stable: bool
    points: Array
    end: End


def manifolds(model: Model, window: Window | None = None) -> Findings[Manifold]:
    """The branches of the stable and unstable manifolds of every saddle in the window."""
    planar_field(model, "manifolds")
    box = box_of(model, window)
    return find_manifolds(landscape(model, box), box, Budget(5 * SECOND))


def find_manifolds(land: Landscape, bounds: Array, budget: Budget) -> Findings[Manifold]:
    """Those of the saddles within `bounds`, which may reach beyond the landscape's window."""
    saddles = [
        each
        for each in land.equilibria
        if each.kind == "saddle" and inside(each.point[:, None], bounds)[0]
    ]
    found = []
    for saddle in saddles:
        for stable, side in ((False, 1), (False, -1), (True, 1), (True, -1)):
            with budget.at_most(budget.left / min(3, 2 * len(saddles))) as part:
                if not budget.spent and (
                    branch := _branch(land, bounds, saddle, stable, side, part)
                ):
                    found.append(branch)
    is_whole = not budget.spent and all(each.end != "unfinished" for each in found)
    return Findings(found, "" if is_whole else "A manifold could not be followed to its end.")


def _branch(
    land: Landscape, bounds: Array, saddle: Equilibrium, stable: bool, side: int, budget: Budget
) -> Manifold | None:
    origin, size = saddle.point, np.diff(land.box)
    direction = side * saddle.eigenvectors[:, int(stable)].real
    gaps = np.abs((land.points - origin[:, None]) / size).max(axis=0)
    room = min(1.0, 100 * gaps[gaps > 0].min(initial=1.0))
    start = origin + _OFFSET * room * direction / np.abs(direction / size[:, 0]).max()
    if not ((start >= bounds[:, 0]) & (start <= bounds[:, 1])).all():
        return None
    watcher = _Watcher(land, bounds, start, -1 if stable else 1, _ARRIVED * room)
    field = land.field.reversed() if stable else land.field
    run = adaptive.follow(field, start.tolist(), land.eternity, budget, 1e-9, watcher)
    if watcher.end == "edge":
        run = run.cut(_exit_time(bounds, run))
    points = np.hstack(
        [origin[:, None], curves.orbit(run, (0, 1), land.box, 6000)[1], watcher.goal]
    )
    points = points.clip(bounds[:, :1], bounds[:, 1:])
    # Else it ran to the edge of where the equations have a value, or out of work.
    other_end: End = (
        "extinction" if run.incidents else "unfinished" if run.outcome == "budget" else "edge"
    )
    return Manifold(saddle, stable, read_only(points.T.copy()), watcher.end or other_end)


def _exit_time(box: Array, run: Run) -> float:
    def depth(t: float) -> float:
        state = run.path.at(t)[:, None]
        beyond = np.hstack([box[:, :1] - state, state - box[:, 1:]]) / np.diff(box)
        return float(beyond.max() - 5e-10)

    before = run.path.starts[-1]
    return (
        float(brentq(depth, before, run.path.end))
        if depth(before) < 0 < depth(run.path.end)
        else run.path.end
    )


class _Watcher:
    """Decides where a branch ends, from its stretches as they are computed."""

    def __init__(
        self, land: Landscape, bounds: Array, start: Array, direction: int, closeness: float
    ) -> None:
        self.land, self.bounds, self.closeness = land, bounds, closeness
        self.end: End | None = None
        self.goal = np.empty((2, 0))
        self.seen = np.empty((2, 0))
        self.has_left = (
            np.abs((land.points - start[:, None]) / np.diff(land.box)).max(axis=0) > closeness
        )
        # A saddle on an axis that repels from it is passed, however closely, and never reached.
        repels = [direction * np.diag(each.jacobian) > 0 for each in land.equilibria]
        is_off = land.field.per_head & (start != 0)
        self.reachable = ~(np.array(repels) & (land.points.T == 0) & is_off).any(axis=1)

    def __call__(self, times: Array, states: Array) -> float | None:
        land = self.land
        gaps = np.abs(
            (states[:, None, :] - land.points[..., None]) / np.diff(land.box)[..., None]
        ).max(axis=0)
        away = np.logical_or.accumulate(gaps > 10 * self.closeness, axis=1) | self.has_left[:, None]
        arrived = (gaps < self.closeness) & away & self.reachable[:, None]
        self.has_left, outside = away[:, -1], ~inside(states, self.bounds)
        if (stops := outside | arrived.any(axis=0)).any():
            k = int(stops.argmax())
            self.end = "edge" if outside[k] else "equilibrium"
            self.goal = land.points[:, np.flatnonzero(arrived[:, k] & ~outside[k])[:1]]
            return float(times[k])
        self.seen = np.hstack([self.seen, states])
        if self._repeats():
            self.end = "cycle"
            return float(times[-1])
        return None

    def _repeats(self) -> bool:
        """Whether the last laps cross the middle of their range at one and the same place."""
        x, y = self.seen[:, self.seen.shape[1] // 2 :]
        level = (y.min() + y.max()) / 2
        up = np.flatnonzero((y[:-1] < level) & (y[1:] >= level))
        places = x[up] + (x[up + 1] - x[up]) * (level - y[up]) / (y[up + 1] - y[up])
        return (
            len(up) >= 4
            and np.ptp(places) < 1e-3 * np.ptp(x)
            and np.ptp(x[up[-2] :]) > 0.998 * np.ptp(x)
        )
