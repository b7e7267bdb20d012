"""The `auto` method: DOP853 in logarithms, LSODA where that is stiff, and extinctions located."""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence

import numpy as np

from models.budget import Budget
from models.field import Field
from models.integrate import dop853, forcing, stiff
from models.integrate.chart import Chart
from models.integrate.path import Path
from models.integrate.run import Incident, Outcome, Run
from models.values import Array

RTOL = 1e-10

_CHUNK = 2000  # steps between conversions of the record to arrays, which bounds its memory
_RESTART_COST, _CALL_COST = 12_000, 600
_LAST_MOMENTS = 1e-6  # the share of elapsed time over which a stalled solution is judged


def solve(
    field: Field, start: Sequence[float], t_end: float, budget: Budget, rtol: float = RTOL
) -> Run:
    driver = _Driver(field, start, t_end, budget, rtol)
    outcome: Outcome | None = None
    spans = forcing.segments(field, t_end)
    while outcome is None and driver.now < t_end:
        begin, stop = spans[bisect_right(spans, driver.now, key=lambda span: span[1])]
        driver.now = max(driver.now, begin)
        outcome = driver.advance(stop, _CHUNK)
    return driver.result(outcome)


def follow(
    field: Field,
    start: Sequence[float],
    t_end: float,
    budget: Budget,
    rtol: float,
    until: Callable[[Array, Array], float | None],
) -> Run:
    """Solve an autonomous field up to an extinction, or the time that `until` returns.

    `until` is shown the times and states of each new stretch, and returns None to go on.
    """
    driver = _Driver(field, start, t_end, budget, rtol)
    outcome: Outcome | None = None
    seen, steps = 0, 30
    while outcome is None and driver.now < t_end and not driver.incidents:
        outcome, steps = driver.advance(t_end, steps), min(_CHUNK, steps * 3 // 2)
        budget.spend(_RESTART_COST)
        if len(driver.pieces) > seen:
            stretch, seen = Path.join(driver.pieces[seen:]), len(driver.pieces)
            times = stretch.times(4)
            if (end := until(times, stretch(times))) is not None:
                path = Path.join(driver.pieces).until(end)
                return Run(path, tuple(start), path.at(end), "completed", (), driver.evaluations)
    return driver.result(outcome)


class _Driver:
    def __init__(
        self, field: Field, start: Sequence[float], t_end: float, budget: Budget, rtol: float
    ) -> None:
        self.budget, self.rtol, self.t_end, self.start = budget, rtol, t_end, tuple(start)
        self.now = 0.0
        self.longest = float(t_end) / (4 if field.autonomous else 50)
        self.pieces: list[Path] = []
        self.record: list[tuple[float, ...]] = []
        self.incidents: list[Incident] = []
        self.evaluations, self.was_stiff = 0, False
        self.restart(field, np.array(start, dtype=float))

    @property
    def state(self) -> Array:
        return self.chart.state(self.u)

    def result(self, outcome: Outcome | None) -> Run:
        self.flush()
        path = Path.join(self.pieces) if self.pieces else Path.point(0.0, self.start)
        ending = outcome or "completed"
        return Run(
            path.until(self.now),
            self.start,
            self.state,
            ending,
            tuple(self.incidents),
            self.evaluations,
            stiff=self.was_stiff,
        )

    def restart(self, field: Field, state: Array, lost: Sequence[int] = ()) -> None:
        """Go on from `state`, without the species in `lost` and any that now cannot leave zero."""
        state[list(lost)] = 0.0
        self.incidents += [Incident("extinction", i, self.now) for i in lost]
        self.chart = chart = Chart.around(field.without(lost), state.tolist())
        self.u = chart.coordinates(state.tolist())
        self.budget.spend(_RESTART_COST)
        speeds = chart.field.evaluate(chart.trees, np.array(self.u), self.now).tolist()
        if doomed := [
            i for i in chart.guarded if state[i] == 0 and self._is_driven_down(i, state, self.now)
        ]:
            return self.restart(chart.field, state, doomed)
        sizes = [1.0 if sign else abs(u) for sign, u in zip(chart.signs, self.u, strict=True)]
        times = [
            size / abs(v)
            for size, v in zip(sizes, speeds, strict=True)
            if size and 0 < abs(v) < math.inf
        ]
        self.size = max(0.05 * min([self.longest, *times]), 1e-12 * self.now, 1e-290)
        return None

    def advance(self, stop: float, steps: int) -> Outcome | None:
        """Take a run of steps and deal with whatever ended it."""
        chart, cost = self.chart, dop853.step_cost(self.chart)
        attempts = min(steps, self.budget.affords(cost))
        if not attempts:
            return "budget"
        kernel = dop853.kernel(chart.trees, tuple(map(bool, chart.signs)), chart.guarded)
        status, self.now, self.size, self.u, tried = kernel(
            self.now,
            stop,
            self.size,
            self.longest,
            self.u,
            chart.field.p,
            self.rtol,
            attempts,
            self.record.append,
        )
        self.budget.spend((tried + 1) * cost + _CALL_COST)
        self.evaluations += 1 + tried * dop853.STAGES
        can_wait = status == "done" and len(self.record) < _CHUNK and stop < self.t_end
        if can_wait or self.flush():
            return None
        if status == "stiff":
            self._advance_stiffly(stop, 10 * steps)
        return self._diagnose() if status == "stalled" else None

    def flush(self) -> bool:
        """Turn recorded steps into path. True if a population reached zero in them."""
        if not self.record:
            return False
        self.evaluations += 3 * len(self.record)
        piece, self.record = dop853.dense(self.chart, self.record), []
        return self._keep(piece)

    def _advance_stiffly(self, stop: float, steps: int) -> None:
        cost = stiff.step_cost(self.chart)
        stepper = stiff.StiffStepper(self.chart, self.now, stop, self.size, self.u, self.rtol)
        piece, self.u, tried = stepper.advance(min(steps, self.budget.affords(cost)))
        self.budget.spend(_RESTART_COST + tried * cost)
        self.evaluations += stepper.solver.nfev
        self.was_stiff = True
        if piece:
            self.now = piece.end
            self._keep(piece)

    def _keep(self, piece: Path) -> bool:
        """Add `piece` to the path, up to the first moment at which a population is zero."""
        guarded = list(self.chart.guarded)
        self.pieces.append(piece)
        if not guarded:
            return False
        times = piece.times(8)  # a dip below zero can begin and end within one step
        below = piece(times)[guarded] < 0
        below[:, -1] |= np.array(self.u)[guarded] < 0
        if not below.any():
            return False
        k = int(below.any(axis=0).argmax())
        crossed = np.compress(below[:, k], guarded).tolist()
        crossings = {i: piece.zero(i, times[max(k - 1, 0)], times[k]) for i in crossed}
        self.now = min(crossings.values())
        self.pieces[-1] = piece.until(self.now)
        state, later = piece.at(self.now), piece.at(times[k])
        reached = [i for i, t in crossings.items() if t <= self.now * (1 + 1e-12)]
        lost = [
            i
            for i in reached
            if self._is_driven_down(i, later, times[k]) or self._is_driven_down(i, state, self.now)
        ]
        if not lost:  # rounding took it across, not the equations
            self.pieces[-1], self.now, state = piece.until(times[k]), float(times[k]), later
        state[guarded] = np.maximum(state[guarded], 0.0)
        self.restart(self.chart.field, state, lost)
        return True

    def _is_driven_down(self, species: int, state: Array, t: float) -> bool:
        """Whether the species' rate is negative, beyond rounding, where it is zero."""
        field, edge = self.chart.field, state.copy()
        edge[species] = 0.0
        return bool(field(edge, t)[species] < -8 * field.noise(field.rates, edge, t)[species])

    def _diagnose(self) -> Outcome | None:
        """Why steps have shrunk to nothing: something ran to infinity or to zero, or neither."""
        state, field = self.state, self.chart.field
        if np.abs(state).max() > dop853.LARGEST / 1e10:
            return "blow-up"
        if not self.pieces:
            return "undefined"
        earlier = Path.join(self.pieces[-3:]).at(self.now * (1 - _LAST_MOMENTS))
        if (np.abs(state) > 1.3 * np.abs(earlier) + 1e-250)[np.abs(earlier) > 0].any():
            return "blow-up"
        vanishing = np.flatnonzero((state >= 0) & (state < 0.1 * earlier) & ~np.array(field.signed))
        if not len(vanishing):
            return "undefined"
        self.restart(field, state, vanishing.tolist())
        return None
