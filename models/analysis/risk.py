"""How likely is a collapse within the horizon, at each level of a harvest?"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.field import Field
from models.harvest import Harvest
from models.integrate.noise import wander
from models.values import Array

_Z = 1.959964  # for 95% confidence


@dataclass(frozen=True, eq=False)
class Risk:
    levels: Array
    paths: int
    collapses: Array  # at each level
    catch: Array  # per unit time: the mean over the horizon and over all paths

    @staticmethod
    def pooled(parts: Sequence["Risk"]) -> "Risk":
        paths = sum(part.paths for part in parts)
        catch = np.sum([part.catch * part.paths for part in parts], axis=0) / paths
        return Risk(
            parts[0].levels, paths, np.sum([part.collapses for part in parts], axis=0), catch
        )

    @property
    def probability(self) -> Array:
        return self.collapses / self.paths

    @property
    def band(self) -> tuple[Array, Array]:
        """Wilson's 95% interval, which stays honest when no path, or every path, collapses."""
        p, k = self.probability, _Z**2 / self.paths
        half = np.sqrt(k * p * (1 - p) + k * k / 4)
        return ((p + k / 2 - half) / (1 + k)).clip(0, 1), ((p + k / 2 + half) / (1 + k)).clip(0, 1)

    def at(self, level: float) -> float | None:
        """None beyond the levels tried, and where the risk leaps between two of them."""
        if not self.levels[0] <= level <= self.levels[-1]:
            return None
        after = max(1, int(np.searchsorted(self.levels, level)))
        leap = abs(self.probability[after] - self.probability[after - 1])
        return None if leap > 0.4 else float(np.interp(level, self.levels, self.probability))

    def largest_level(self, risk: float, probability: Array | None = None) -> float | None:
        """The highest level at which the probability is within `risk`: None if there is none,
        infinite if it is the last. A light harvest can be safer than none, by damping cycles."""
        p = self.probability if probability is None else probability
        within = np.flatnonzero(p <= risk)
        if not len(within) or within[-1] == len(p) - 1:
            return np.inf if len(within) else None
        last = slice(within[-1], within[-1] + 2)
        return float(np.interp(risk, p[last], self.levels[last]))

    def level_range(self, risk: float) -> tuple[float, float]:
        """Round `largest_level`: by the band, or out to the levels tried if the curve is steep."""
        least, most = (
            min(self.largest_level(risk, bound) or 0.0, self.levels[-1])
            for bound in self.band[::-1]
        )
        before = max(0, int(np.searchsorted(self.levels, least)) - 1)
        after = int(np.searchsorted(self.levels, most))
        if self.probability[after] - self.probability[before] > 0.15:
            return float(self.levels[before]), float(self.levels[after])
        return float(least), float(most)


def collapse_risk(
    plan: Harvest,
    levels: Array,
    t_end: float,
    steps: int,
    sigma: float,
    floor: float,
    paths: int,
    seed: tuple[int, int],
) -> Risk:
    """A collapse is any population falling to `floor` times its start, or to zero."""
    index = list(plan.model.parameters).index(plan.level)
    field, catch = (
        Field.of(each, [plan.level]).varied([index], [levels[:, None]])
        for each in (plan.model, plan.catch)
    )
    start = np.array(list(plan.model.start.values()))[:, None, None]
    is_watched = (start > 0) & ~np.array(field.signed)[:, None, None]
    lowest, taken = np.tile(start, (1, len(levels), paths)), np.zeros(len(levels))
    for n, x in enumerate(wander(field, lowest.copy(), t_end, steps, sigma, seed)):
        np.fmin(lowest, x, out=lowest)
        rates = catch(x, n * t_end / steps)
        taken += np.where((x > 0) & (rates < 1e200), rates, 0.0).sum(axis=(0, 2)) * (
            0.5 if n in (0, steps) else 1.0
        )
    collapsed = ((lowest <= floor * start) & is_watched).any(axis=0)
    return Risk(levels, paths, collapsed.sum(axis=1), taken / steps / paths)
