"""Where does each start end up?

All starts are stepped together, and each is dropped once its fate is certain: it is inside the
trap round a stable equilibrium, it has crossed a gate that the return map ties to one fate, a
species has reached zero, or it is very far out. Merely being slow decides nothing.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from models.analysis.continua import corners, distance_to_line
from models.analysis.cycles import Cycle, Gate, survey
from models.analysis.equilibria import Equilibrium
from models.analysis.grids import refine
from models.analysis.landscape import Landscape, landscape
from models.analysis.window import box_of, planar_field
from models.budget import SECOND, Budget
from models.errors import InputError
from models.integrate.batch import Batch
from models.model import Model
from models.values import Array, Frozen, Window, read_only

FateKind = Literal["equilibrium", "cycle", "extinction", "unbounded", "undetermined"]

_BLOCK = 6000  # starts that are stepped together; more would outgrow the processor's cache
_MOST_STEPS = 1500
_PATIENCE = 70  # steps
_RTOL = 1e-5
_FINEST = 1000
# Codes; the last two are the first of several.
_GIVEN_UP, _UNBOUNDED, _EXTINCT, _AT_REST = (-1, 1, 2, 4)


@dataclass(frozen=True, eq=False)
class Fate:
    """A "cycle" without a `cycle` is one of the closed orbits round the center in `equilibrium`."""

    kind: FateKind
    share: float = 0.0
    equilibrium: Equilibrium | None = None
    cycle: Cycle | None = None
    species: str | None = None  # the first to die out
    code: int = field(default=0, repr=False)  # its place among all that a Judge knows

    @property
    def state(self) -> Frozen[float] | None:
        """None also where the orbits end at many places along a line of equilibria."""
        return (
            self.equilibrium.state if self.equilibrium and not self.equilibrium.dimension else None
        )


@dataclass(frozen=True, eq=False)
class Basins:
    labels: Array  # [row, column]: the second species goes by row. Each indexes `fates`.
    fates: tuple[Fate, ...]
    columns: Array  # the first species' values
    rows: Array


def basins(model: Model, window: Window | None = None, resolution: int = 70) -> Basins:
    """The fate of each start on a grid of `resolution` by `resolution`, edges included."""
    planar_field(model, "basins")
    if not isinstance(resolution, int | np.integer) or not 2 <= resolution <= _FINEST:
        raise InputError(f"The resolution must be a whole number from 2 to {_FINEST}.")
    box = box_of(model, window)
    judge = Judge(landscape(model, box), model.species, 4 * SECOND)
    columns, rows = (np.linspace(low, high, resolution) for low, high in box)
    budget = Budget(SECOND * (2 + resolution**2 / 4000))
    return judge.tally(judge.codes(np.array(np.meshgrid(columns, rows)), budget), columns, rows)


class Judge:
    """Knows every possible fate in a landscape. A code is a place in `fates`; 0 is undetermined."""

    def __init__(self, land: Landscape, species: tuple[str, ...], work: float) -> None:
        self.land, self.species, self.work = land, species, work
        self.fates = [
            Fate("undetermined"),
            Fate("unbounded"),
            *(Fate("extinction", species=name) for name in species),
        ]
        self.fates += [Fate("equilibrium", equilibrium=each) for each in land.equilibria[:200]]
        self.gates: list[tuple[Gate, int]] = []
        self.has_surveyed = False

    def _survey(self) -> None:
        """Find cycles and gates. That is slow, so it waits until some orbits have failed to settle."""
        land, self.has_surveyed = self.land, True
        for gate in survey(land, self.species, self.work).gates:
            if gate.cycle or gate.neutral:
                known = [
                    k
                    for k, fate in enumerate(self.fates)
                    if gate.cycle and fate.cycle is gate.cycle
                ]
                center = land.equilibria[gate.equilibrium] if gate.neutral else None
                self.fates += [] if known else [Fate("cycle", cycle=gate.cycle, equilibrium=center)]
                self.gates.append((gate, known[0] if known else len(self.fates) - 1))
            elif gate.equilibrium < 200:
                self.gates.append((gate, _AT_REST + gate.equilibrium))

    def codes(self, starts: Array, budget: Budget) -> Array:
        flat = starts.reshape(2, -1)
        blocks = -(-flat.shape[1] // _BLOCK)
        codes = np.zeros(flat.shape[1], np.int16)
        for k in range(blocks):  # interleaved, so that each block is as hard as the others
            with budget.at_most(budget.left / (blocks - k)) as part:
                codes[k::blocks] = self._settle(flat[:, k::blocks], part)
        return codes.reshape(starts.shape[1:])

    def refined(self, coarse: Basins, grid: Array, budget: Budget) -> Array:
        """Codes on a `grid` that cuts each cell of `coarse` evenly. It came from a like judge."""
        known = np.array([fate.code for fate in coarse.fates], np.int16)
        if known.max() >= len(self.fates):
            self._survey()
        return refine(known[coarse.labels], grid, lambda starts: self.codes(starts, budget))

    def tally(self, codes: Array, columns: Array, rows: Array) -> Basins:
        used, labels, counts = np.unique(codes, return_inverse=True, return_counts=True)
        fates = (
            replace(self.fates[code], code=int(code), share=count / codes.size)
            for code, count in zip(used, counts.tolist(), strict=True)
        )
        return Basins(read_only(labels.reshape(codes.shape)), tuple(fates), columns, rows)

    def _settle(self, starts: Array, budget: Budget) -> Array:
        land = self.land
        batch = Batch(land.field, starts, _RTOL, 0.01 * np.diff(land.box), budget)
        codes = np.zeros(len(batch), np.int16)
        mortal = (starts >= 0) & ~np.array(land.field.signed)[:, None]
        x = earlier = starts
        found = np.where(batch.rate.any(axis=0), 0, self._resting(batch, x, x))
        for count in range(_MOST_STEPS):
            codes[batch.lanes] = np.maximum(found, 0)
            if found.any():
                going = found == 0
                batch.keep(going)
                x, earlier, mortal = x[:, going], earlier[:, going], mortal[:, going]
            if not len(batch) or budget.spent:
                break
            within, before = batch.step(), x
            x = batch.states()
            budget.spend_on_arrays(40 + 8 * len(self.gates) + 8 * len(land.traps[1]), len(batch))
            found = self._arrivals(batch, before, x, mortal, within)
            if count % 8 == 7:
                found = np.where(found == 0, self._resting(batch, earlier, x), found)
                found, earlier = np.where(found == 0, _stalled(batch, x, starts, mortal), found), x
            if count == _PATIENCE and not self.has_surveyed:
                self._survey()
            if count % 64 == 63:
                batch.check_stiffness()
        return codes

    def _arrivals(
        self, batch: Batch, before: Array, x: Array, mortal: Array, within: Callable[..., Array]
    ) -> Array:
        found = self.land.is_far(x) * np.int16(_UNBOUNDED)
        # Where the equations have no value at the origin, it is no equilibrium; yet orbits may end there.
        is_gone = ((x >= 0) & (x < 1e-40 * self.land.size) & mortal & (batch.rate < 0)).all(axis=0)
        found[is_gone] = _EXTINCT + (x[:, is_gone] / np.diff(self.land.box)).argmin(axis=0)
        for k, trap in self.land.traps[1].items():
            found[trap.holds(x)] = _AT_REST + k
        for gate, code in self.gates:
            if len(lanes := np.flatnonzero((before[1] > gate.y) != (x[1] > gate.y))):
                place = _crossing(batch, lanes, gate.y, before[1, lanes], x[1, lanes], within)
                found[lanes[(place > gate.low) & (place < gate.high)]] = code
        for i in np.flatnonzero(~self.land.field.per_head):
            if len(lanes := np.flatnonzero((x[i] < 0) & mortal[i])):
                edge = x[:, lanes] * (np.arange(2) != i)[:, None]
                is_driven = self.land.field(edge)[i] < 0
                found[lanes[is_driven]] = _EXTINCT + i
                batch.u[i, lanes[~is_driven]] = x[i, lanes[~is_driven]] = (
                    0.0  # the solver's own error
                )
        return found

    def _resting(self, batch: Batch, earlier: Array, x: Array) -> Array:
        """Arrivals where there is no trap: on a line, at a fold, or along an axis to a saddle."""
        found, size = np.zeros(len(batch), np.int16), np.diff(self.land.box)
        for k, each in enumerate(self.land.equilibria[:200]):
            if each.line is not None:
                now, then = (
                    distance_to_line(at / size, corners(each.line.T / size)) for at in (x, earlier)
                )
                is_pulled = np.trace(self.land.field.jacobian(x)) <= 0
                found[(now < 1e-6) & (now <= then) & (is_pulled | ~batch.rate.any(axis=0))] = (
                    _AT_REST + k
                )
                continue
            now, then = (
                np.abs((at - each.point[:, None]) / size).max(axis=0) for at in (x, earlier)
            )
            is_held = (now < 1e-12) & ~batch.rate.any(axis=0)
            if (
                each.kind == "degenerate"
                and each.eigenvalues.real.max() <= 0
                and not each.eigenvalues.imag.any()
            ):
                is_held |= (now < 1e-4) & (now < then) & (now > 0.02 * then)
            elif (np.diag(each.jacobian) < 0).any():
                along = int(np.diag(each.jacobian).argmin())
                is_held |= (now < 1e-4) & batch.absent[1 - along] & (each.point[1 - along] == 0)
            found[is_held | (each.dimension > 1 and ~batch.rate.any(axis=0))] = _AT_REST + k
        return found


def _crossing(
    batch: Batch,
    lanes: Array,
    level: float,
    before: Array,
    after: Array,
    within: Callable[..., Array],
) -> Array:
    """The first species' value where the second crossed `level`, by false position."""
    low, high, f_low, f_high = (
        np.zeros(len(lanes)),
        np.ones(len(lanes)),
        before - level,
        after - level,
    )
    with np.errstate(all="ignore"):
        for _ in range(4):
            share = low + (high - low) * np.nan_to_num(f_low / (f_low - f_high))
            x, y = batch.states(within(lanes, share), lanes)
            is_early = (y > level) == (before > level)
            low, f_low = np.where(is_early, share, low), np.where(is_early, y - level, f_low)
            high, f_high = np.where(is_early, high, share), np.where(is_early, f_high, y - level)
    return x


def _stalled(batch: Batch, x: Array, starts: Array, mortal: Array) -> Array:
    """Steps that have shrunk to nothing: something runs to zero or infinity, or is undefined."""
    found = np.where(
        (batch.h > 1e-13 * batch.t) & np.isfinite(batch.rate.sum(axis=0)) & (batch.h < 1e200),
        0,
        _GIVEN_UP,
    )
    if (stuck := found != 0).any():
        ratio = np.abs(x) / np.maximum(np.abs(starts[:, batch.lanes]), 1e-300)
        for i in range(2):
            found[
                stuck
                & mortal[i]
                & (ratio[i] < 1e-5)
                & (batch.rate[i] < 0)
                & (batch.h < 1e-12 * batch.t)
            ] = _EXTINCT + i
    return found
