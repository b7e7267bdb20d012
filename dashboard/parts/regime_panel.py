"""The bifurcation page's slower parts: the map of regimes, and the route to chaos."""

from functools import partial

import numpy as np

from dashboard import words
from dashboard.figures import canvas, diagrams
from dashboard.figures.diagrams import Sweep
from dashboard.html import join, remark, sentences, warnings
from dashboard.page import View
from dashboard.work import Work
from models import Model
from models.analysis import orbit_diagram
from models.analysis.bifurcation_curves import bifurcation_curves
from models.analysis.bifurcations import varying
from models.analysis.grids import along, centers, refine
from models.analysis.orbit_diagram import Leg
from models.analysis.regimes import Regime, Surveyor
from models.budget import SECOND, Budget
from models.values import Array

_GRIDS = (24, 48, 96)  # cells a side; each after the first is redone only near edges
_COARSE_GRIDS = (18, 36)  # for more species, whose runs are longer
_LANES, _LEGS = 240, 6


def regimes(across: Sweep, up: Sweep, work: Work) -> View:
    model = across.family.replace(**{up.name: 1.0})
    names, ranges = (across.name, up.name), np.array([across.bounds, up.bounds])
    about, found, coarse = (model, names, ranges), None, None
    curves = work.later(
        "Following bifurcation curves",
        about,
        lambda: bifurcation_curves(model, names, ranges, Budget(SECOND)),
    )
    for k, count in enumerate(
        _GRIDS if len(model.species) <= 2 else _COARSE_GRIDS[: 1 + (len(model.species) == 3)]
    ):
        grid = np.array(
            np.meshgrid(*(centers(each.bounds, count, each.is_log) for each in (across, up)))
        )
        coarse = work.later(
            "Mapping the regimes",
            (about, count),
            partial(_survey, model, names, ranges, grid, coarse),
            ready=not k or coarse is not None,
        )
        found = found if coarse is None else (grid, coarse)
    cells, caption = [], "Mapping the regimes…"
    if found:
        kinds, labels, counts = np.unique(found[1], return_inverse=True, return_counts=True)
        titles = [regime_name(model, Regime(int(kind))) for kind in kinds]
        cells = canvas.patchwork(
            found[0][0, 0],
            found[0][1, :, 0],
            labels.reshape(found[1].shape),
            _fills(kinds.tolist()),
            titles,
        )
        here = [
            np.abs(ticks - each.value).argmin()
            for ticks, each in ((found[0][1, :, 0], up), (found[0][0, 0], across))
        ]
        is_inside = all(each.bounds[0] <= each.value <= each.bounds[1] for each in (across, up))
        caption = f"The commonest regime here is {titles[counts.argmax()].lower()}."
        caption += (
            " Around your values it is"
            f" {regime_name(model, Regime(int(found[1][here[0], here[1]]))).lower()}." * is_inside
        )
    note = remark(
        "Click to set both parameters. Cycles are found by running a few starts, so narrow bands of"
        " them can be missed."
    )
    return View(
        {"map": diagrams.regime_map(across, up, cells, curves or ())},
        {"map-caption": join(sentences(caption), warnings(curves.doubt if curves else ""), note)},
    )


def _survey(
    model: Model, names: tuple[str, str], ranges: Array, grid: Array, coarse: Array | None
) -> Array:
    label = partial(Surveyor(model, names, ranges), budget=Budget(1.4 * SECOND))
    return label(grid) if coarse is None else refine(coarse, grid, label)


def regime_name(model: Model, regime: Regime) -> str:
    is_pair = len(model.species) == 2 and "predator" in " ".join(
        words.noun(model, name) for name in model.species
    )
    names = {
        Regime.STEADY: "stable coexistence" if len(model.species) > 1 else "a stable population",
        Regime.SECOND_STEADY: "another steady state",
        Regime.CYCLES: "cycles" if len(model.species) == 2 else "cycles (perhaps chaotic)",
        Regime.LOSS: "predator lost" if is_pair else "a species lost",
        Regime.SECOND_LOSS: "another lost",
        Regime.COLLAPSE: "collapse",
        Regime.UNBOUNDED: "unbounded growth",
    }
    parts = [name for flag, name in names.items() if flag in regime]
    return (
        f"Bistability: {words.listing(parts, 'or')}"
        if len(parts) > 1
        else (parts or ["undetermined"])[0].capitalize()
    )


def _fills(kinds: list[int]) -> list[str]:
    single = {
        0: 10,
        Regime.STEADY: 2,
        Regime.CYCLES: 3,
        Regime.LOSS: 5,
        Regime.COLLAPSE: 1,
        Regime.UNBOUNDED: 9,
    }
    mixed = [kind for kind in kinds if kind not in single]
    return [
        f"{canvas.shade(single[kind] if kind in single else (4, 0, 11, 7, 8, 6)[mixed.index(kind) % 6])}/0.38"
        for kind in kinds
    ]


def chaos(sweep: Sweep, species: int, work: Work) -> View:
    model = sweep.family
    values = along(sweep.bounds, np.linspace(0, 1, _LANES), sweep.is_log)
    field, indices = varying(model, sweep.name)
    field, start = field.varied(indices, [values]), np.array(list(model.start.values()))
    legs: list[Leg] = []
    for k in range(_LEGS):
        run = (
            partial(orbit_diagram.next_leg, field, legs[-1])
            if legs
            else partial(orbit_diagram.first_leg, field, start, _LANES)
        )
        leg = work.later(
            "Following long runs",
            (model, sweep.name, sweep.bounds, k),
            partial(run, Budget(SECOND)),
            ready=len(legs) == k,
        )
        legs += [leg] if leg else []
    settled = legs[2:] or legs[1:]
    lanes, peaks = (
        orbit_diagram.maxima(settled, species) if settled else (np.empty(0, int), np.empty(0))
    )
    exponents, margins = (
        orbit_diagram.exponents(settled) if settled else (values * np.nan, values * 0)
    )
    chaotic = values[exponents > margins]
    verdict = "No value shows chaos: the exponent is never clearly above zero."
    if len(chaotic):
        verdict = (
            "The exponent is clearly positive, which means chaos, at values from"
            f" {words.number(chaotic[0], 3)} to {words.number(chaotic[-1], 3)}."
        )
    return View(
        {
            "peaks": diagrams.orbit_diagram(sweep, values[lanes], peaks, species),
            "lyapunov": diagrams.lyapunov(sweep, values, exponents, margins),
        },
        {
            "peaks-caption": remark(
                "Every local maximum, once the run from your start has settled. A few dots are a"
                " cycle; a smear is chaos."
            ),
            "lyapunov-caption": sentences(
                verdict if len(legs) == _LEGS else "Following long runs…"
            ),
        },
    )
