"""One method at one step or tolerance, measured against the reference."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from models.analysis.conserved import Conserved, conserved_quantity
from models.analysis.reference import Reference, norm, reference
from models.budget import Budget
from models.field import EPSILON, Field
from models.integrate.methods import FIXED_STEP
from models.integrate.run import Run
from models.integrate.simulate import integrate, sample
from models.model import Model
from models.values import Array

# At the end, and the largest on the way, both Euclidean; the largest as a share of each species'
# peak; and the largest relative change of the conserved quantity.
Measure = Literal["end", "largest", "relative", "drift"]

_DIVERGED = 100  # times the size of the true solution
MEASURING_COST = 25  # for each point of a trial


@dataclass(frozen=True, eq=False)
class Bench:
    """A problem, ready for trials."""

    model: Model
    t_end: float
    reference: Reference
    quantity: Conserved | None

    @staticmethod
    def of(model: Model, t_end: float, budget: Budget) -> "Bench":
        found = reference(model, t_end, budget)
        quantity = None if found.run.incidents else conserved_quantity(model)
        level = float(quantity(np.array(found.run.start))) if quantity else 0.0
        return Bench(model, t_end, found, quantity if 0 < abs(level) < np.inf else None)

    @property
    def field(self) -> Field:
        return self.reference.field

    def trial(self, method: str, setting: float, budget: Budget) -> "Trial":
        """`setting` is the step of a fixed-step method, or the tolerance of an adaptive one."""
        step, rtol = (setting, 1e-6) if method in FIXED_STEP else (None, setting)
        run = integrate(
            self.field, self.reference.run.start, self.t_end, budget, method, step, rtol
        )
        t, states = sample(run)
        budget.spend(MEASURING_COST * self.field.n * len(t) / 2 + 20_000)
        return Trial(self, method, setting, run, t, states)


@dataclass(frozen=True, eq=False)
class Trial:
    bench: Bench
    method: str
    setting: float
    run: Run
    t: Array
    states: Array

    @cached_property
    def _gaps(self) -> Array:
        """State less reference, as far as the reference holds."""
        count = int(np.searchsorted(self.t, self.bench.reference.holds_until, side="right"))
        return self.states[:, :count] - self.bench.reference(self.t[:count])

    @cached_property
    def errors(self) -> Array:
        """At the first `len(errors)` of the times `t`."""
        return norm(self._gaps)

    @cached_property
    def drift(self) -> Array:
        """The relative change of the conserved quantity; NaN once a step has left its quadrant."""
        if not self.bench.quantity:
            return np.full(len(self.t), np.nan)
        thrown = min((each.t for each in self.run.incidents), default=np.inf)
        with np.errstate(all="ignore"):
            values = self.bench.quantity(self.states)
            return np.where(self.t < thrown, (values - values[0]) / abs(values[0]), np.nan)

    @property
    def has_diverged(self) -> bool:
        reference = self.bench.reference
        fell_short = (
            self.run.outcome in ("blow-up", "undefined")
            and self.t[-1] < 0.99 * reference.run.path.end
        )
        return bool(fell_short or not self.errors.max() <= _DIVERGED * norm(reference.sizes))

    def floor(self, measure: Measure) -> float:
        """The least value that means anything."""
        reference = self.bench.reference
        floor = float(
            reference.floor(self.bench.t_end if measure == "end" else reference.holds_until)
        )
        return (
            floor
            if measure in ("end", "largest")
            else 64 * EPSILON
            if measure == "drift"
            else floor / (float(reference.sizes.max()) or 1.0)
        )

    def value(self, measure: Measure) -> float:
        """Never below the floor. Infinite if the method diverged, NaN if there is no telling."""
        if self.has_diverged:
            return np.inf
        if self.run.outcome == "budget" or (
            measure == "end" and self.t[len(self.errors) - 1] < self.bench.t_end
        ):
            return np.nan
        if measure == "drift":
            return max(
                float(np.abs(np.nan_to_num(self.drift, nan=np.inf)).max()), self.floor(measure)
            )
        shares = np.abs(self._gaps).max(axis=1) / np.maximum(self.bench.reference.sizes, 1e-300)
        found = {"end": self.errors[-1], "largest": self.errors.max(), "relative": shares.max()}
        return max(float(found[measure]), self.floor(measure))
