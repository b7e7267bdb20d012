"""Harvests: scenarios side by side, the yield curve, and risk."""

from collections.abc import Mapping, Sequence

import numpy as np

from dashboard import words
from dashboard.figures import canvas, portrait
from dashboard.figures.canvas import INK, MUTED, Figure, Trace
from dashboard.figures.series import species_line, tame, value_range
from models import Model
from models.analysis.risk import Risk
from models.analysis.yields import Yield
from models.integrate.noise import Ensemble
from models.integrate.simulate import Trajectory
from models.values import Array

_CASE_SHADES = (10, 2, 3, 1, 4, 5, 6)
_SETS_LEVEL = {"clickanywhere": True, "meta": {"click": {"x": "level"}}}


def case_shade(k: int | None) -> int:
    """By place in the list of cases. A level of the user's that is not listed has its own."""
    return 0 if k is None else _CASE_SHADES[k % len(_CASE_SHADES)]


def side_by_side(
    model: Model,
    t_end: float,
    cases: Mapping[str, Trajectory],
    shades: Sequence[int],
    species: int,
    bold: str,
) -> Figure:
    traces = [
        species_line(
            model, run, species, False, canvas.shade(shade), name, width=3 if name == bold else 1.6
        )
        for shade, (name, run) in zip(shades, cases.items(), strict=True)
    ]
    values = np.concatenate([tame(run)[species] for run in cases.values()])
    y = canvas.axis(words.axis_title(model, model.species[species]), value_range(values, False))
    return canvas.figure(traces, canvas.axis(words.time_title(model), (0, t_end)), y)


def case_orbits(
    model: Model,
    axes: Sequence[int],
    box: Array,
    orbits: Sequence[portrait.Orbit],
    shades: Sequence[int],
    means: Array,
) -> Figure:
    """`means` has shape (2, cases). Joined up, they show which way a harvest moves each species."""
    colors = [canvas.shade(shade) for shade in shades]
    traces = [
        canvas.line(canvas.within_reach(states[list(axes)], box), color, width=1.6, box=box)
        for (_, states), color in zip(orbits, colors, strict=True)
    ]
    traces.append(canvas.line(means, MUTED, width=1, dash="dot"))
    traces += [
        canvas.markers(
            means[:, [k]], canvas.dot(color, 12), **canvas.hover("Mean (%{x:.5~g}, %{y:.5~g})")
        )
        for k, color in enumerate(colors)
    ]
    return portrait.plane(
        model, axes, box, [*traces, canvas.markers(([np.nan], [np.nan]), canvas.dot(MUTED), "Mean")]
    )


def _level_axis(title: str, reach: float) -> dict[str, object]:
    return canvas.axis(title, (0, reach))


def _cursor(level: float) -> dict[str, object]:
    return canvas.rule("--accent", x=level, dash="solid", width=2)


def _along_levels(best: Yield, values: Sequence[Array], stroke: str) -> list[Trace]:
    tip = canvas.hover("%{y:.5~g} at level %{x:.5~g}")
    return [
        trace
        for curve, y in zip(best.curves, values, strict=True)
        for trace in canvas.by_stability(
            np.array([curve.levels, y]), _held(curve.holds, curve.states), stroke, **tip
        )
    ]


def _held(holds: Array, states: Array) -> Array:
    """By segment. One that ends where a species is lost is as stable as its other end."""
    is_fine = holds | ~states.all(axis=0)
    return is_fine[:-1] & is_fine[1:] & (holds[:-1] | holds[1:])


def _range(best: Yield, values: Sequence[Array], reach: float) -> tuple[float, float]:
    """Of what is in view, counting the first point beyond it."""
    seen = [y[curve.levels <= 1.2 * reach] for curve, y in zip(best.curves, values, strict=False)]
    return value_range(1.05 * np.concatenate([np.zeros(1), *seen]), False)


def yield_curve(best: Yield, title: str, level: float, reach: float, safe: float | None) -> Figure:
    catches = [curve.catches for curve in best.curves]
    traces = [
        *_along_levels(best, catches, INK),
        canvas.key("Stable", INK),
        canvas.key("Unstable", INK, dash="dash", width=1.5),
        canvas.key("Your level", "--accent"),
    ]
    if 0 < best.level < np.inf:
        traces.append(
            canvas.markers(
                ([best.level], [best.value]),
                canvas.dot("--c3", 16, symbol="star"),
                "Maximum",
                **canvas.hover("%{y:.7~g} at level %{x:.7~g}"),
            )
        )
    shapes = [_cursor(level)]
    if safe is not None and 0 < safe < reach:
        shapes.append(canvas.rule("--c1", x=safe))
        traces.append(canvas.key("Safe from your start", "--c1", dash="dot"))
    return canvas.figure(
        traces,
        _level_axis(title, reach),
        canvas.axis("Steady catch", _range(best, catches, reach)),
        shapes=shapes,
        **_SETS_LEVEL,
    )


def populations(model: Model, best: Yield, title: str, level: float, reach: float) -> Figure:
    by_species = [[curve.states[i] for curve in best.curves] for i in range(len(model.species))]
    ranges = [_range(best, values, reach) for values in by_species]
    is_split = len(ranges) == 2 and not 1 / 15 < ranges[0][1] / ranges[1][1] < 15
    traces = []
    for i, name in enumerate(model.species):
        side = {"yaxis": "y2"} if is_split and i else {}
        traces += [trace | side for trace in _along_levels(best, by_species[i], canvas.color(i))]
        traces.append(canvas.key(words.title(model, name), canvas.color(i)))
    layout = {"shapes": [_cursor(level)], **_SETS_LEVEL}
    if is_split:
        left, right = (
            canvas.axis(words.axis_title(model, name), ranges[i], color=canvas.color(i))
            for i, name in enumerate(model.species)
        )
        return canvas.figure(
            traces, _level_axis(title, reach), left, yaxis2=canvas.on_the_right(right), **layout
        )
    return canvas.figure(
        traces,
        _level_axis(title, reach),
        canvas.axis("Steady population", max(ranges, key=lambda each: each[1])),
        **layout,
    )


def fan(model: Model, paths: Ensemble, species: int) -> Figure:
    values = np.nan_to_num(paths.states[:, species], nan=1e30).clip(-1e30, 1e30)
    low, lower, median, upper, high = np.percentile(values, [5, 25, 50, 75, 95], axis=1)
    traces = [
        canvas.band(paths.t, low, high, canvas.color(species, 0.14), "90% of runs"),
        canvas.band(paths.t, lower, upper, canvas.color(species, 0.26), "50%"),
        canvas.line(
            canvas.stitched(np.array([paths.t, path]).T for path in values.T[:3]),
            "--muted/0.6",
            "Three runs",
            width=1,
        ),
        canvas.line(
            (paths.t, median),
            canvas.color(species),
            "Median",
            width=2.5,
            **canvas.hover("Median %{y:.3~g} at t = %{x:.4~g}"),
        ),
    ]
    y = canvas.axis(
        words.axis_title(model, model.species[species]),
        value_range(np.append(low, high[high < 1e30]), False),
    )
    return canvas.figure(traces, canvas.axis(words.time_title(model), (0, paths.t[-1])), y)


def _risk_traces(x: Array, risk: Risk, stroke: str, name: str) -> list[Trace]:
    low, high = (bound[: len(x)] for bound in risk.band)
    curve = canvas.line(
        (x, 100 * risk.probability[: len(x)]),
        stroke,
        name,
        width=2.25,
        **canvas.hover("%{y:.1f}% at %{x:.4~g}"),
    )
    return [canvas.band(x, 100 * low, 100 * high, f"{stroke}/0.2"), curve]


def _risk_axis() -> dict[str, object]:
    return canvas.axis("Chance of collapse (%)", (-2, 102))


def risk_curve(
    risk: Risk | None, title: str, level: float, reach: float, accepted: float, peak: float
) -> Figure:
    traces = _risk_traces(risk.levels, risk, "--c1", "Risk, with 95% band") if risk else []
    traces += [
        canvas.key("Your level", "--accent"),
        canvas.key("Maximum yield", "--c3", dash="dash"),
    ]
    shapes = [
        _cursor(level),
        canvas.rule(MUTED, y=accepted, label="accepted"),
        *([canvas.rule("--c3", x=peak, dash="dash")] if 0 < peak < reach else []),
    ]
    return canvas.figure(
        traces, _level_axis(title, reach), _risk_axis(), shapes=shapes, **_SETS_LEVEL
    )


def risk_by_catch(risks: Mapping[str, Risk]) -> Figure:
    """Each curve runs from no harvest to certain collapse; it bends back where the stock fails."""
    traces = []
    for (name, risk), stroke in zip(risks.items(), ("--c2", "--c1"), strict=False):
        count = 1 + int(np.append(risk.probability > 0.99, True).argmax())
        levels = canvas.hover_texts(
            f"{name} {words.number(level, 3)}" for level in risk.levels[:count]
        )
        dots = (risk.catch[:count], 100 * risk.probability[:count])
        traces += _risk_traces(dots[0], risk, stroke, name)
        traces.append(canvas.markers(dots, canvas.dot(stroke, 7), **levels))
    catches = np.concatenate([np.zeros(1), *(risk.catch for risk in risks.values())])
    return canvas.figure(
        traces or [canvas.key("")],
        canvas.axis("Mean catch landed", value_range(catches, False)),
        _risk_axis(),
    )
