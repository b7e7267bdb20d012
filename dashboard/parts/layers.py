"""The analyses that can be laid over a two-species portrait. Each gives traces and words."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import TypeVar

import numpy as np

from dashboard import words
from dashboard.figures import canvas
from dashboard.figures.canvas import Trace
from dashboard.html import EMPTY, Html, remark, table, tag
from dashboard.parts import typeset
from dashboard.scenario import Scenario
from dashboard.work import Work
from models import Model, conserved_quantity
from models.analysis.basins import Basins, Fate, Judge
from models.analysis.conserved import contours
from models.analysis.curves import arrow_places
from models.analysis.cycles import Cycle, find_cycles
from models.analysis.grids import centers
from models.analysis.landscape import Landscape
from models.analysis.manifolds import find_manifolds
from models.budget import SECOND, Budget
from models.values import Array, Findings

T = TypeVar("T")

_QUICK, _PATIENT = 0.12 * SECOND, 0.55 * SECOND  # for each layer: at first, and in later stages
_GRIDS = (36, 108, 324)  # for basins; the last is redone only near edges


@dataclass(frozen=True)
class Layer:
    traces: Sequence[Trace] = ()
    sentence: str = ""
    doubt: str = ""
    details: Html = EMPTY


def _with_arrows(
    lines: Sequence[Array], box: Array, stroke: str, name: str, *, dashed: bool, width: float
) -> list[Trace]:
    """`lines` have shape (points, 2) and run forward in time."""
    if not lines:
        return []
    places = [arrow_places(line.T, box, 2) for line in lines]
    tails, tips = (
        np.vstack([line[at + k] for line, at in zip(lines, places, strict=True)]).T for k in (0, 1)
    )
    curve = canvas.line(
        canvas.stitched(lines),
        stroke,
        name,
        width=width,
        dash="dash" if dashed else "solid",
        box=box,
    )
    return [curve, canvas.arrowheads(tails, tips, stroke, 10 + 1.5 * width)]


def _patiently(
    work: Work, task: str, about: object, search: Callable[[float], Findings[T]]
) -> tuple[Findings[T], str]:
    """A quick search, or a longer one once that is done; and a doubt that will not go away."""
    found = work.now(f"{task}, quickly", about, lambda: search(_QUICK))
    longer = work.later(task, about, lambda: search(_PATIENT)) if found.doubt else found
    return (found, "") if longer is None else (longer, longer.doubt)


def manifolds(scenario: Scenario, land: Landscape, work: Work) -> Layer:
    # A manifold may leave the window and come back, or come from a saddle outside it.
    around = land.box + 2 * np.diff(land.box) * [-1, 1]
    bounds = np.where(
        (land.box[:, :1] >= 0) & ~np.array(land.field.signed)[:, None], around.clip(0), around
    )
    found, doubt = _patiently(
        work,
        "Following the manifolds",
        (scenario.model, land.box),
        lambda amount: find_manifolds(land, bounds, Budget(amount)),
    )
    inward, outward = (
        [m.points[::-1] for m in found if m.stable],
        [m.points for m in found if not m.stable],
    )
    traces = _with_arrows(inward, land.box, "--inward", "Stable manifold", dashed=False, width=2.5)
    traces += _with_arrows(
        outward, land.box, "--outward", "Unstable manifold", dashed=True, width=2
    )
    return Layer(
        traces, "" if found else "There is no saddle in or near this window, so no manifold.", doubt
    )


def cycles(scenario: Scenario, land: Landscape, work: Work) -> Layer:
    model = scenario.model
    found, doubt = _patiently(
        work,
        "Looking for limit cycles",
        (model, land.box),
        lambda amount: find_cycles(land, model.species, 2 * amount),
    )
    traces = []
    for stable in (True, False):
        orbits = [each.orbit for each in found if each.stable == stable]
        traces += _with_arrows(
            orbits,
            land.box,
            "--accent",
            f"{'Stable' if stable else 'Unstable'} cycle",
            dashed=not stable,
            width=3.5,
        )
    if found.doubt and not doubt:
        return Layer(traces)
    if not found:
        has_center = any(each.kind == "center" for each in land.equilibria)
        why = ": the closed orbits round a center neither attract nor repel" if has_center else ""
        return Layer(sentence=f"No limit cycle was found{why}.", doubt=doubt)
    periods = [
        f"{'a stable' if each.stable else 'an unstable'} limit cycle of period {words.number(each.period)}"
        for each in found[:4]
    ]
    return Layer(traces, f"There is {words.listing(periods)}.", doubt, _cycle_table(model, found))


def _cycle_table(model: Model, found: Sequence[Cycle]) -> Html:
    headers = [
        "Limit cycle",
        "Period",
        *(f"{words.title(model, name)}, range" for name in model.species),
        "Floquet multiplier",
    ]
    rows = [
        [
            "Stable" if each.stable else "Unstable",
            words.number(each.period, 7),
            *(
                f"{words.number(low, 6)} to {words.number(high, 6)}"
                for low, high in each.ranges.values()
            ),
            words.number(each.multiplier, 5)
            if 1e-300 < each.multiplier < 1e300
            else "below 1e-300"
            if each.stable
            else "above 1e300",
        ]
        for each in found
    ]
    return table("Limit cycles", headers, rows)


def basin_map(land: Landscape, model: Model, count: int, coarse: Basins | None = None) -> Basins:
    """Starts are the cells' centers, so that no row lies on an axis and has a fate of its own."""
    columns, rows = (centers(bounds, count) for bounds in land.box)
    grid, amount = np.array(np.meshgrid(columns, rows)), _QUICK if count == _GRIDS[0] else _PATIENT
    judge = Judge(land, model.species, 2 * amount)
    codes = (
        judge.refined(coarse, grid, Budget(amount)) if coarse else judge.codes(grid, Budget(amount))
    )
    return judge.tally(codes, columns, rows)


def basins(scenario: Scenario, land: Landscape, work: Work) -> Layer:
    model, task = scenario.model, "Refining the basins"
    rough = work.now("Basins", (model, land.box), lambda: basin_map(land, model, _GRIDS[0]))
    middle = work.later(task, (model, land.box, 1), lambda: basin_map(land, model, _GRIDS[1]))
    fine = work.later(
        task,
        (model, land.box, 2),
        lambda: basin_map(land, model, _GRIDS[2], middle),
        ready=bool(middle),
    )
    found = fine or middle or rough
    fates = found.fates[:250]
    names = [
        f"{fate_name(model, fate)}: {words.percent(fate.share, 3 if fine else 2)}" for fate in fates
    ]
    traces = canvas.patchwork(
        found.columns, found.rows, found.labels.clip(max=249), _fills(model, fates), names
    )
    if not fine:
        return Layer(traces)
    has_doubt = any(fate.kind == "undetermined" for fate in fates)
    rows = [
        [fate_name(model, fate, 7), words.percent(fate.share)]
        for fate in sorted(fates, key=lambda fate: -fate.share)[:24]
    ]
    return Layer(
        traces,
        "Every start in this window has the same fate."
        if len(fates) == 1 and not has_doubt
        else "",
        "Gray starts had not settled within the work allowed; their fate is unknown."
        if has_doubt
        else "",
        table("Fates", ["Fate", "Share of the window"], rows),
    )


def _fills(model: Model, fates: Sequence[Fate]) -> list[str]:
    """Colors go by kind and place, not by share, so that they hold still while a slider moves."""
    palettes = {
        "loss": cycle([1, 0, 9, 11]),
        "cycle": cycle([3, 8]),
        "equilibrium": cycle([2, 5, 6]),
        "unbounded": cycle([4]),
        "undetermined": cycle([10]),
    }
    kinds = ["loss" if fate.species or _absent(model, fate) else fate.kind for fate in fates]
    return [f"{canvas.shade(next(palettes[kind]))}/0.26" for kind in kinds]


def _absent(model: Model, fate: Fate) -> list[str]:
    state = fate.state if fate.kind == "equilibrium" and fate.state else {}
    return [
        words.noun(model, name)
        for name, x in state.items()
        if x == 0 and name not in model.equations.signed
    ]


def fate_name(model: Model, fate: Fate, digits: int = 3) -> str:
    if fate.species:
        return f"Extinction of {words.noun(model, fate.species)}"
    if fate.cycle:
        return f"To the cycle of period {words.number(fate.cycle.period, digits)}"
    if fate.equilibrium is None:
        return fate.kind.capitalize()
    if fate.equilibrium.dimension:
        return "To rest, among many equilibria"
    place = words.point(fate.equilibrium.point, digits)
    if fate.kind == "cycle":
        return f"Closed orbits round {place}"
    gone = _absent(model, fate)
    return f"To {place}" + (f", without {words.listing(gone, 'or')}" if gone else "")


def conserved(scenario: Scenario, land: Landscape, work: Work) -> Layer:
    quantity = conserved_quantity(scenario.model)
    if quantity is None:
        return Layer(
            sentence="These equations do not separate, so no conserved quantity is derived."
        )
    value = float(quantity(np.array(scenario.all_starts[0])))
    note = remark(f"Constant along every orbit: {words.number(value, 7)} on the main one.")
    details = tag("div.beside", typeset.conserved(scenario.model, quantity), note)
    return Layer([contour_trace(scenario.model, land.box)], details=details)


def contour_trace(model: Model, box: Array) -> Trace:
    quantity = conserved_quantity(model)
    lines = [line for _, found in contours(quantity, box) for line in found] if quantity else []
    return canvas.line(
        canvas.stitched(lines),
        "--accent/0.45",
        "Conserved quantity" if lines else "",
        width=1.1,
        box=box,
    )


# From the bottom up. Those before the cycles go under the orbits.
ANALYSES = {"basins": basins, "conserved": conserved, "manifolds": manifolds, "cycles": cycles}
