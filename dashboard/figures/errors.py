"""Methods against a reference: solutions, errors, drift, convergence and stability."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from dashboard import words
from dashboard.figures import canvas, portrait
from dashboard.figures.canvas import INK, MUTED, Figure, Trace
from dashboard.figures.series import value_range
from models.analysis.convergence import Order, Rung
from models.analysis.curves import orbit, peaks_kept
from models.analysis.trials import Bench, Measure, Trial
from models.integrate.methods import FIXED_STEP, TITLES
from models.integrate.verlet import Verlet
from models.values import Array

_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
_REFERENCE = "--muted/0.35"


def stroke(method: str) -> str:
    return canvas.shade([1, 3, 9, 2, 4, 5, 0, 6, 7, 8, 10, 11][list(TITLES).index(method) % 12])


def label(trial: Trial) -> str:
    setting = f"{'h' if trial.method in FIXED_STEP else 'rtol'} = {words.number(trial.setting)}"
    return f"{TITLES[trial.method]}, {setting}{' (diverged)' * trial.has_diverged}"


def _series(
    t: Array,
    values: Array,
    color: str,
    name: str,
    tip: str,
    dash: str = "solid",
    width: float = 1.75,
) -> Trace:
    kept = peaks_kept(np.nan_to_num(values), 600)
    return canvas.line(
        (t[kept], values[kept]),
        color,
        name,
        dash=dash,
        width=width,
        **canvas.hover(f"{canvas.text(tip)}<br>%{{y:.5~g}} at t = %{{x:.5~g}}"),
    )


def solutions(bench: Bench, trials: Sequence[Trial], species: int) -> Figure:
    """The axes follow the reference, so that a method that runs away just leaves the picture."""
    model, t = (
        bench.model,
        bench.reference.times[bench.reference.times <= bench.reference.holds_until],
    )
    exact = bench.reference(t)[species]
    reach = 1.6 * np.abs(exact).max()
    low, high = value_range(
        np.concatenate(
            [exact, *(each.states[species].clip(-0.2 * reach, reach) for each in trials)]
        ),
        False,
    )
    traces = [_series(t, exact, _REFERENCE, "Reference", "Reference", width=6)]
    for each in trials:
        shown = each.states[species].clip(low - 1e3 * (high - low), high + 1e3 * (high - low))
        trace = _series(
            each.t,
            shown,
            stroke(each.method),
            TITLES[each.method] + " (diverged)" * each.has_diverged,
            label(each),
        )
        traces.append(
            trace
            | (
                {"mode": "lines+markers", "marker": canvas.dot(stroke(each.method), 6)}
                if len(each.t) <= 70
                else {}
            )
        )
    y = canvas.axis(words.axis_title(model, model.species[species]), (low, high))
    return canvas.figure(traces, canvas.axis(words.time_title(model), (0, bench.t_end)), y)


def orbits(
    bench: Bench,
    trials: Sequence[Trial],
    axes: Sequence[int],
    box: Array,
    contours: Sequence[Trace],
) -> Figure:
    curves = [
        (bench.reference.run, _REFERENCE, 6.0),
        *((each.run, stroke(each.method), 1.5) for each in trials),
    ]
    traces = [
        canvas.line(
            canvas.within_reach(orbit(run, axes, box, 5000)[1][list(axes)], box),
            color,
            width=width,
            box=box,
        )
        for run, color, width in curves
    ]
    return portrait.plane(bench.model, axes, box, [*contours, *traces])


def _over_time(
    trials: Mapping[str, Sequence[Trial]], values: Callable[[Trial], Array]
) -> tuple[list[Trace], Array]:
    """A line for each trial, and the values that the axis should hold."""
    traces, held = [], [np.empty(0)]
    for method, group in trials.items():
        for k, each in enumerate(group):
            found = values(each)
            traces.append(
                _series(
                    each.t[: len(found)],
                    found.clip(-1e30, 1e30),
                    stroke(method),
                    "" if k else TITLES[method],
                    label(each),
                    _DASHES[k],
                )
            )
            held += [] if each.has_diverged else [found]
    first = next(iter(trials.values()), ())
    keys = [
        canvas.key(label(each).partition(", ")[2].partition(" (")[0], dash=_DASHES[k])
        for k, each in enumerate(first)
    ]
    is_uniform = len({method in FIXED_STEP for method in trials}) == 1
    return traces + (keys if is_uniform else []), np.concatenate(held)


def error_over_time(bench: Bench, trials: Mapping[str, Sequence[Trial]]) -> Figure:
    reference = bench.reference
    traces, held = _over_time(
        trials, lambda each: np.maximum(each.errors, reference.floor(each.t[: len(each.errors)]))
    )
    t = np.linspace(0, reference.holds_until, 200)
    low, high = value_range(
        np.concatenate(
            [
                held[held > reference.floor(t[-1])],
                reference.floor(t[-1:]),
                [1e-6 * reference.sizes.max()],
            ]
        ),
        True,
    )
    outline = (np.append(t, [t[-1], 0]), np.append(reference.floor(t), [low / 10, low / 10]))
    floor = canvas.line(outline, MUTED, "Floor", width=0, fill="toself", fillcolor="--muted/0.18")
    time = canvas.axis(words.time_title(bench.model), (0, bench.t_end))
    return canvas.figure([floor, *traces], time, canvas.axis("Error", (low / 5, high), log=True))


def drift_over_time(bench: Bench, trials: Mapping[str, Sequence[Trial]]) -> Figure:
    traces, held = _over_time(trials, lambda each: 100 * each.drift)
    time = canvas.axis(words.time_title(bench.model), (0, bench.t_end))
    return canvas.figure(
        traces, time, canvas.axis("Change (%)", canvas.padded(value_range(held, False), 0.03))
    )


def _points(rungs: Sequence[Rung], measure: Measure, floor: float, by_work: bool) -> Array:
    kept = [rung for rung in rungs if floor < rung.values[measure] < np.inf]
    return (
        np.array(
            [(rung.evaluations if by_work else rung.setting, rung.values[measure]) for rung in kept]
        )
        .reshape(-1, 2)
        .T
    )


def precision(
    typed: Mapping[str, Sequence[Rung]],
    ladders: Mapping[str, Sequence[Rung]],
    orders: Mapping[str, Order | None],
    measure: Measure,
    floor: float,
    by_work: bool,
) -> Figure:
    """Error against step or, `by_work`, against evaluations. Dots are the settings that were typed."""
    traces, seen, stretches = [], [np.empty((2, 0))], {}
    tip = canvas.hover("%{y:.4~g} " + ("for %{x:,} evaluations" if by_work else "at h = %{x:.4~g}"))
    for method, rungs in typed.items():
        dots, curve = (
            _points(each, measure, floor, by_work) for each in (rungs, ladders.get(method, ()))
        )
        order, color = orders.get(method), stroke(method)
        if order and order.measure == measure:
            straight = curve[:, (curve[0] >= order.steps[0]) & (curve[0] <= order.steps[1])]
            traces.append(canvas.line(straight, f"{color}/0.25", width=11))
            stretches[FIXED_STEP[method].order] = straight
        name = TITLES[method] + (f", order {order.value:.2f}" if order else "")
        traces += [
            canvas.line(curve, color, name, **tip),
            canvas.markers(dots, canvas.dot(color), cliponaxis=True, **tip),
        ]
        seen += [dots, curve]
    traces += [_guide(straight, slope) for slope, straight in stretches.items()]
    x, y = np.hstack(seen)
    low, high = value_range(y, True)
    shapes = [canvas.rule(MUTED, y=floor, label="floor")] if floor > low / 300 else []
    title = "Error at the end" if measure == "end" else "Largest error"
    across = canvas.axis(
        "Evaluations of the rates" if by_work else "Step, h", value_range(x, True), log=True
    )
    return canvas.figure(
        traces,
        across,
        canvas.axis(title, (floor / 3 if shapes else low / 5, high), log=True),
        shapes=shapes,
    )


def _guide(stretch: Array, order: int) -> Trace:
    """A line of the slope that theory predicts, a little below the measured one."""
    h = np.array([stretch[0].min(), np.sqrt(stretch[0].min() * stretch[0].max()), stretch[0].max()])
    error = stretch[1, stretch[0].argmin()] / 5 * (h / h[0]) ** order
    words_beside = {
        "mode": "lines+text",
        "text": ["", f"slope {order}", ""],
        "textposition": "bottom right",
        "textfont": {"size": 11, "color": MUTED},
    }
    return canvas.line((h, error), MUTED, width=1, dash="dash") | words_beside


def stability(
    regions: Mapping[str, Sequence[Array]], z: Array, tips: Sequence[str], box: Array
) -> Figure:
    traces = []
    for method, lines in regions.items():
        color, is_closed = (
            stroke(method),
            bool(FIXED_STEP[method].amplification(np.array(-1e6 + 0j)) > 1.1),
        )
        if isinstance(FIXED_STEP[method], Verlet):  # its region is a segment, which has no outline
            traces.append(canvas.line(([0, 0], [-2, 2]), color, TITLES[method], width=4))
        elif is_closed:
            traces.append(
                canvas.line(
                    canvas.stitched(lines),
                    color,
                    TITLES[method],
                    fill="toself",
                    fillcolor=f"{color}/0.1",
                )
            )
        else:
            side = (
                "outside"
                if FIXED_STEP[method].amplification(np.array(1e6 + 0j)) < 1
                else "to the left"
            )
            traces.append(
                canvas.line(
                    canvas.stitched(lines), color, f"{TITLES[method]} (stable {side})", dash="dash"
                )
            )
    traces.append(
        canvas.markers(
            (z.real, z.imag),
            canvas.dot(INK, 10, symbol="x"),
            "h·λ",
            cliponaxis=True,
            **canvas.hover_texts(tips),
        )
    )
    return canvas.figure(
        traces,
        canvas.axis("Real part of h·λ", box[0]),
        canvas.axis("Imaginary part", box[1], scaleanchor="x"),
    )
