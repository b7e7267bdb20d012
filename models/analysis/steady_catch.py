"""The states in which all species persist under each level of a harvest, and the catch in them.

They are equilibria or, where the equations have a season, solutions that repeat with it.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from models.analysis.branches import Traced, follow_branches
from models.analysis.continuation import Curve, Tracer
from models.analysis.window import landmarks, whole_space
from models.budget import SECOND, Budget
from models.errors import InputError
from models.field import Field
from models.harvest import Harvest
from models.integrate import adaptive, forcing
from models.integrate.run import Run
from models.values import Array, Findings

Limit = Literal["fold", "hopf", "species lost", "peak", "none"]

_RUN = SECOND / 20  # for one season
ENDLESS = 1e7  # times the usual size of a level: a branch that gets this far has no end


@dataclass(frozen=True, eq=False)
class Steady:
    """One branch. States and catches are means over a season, where there is one."""

    levels: Array
    states: Array  # shape (species, points)
    catches: Array
    holds: Array  # stable, or a center: the populations stay near it
    limits: dict[int, Limit]  # what happens at its special points
    unfinished: bool


# A branch, and a function that gives level, state and catch at a fractional index of its points.
Followed = tuple[Steady, Callable[[float], tuple[float, Array, float]]]


def usual_level(harvest: Harvest) -> float:
    """A level at which the catch rivals the populations' own rates of change."""
    model = harvest.at(0.0)
    field, marks = Field.of(model), landmarks(model)
    x = np.abs(
        np.hstack(
            [marks[:, marks.all(axis=0)][:, :1], np.array(list(model.start.values()))[:, None]]
        )[:, 0]
    )
    x = np.where(x > 0, x, 1.0)
    times = np.random.default_rng(0).random(16) * 1e3
    with np.errstate(all="ignore"):
        unit = np.abs(
            Field.of(harvest.catch.replace(**{harvest.level: 1.0}))(np.tile(x[:, None], 16), times)
        ).mean(axis=1)
        ratios = np.abs(field.jacobian(x)) @ x / unit
    ratios = ratios[(ratios > 0) & (ratios < 1e60)]
    return float(ratios.min()) if len(ratios) else 1.0


def steady_branches(harvest: Harvest, budget: Budget) -> Findings[Followed]:
    model, usual = harvest.model, usual_level(harvest)
    field, catch = (Field.of(each, [harvest.level]) for each in (model, harvest.catch))
    index = list(model.parameters).index(harvest.level)
    box = np.vstack([whole_space(model).clip(0), (0, ENDLESS * usual)])
    if not field.autonomous:
        return _Seasons(field, catch, index, budget).follow(box, usual, landmarks(harvest.at(0.0)))
    values = usual * np.geomspace(1.3e-4, 1.3e2, 19)
    found = follow_branches(
        field, model.species, index, box, values, budget, coexisting=True, finest=0.05 * usual
    )
    return Findings((_from_equilibria(each, catch, index) for each in found), found.doubt)


def _from_equilibria(traced: Traced, catch: Field, index: int) -> Followed:
    branch, curve = traced.branch, traced.curve

    def at(place: float) -> tuple[float, Array, float]:
        k = min(int(place), len(curve) - 2)
        z = traced.tracer.between(curve[k], curve[k + 1], place - k)
        return float(z[-1]), z[:-1], float(catch.varied([index], z[-1:])(z[:-1]).sum())

    limits: dict[int, Limit] = {
        int(np.abs(branch.values - point.value).argmin()): "hopf"
        if point.kind == "hopf"
        else "fold"
        for point in traced.points
    }
    catches = catch.varied([index], [branch.values])(branch.states).sum(axis=0)
    return Steady(
        branch.values,
        branch.states,
        catches,
        branch.stable | branch.neutral,
        limits,
        bool(branch.unfinished),
    ), at


class _Seasons:
    """Solutions that repeat with the season, as fixed points of the map over one period."""

    def __init__(self, field: Field, catch: Field, index: int, budget: Budget) -> None:
        self.field, self.catch, self.index, self.budget = (
            replace(field, signed=(True,) * field.n),
            catch,
            index,
            budget,
        )
        period = forcing.period(field.varied([index], [1.0]))
        if period is None:
            raise InputError(
                "These equations change with time and never repeat, so no catch from them is steady."
            )
        self.period = period
        self.floor = np.ones(field.n + 1)

    def _run(self, z: Array) -> Run:
        field = self.field.varied([self.index], [float(z[-1])])
        # Apart, so that what was found can be examined even once the budget is spent.
        own = Budget(_RUN)
        run = adaptive.solve(
            field, np.where(z[:-1] == 0, 1e-100, z[:-1]).tolist(), self.period, own, 1e-11
        )
        self.budget.spend(_RUN - own.left)
        if run.outcome != "completed":
            raise ArithmeticError
        return run

    def _gap(self, z: Array) -> Array:
        run, is_log = self._run(z), self.field.per_head
        return np.where(
            is_log, np.log(np.abs(run.final / run.start) + 1e-300), run.final - run.start
        )

    def system(self, z: Array) -> tuple[Array, Array]:
        gap, nudges = self._gap(z), 3e-7 * (np.abs(z) + self.floor)
        return gap, np.array(
            [(self._gap(z + nudge) - gap) / nudge.sum() for nudge in np.diag(nudges)]
        ).T

    def _leading(self, z: Array) -> complex:
        """The largest Floquet multiplier."""
        try:
            slopes = self.system(z)[1][:, :-1] * np.where(self.field.per_head, z[:-1], 1.0)[:, None]
        except ArithmeticError:
            return 2.0  # runs beside it do not even last a season
        return complex(max(1 + np.linalg.eigvals(slopes), key=abs))

    def _means(self, z: Array) -> tuple[float, Array, float]:
        path = self._run(z).path
        times, weights = path.quadrature(0, self.period)
        states = path(times)
        # Zero if it touches zero.
        mean = np.where(states.min(axis=1) > 1e-90, states @ weights, 0.0)
        return (
            float(z[-1]),
            mean,
            float(self.catch.varied([self.index], z[-1:])(states, times).sum(axis=0) @ weights),
        )

    def follow(self, box: Array, usual: float, marks: Array) -> Findings[Followed]:
        marks = marks[:, (marks > 0).all(axis=0)]
        self.floor = np.append(0.3 * marks.max(axis=1, initial=0.0).clip(1e-100), 0.3 * usual)
        tracer = Tracer(self.system, box, self.floor, self.budget, 0, longest=0.4, tolerance=1e-5)
        seeds = [np.append(mark, 1e-3 * usual) for mark in marks.T]
        starts = [tracer.correct(seed, np.eye(len(seed))[-1], tracer.scale(seed)) for seed in seeds]
        curves = tracer.trace_all(start[0] for start in starts if start)
        found = [self._examine(tracer, curve) for curve in curves]
        # A branch that was given up while unstable has nothing more to offer.
        is_whole = bool(curves or not seeds) and not any(
            each.unfinished and each.holds[-1] for each, _ in found
        )
        return Findings(
            found, "" if is_whole else "The seasonal solutions could not be followed to their end."
        )

    def _examine(self, tracer: Tracer, curve: Curve) -> Followed:
        def excess(z: Array) -> float:
            # A center's is 1, within the differences' error.
            return abs(self._leading(z)) - 1 - 2e-6

        points, holds = [curve.points[0]], [excess(curve.points[0]) < 0]
        limits: dict[int, Limit] = {}
        for a, b in zip(curve.points[:-1], curve.points[1:], strict=True):
            if (is_held := excess(b) < 0) != holds[-1] and (b[:-1] > 0).all():
                z = tracer.locate(a, b, excess)
                limits[len(points)] = "fold" if abs(np.angle(self._leading(z))) < 1e-3 else "hopf"
                points, holds = [*points, z], [*holds, True]
            points, holds = [*points, b], [*holds, is_held]

        def at(place: float) -> tuple[float, Array, float]:
            k = min(int(place), len(points) - 2)
            return self._means(tracer.between(points[k], points[k + 1], place - k))

        levels, states, catches = (
            np.array(column) for column in zip(*map(self._means, points), strict=True)
        )
        return Steady(
            levels, states.T, catches, np.array(holds), limits, bool(curve.stuck.size)
        ), at
