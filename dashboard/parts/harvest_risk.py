"""The harvesting page's part on risk: fan charts, and the chance of collapse against the level."""

from dataclasses import replace
from functools import partial

import numpy as np

from dashboard import controls, words
from dashboard.figures import harvest as figures
from dashboard.html import Html, join, remark, sentences, warnings
from dashboard.page import View
from dashboard.parts.harvest_cases import best_yield, reach_of
from dashboard.scenario import Scenario
from dashboard.work import Work
from models import ensemble
from models.analysis.risk import Risk, collapse_risk
from models.analysis.window import default_span
from models.analysis.yields import Yield
from models.field import Field
from models.harvest import Harvest
from models.integrate.noise import Ensemble, steps_needed

_LEVELS, _PATHS, _PIECES = 25, 250, 4
_FAN_PATHS = 400


def noise_of(scenario: Scenario) -> float:
    """Unless set: enough to scatter a population by about half over the model's usual span."""
    return (
        float(f"{0.45 / default_span(scenario.original) ** 0.5:.1g}")
        if scenario.noise is None
        else scenario.noise
    )


def _within_budget(scenario: Scenario, reach: float) -> tuple[Scenario, int]:
    """The steps to take. Longer ones would give wrong risks, so if need be the horizon is cut."""
    field = Field.of(scenario.harvest.at(reach / 50))
    needed = steps_needed(field, np.array(scenario.all_starts[0]), scenario.t_end)
    affordable = max(200, 50_000 // (field.cost + 20 * field.n))
    if needed > 1.5 * affordable:
        scenario = replace(scenario, t_end=float(f"{scenario.t_end * affordable / needed:.1g}"))
    return scenario, min(needed, affordable)


def own_risk(scenario: Scenario, reach: float, work: Work) -> Risk | None:
    scenario, steps = _within_budget(scenario, reach)
    return _risk(scenario, scenario.harvest, reach, steps, work, _PIECES)


def view(scenario: Scenario, best: Yield, reach: float, work: Work) -> View:
    plan, title = (
        scenario.harvest,
        scenario.harvest.model.about.quantity(scenario.harvest.level).meaning,
    )
    whole_span, (scenario, steps) = scenario.t_end, _within_budget(scenario, reach)
    sigma, seed = noise_of(scenario), int(scenario.seed)
    about = (scenario.t_end, steps, sigma, seed)
    paths = work.later(
        "Running noisy paths",
        (scenario.model, about),
        lambda: ensemble(scenario.model, scenario.t_end, sigma, _FAN_PATHS, steps, seed),
    )
    own = _risk(scenario, plan, reach, steps, work, _PIECES)
    rivals = {
        name: own if name == scenario.policy else _rival(scenario, name, steps, work)
        for name in ("effort", "quota")
    }
    found = {name.capitalize(): risk for name, risk in rivals.items() if risk}
    coarse = (
        f"The noisy runs cover only {words.duration(scenario.model, scenario.t_end)}: the whole"
        " span would take too many steps." * (scenario.t_end < whole_span)
    )
    waiting = (
        ensemble(scenario.model, scenario.t_end, sigma, 30, steps, seed) if paths is None else paths
    )
    return View(
        figures={
            "fan": figures.fan(scenario.model, waiting, scenario.focused),
            "risk": figures.risk_curve(
                own, title, scenario.level, reach, scenario.risk, best.level
            ),
            "rivals": figures.risk_by_catch(found),
        },
        html={
            "noise": _settings(scenario, sigma),
            "fan-caption": join(
                sentences(_about_fan(scenario, waiting)),
                remark(
                    "Each population gets its own noise: dx = f(x) dt + σ x dW, in Itô's sense."
                ),
            ),
            "risk-caption": join(
                sentences(_about_level(scenario.level, own), _about_risk(scenario, own, best)),
                warnings(coarse),
            ),
            "rivals-caption": sentences(_about_rivals(found, scenario.risk)),
        },
    )


def _risk(
    scenario: Scenario, plan: Harvest, reach: float, steps: int, work: Work, pieces: int
) -> Risk | None:
    settings = (scenario.t_end, steps, noise_of(scenario), scenario.floor / 100, _PATHS)
    estimate = partial(collapse_risk, plan, np.linspace(0, reach, _LEVELS), *settings)
    seeds = [(int(scenario.seed), k) for k in range(pieces)]
    parts = [
        work.later(
            "Estimating the risk", (plan.model, reach, settings, seed), partial(estimate, seed)
        )
        for seed in seeds
    ]
    return Risk.pooled(done) if (done := [part for part in parts if part]) else None


def _rival(scenario: Scenario, policy: str, steps: int, work: Work) -> Risk | None:
    other = replace(scenario, policy=policy)
    best = best_yield(other, work, may_wait=True)
    return (
        _risk(scenario, other.harvest, reach_of(other.harvest, best), steps, work, 2)
        if best
        else None
    )


def _settings(scenario: Scenario, sigma: float) -> Html:
    usual = noise_of(replace(scenario, noise=None))
    return join(
        controls.slider("noise", sigma, (0, 5 * usual), "Noise, σ"),
        controls.labeled_box(
            "collapse", scenario.floor, "Collapse is below", "% of the start", "short"
        ),
        controls.labeled_box("risk", scenario.risk, "Accepted risk", "%", "short"),
        controls.labeled_box("seed", scenario.seed, "Seed", kind="short"),
    )


def _about_fan(scenario: Scenario, paths: Ensemble) -> str:
    final = np.nan_to_num(paths.states[-1, scenario.focused], nan=1e300, posinf=1e300)
    low, high = (words.number(value, 2) for value in np.percentile(final, [5, 95]))
    return f"Of {len(final)} runs at your level, nine in ten end between {low} and {high}."


def _about_level(level: float, risk: Risk | None) -> str:
    if risk is None or not 0 < level <= risk.levels[-1]:
        return ""
    if (chance := risk.at(level)) is None:
        return "At your level the risk changes too steeply to give a figure."
    return f"At your level the risk is about {100 * chance:.0f}%."


def _about_risk(scenario: Scenario, risk: Risk | None, best: Yield) -> str:
    if risk is None:
        return "Working out the risk…"
    accepted, horizon = (
        f"{words.number(scenario.risk)}%",
        words.duration(scenario.model, scenario.t_end),
    )
    level = risk.largest_level(scenario.risk / 100)
    if level is None:
        return (
            f"Even with no harvest, {words.percent(risk.probability[0], 2)} of {risk.paths:,} runs"
            f" collapse within {horizon}."
        )
    if level == np.inf:
        return (
            f"The risk within {horizon} is still under {accepted} at the highest level shown"
            f" ({risk.paths:,} runs)."
        )
    ends = risk.level_range(scenario.risk / 100)
    digits = 2 if ends[1] - ends[0] > 0.05 * level else 3
    value, least, most = (words.number(each, digits) for each in (level, *ends))
    text = (
        f"The highest level with a risk under {accepted} within {horizon} is {value}"
        f" ({f'{least} to {most}, ' * (least != most)}from {risk.paths:,} runs)."
    )
    if risk.probability[0] > scenario.risk / 100:
        text += f" With no harvest the risk is {words.percent(risk.probability[0], 2)}."
    if best.level > 0 and (chance := risk.at(best.level)) is not None:
        text += f" At the maximum yield it is about {100 * chance:.0f}%."
    return text


def _about_rivals(risks: dict[str, Risk], accepted: float) -> str:
    if len(risks) < 2:
        return "Comparing effort with a quota…"
    catches = {
        name: risk.catch[risk.probability <= accepted / 100].max(initial=0.0)
        for name, risk in risks.items()
    }
    if not any(catches.values()):
        return f"Neither lands anything at a risk under {words.number(accepted)}%."
    effort, quota = (
        f"lands up to about {words.number(catch, 2)} per unit time" if catch else "never qualifies"
        for catch in catches.values()
    )
    return (
        f"At a risk under {words.number(accepted)}%, effort {effort}, and a quota {quota}."
        " Each dot is a level; each curve begins at no harvest."
    )
