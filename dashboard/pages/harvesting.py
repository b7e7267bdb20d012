"""`/harvesting`: how much can be taken, what it does to the other species, and at what risk."""

import math
from dataclasses import replace
from functools import partial

from dashboard import controls, link, words
from dashboard.exports import scripts, tables
from dashboard.figures import harvest as figures
from dashboard.html import Content, Html, join, remark, sentences, tag, warnings
from dashboard.page import Page, View, card, group, readout
from dashboard.parts import captions, harvest_cases, harvest_risk
from dashboard.scenario import LAYERS, Scenario
from dashboard.work import Work
from models import Model
from models.analysis.yields import SafeHarvest, Yield, find_safe_level
from models.budget import SECOND
from models.field import Field
from models.harvest import POLICIES, SHAPES, Harvest


def view(scenario: Scenario, work: Work) -> View:
    plan = scenario.harvest
    best = harvest_cases.best_yield(scenario, work)
    known, safe = best or harvest_cases.UNKNOWN, None
    reach = harvest_cases.reach_of(plan, known)
    if not best or not math.isnan(best.value):
        search = partial(find_safe_level, plan, known, 1.2 * SECOND)
        safe = work.later(
            "Finding the safe level", (plan.model, scenario.origin), search, ready=bool(best)
        )
    cases = harvest_cases.view(scenario, known)
    risk = harvest_risk.view(scenario, known, reach, work)
    title = plan.model.about.quantity(plan.level).meaning
    shown, has_curves = max(reach, 1.1 * scenario.level), known.curves or not best
    return View(
        figures={
            **cases.figures,
            "yield": (
                figures.yield_curve(
                    known, title, scenario.level, shown, safe.level if safe else None
                )
                if has_curves
                else None
            ),
            "stocks": (
                figures.populations(plan.model, known, title, scenario.level, shown)
                if has_curves
                else None
            ),
            **risk.figures,
        },
        html={
            "policy": _settings(scenario, reach),
            **cases.html,
            "limits": _limits(scenario, best, safe),
            "yield-caption": sentences(
                _about_curve(best) if best else "Working it out…", "Click to set the level."
            ),
            "stocks-caption": sentences(
                _about_stocks(plan, best, reach) if best else "Working it out…"
            ),
            **risk.html,
        },
    )


def _about_curve(best: Yield) -> str:
    if 0 < best.level < math.inf:
        return (
            f"The largest stable catch is {words.number(best.value)}, at level"
            f" {words.number(best.level)}."
        )
    return (
        "The stable catch has no largest value."
        if best.value
        else "No part of the curve is stable."
    )


def _about_stocks(plan: Harvest, best: Yield, reach: float) -> str:
    end = (
        f"up to level {words.number(best.last_level)}"
        if best.last_level < reach
        else "at every level shown"
    )
    is_seasonal = not Field.of(plan.model, [plan.level]).autonomous
    return (
        f"All species have a steady state {end}." + " Values are means over a season." * is_seasonal
    )


def _settings(scenario: Scenario, reach: float) -> Html:
    model, plan = scenario.base, scenario.harvest
    policies = controls.choices(
        ((name, policy.title) for name, policy in POLICIES.items()), scenario.policy
    )
    targets = controls.toggles(
        "targets", [(name, words.title(model, name)) for name in model.species], scenario.harvested
    )
    label = f"{plan.model.about.quantity(plan.level).meaning}, {words.as_symbol(plan.level)}"
    return join(
        controls.select("harvest", "Policy", policies, "level compare"),
        (
            tag("div.chips", targets, role="group", aria_label="Species to harvest")
            if len(model.species) > 1
            else None
        ),
        controls.slider("level", scenario.level, (0, reach), label),
        (
            controls.labeled_box(key, value, SHAPES[key].meaning, kind="short")
            for key, value in scenario.shape(scenario.policy).items()
        ),
    )


def _limits(scenario: Scenario, best: Yield | None, safe: SafeHarvest | None) -> Html:
    if best is None or math.isnan(best.value):
        return warnings(best.doubt) if best else remark("Working out the maximum yield…")
    model = scenario.base
    facts: list[tuple[str, Content]] = [
        (
            "Maximum sustainable yield",
            (
                "no upper bound"
                if best.value == math.inf
                else words.number(best.value, 7)
                if best.value
                else "none"
            ),
        )
    ]
    if 0 < best.level < math.inf:
        facts.append(_best_level(best))
    facts += [("With populations", words.point(best.state.values(), 5))] if best.state else []
    facts.append(("Safe from your start", _safe_range(safe) if safe else "…"))
    others = [
        tag("a", name, href=link.address(page, _with_basins(scenario)))
        for page, name in (
            ("phase", "its phase plane and basins"),
            ("solvers", "its solver errors"),
        )
    ]
    return join(
        captions.figures(facts),
        sentences(_what_limits(model, best), _about_safety(model, best, safe) if safe else ""),
        warnings(best.doubt),
        remark("This harvest comes on top of any that the model's own equations take."),
        (
            remark(
                "The harvested model carries over to the other pages: see ",
                others[0],
                " or ",
                others[1],
            )
            if scenario.level
            else None
        ),
    )


def _best_level(best: Yield) -> tuple[str, Content]:
    level = words.number(best.level, 7)
    if best.limit == "species lost":  # the level itself is not one to use
        return "As the level nears", level
    use = controls.button(
        "Use", {"level": f"{best.level:.9g}"}, aria_label="Use the level of the maximum yield"
    )
    return "At level", [level, " ", use]


def _safe_range(safe: SafeHarvest) -> str:
    if not math.isfinite(safe.level):
        return "any level" if safe.level > 0 else "unknown"
    return f"below {_safe_level(safe)}"


def _safe_level(safe: SafeHarvest) -> str:
    return words.number(safe.level, 6 if safe.is_sharp else 3)


def _with_basins(scenario: Scenario) -> Scenario:
    return replace(
        scenario, layers=tuple(name for name in LAYERS if name in (*scenario.layers, "basins"))
    )


def _what_limits(model: Model, best: Yield) -> str:
    if best.limit == "none" and best.value:
        return (
            "The steady catch grows without limit as the harvest does, because nothing in this"
            " model holds it back."
        )
    if not best.curves:
        return "No catch is steady: at no level is there a steady state with every species present."
    if best.limit == "none":
        return (
            "No harvest is sustainable as a steady catch: at every level above zero, the state with"
            " all species present is unstable."
        )
    return {
        "fold": (
            "The limit is a fold: the stable and the unstable state meet there, and at any higher"
            " level the stock collapses."
        ),
        "hopf": (
            "The limit is oscillation: there the steady state loses its stability, and the"
            " populations begin to swing."
        ),
        "species lost": (
            f"The limit is the loss of the {words.noun(model, best.species or '')}: the catch is"
            " largest just as that species disappears."
        ),
        "peak": (
            "The limit is the curve's peak: harvesting harder leaves a smaller stock, and lands"
            " less."
        ),
    }[best.limit]


def _about_safety(model: Model, best: Yield, safe: SafeHarvest) -> str:
    if math.isnan(safe.level):
        return "The runs from your start take too many steps to tell what is safe."
    if safe.level == 0:
        return "From your start a species is lost at any level."
    lasting = (
        ""
        if safe.is_sharp
        else f" (Safe means that no species is lost in {words.duration(model, safe.horizon, 2)}.)"
    )
    if best.limit != "none" and safe.level < 0.99 * best.level:
        return (
            "From your start, though, a species is lost at any level above"
            f" {_safe_level(safe)}.{lasting}"
        )
    return lasting.strip()


PAGE = Page(
    name="harvesting",
    path="/harvesting",
    title="Harvesting",
    layout=group(
        "page",
        readout("policy", "Harvest", "settings"),
        group(
            "row short",
            card("cases", "Harvests side by side", "lead wide"),
            card("means", "Orbits and their means"),
        ),
        readout("limits", "How much can be taken?"),
        group("row", card("yield", "Yield curve"), card("stocks", "Populations against the level")),
        readout("table", "The cases in numbers"),
        readout("noise", "In a fluctuating environment", "controls"),
        group("row", card("fan", "Many futures"), card("risk", "Risk of collapse")),
        group("row", card("rivals", "Effort or quota?")),
    ),
    view=view,
    tables={"Cases": tables.harvests, "Yield curve": tables.yield_curve, "Risk": tables.risk},
    script=scripts.harvesting,
)
