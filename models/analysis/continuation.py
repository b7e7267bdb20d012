"""Pseudo-arclength continuation: follows the curve on which m equations in m + 1 unknowns hold.

Each step goes along the tangent and is corrected in the plane across it, so folds are no obstacle.
Lengths are relative to the size of each unknown, so units and decades do not matter.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dgesv
from scipy.optimize import brentq

from models.budget import Budget
from models.language.codegen import UNDEFINED
from models.values import Array

System = Callable[[Array], tuple[Array, Array]]  # residuals (m), and their slopes (m, m + 1)

_SHORTEST = 1e-9
_TURN = 0.12  # radians that the tangent should turn in a step
_MOST_STEPS = 2500


@dataclass(frozen=True, eq=False)
class Curve:
    points: Array  # shape (points, m + 1)
    stuck: Array  # the ends, if any, from which it could not be followed on: shape (0 to 2, m + 1)


@dataclass(frozen=True, eq=False)
class Tracer:
    system: System
    box: Array  # the range of each unknown
    floor: Array  # the size of each, below which lengths are no longer relative
    budget: Budget
    cost: float  # of one call of `system`
    longest: float = 0.16
    tolerance: float = 3e-8  # of the last correction; convergence is quadratic

    @cached_property
    def _widest(self) -> Array:
        return 0.25 * (self.box[:, 1] - self.box[:, 0])

    def scale(self, z: Array) -> Array:
        return np.minimum(np.abs(z) + self.floor, self._widest)

    def correct(self, guess: Array, normal: Array, scale: Array) -> tuple[Array, Array] | None:
        """The point of the curve in the plane through `guess`, and the unit tangent there.

        `normal` and the tangent, which points the same way, are in units of `scale`.
        """
        z, matrix, right = guess, np.empty((len(guess),) * 2), np.zeros((len(guess), 2))
        matrix[-1], right[-1, 1], previous = normal, 1.0, 1.0
        for _ in range(12):
            self.budget.spend(self.cost + 900)
            try:
                right[:-1, 0], slopes = self.system(z)
                matrix[:-1] = slopes * scale
            except UNDEFINED:
                return None
            # LAPACK directly has a fifth of np.linalg.solve's overhead.
            *_, solution, is_singular = dgesv(matrix, right)
            if is_singular:
                return None
            change, tangent = solution.T
            z, length = z - change * scale, math.sqrt(change @ change)
            if length < self.tolerance:
                return z, tangent / math.sqrt(tangent @ tangent)
            if not length < previous:
                return None
            previous = length
        return None

    def trace_all(self, seeds: Iterable[Array]) -> list[Curve]:
        """The curves through `seeds`, each once."""
        curves: list[Curve] = []
        for seed in seeds:
            if not self.budget.spent and not any(self._passes(curve, seed) for curve in curves):
                curve = self._trace(seed)
                curves += [curve] if curve and len(curve.points) > 1 else []
        return curves

    def _trace(self, seed: Array) -> Curve | None:
        try:
            slopes = self.system(seed)[1] * self.scale(seed)
            heading = (
                np.linalg.svd(slopes / np.abs(slopes).max(axis=1, keepdims=True).clip(1e-300))[2][
                    -1
                ]
                if len(slopes)
                else np.ones(1)
            )
        except UNDEFINED:
            return None
        if not (
            start := self.correct(seed, heading * (np.sign(heading[-1]) or 1), self.scale(seed))
        ):
            return None
        forward, is_done = self._walk(*start)
        is_closed = len(forward) > 2 and forward[-1] is forward[0]
        backward, was_done = (forward[:1], True) if is_closed else self._walk(start[0], -start[1])
        stuck = [half[-1] for half, done in ((backward, was_done), (forward, is_done)) if not done]
        return Curve(np.array(backward[:0:-1] + forward), np.array(stuck).reshape(-1, len(seed)))

    def _walk(self, z: Array, tangent: Array) -> tuple[list[Array], bool]:
        """Points up to the edge of the box or round to the first, and whether either was reached."""
        points, step, scale = [z], self.longest / 4, self.scale(z)
        low, high = self.box.T
        while len(points) < _MOST_STEPS and step > _SHORTEST and not self.budget.spent:
            guess = z + step * tangent * scale
            found = self.correct(guess, tangent, scale)
            miss = math.hypot(*(found[0] - guess) / scale) / step if found else math.inf
            turn = max(2 * miss, math.dist(found[1], tangent)) if found else math.inf
            if not found or (turn > 2.5 * _TURN and step > 1e3 * _SHORTEST):  # else it is a corner
                if step < 1e-6 and ((guess < low) | (guess > high)).any():
                    return points, True  # the equations end where the box does
                step /= 3
                continue
            if ((found[0] < low) | (found[0] > high)).any():
                return points + self._landing(z, found[0]), True
            is_near_start = len(points) > 5 and abs(z[-1] - points[0][-1]) <= 2 * step * scale[-1]
            if is_near_start and self._on_segment(z, found[0], points[0]):
                return [*points, points[0]], True
            z, tangent, scale = found[0], found[1] * scale, self.scale(found[0])
            tangent /= scale * math.hypot(*(tangent / scale).tolist())
            points.append(z)
            step = min(
                self.longest,
                step * min(2.0, _TURN / max(turn, 1e-3)) if turn < _TURN else step * 0.7,
            )
        return points, False

    def _landing(self, inside: Array, outside: Array) -> list[Array]:
        """The point at which the curve leaves the box, unless `inside` is that point already."""
        edge = outside.clip(*self.box.T)
        with np.errstate(all="ignore"):
            shares = np.where(edge != outside, (edge - inside) / (outside - inside), np.inf)
        side = int(shares.argmin())
        if shares[side] < 1e-9:
            return []
        guess = inside + shares[side] * (outside - inside)
        guess[side] = edge[side]
        found = self.correct(guess, np.eye(len(guess))[side], self.scale(inside))
        z = (found[0] if found else self.between(inside, outside, shares[side])).clip(*self.box.T)
        z[side] = edge[side]
        return [z]

    def between(self, a: Array, b: Array, share: float) -> Array:
        """The point of the curve abreast of a place on the chord from `a` to `b`."""
        scale, guess = self.scale(a), a + share * (b - a)
        found = self.correct(guess, (b - a) / scale, scale)
        return found[0] if found else guess

    def locate(self, a: Array, b: Array, test: Callable[[Array], float]) -> Array:
        """The point between `a` and `b` at which `test`, whose sign differs at them, is zero."""
        ends = {0.0: test(a), 1.0: test(b)}
        if not np.sign(ends[0.0]) * np.sign(ends[1.0]) < 0:
            return a if abs(ends[0.0]) < abs(ends[1.0]) else b
        share = brentq(
            lambda s: ends[s] if s in ends else test(self.between(a, b, s)),
            0.0,
            1.0,
            xtol=1e-12,
            maxiter=60,
            disp=False,
        )
        return self.between(a, b, share)

    def _passes(self, curve: Curve, z: Array) -> bool:
        offsets = (z - curve.points) / self.scale(z)
        chords = offsets[:-1] - offsets[1:]
        shares = (
            (offsets[:-1] * chords).sum(axis=1) / ((chords * chords).sum(axis=1) + 1e-300)
        ).clip(0, 1)
        gaps = np.abs(offsets[:-1] - shares[:, None] * chords).max(axis=1)
        near = [k for k in np.argsort(gaps)[:4].tolist() if gaps[k] < 0.2 * self.longest]
        return bool(gaps.min() < 1e-7) or any(
            self._on_segment(curve.points[k], curve.points[k + 1], z) for k in near
        )

    def _on_segment(self, a: Array, b: Array, z: Array) -> bool:
        scale = self.scale(a)
        chord, offset = (b - a) / scale, (z - a) / scale
        share = chord @ offset / (chord @ chord or 1.0)
        if not -0.05 <= share <= 1.05 or math.hypot(*offset - share * chord) > 0.2 * math.hypot(
            *chord
        ):
            return False
        return bool(np.abs((self.between(a, b, share) - z) / scale).max() < 1e-6)
