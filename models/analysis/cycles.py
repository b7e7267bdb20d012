"""Which closed orbits do their neighbors wind onto, or away from?

In the plane every cycle goes round an equilibrium that is not a saddle. So the return map is
sampled on a ray from each, and a cycle lies where laps change from gaining to losing distance.
Unstable cycles are found in the same way with time reversed.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from models.analysis.landscape import Landscape, inside, landscape
from models.analysis.returns import Lap, ReturnMap
from models.analysis.separable import separate_rates
from models.analysis.summary import turning_points
from models.analysis.window import box_of, planar_field
from models.budget import SECOND, Budget
from models.field import Field
from models.integrate.path import Path
from models.language.calculus import jacobian
from models.language.intervals import enclose
from models.language.operations import JUMPS
from models.language.tree import ONE, symbol, walk
from models.model import Model
from models.values import Array, Findings, Frozen, Window, read_only

_SCAN, _EXACT = 1e-8, 1e-11  # tolerances for searching, and for the result
_HALVINGS = 30


@dataclass(frozen=True, eq=False)
class Cycle:
    period: float
    stable: bool
    multiplier: float  # Floquet's: what one lap does to a small distance from the cycle
    orbit: Array  # shape (points, 2), closed, in the order of time
    ranges: Frozen[tuple[float, float]]


@dataclass(frozen=True, eq=False)
class Gate:
    """A stretch of a ray, from `low` to `high` at height `y`. Orbits that cross it share a fate."""

    y: float
    low: float
    high: float
    equilibrium: int  # that the ray begins at
    cycle: Cycle | None = None  # the fate; if None, the equilibrium
    neutral: bool = False  # or else, if this is set, closed orbits round it


@dataclass(frozen=True, eq=False)
class Survey:
    cycles: Findings[Cycle]
    gates: tuple[Gate, ...]


def cycles(model: Model, window: Window | None = None) -> Findings[Cycle]:
    """The limit cycles that pass through the window, stable and unstable, smallest first."""
    planar_field(model, "limit cycles")
    land = landscape(model, box_of(model, window))
    return find_cycles(land, model.species, 8 * SECOND, anywhere=window is None)


def find_cycles(
    land: Landscape, species: tuple[str, ...], work: float, anywhere: bool = False
) -> Findings[Cycle]:
    if _rules_out_cycles(land):
        return Findings()
    found = survey(land, species, work).cycles
    return Findings(
        (each for each in found if anywhere or inside(each.orbit.T, land.box).any()), found.doubt
    )


def _rules_out_cycles(land: Landscape) -> bool:
    """A conserved quantity leaves no orbit isolated. Nor does a divergence that keeps one sign
    (Bendixson's criterion), which is looked for in logarithms too (Dulac's)."""
    field = land.field
    if separate_rates(field):
        return True
    if not all(each.biological for each in land.equilibria) or any(
        node.op in JUMPS for node in walk(field.rates)
    ):
        return False
    signs = tuple(
        int(is_log and not signed)
        for is_log, signed in zip(field.per_head, field.signed, strict=True)
    )
    slopes = jacobian(
        tuple(field.reduced[i] if sign else field.rates[i] for i, sign in enumerate(signs)),
        field.names,
    )
    divergence = (symbol("x0") if signs[0] else ONE) * slopes[0] + (
        symbol("x1") if signs[1] else ONE
    ) * slopes[3]
    low = np.where(field.signed, -1e150, 0.0)[:, None]
    ((least, most),) = enclose((divergence,), field.intervals(low, np.full((2, 1), 1e150)))
    return bool(np.all(least >= 0) or np.all(most <= 0))


@lru_cache(maxsize=16)
def survey(land: Landscape, species: tuple[str, ...], work: float) -> Survey:
    budget, has_gaps = Budget(work), False
    found: list[Cycle] = []
    gates: list[Gate] = []
    for index, each in enumerate(land.equilibria):
        if (
            each.kind == "saddle"
            or each.dimension
            or ((each.point == 0) & (land.field.per_head | ~np.array(land.field.signed))).any()
        ):
            continue  # nothing goes round a point on an axis that orbits cannot cross
        on_ray: list[tuple[float, Cycle]] = []
        scans: dict[int, Samples] = {}
        for direction in (1,) if _rules_out_cycles(land) else (1, -1):
            ray = ReturnMap(land, index, direction, budget)
            distances = [d for d in _distances(ray) if not _is_swept(d, scans.get(1, {}))]
            scans[direction] = samples = _scan(ray, distances, direction)
            for lap in _fixed_points(ray, samples):
                if cycle := _cycle(land.field, species, lap, direction):
                    known = next((other for other in found if _is_same(cycle, other)), None)
                    found += [] if known else [cycle]
                    on_ray.append((lap.distance, known or cycle))
            has_gaps |= direction > 0 and bool(ray.given_up)
        gates += _gates(ReturnMap(land, index, 1, budget), scans[1], on_ray)
    found.sort(key=lambda cycle: np.ptp(cycle.orbit[:, 0]))
    doubt = (
        "The search for limit cycles ran out of work, so there may be more."
        if budget.spent or has_gaps
        else land.equilibria.doubt
    )
    return Survey(Findings(found, doubt), tuple(gates))


Samples = dict[float, Lap | None]  # by distance


def _distances(ray: ReturnMap) -> list[float]:
    """From very near the equilibrium to well beyond the window, closest together within it."""
    x, (left, right) = ray.center[0], ray.land.box[0]
    reach = right - x if right - x > 0.1 * (right - left) else max(abs(x), right - left)
    near = 2e-3 * min(reach, abs(x) or reach)
    inner = np.geomspace(
        near, reach / 12, 2 + int(1.5 * np.log10(reach / 12 / near)), endpoint=False
    )
    farthest = 4 * max(reach, ray.land.surroundings[0, 1] - x)
    outer = np.geomspace(reach, farthest, 2 + int(2 * np.log10(farthest / reach)))[1:]
    return [*inner.tolist(), *(reach * np.arange(1, 13) / 12 * 0.997).tolist(), *outer.tolist()]


def _is_swept(distance: float, samples: Samples) -> bool:
    """Between where a lap began and where it ended there is no cycle, for it would have to cross."""
    return any(
        lap and 1e-3 < (distance - lap.distance) / (lap.gain or 1e-300) < 0.999
        for lap in samples.values()
    )


def _sign(ray: ReturnMap, lap: Lap | None) -> int | None:
    return (
        None
        if lap is None
        else 0
        if abs(lap.gain) < ray.noise(lap.distance, _SCAN)
        else int(np.sign(lap.gain))
    )


def _scan(ray: ReturnMap, distances: list[float], direction: int) -> Samples:
    """Laps from each distance, and from more wherever a stable cycle could hide between two."""
    samples: Samples = {}
    if not distances:
        return samples
    for distance in distances:
        if not _is_swept(distance, samples):
            samples[distance] = ray(distance, _SCAN)
    growth = direction * ray.land.equilibria[ray.index].eigenvalues.real.max()
    nearest = min(samples)
    while (
        growth > 0 and _sign(ray, samples[nearest]) in (-1, None) and nearest > 1e-3 * distances[0]
    ):
        nearest /= 5  # the equilibrium repels, so a small cycle lies within
        samples[nearest] = ray(nearest, _SCAN)
    for low, high in pairwise(sorted(samples)):
        _probe_edge(ray, samples, low, high)
    for trio in zip(*(sorted(samples)[k:] for k in range(3)), strict=False):
        _probe_dip(ray, samples, *trio)
    return dict(sorted(samples.items()))


def _probe_edge(ray: ReturnMap, samples: Samples, low: float, high: float) -> None:
    """Laps drift toward where orbits stop coming back. They may turn just short of it."""
    for _ in range(_HALVINGS):
        signs = _sign(ray, samples[low]), _sign(ray, samples[high])
        lap = samples[low] or samples[high]
        # A lap that lands among the orbits that do not come back has passed no cycle on its way.
        if signs not in ((1, None), (None, -1)) or lap is None or abs(lap.gain) > high - low:
            return
        middle = (low + high) / 2
        samples[middle] = ray(middle, _SCAN)
        low, high = (middle, high) if _sign(ray, samples[middle]) == signs[0] else (low, middle)


def _probe_dip(ray: ReturnMap, samples: Samples, a: float, b: float, c: float) -> None:
    """The gain comes close to zero and turns back. Two cycles may lie there, side by side."""
    for _ in range(12):
        laps = [lap for distance in (a, b, c) if (lap := samples[distance])]
        if len(laps) < 3 or {_sign(ray, lap) for lap in laps} not in ({1}, {-1}):
            return
        fa, fb, fc = (abs(lap.gain) / lap.distance for lap in laps)
        if fb > min(fa, fc) or fb > 0.7 * max(fa, fc):
            return
        new = b + 0.4 * (c - b if c - b > b - a else a - b)
        samples[new] = lap = ray(new, _SCAN)
        if lap is None or _sign(ray, lap) != _sign(ray, laps[1]):
            return
        if abs(lap.gain) / new < fb:
            a, b, c = (b, new, c) if new > b else (a, new, b)
        else:
            a, c = (a, new) if new > b else (new, c)


def _fixed_points(ray: ReturnMap, samples: Samples) -> list[Lap]:
    def gain(distance: float) -> float:
        lap = ray(distance, _EXACT)
        return np.nan if lap is None else lap.gain

    found = []
    signs = [
        (distance, sign) for distance, lap in samples.items() if (sign := _sign(ray, lap)) != 0
    ]
    for (low, first), (high, second) in pairwise(signs):
        if (first, second) == (1, -1):
            try:
                lap = ray(brentq(gain, low, high, xtol=1e-11 * low, rtol=1e-11, maxiter=40), _EXACT)
            except (ValueError, RuntimeError):  # the map has a gap here, not a zero
                continue
            found += [lap] if lap and abs(lap.gain) < ray.noise(lap.distance, 1e-9) else []
    return found


def floquet_exponent(field: Field, path: Path) -> float:
    """The logarithm of the multiplier: the integral of the divergence over one period."""
    times, weights = path.quadrature(0.0, path.end)
    return float(np.trace(field.jacobian(path(times))) @ weights * path.end)


def _cycle(field: Field, species: tuple[str, ...], lap: Lap, direction: int) -> Cycle | None:
    path = lap.run.path
    exponent = floquet_exponent(field, path)
    if abs(exponent) < 1e-9:
        return None
    times = path.times(max(4, 400 // len(path.starts)))
    peaks, troughs = turning_points(path, times, path(times))
    orbit = path(np.unique(np.concatenate([times, *peaks, *troughs])))[:, ::direction].T.copy()
    orbit[-1] = orbit[0]
    ranges = {
        name: (float(values.min()), float(values.max()))
        for name, values in zip(species, orbit.T, strict=True)
    }
    return Cycle(
        path.end, direction > 0, float(np.exp(min(exponent, 700))), read_only(orbit), Frozen(ranges)
    )


def _is_same(a: Cycle, b: Cycle) -> bool:
    first, second = np.array(list(a.ranges.values())), np.array(list(b.ranges.values()))
    return a.stable == b.stable and bool((np.abs(first - second) < 1e-5 * np.diff(first)).all())


def _gates(ray: ReturnMap, samples: Samples, on_ray: list[tuple[float, Cycle]]) -> list[Gate]:
    """Stretches whose laps all drift toward one cycle or the equilibrium, or do not drift at all."""
    (x, y), equilibrium = ray.center, ray.land.equilibria[ray.index]
    barriers = [distance for distance, cycle in on_ray if not cycle.stable]
    goals: list[tuple[float, Cycle | None]] = [
        (distance, cycle) for distance, cycle in on_ray if cycle.stable
    ]
    goals += [(0.0, None)] if equilibrium.eigenvalues.real.max() <= 0 else []
    gates = []
    for goal, cycle in goals:
        neutral = cycle is None and equilibrium.kind == "center"
        ends = []
        for side in (-1, 1):
            ahead = [
                (distance, lap) for distance, lap in samples.items() if side * (distance - goal) > 0
            ][::side]
            wall = min(
                (abs(barrier - goal) for barrier in barriers if side * (barrier - goal) > 0),
                default=np.inf,
            )
            reached = 0.0
            loop: tuple[int, ...] | None = None if cycle else (ray.index,)
            for distance, lap in ahead:
                if abs(distance - goal) > wall:
                    reached = wall * (1 - 1e-4) if reached else 0.0
                    break
                if (
                    not lap
                    or _sign(ray, lap) not in ((0,) if neutral else (0, -side))
                    or lap.enclosed != (loop := loop or lap.enclosed)
                ):
                    break
                reached = abs(distance - goal) if neutral or _sign(ray, lap) else reached
            ends.append(x + goal + side * reached)
        gates += [Gate(y, ends[0], ends[1], ray.index, cycle, neutral)] if ends[1] > ends[0] else []
    return gates
