"""Bifurcation diagrams: branches, cycles, periods, regimes and the route to chaos."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dashboard import words
from dashboard.figures import canvas
from dashboard.figures.canvas import INK, MUTED, Figure, Trace
from dashboard.figures.series import value_range
from models import Model
from models.analysis.bifurcation_curves import BifurcationCurve
from models.analysis.branches import Branch, Point
from models.analysis.cycle_branches import CycleBranch
from models.analysis.grids import spans_decades
from models.values import Array

KINDS = {"fold": "Fold", "hopf": "Hopf", "branch": "Branch point"}
_MARKS = {"fold": ("--c1", "triangle-up"), "hopf": ("--c4", "circle"), "branch": ("--c3", "square")}
_CURVES = {"fold": "solid", "hopf": "dash", "branch": "dot"}


@dataclass(frozen=True)
class Sweep:
    """A parameter along an axis."""

    model: Model
    name: str
    key: str  # of the link
    bounds: tuple[float, float]

    @property
    def is_log(self) -> bool:
        return spans_decades(self.bounds)

    @property
    def family(self) -> Model:
        """The model without the parameter's present value, on which no diagram depends."""
        return self.model.replace(**{self.name: 1.0})

    @property
    def value(self) -> float:
        return self.model.parameters[self.name]

    @property
    def axis(self) -> dict[str, Any]:
        return canvas.axis(words.axis_title(self.model, self.name), self.bounds, self.is_log)

    def figure(
        self, traces: Sequence[Trace], y: dict[str, Any], *rules: dict[str, Any], **layout: Any
    ) -> Figure:
        """With a cursor at the present value, which a click moves."""
        cursor = canvas.rule("--accent", x=self.value, dash="solid", width=2)
        return canvas.figure(
            traces,
            self.axis,
            y,
            shapes=[cursor, *rules],
            clickanywhere=True,
            meta={"click": {"x": self.key}},
            **layout,
        )


def _solid(branch: Branch) -> Array:
    """By segment. A special point is neutral, and takes the style of its neighbors."""
    is_calm = branch.stable | branch.neutral
    return (branch.stable[:-1] | branch.stable[1:]) | (is_calm[:-1] & is_calm[1:])


def _extent(
    sweep: Sweep,
    branches: Sequence[Branch],
    points: Sequence[Point],
    cycles: Sequence[CycleBranch],
    i: int,
) -> tuple[float, float]:
    """Holds the special points and most of each stable branch; not one that runs to infinity."""
    low, high = sweep.bounds
    margin = 0.04 * (high - low) * (not sweep.is_log)
    values = [np.array([0.0, *(1.3 * list(point.state.values())[i] for point in points)])]
    for branch in branches:
        is_main = (branch.stable | branch.neutral | branch.states.all(axis=0)) & (
            np.abs(branch.values - (low + high) / 2) <= (high - low) / 2 - margin
        )
        values.append(branch.states[i, is_main])
    values += [extreme[i] for each in cycles for extreme in (each.low, each.high)]
    found = np.concatenate(values)
    return value_range(
        found
        if found.any()
        else np.concatenate([found, *(branch.states[i] for branch in branches)]),
        False,
    )


def diagram(
    sweep: Sweep,
    branches: Sequence[Branch],
    points: Sequence[Point],
    cycles: Sequence[CycleBranch],
    i: int,
) -> Figure:
    color, name = canvas.color(i), sweep.model.species[i]
    bottom, top = canvas.padded(_extent(sweep, branches, points, cycles, i), 0.025)
    tip, far = canvas.hover("%{y:.6~g} at %{x:.6~g}"), 1e3 * (top - bottom)
    traces = []
    for each in cycles:
        is_solid = each.stable[:-1] & each.stable[1:]
        traces.append(canvas.band(each.values, each.low[i], each.high[i], "--c4/0.08"))
        for extreme in (each.low, each.high):
            traces += canvas.by_stability(
                np.array([each.values, extreme[i]]), is_solid, "--c4", 2, **tip
            )
    for branch in branches:
        traces += canvas.by_stability(
            np.array([branch.values, branch.states[i].clip(-far, far)]),
            _solid(branch),
            color,
            3,
            **tip,
        )
    has_centers = any((branch.neutral[1:] & branch.neutral[:-1]).any() for branch in branches)
    traces += [
        canvas.key("Stable, or a center" if has_centers else "Stable", color, width=3),
        canvas.key("Unstable", color, dash="dash"),
        canvas.key("Your value", "--accent"),
    ]
    traces += [canvas.key("Cycle, lowest and highest", "--c4")] if cycles else []
    for kind, (stroke, symbol) in _MARKS.items():
        if own := [point for point in points if point.kind == kind]:
            places = ([point.value for point in own], [point.state[name] for point in own])
            texts = canvas.hover_texts(
                f"{KINDS[kind]} at {words.number(point.value, 8)}" for point in own
            )
            traces.append(
                canvas.markers(places, canvas.dot(stroke, 13, symbol=symbol), KINDS[kind], **texts)
            )
    stuck = [
        (branch.values[end], branch.states[i, end])
        for branch in branches
        for end in branch.unfinished
    ]
    stuck += [
        (each.values[end], each.high[i, end])
        for each in cycles
        for end in (0, -1)
        if each.ends[end] == "unfinished"
    ]
    traces += (
        [
            canvas.markers(
                np.array(stuck).T,
                canvas.dot("--bad", 12, symbol="x"),
                "Not followed further",
                cliponaxis=True,
            )
        ]
        if stuck
        else []
    )
    y = canvas.axis(words.axis_title(sweep.model, name), (bottom, top))
    return sweep.figure(
        traces, y, annotations=[_label(sweep, point, name) for point in points[:12]]
    )


def _label(sweep: Sweep, point: Point, species: str) -> dict[str, Any]:
    """On a plate of its own, since curves meet at such a point."""
    return {
        "x": np.log10(point.value) if sweep.is_log else point.value,
        "y": point.state[species],
        "text": KINDS[point.kind].split()[0],
        "showarrow": False,
        "yanchor": "bottom",
        "yshift": 8,
        "bgcolor": "--card/0.85",
        "font": {"color": INK, "size": 11},
    }


def periods(sweep: Sweep, cycles: Sequence[CycleBranch]) -> Figure:
    tip = canvas.hover("Period %{y:.6~g} at %{x:.6~g}")
    traces = [
        trace
        for each in cycles
        for trace in canvas.by_stability(
            np.array([each.values, each.periods]), each.stable[:-1] & each.stable[1:], "--c4", **tip
        )
    ]
    values = np.concatenate([each.periods for each in cycles])
    return sweep.figure(
        traces, canvas.axis("Period", value_range(values.clip(max=10 * values.min()), False))
    )


def regime_map(
    across: Sweep, up: Sweep, cells: Sequence[Trace], curves: Sequence[BifurcationCurve]
) -> Figure:
    traces = list(cells)
    for kind, dash in _CURVES.items():
        if lines := [
            curve.points
            for curve in curves
            if curve.kind == kind and np.isfinite(curve.points).any()
        ]:
            traces.append(
                canvas.line(canvas.stitched(lines), INK, KINDS[kind], width=1.75, dash=dash)
            )
    traces.append(
        canvas.markers(([across.value], [up.value]), canvas.dot("--accent", 14), "Your values")
    )
    return canvas.figure(
        traces,
        across.axis,
        up.axis,
        clickanywhere=True,
        meta={"click": {"x": across.key, "y": up.key}},
    )


def orbit_diagram(sweep: Sweep, values: Array, maxima: Array, i: int) -> Figure:
    """Dots are strokes of no length in one path, which draws far faster than as many markers."""
    half = 0.0012 * (
        np.log(sweep.bounds[1] / sweep.bounds[0]) * values
        if sweep.is_log
        else sweep.bounds[1] - sweep.bounds[0]
    )
    strokes = (
        np.array(
            [[values - half, values + half, values * np.nan], [maxima, maxima, maxima * np.nan]]
        )
        .transpose(0, 2, 1)
        .reshape(2, -1)
    )
    bounds = (
        canvas.padded((maxima.min(), maxima.max()), 0.05)
        if len(maxima) and np.ptp(maxima) > 1e-6 * np.abs(maxima).max()
        else value_range(maxima, False)
    )
    title = f"Peaks of {words.noun(sweep.model, sweep.model.species[i])}"
    return sweep.figure(
        [canvas.line(strokes, canvas.color(i, 0.8), width=1.3)], canvas.axis(title, bounds)
    )


def lyapunov(sweep: Sweep, values: Array, exponents: Array, margins: Array) -> Figure:
    margins = np.nan_to_num(margins, posinf=0.0)
    traces = [
        canvas.band(values, -margins, margins, "--muted/0.2", "Cannot be told from zero"),
        canvas.line(
            (values, exponents),
            INK,
            "Exponent",
            width=1.5,
            **canvas.hover("%{y:.2~g} at %{x:.5~g}"),
        ),
    ]
    top = max(
        np.nan_to_num(exponents).max(initial=0.0), 2 * np.median(margins) if len(margins) else 0.0
    )
    return sweep.figure(
        traces,
        canvas.axis(
            "Largest exponent", value_range(np.append(exponents.clip(-3 * top), top), False)
        ),
        canvas.rule(MUTED, y=0),
    )
