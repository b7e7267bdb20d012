"""The sentences and tables of the solver comparison."""

import math
from collections.abc import Mapping, Sequence

from dashboard import controls, words
from dashboard.html import Content, Html, join, remark, table, tag
from dashboard.parts.comparison import Comparison, Study
from dashboard.scenario import Scenario
from models.analysis.convergence import Order, Rung
from models.analysis.linear_stability import Verdict
from models.analysis.trials import Bench, Measure, Trial
from models.integrate.methods import FIXED_STEP, TITLES

_WORKED_STEPS = 3


def value(trial: Trial, measure: Measure, digits: int = 6) -> str:
    found, show = (
        trial.value(measure),
        words.percent if measure in ("relative", "drift") else words.number,
    )
    if math.isinf(found):
        return "diverged" if trial.has_diverged else "undefined"
    if math.isnan(found):
        return "unfinished" if trial.run.outcome == "budget" else "unknown"
    if found <= trial.floor(measure):
        return f"below {show(found, 1)}"
    return show(found, int(min(digits, 1 + math.log10(found / trial.floor(measure)))))


def about_reference(bench: Bench) -> tuple[str, str]:
    """What the reference is, and any warning about it."""
    reference, until = bench.reference, bench.reference.holds_until
    floor = words.number(float(reference.floor(until)), 1)
    if reference.closed_form:
        return f"The reference is the model's exact solution, good to rounding ({floor}).", ""
    text = f"The reference is a tight numerical solution, whose own error is about {floor}."
    if until >= bench.t_end:
        return text, ""
    causes = {
        "completed": "tiny errors grow too large, as in chaos",
        "budget": "there is no budget to compute it",
    }
    cause = causes.get(reference.run.outcome, "the solution itself ends")
    return (
        text,
        (
            f"The reference holds only until t = {words.number(until, 3)}; after that {cause}. No"
            " error is claimed beyond it."
        ),
    )


def ranking(trials: Sequence[Trial]) -> str:
    def phrase(trial: Trial) -> str:
        amount = value(trial, "relative", 2)
        return (
            f"{TITLES[trial.method]}"
            f" {amount if amount == 'diverged' else 'is ' + amount if amount.startswith('un') else amount}"
        )

    return (
        "Largest error, as a share of the peak:"
        f" {words.listing([phrase(each) for each in trials])}."
        if trials
        else "Choose a method above."
    )


def spread(trials: Mapping[str, Sequence[Trial]], measure: Measure, subject: str) -> str:
    known = [
        each for group in trials.values() for each in group if math.isfinite(each.value(measure))
    ]
    if not known:
        return "No run could be measured."
    least, most = (
        f"{value(each, measure, 2)} ({TITLES[each.method]}, {words.number(each.setting)})"
        for each in (extreme(known, key=lambda each: each.value(measure)) for extreme in (min, max))
    )
    return (
        f"{subject} come to {least}."
        if len(known) == 1
        else f"{subject} run from {least} to {most}."
    )


def error_table(comparison: Comparison) -> Html:
    bench = comparison.bench
    end = f"t = {words.number(bench.t_end)}"
    headers = [
        "Method",
        "Step or tolerance",
        f"Error at {end}",
        "Largest error",
        *(["Final drift"] if bench.quantity else []),
        "Evaluations",
        f"State at {end}",
    ]
    rows = [
        [
            TITLES[method] if k == 0 else tag("span.again", TITLES[method]),
            words.number(trial.setting, 6),
            value(trial, "end"),
            value(trial, "largest", 7),
            *(
                [
                    words.percent(trial.drift[-1], 6)
                    if abs(trial.drift[-1]) > trial.floor("drift")
                    else "–"
                ]
                if bench.quantity
                else []
            ),
            f"{trial.run.evaluations:,}",
            (
                words.point(trial.run.final, 10 if len(trial.run.final) < 3 else 5)
                if trial.run.outcome == "completed" and not trial.has_diverged
                else "–"
            ),
        ]
        for method, group in comparison.trials.items()
        for k, trial in enumerate(group)
    ]
    return (
        join(
            table("Errors", headers, rows),
            remark("Errors are Euclidean distances from the reference."),
        )
        if rows
        else Html()
    )


def about_orders(orders: Mapping[str, Order | None]) -> str:
    found = [f"{TITLES[name]} {order.value:.2f}" for name, order in orders.items() if order]
    missing = [TITLES[name] for name, order in orders.items() if not order]
    text = (
        f"Observed order, from the marked straight stretch: {words.listing(found)}. "
        if found
        else ""
    )
    return text + (
        f"No straight stretch was reached for {words.listing(missing)}, so no order is given."
        if missing
        else ""
    )


def cheapest(found: Mapping[str, Study], goal: float) -> str:
    passing = {name: rung for name, study in found.items() if (rung := study.coarsest["relative"])}
    if not passing:
        return "Lower and farther left is better."
    best = min(passing, key=lambda name: passing[name].evaluations)
    return (
        f"Lower and farther left is better. For an error under {words.number(goal)}%,"
        f" {TITLES[best]} is cheapest."
    )


def goal_table(scenario: Scenario, comparison: Comparison, found: Mapping[str, Study]) -> Html:
    def answer(method: str, measure: Measure) -> list[Content]:
        if method not in found:
            return ["…", "…"]
        rung: Rung | None = found[method].coarsest[measure]
        rungs, kind = found[method].rungs, "" if method in FIXED_STEP else "rtol "
        if rung is None:
            return [
                f"none down to {kind}{words.number(rungs[-1].setting, 2)}" if rungs else "unknown",
                "–",
            ]
        return [
            f"{kind}{words.number(rung.setting)}{' or more' * (rung is rungs[0])}",
            f"{rung.evaluations:,}",
        ]

    measures: dict[Measure, str] = (
        {"relative": "error", "drift": "drift"}
        if comparison.bench.quantity
        else {"relative": "error"}
    )
    headers = [
        "Method",
        *(
            text
            for name in measures.values()
            for text in (f"Largest step, by {name}", "Evaluations")
        ),
    ]
    rows = [
        [TITLES[method], *(cell for measure in measures for cell in answer(method, measure))]
        for method in comparison.trials
    ]
    return join(
        controls.labeled_box("goal", scenario.goal, "Keep it under", "%", "short"),
        table("Largest steps", headers, rows),
        remark("The error counts at every moment, as a share of each species' peak."),
    )


def explain(method: str, step: float, verdicts: Sequence[Verdict]) -> str:
    """Why a method misbehaves near the equilibrium where it does worst; empty if it does not."""
    worst = max(verdicts, key=lambda each: each.growth, default=None)
    if worst is None:
        return ""
    kind, name = worst.equilibrium.kind, TITLES[method]
    place = (
        f"the {kind if ' ' in kind or kind == 'center' else kind + ' equilibrium'} at"
        f" {words.point(worst.equilibrium.point, 3)}"
    )
    change = words.percent(abs(worst.growth - 1), 2)
    if kind == "center":
        trend = "widens" if worst.growth > 1 else "shrinks"
        return (
            f"{name} {trend} orbits round {place} by {change} a step."
            if abs(worst.growth - 1) > 1e-7
            else ""
        )
    if worst.growth <= 1:
        return ""
    return (
        f"{name} cannot settle on {place}: h·λ = {words.complex_number(worst.z, 3)} is outside its "
        f"region, so a disturbance grows {change} a step, into a false cycle or a blow-up. "
        f"It needs a step below {words.number(worst.safe_below, 3)}."
    )


def worked_steps(trial: Trial, choice: Html) -> Html:
    method, model = FIXED_STEP[trial.method], trial.bench.model
    ends = min(
        [
            len(trial.t) - 1,
            *(
                int((trial.t < each.t).sum()) - 1
                for each in trial.run.incidents
                if each.kind == "extinction"
            ),
        ]
    )
    rows: list[list[Content]] = []
    for n in range(min(_WORKED_STEPS, ends)):
        t, later, old, new = trial.t[n], trial.t[n + 1], trial.states[:, n], trial.states[:, n + 1]
        for k, stage in enumerate(method.worked(trial.bench.field, t, later - t, old, new)):
            rates = words.point(stage.rates, 8).replace("undefined", "–")
            name = f"Step {n + 1}"
            rows.append(
                [
                    tag("span.again", name) if k else name,
                    words.as_symbol(stage.name),
                    words.number(stage.t, 8),
                    words.point(stage.state, 8),
                    rates,
                ]
            )
        rows.append(
            [
                tag("span.again", f"Step {n + 1}"),
                tag("b", "result"),
                words.number(later, 8),
                tag("b", words.point(new, 8)),
                "",
            ]
        )
    names = ", ".join(map(words.as_symbol, model.species))
    return join(
        choice,
        remark(f"With h = {words.number(trial.setting, 8)}: {method.rule}."),
        table("The first steps", ["Step", "Stage", "t", names, "Rates there"], rows),
    )
