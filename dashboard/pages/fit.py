"""`/fit`: a table of counts over the live model, and the values that fit it best."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from dashboard import captions, controls, datasets, link, runs, words
from dashboard.figures import fits
from dashboard.html import Content, Html, join, remark, sentences, table, tag, warnings
from dashboard.page import Page, View, card, group, readout
from dashboard.scenario import Scenario
from dashboard.work import Work
from models import InputError
from models.budget import SECOND, Budget
from models.fitting.fit import Candidate, Fit, attempt, conclude, is_confirmed, polish
from models.fitting.matching import match_columns
from models.fitting.problem import Problem, observations, pose, usual_free
from models.integrate.simulate import trajectory
from models.values import Array

_SEARCHES = 5
_PREVIEW_ROWS = 6


def data_of(scenario: Scenario) -> tuple[Mapping[str, Array], dict[str, str]]:
    """The table, and its column for "t" and each species."""
    data = datasets.unpack(scenario.table) if scenario.table else datasets.hare_and_lynx()
    chosen = {
        name: column
        for name, column in scenario.columns.items()
        if column in data or (not column and name != "t")
    }
    return data, match_columns(scenario.original, data) | chosen


def free_of(scenario: Scenario) -> tuple[str, ...]:
    return usual_free(scenario.base) if scenario.free is None else scenario.free


def view(scenario: Scenario, work: Work) -> View:
    html = {"data": _source(scenario), "estimates": Html(), "preview": Html()}
    try:
        data, columns = data_of(scenario)
        html |= {
            "data": join(_source(scenario), _settings(scenario, data, columns)),
            "preview": _preview(scenario, data),
        }
        observed = {name: column for name, column in columns.items() if column and name != "t"}
        if not observed:
            raise InputError("Choose a column for at least one species.")
        origin, t, counts = observations(scenario.model, data, columns["t"], observed)
    except InputError as error:
        return View(
            {"overlay": None, "residuals": None},
            html | {"data": join(html["data"], warnings(str(error)))},
        )
    scenario = replace(scenario, t_end=float(t[-1]), method="auto", step=None, starts=())
    try:
        problem = pose(
            scenario.model, data, columns["t"], observed, free_of(scenario), scenario.fit_logs
        )
        found, status = _fit(scenario, problem, work), ""
    except InputError as error:
        found, status = None, str(error)
    fitted = (
        replace(
            scenario,
            base=scenario.base.replace(
                **{
                    name: _values(found)[name]
                    for name in (*scenario.base.parameters, *scenario.base.start)
                }
            ),
        )
        if found
        else None
    )
    best = runs.main_run(fitted) if fitted else None
    misses = -problem.misses(best.path(t), counts) if best else counts * np.nan
    live = trajectory(scenario.model, runs.main_run(scenario))
    return View(
        figures={
            "overlay": fits.overlay(
                scenario.model,
                columns,
                origin,
                t,
                counts,
                live,
                trajectory(scenario.model, best) if best else None,
                scenario.log,
            ),
            "residuals": fits.residuals(columns["t"], origin, t, misses, scenario.fit_logs),
        },
        html=html
        | {
            "overlay-tools": join(
                controls.toggle("log", "Log scale", scenario.log), _use(fitted) if fitted else None
            ),
            "overlay-caption": join(
                sentences(
                    _verdict(found, misses, scenario.fit_logs)
                    if found
                    else ""
                    if status
                    else "Fitting…"
                ),
                warnings(status, *(found.warnings if found and not work.progress else ())),
            ),
            "residuals-caption": remark("A good model leaves no pattern here."),
            "estimates": _estimates(scenario, found) if found else Html(),
        },
    )


def _values(found: Fit) -> dict[str, float]:
    return {**found.model.parameters, **found.model.start}


def _fit(scenario: Scenario, problem: Problem, work: Work) -> Fit | None:
    """Searches ignore where the sliders of the fitted values stand, so a drag does not restart them."""
    usual = {**scenario.original.parameters, **scenario.original.start}
    blind = replace(
        problem, model=problem.model.replace(**{name: usual[name] for name in problem.free})
    )
    about = (
        hashlib.sha256(problem.t.tobytes() + problem.data.tobytes()).hexdigest(),
        scenario.origin,
        problem.free,
        problem.log,
    )
    found: list[Candidate] = []
    for seed in range(_SEARCHES):
        if not is_confirmed(problem, found):
            piece = work.later(
                "Fitting",
                (about, blind.model, seed),
                partial(attempt, blind, seed, 1.5 * SECOND),
                ready=len(found) == seed,
            )
            found += [piece] if piece else []
    own = work.later(
        "Fitting from your values",
        (about, problem.model),
        lambda: polish(problem, problem.values, Budget(0.4 * SECOND)),
    )
    found += [own] if own else []
    return (
        conclude(problem, found)
        if any(each.sse < np.inf for each in found) or not work.progress
        else None
    )


def _source(scenario: Scenario) -> Html:
    paste = tag(
        "textarea",
        id="paste",
        rows=5,
        data_paste="table",
        aria_label="A table to read",
        placeholder="Year, Hare, Lynx\n1900, 30, 4",
    )
    return join(
        tag("span.remark", "Your own table" if scenario.table else "Hare and lynx, 1900–1920"),
        controls.file_picker("Open a table…", "table", ".csv,.tsv,.txt,.dat,.xlsx"),
        controls.button(
            "Use hare and lynx", {"table": None, "column.*": None}, hidden=not scenario.table
        ),
        controls.folded("paste", "Paste a table", paste),
        controls.problem_slot("table"),
    )


def _settings(scenario: Scenario, data: Mapping[str, Array], columns: Mapping[str, str]) -> Html:
    model, names = scenario.base, [(name, name) for name in data]
    mapping = [controls.select("column.t", "Time", controls.choices(names, columns["t"]))]
    mapping += [
        controls.select(
            f"column.{name}",
            words.title(model, name),
            controls.choices([*names, ("", "not observed")], columns[name]),
        )
        for name in model.species
    ]
    unknowns = [(name, _label(scenario, name)) for name in (*model.parameters, *model.species)]
    chips = tag(
        "div.chips",
        controls.toggles("fit", unknowns, free_of(scenario)),
        role="group",
        aria_label="Values to fit",
    )
    return tag(
        "div.line-of",
        mapping,
        tag("span.remark", "Fit"),
        chips,
        controls.toggle("fit.log", "On logarithms", scenario.fit_logs),
    )


def _label(scenario: Scenario, name: str) -> str:
    return words.as_symbol(name) + "(0)" * (name in scenario.base.start)


def _use(fitted: Scenario) -> Html:
    keys = dict(link.run_keys(fitted))
    return join(
        controls.button("Set sliders to the fit", keys),
        tag("a.button", "Explore the fitted model", href=link.address("", fitted)),
    )


def _verdict(found: Fit, misses: Array, log: bool) -> str:
    typical = float(np.sqrt(np.nanmean(misses**2))) if np.isfinite(misses).any() else np.nan
    by = (
        f"a factor of {words.number(np.exp(min(typical, 500)), 3)}"
        if log
        else words.number(typical, 3)
    )
    return f"The best fit misses a typical point by {by}; its sum of squares is {words.number(found.sse, 6)}."


def _estimates(scenario: Scenario, found: Fit) -> Html:
    values = _values(found)
    rows: list[list[Content]] = [
        [
            _label(scenario, name),
            scenario.base.about.quantity(name).meaning,
            words.number(values[name], 6),
            f"{words.number(low, 4)} to {words.number(high, 4)}"
            if high < np.inf
            else "not determined",
        ]
        for name, (low, high) in found.intervals.items()
    ]
    held = [
        words.assignment(_label(scenario, name), value, 6)
        for name, value in values.items()
        if name not in found.intervals
    ]
    return join(
        captions.figures([("Sum of squares", words.number(found.sse, 6))]),
        table("Fitted values", ["Value", "Meaning", "Estimate", "95% interval"], rows),
        remark(
            f"Held: {words.listing(held)}." if held else "",
            "Time counts from the first row. Intervals assume independent errors of equal size.",
        ),
    )


def _preview(scenario: Scenario, data: Mapping[str, Array]) -> Html:
    names, count = list(data)[:12], len(next(iter(data.values())))
    rows = [
        [
            words.number(data[name][k], 8).replace(",", "").replace("undefined", "–")
            for name in names
        ]
        for k in range(min(count, _PREVIEW_ROWS))
    ]
    note = "It is read on the server and not stored there." if scenario.table else datasets.CREDIT
    return join(table("The first rows", names, rows), remark(f"{words.count(count, 'row')}.", note))


PAGE = Page(
    name="fit",
    path="/fit",
    title="Fit to data",
    layout=group(
        "page",
        readout("data", "Data", "settings"),
        group(
            "row medium",
            card("overlay", "Data and model", "lead wide"),
            card("residuals", "Residuals"),
        ),
        group(
            "row",
            readout("estimates", "Fitted values", "wide"),
            readout("preview", "The table, as it was read"),
        ),
    ),
    view=view,
    shows_data=True,
)
