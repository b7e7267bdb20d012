"""The analyses that can be laid over a two-species portrait. Each gives traces and words."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import cycle

import numpy as np

from dashboard import typeset, words
from dashboard.figures import canvas
from dashboard.figures.canvas import Trace
from dashboard.html import EMPTY, Html, remark, table, tag
from dashboard.page import Progress
from dashboard.scenario import Scenario
from models import Model, conserved_quantity
from models.analysis.basins import Basins, Fate, Judge
from models.analysis.conserved import contours
from models.analysis.curves import arrow_places
from models.analysis.cycles import Cycle, find_cycles
from models.analysis.landscape import Landscape
from models.analysis.manifolds import find_manifolds
from models.budget import SECOND, Budget
from models.values import Array

_QUICK, _PATIENT = 0.12 * SECOND, 0.55 * SECOND  # for each layer: at first, and in later stages
_GRIDS = (36, 108, 324)  # for basins, by stage; the last is redone only near edges


@dataclass(frozen=True)
class Layer:
    traces: Sequence[Trace] = ()
    sentence: str = ""
    doubt: str = ""
    details: Html = EMPTY
    progress: Progress | None = None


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


def manifolds(scenario: Scenario, land: Landscape, stage: int) -> Layer:
    # A manifold may leave the window and come back, or come from a saddle outside it.
    around = land.box + 2 * np.diff(land.box) * [-1, 1]
    bounds = np.where(
        (land.box[:, :1] >= 0) & ~np.array(land.field.signed)[:, None], around.clip(0), around
    )
    found = find_manifolds(land, bounds, Budget(_PATIENT if stage else _QUICK))
    inward, outward = (
        [m.points[::-1] for m in found if m.stable],
        [m.points for m in found if not m.stable],
    )
    traces = _with_arrows(inward, land.box, "--inward", "Stable manifold", dashed=False, width=2.5)
    traces += _with_arrows(
        outward, land.box, "--outward", "Unstable manifold", dashed=True, width=2
    )
    if found.doubt and not stage:
        return Layer(traces, progress=Progress(0.3, "Following the manifolds"))
    return Layer(
        traces,
        "" if found else "There is no saddle in or near this window, so no manifold.",
        found.doubt,
    )


def cycles(scenario: Scenario, land: Landscape, stage: int) -> Layer:
    model = scenario.model
    found = find_cycles(land, model.species, 2 * (_PATIENT if stage else _QUICK))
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
    if found.doubt and not stage:
        return Layer(traces, progress=Progress(0.3, "Looking for limit cycles"))
    if not found:
        has_center = any(each.kind == "center" for each in land.equilibria)
        why = ": the closed orbits round a center neither attract nor repel" if has_center else ""
        return Layer(sentence=f"No limit cycle was found{why}.", doubt=found.doubt)
    periods = [
        f"{'a stable' if each.stable else 'an unstable'} limit cycle of period {words.number(each.period)}"
        for each in found[:4]
    ]
    return Layer(
        traces, f"There is {words.listing(periods)}.", found.doubt, _cycle_table(model, found)
    )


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


@lru_cache(maxsize=8)
def _basins(land: Landscape, species: tuple[str, ...], stage: int) -> tuple[Judge, Array, Basins]:
    """Starts are the cells' centers, so that no row lies on an axis and has a fate of its own."""
    count = _GRIDS[stage]
    columns, rows = (
        low + (high - low) * (np.arange(count) + 0.5) / count for low, high in land.box
    )
    grid, work = np.array(np.meshgrid(columns, rows)), _PATIENT if stage else _QUICK
    if stage == len(_GRIDS) - 1:
        judge, coarse, _ = _basins(land, species, stage - 1)
        codes = judge.refined(coarse, grid, Budget(work))
    else:
        judge = Judge(land, species, 2 * work)
        codes = judge.codes(grid, Budget(work))
    return judge, codes, judge.tally(codes, columns, rows)


def basins(scenario: Scenario, land: Landscape, stage: int) -> Layer:
    model, stage = scenario.model, min(stage, len(_GRIDS) - 1)
    found = _basins(land, model.species, stage)[2]
    fates = found.fates[:250]
    names = [
        f"{fate_name(model, fate)}: {words.percent(fate.share, 2 if stage < 2 else 3)}"
        for fate in fates
    ]
    traces = canvas.patchwork(
        found.columns, found.rows, found.labels.clip(max=249), _fills(model, fates), names
    )
    if stage < len(_GRIDS) - 1:
        return Layer(traces, progress=Progress((stage + 1) / len(_GRIDS), "Refining the basins"))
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


def conserved(scenario: Scenario, land: Landscape, stage: int) -> Layer:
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
