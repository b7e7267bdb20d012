"""The solution that methods are measured against, and how far it can be trusted."""

from dataclasses import dataclass

import numpy as np

from models.budget import Budget
from models.field import EPSILON, Field
from models.integrate import adaptive
from models.integrate.run import Run
from models.language.grammar import formula
from models.language.tree import Node, number, substitute
from models.model import Model
from models.values import Array

_TIGHT, _CHECK = 2e-14, 4e-13
_TRUSTED = 1e-3  # of the solution's size: where the floor passes this, the reference ends


@dataclass(frozen=True, eq=False)
class Reference:
    field: Field
    run: Run
    closed_form: tuple[Node, ...] | None
    times: Array
    floors: Array  # the estimate of its own error at `times`, which never falls
    sizes: Array  # each species' largest value
    holds_until: float

    def __call__(self, times: Array) -> Array:
        if self.closed_form:
            return self.field.evaluate(self.closed_form, np.empty((0, len(times))), times)
        return self.run.path(times)

    def floor(self, times: Array | float) -> Array:
        return self.floors[np.searchsorted(self.times, times).clip(max=len(self.times) - 1)]


def reference(model: Model, t_end: float, budget: Budget) -> Reference:
    """The model's closed form if it declares one; else a tight solution, checked by a second."""
    field, start = Field.of(model), tuple(model.start.values())
    with budget.at_most(0.6 * budget.left) as part:
        run = adaptive.solve(field, start, t_end, part, _TIGHT)
    times = np.union1d(run.path.times(1), np.linspace(0, run.path.end, 1000))
    states = run.path(times)
    exact = _closed_form(model, field, times, states) if run.outcome == "completed" else None
    gaps = np.zeros(len(times))
    if not exact:
        check = adaptive.solve(field, start, run.path.end or t_end, budget, _CHECK).path
        with np.errstate(all="ignore"):
            gaps = np.where(times <= check.end, norm(check(times) - states), np.inf)
    peaks = np.maximum.accumulate(norm(states))
    floors = np.maximum.accumulate(gaps + 16 * EPSILON * peaks + 1e-300)
    is_trusted = floors <= _TRUSTED * peaks + 1e-299
    until = float(times[max(0, int(np.append(is_trusted, False).argmin()) - 1)])
    return Reference(
        field, run, exact, times, floors, np.abs(states[:, times <= until]).max(axis=1), until
    )


def norm(vectors: Array) -> Array:
    """The Euclidean length of each column, without overflow."""
    return np.hypot.reduce(vectors, axis=0, initial=0.0)


def _closed_form(
    model: Model, field: Field, times: Array, states: Array
) -> tuple[Node, ...] | None:
    """In a declared solution a species' name is its start. It is used only where it holds."""
    if not model.about.solution:
        return None
    values = {name: number(value) for name, value in (model.parameters | model.start).items()}
    trees = substitute([formula(model.about.solution[name]) for name in model.species], values)
    exact = field.evaluate(trees, np.empty((0, len(times))), times)
    return (
        trees
        if (
            np.abs(exact - states) <= 1e-12 * (1 + np.sqrt(len(times))) * np.abs(states).max()
        ).all()
        else None
    )
