"""What can happen in the long run, at each of many values of two parameters?

Stable equilibria are found exactly. Cycles are found by running a few starts: one beside each
equilibrium that repels, the model's own, and a large one.
"""

from enum import IntFlag

import numpy as np

from models.analysis import roots
from models.analysis.bifurcations import varying
from models.analysis.faces import regular_roots
from models.analysis.grids import along, spans_decades
from models.analysis.stability import spectra
from models.analysis.window import whole_space
from models.budget import Budget
from models.field import Field
from models.integrate.batch import Batch
from models.model import Model
from models.values import Array

_NODES = 7  # along each parameter, at which all equilibria are sought; the rest follow by Newton
_SETTLING, _WATCHING = 170, 90  # steps; with more than two species, 2.5 times as many


class Regime(IntFlag):
    """One flag for each kind of long-run outcome. None at all means that it is undetermined."""

    STEADY = 1  # all species, at an equilibrium
    SECOND_STEADY = 2
    CYCLES = 4  # or, with three species or more, chaos
    LOSS = 8  # some species are gone, others remain
    SECOND_LOSS = 16
    COLLAPSE = 32
    UNBOUNDED = 64


class Surveyor:
    def __init__(self, model: Model, names: tuple[str, str], ranges: Array) -> None:
        self.field, self.indices = varying(model, *names)
        self.start = np.array(list(model.start.values()))[:, None]
        self.box = np.vstack([whole_space(model), ranges])
        count = _NODES if self.field.n <= 3 else 2
        shares = np.linspace(0.011, 0.987, count)
        self.ticks = [along(each, shares, spans_decades(each)) for each in ranges]
        self.known = regular_roots(
            self.field, self.indices, self.box, np.array(np.meshgrid(*self.ticks)).reshape(2, -1)
        )[0]

    def __call__(self, values: Array, budget: Budget) -> Array:
        """The regime at each column of `values`, of shape (2, ...)."""
        flat = values.reshape(2, -1)
        cell, x = self._equilibria(flat)
        real = (
            spectra(self.field.varied(self.indices, flat[:, cell]), x)[1].real if len(cell) else x.T
        )
        is_stable, present = (
            real.max(axis=1) < 0,
            ((x != 0) | np.array(self.field.signed)[:, None]).sum(axis=0),
        )
        regimes = np.zeros(flat.shape[1], np.int16)
        is_full = present == self.field.n
        for chosen, first, second in [
            (is_full, Regime.STEADY, Regime.SECOND_STEADY),
            ((present > 0) & ~is_full, Regime.LOSS, Regime.SECOND_LOSS),
            (present == 0, Regime.COLLAPSE, 0),
        ]:
            count = np.bincount(cell[is_stable & chosen], minlength=len(regimes))
            regimes |= (count > 0) * np.int16(first) | (count > 1) * np.int16(second)
        repels = (
            is_full
            & ~is_stable
            & (self.field.n > 1)
            & ((np.sign(real).prod(axis=1) >= 0) | (self.field.n > 2))
        )
        typical = np.zeros((self.field.n, len(regimes)))
        np.maximum.at(typical.T, cell, np.abs(x.T))
        typical = np.where(typical > 0, typical, np.abs(self.start) + (self.start == 0))
        lanes = np.concatenate([cell[repels], np.arange(len(regimes)), np.arange(len(regimes))])
        starts = np.hstack(
            [
                x[:, repels] * 1.1 + 0.01 * typical[:, cell[repels]] * (x[:, repels] == 0),
                np.tile(self.start, len(regimes)),
                1.5 * typical,
            ]
        )
        goals = _by_cell(
            cell[is_stable], np.vstack([x, real.max(axis=1)])[:, is_stable], len(regimes)
        )
        field = self.field.varied(self.indices, flat[:, lanes])
        outcomes = _run(field, starts, goals[..., lanes], typical[:, lanes], budget)
        lasting, fatal = np.zeros_like(regimes), np.zeros_like(regimes)
        np.bitwise_or.at(lasting, lanes, np.maximum(outcomes, 0))
        np.bitwise_or.at(fatal, lanes, np.maximum(-outcomes, 0))
        # Under a quota some starts always run out. That is the regime only where nothing lasts.
        return np.where(regimes | lasting, regimes | lasting, fatal).reshape(values.shape[1:])

    def _equilibria(self, values: Array) -> tuple[Array, Array]:
        """For each equilibrium its cell and state, by Newton's method from the nodes around."""
        n, known = self.field.n, self.known
        places = [
            np.interp(row, ticks, np.arange(len(ticks)))
            for row, ticks in zip([*values, *known.states[n:]], self.ticks * 2, strict=True)
        ]
        is_near = (np.abs(places[0][:, None] - places[2]) <= 1) & (
            np.abs(places[1][:, None] - places[3]) <= 1
        )
        cell, seed = np.nonzero(is_near)
        size = np.abs(self.box).max(axis=1, keepdims=True)
        seeds, absent = np.vstack([known.states[:n, seed], values[:, cell]]), known.absent[:, seed]
        x, found = roots.newton(self.field.lifted(self.indices), seeds, absent, size, most=12)
        found &= (x[:n] >= self.box[:n, :1]).all(axis=0)
        cell, x = cell[found], x[:n, found]
        order = np.lexsort([*(x * np.pi ** np.arange(n)[:, None]).sum(axis=0, keepdims=True), cell])
        cell, x = cell[order], x[:, order]
        is_new = (np.diff(cell, prepend=-1) > 0) | (
            np.abs(np.diff(x, prepend=np.inf)) > 1e-6 * np.abs(x)
        ).any(axis=0)
        return cell[is_new], x[:, is_new]


def _by_cell(cell: Array, columns: Array, count: int) -> Array:
    """`columns`, whose cells are in order, as a table of shape (rank, row, cell) padded with NaN."""
    rank = np.arange(len(cell)) - np.searchsorted(cell, cell)
    table = np.full((rank.max(initial=0) + 1, len(columns), count), np.nan)
    table[rank, :, cell] = columns.T
    return table


def _run(field: Field, starts: Array, goals: Array, typical: Array, budget: Budget) -> Array:
    """Each lane's outcome: 0 if it adds nothing to the equilibria, negative if a stock ran out.

    `goals` holds each lane's stable equilibria, each with its slowest rate of approach.
    """
    batch = Batch(field, starts, 3e-4, 1e-3 * np.median(typical, axis=1, keepdims=True), budget)
    outcomes, is_mortal = np.zeros(len(batch), np.int16), ~np.array(field.signed)[:, None]
    top, bottom, times = (
        np.full((2, *starts.shape), -np.inf),
        np.full((2, *starts.shape), np.inf),
        np.zeros((2, len(batch))),
    )
    settling, watching = (
        int(count * (1 if field.n <= 2 else 2.5)) for count in (_SETTLING, _WATCHING)
    )
    for step in range(settling + 2 * watching):
        if not len(batch) or budget.spent:
            return outcomes
        batch.step()
        x, lanes = batch.states(), batch.lanes
        if step >= settling:
            k = (step - settling) // watching
            top[k][:, lanes], bottom[k][:, lanes], times[k, lanes] = (
                np.maximum(top[k][:, lanes], x),
                np.minimum(bottom[k][:, lanes], x),
                batch.t,
            )
        if step % 5 == 4:
            ran_out, is_far = (
                ((x < 0) & is_mortal).any(axis=0),
                (np.abs(x) > 1e7 * typical[:, lanes]).any(axis=0),
            )
            outcomes[lanes] = np.where(ran_out, -Regime.COLLAPSE, is_far * Regime.UNBOUNDED)
            goal = goals[:, :-1, lanes]
            is_near = (
                (np.abs(x - goal) < 3e-3 * np.where(goal == 0, typical[:, lanes], np.abs(goal)))
                .all(axis=1)
                .any(axis=0)
            )
            batch.keep(~(ran_out | is_far | is_near))
        if step % 50 == 49 and len(batch):
            batch.check_stiffness()
    lanes = batch.lanes
    top, bottom, swing = top[..., lanes], bottom[..., lanes], (top - bottom)[..., lanes]
    is_sinking = (top[1] <= 0.8 * top[0]) & (bottom[1] <= 0.8 * bottom[0]) & is_mortal
    is_fading = is_sinking & (
        top[1] < (1e-3 if field.n <= 2 else 0.2) * np.maximum(typical, starts)[:, lanes]
    )
    is_swinging = (
        (swing[1] > 0.9 * swing[0])
        & (swing[1] > 0.02 * np.abs(top[1]))
        & (top[1] < 3 * top[0])
        & ~is_fading
    ).any(axis=0)
    # Near a weakly stable equilibrium a slow decay looks like a cycle, and proves nothing.
    is_slow = (goals[:, -1, lanes] * np.diff(times[:, lanes], axis=0) > -1.0).any(axis=0)
    ending = np.where(
        is_fading.all(axis=0),
        Regime.COLLAPSE,
        np.where(is_fading.any(axis=0), Regime.LOSS, Regime.CYCLES),
    )
    outcomes[lanes] = ending * (
        (is_swinging | is_fading.all(axis=0)) & ~is_slow & (is_sinking == is_fading).all(axis=0)
    )
    return outcomes
