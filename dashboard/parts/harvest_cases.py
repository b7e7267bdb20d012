"""Harvests side by side: each case's run, and the figures and table that compare them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from dashboard import controls, runs, words
from dashboard.figures import harvest as figures
from dashboard.html import Html, join, remark, sentences, table, tag, warnings
from dashboard.page import View
from dashboard.parts import phase_space
from dashboard.parts.cautions import caution
from dashboard.scenario import Scenario
from dashboard.work import Work
from models import InputError
from models.analysis.steady_catch import usual_level
from models.analysis.summary import Summary, summarize
from models.analysis.window import round_up
from models.analysis.yields import Yield, find_yield
from models.budget import SECOND, Budget
from models.field import Field
from models.harvest import Harvest, total_catch
from models.integrate.run import Run
from models.integrate.simulate import trajectory
from models.language.printing import exact

UNKNOWN = Yield(math.nan, math.nan, None, "none")


@dataclass(frozen=True, eq=False)
class Case:
    scenario: Scenario
    name: str
    shade: int
    run: Run
    summary: Summary


def best_yield(scenario: Scenario, work: Work, may_wait: bool = False) -> Yield | None:
    """Its value is NaN, with the reason as its doubt, for a model that can have none."""
    plan = scenario.harvest

    def compute() -> Yield:
        try:
            return find_yield(plan, Budget(0.9 * SECOND))
        except InputError as error:
            return replace(UNKNOWN, doubt=str(error))

    is_quick = Field.of(plan.model, [plan.level]).autonomous  # a season takes far longer
    return (work.now if is_quick and not may_wait else work.later)(
        "Finding the maximum yield", plan.model, compute
    )


def reach_of(plan: Harvest, best: Yield) -> float:
    """How far along the levels to look: past where anything of interest happens."""
    usual = usual_level(plan)
    last = best.last_level if best.last_level < 30 * usual else 0.0
    level = best.level if best.level < 30 * usual else 0.0
    return round_up(max(1.15 * min(last, 3 * level or last), 1.3 * level) or 2 * usual)


def _listed(scenario: Scenario, best: Yield) -> tuple[str, ...]:
    """The user's cases, or levels spread over those at which all species can persist."""
    top = min(best.last_level or math.inf, reach_of(scenario.harvest, best))
    return scenario.cases or tuple(
        exact(float(f"{share * top:.1g}")) for share in (0, 0.1, 0.45, 0.8)
    )


def cases_of(scenario: Scenario, best: Yield) -> list[Case]:
    """Those listed, and the user's own level."""
    texts = _listed(scenario, best)
    parts = [text.rpartition(":") for text in texts]
    listed = [(policy or scenario.policy, float(level)) for policy, _, level in parts]
    choices = dict.fromkeys([*listed, (scenario.policy, scenario.level)])
    is_mixed, found = len({policy for policy, _ in choices}) > 1, []
    for policy, level in sorted(choices, key=lambda choice: choice[1]):
        case = replace(scenario, policy=policy, level=level, starts=())
        case = replace(case, method="auto") if runs.objection(case) else case
        name = f"{policy.capitalize() if is_mixed else 'Level'} {words.number(level, 6)}"
        run = runs.one_of_several(case, len(choices))
        shade = figures.case_shade(
            listed.index((policy, level)) if (policy, level) in listed else None
        )
        found.append(Case(case, name, shade, run, summarize(Field.of(case.model), run)))
    return found


def view(scenario: Scenario, best: Yield) -> View:
    cases, model, axes = cases_of(scenario, best), scenario.base, scenario.shown()
    courses = {case.name: trajectory(case.scenario.model, case.run) for case in cases}
    yours = next(
        case.name
        for case in cases
        if (case.scenario.policy, case.scenario.level) == (scenario.policy, scenario.level)
    )
    shades, orbits = [case.shade for case in cases], None
    if len(axes) == 2:
        solved = [case.run for case in cases]
        box = phase_space.window(
            replace(scenario, starts=()), solved, np.empty((len(model.species), 0))
        )[list(axes)]
        means = np.array([case.summary.mean[list(axes)] for case in cases]).T
        orbits = figures.case_orbits(
            model, axes, box, phase_space.orbits(solved, axes, box), shades, means
        )
    notes = [
        [f"{case.name}: ", note]
        for case in cases
        if (note := caution(case.scenario, courses[case.name]))
    ]
    return View(
        figures={
            "cases": figures.side_by_side(
                model, scenario.t_end, courses, shades, scenario.focused, yours
            ),
            "means": orbits,
        },
        html={
            "cases-tools": join(
                controls.labeled_box(
                    "compare",
                    ", ".join(_listed(scenario, best)).replace(":", " "),
                    "Compare",
                    kind="list",
                    placeholder="automatic",
                    title="Levels, each perhaps after a policy: 0, 0.1, quota 0.5",
                ),
                controls.species_choice(model, scenario.focused),
            ),
            "cases-caption": join(sentences(_about_losses(cases)), warnings(*notes[:2])),
            "means-caption": sentences(_about_means(cases)),
            "table": _table(cases),
        },
    )


def _about_losses(cases: list[Case]) -> str:
    losses = [
        f"{case.name.lower()} (t = {words.number(lost)})"
        for case in cases
        if (lost := _collapse(case)) is not None
    ]
    return (
        f"A species dies out at {words.listing(losses)}."
        if losses
        else "No species reaches zero within this span. The bold curve is your level."
    )


def _collapse(case: Case) -> float | None:
    return next((each.t for each in case.run.incidents if each.kind == "extinction"), None)


def _about_means(cases: list[Case]) -> str:
    lasting = [case for case in cases if _collapse(case) is None]
    if len(lasting) < 2:
        return "Each dot is the mean of its orbit."
    first, last, model = lasting[0], lasting[-1], cases[0].scenario.base
    changes = [
        (
            f"{'raises' if new > old else 'lowers'} the mean of {words.noun(model, name)} from"
            f" {words.number(old, 3)} to {words.number(new, 3)}"
            if abs(new - old) > 1e-3 * abs(old)
            else f"leaves the mean of {words.noun(model, name)} at {words.number(old, 3)}"
        )
        for name, old, new in list(
            zip(model.species, first.summary.mean, last.summary.mean, strict=True)
        )[:3]
    ]
    return f"Going from {first.name.lower()} to {last.name.lower()} {words.listing(changes)}."


def _table(cases: list[Case]) -> Html:
    model = cases[0].scenario.base
    names = [words.noun(model, name) for name in model.species]
    headers = [
        "Case",
        *(f"Mean {name}" for name in names),
        *(f"Least {name}" for name in names),
        "Period",
        "Mean catch",
        "Total catch",
        "Collapse at",
    ]
    rows = []
    for case in cases:
        summary, end, lost = case.summary, case.run.path.end, _collapse(case)
        catch = [
            total_catch(case.scenario.harvest, case.scenario.level, case.run, begin)
            for begin in (end - (summary.period or end), 0.0)
        ]
        digits = 3 if summary.behavior == "irregular" else 5 if summary.transient else 7
        lowest = case.run.path(case.run.path.times(2)).min(axis=1).clip(max=summary.low)
        rows.append(
            [
                join(tag(f"span.swatch.c{case.shade}", aria_hidden="true"), case.name),
                *(
                    words.number(value, digits)
                    for value in (*summary.mean, *np.where(summary.low == 0, 0.0, lowest))
                ),
                words.number(summary.period, digits) if summary.period else "–",
                words.number(catch[0] / (summary.period or end or 1.0), digits),
                words.number(catch[1], digits),
                "–" if lost is None else words.number(lost, 7),
            ]
        )
    return join(
        table("Harvests compared", headers, rows),
        remark("Means are over one period where there is one, else over the whole run."),
    )
