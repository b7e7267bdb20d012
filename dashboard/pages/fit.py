"""`/fit`: a table of counts over the live model, and the values that fit it best."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from dashboard import controls, datasets, link, runs, words
from dashboard.exports import scripts, tables
from dashboard.figures import fits
from dashboard.html import Content, Html, join, remark, sentences, table, tag, warnings
from dashboard.page import Page, View, card, group, readout
from dashboard.parts import captions, fitting
from dashboard.scenario import Scenario
from dashboard.work import Work
from models import InputError
from models.fitting.fit import Fit
from models.fitting.problem import observations, pose
from models.integrate.simulate import trajectory
from models.values import Array

_PREVIEW_ROWS = 6


def view(scenario: Scenario, work: Work) -> View:
    html = {"data": _source(scenario), "estimates": Html(), "preview": Html()}
    try:
        data, columns = fitting.data_of(scenario)
        html |= {
            "data": join(html["data"], _settings(scenario, data, columns)),
            "preview": _preview(scenario, data),
        }
        origin, t, counts = observations(
            scenario.model, data, columns["t"], fitting.observed(columns)
        )
    except InputError as error:
        return View(
            {"overlay": None, "residuals": None},
            html | {"data": join(html["data"], warnings(str(error)))},
        )
    model, best, misses, tools = scenario.model, None, counts * np.nan, Html()
    try:
        problem = pose(
            model,
            data,
            columns["t"],
            fitting.observed(columns),
            fitting.free_of(scenario),
            scenario.fit_logs,
        )
        found, caption = fitting.best_fit(scenario, problem, work), sentences("Fitting…")
    except InputError as error:
        found, caption = None, warnings(str(error))
    if found:
        fitted = fitting.fitted_scenario(scenario, problem, found)
        run = runs.main_run(fitted)
        best, misses, tools = (
            trajectory(model, run),
            -problem.misses(run.path(t), counts),
            _use(fitted),
        )
        caption = join(
            sentences(_verdict(found, misses, scenario.fit_logs)),
            warnings(*(() if work.progress else found.warnings)),
        )
    live = trajectory(model, runs.main_run(replace(scenario, t_end=float(t[-1]), method="auto")))
    html |= {
        "overlay-tools": join(controls.toggle("log", "Log scale", scenario.log), tools),
        "overlay-caption": caption,
        "residuals-caption": sentences(_about_misses(origin + t, misses)),
        "estimates": _estimates(scenario, found) if found else Html(),
    }
    figures = {
        "overlay": fits.overlay(model, columns, origin, t, counts, live, best, scenario.log),
        "residuals": fits.residuals(columns["t"], origin, t, misses, scenario.fit_logs),
    }
    return View(figures, html, _in_a_line(scenario, found) if found else "")


def _in_a_line(scenario: Scenario, found: Fit) -> str:
    values = found.model.parameters | found.model.start
    named = (words.assignment(_label(scenario, name), values[name], 6) for name in found.intervals)
    return f"Best fit: {', '.join(named)};   sum of squares {words.number(found.sse, 6)}"


def _about_misses(times: Array, misses: Array) -> str:
    if not np.isfinite(misses).any():
        return "There is no fit yet."
    species, k = np.unravel_index(np.nanargmax(np.abs(misses)), misses.shape)
    return f"The largest miss is {words.number(misses[species, k], 3)}, at {times[k]:.7g}."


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
        tag("span.remark", "Fit"),
        controls.toggles("fit", unknowns, fitting.free_of(scenario)),
        role="group",
        aria_label="Values to fit",
    )
    return tag(
        "div.line-of",
        mapping,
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
    values = found.model.parameters | found.model.start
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
    tables={"Data and fit": tables.fitted},
    script=scripts.fit,
)
