"""Sentences and tables that say what a result shows."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from dashboard import controls, guide, words
from dashboard.html import Content, Html, join, remark, table, tag
from models import Model
from models.analysis.equilibria import Equilibrium
from models.analysis.summary import Summary
from models.integrate.simulate import Trajectory
from models.values import Array

_MOST_ROWS = 24


def behavior(model: Model, trajectory: Trajectory, summary: Summary) -> str:
    lost = [
        (
            f"The {words.noun(model, event.species)} {_die(model, event.species)} out at t ="
            f" {words.number(event.t)}."
            if model.about.quantity(event.species).meaning
            else (
                f"{words.as_symbol(event.species)} reaches zero at t = {words.number(event.t)} and"
                " stays there."
            )
        )
        for event in trajectory.events
        if event.kind == "extinction"
    ]
    if len(lost) == len(model.species):
        return " ".join(lost)
    return " ".join([*lost, _course(model, trajectory, summary)])


def _die(model: Model, name: str) -> str:
    is_single = any(word in words.noun(model, name) for word in ("population", "stock", "species"))
    return "dies" if is_single else "die"


def _course(model: Model, trajectory: Trajectory, summary: Summary) -> str:
    n, final = len(model.species), trajectory.states[:, -1]
    kind = "variable" if model.equations.signed else "population"
    subject, s = (f"The {kind}", "s") if n == 1 else (f"The {kind}s", "")
    lag = ""
    if summary.lag:
        prey, predator = (words.noun(model, model.species[i]) for i in summary.lag[:2])
        verb = "peak" if model.about.quantity(model.species[summary.lag[1]]).meaning else "peaks"
        lag = f"; {predator} {verb} {words.duration(model, summary.lag[2], 2)} after {prey}"
    if summary.period:
        subject = f"Both {kind}s" if n == 2 and (summary.high > summary.low).all() else subject
        verb = f"settle{s} into a cycle that repeats" if summary.transient else f"cycle{s}"
        return f"{subject} {verb} every {words.duration(model, summary.period)}{lag}."
    if summary.spacing:
        trend = "shrinking" if summary.behavior == "damped" else "growing"
        return (
            f"{subject} oscillate{s} about every {words.duration(model, summary.spacing, 3)}, in"
            f" {trend} swings{lag}."
        )
    if summary.behavior == "irregular":
        return (
            f"{subject} rise{s} and fall{s} without repeating in this span, so no period can be"
            " given."
        )
    values = words.listing(
        [words.assignment(name, x) for name, x in zip(model.species, final, strict=True)]
    )
    if summary.behavior == "changing":
        return f"At t = {words.number(trajectory.t[-1])} the run ends with {values}" + (
            ", still changing." if trajectory.outcome == "completed" else "."
        )
    return (
        f"{subject} {'stay' if summary.behavior == 'still' else 'level'}{s}"
        f" {'at' if summary.behavior == 'still' else 'off near'} {values}."
    )


def other_starts(model: Model, others: Sequence[Trajectory]) -> str:
    if not others:
        return ""
    lost = sum(any(event.kind == "extinction" for event in each.events) for each in others)
    text = (
        f"The bold {'curve is' if len(model.species) == 1 else 'curves are'} the main start; thin"
        f" ones are the {words.count(len(others), 'added start')}"
    )
    return text + (f", of which {lost} end{'s' * (lost == 1)} in an extinction." if lost else ".")


def species_name(model: Model, i: int) -> Html:
    return join(controls.swatch(i), words.title(model, model.species[i]))


def statistics(model: Model, trajectory: Trajectory, summary: Summary) -> Html:
    # Fewer digits where a cycle is still being approached, or the run may be chaotic.
    sure = 3 if summary.behavior == "irregular" else 7
    digits = 5 if summary.transient else sure
    lost = {
        event.species: words.number(event.t, 7)
        for event in trajectory.events
        if event.kind == "extinction"
    }
    rows = [
        [
            species_name(model, i),
            *(
                words.number(_denoised(values[i], summary, i), digits)
                for values in (summary.low, summary.high, summary.mean)
            ),
            words.number(trajectory.states[i, -1], sure),
            *([lost.get(name, "–")] if lost else []),
        ]
        for i, name in enumerate(model.species)
    ]
    headers = [
        "Species",
        "Lowest",
        "Highest",
        "Mean",
        f"At t = {words.number(trajectory.t[-1], 7)}",
        *(["Dies out at"] if lost else []),
    ]
    facts = [("Period", words.duration(model, summary.period, digits))] if summary.period else []
    facts += (
        [("Time between peaks", words.duration(model, summary.spacing, 4))]
        if summary.spacing
        else []
    )
    facts += [("Predator lag", words.duration(model, summary.lag[2], 4))] if summary.lag else []
    scope = "one period" if summary.period else "the whole run"
    return join(
        figures(facts),
        table("Range and mean of each species", headers, rows),
        remark(f"Lowest, highest and mean are over {scope}."),
    )


def _denoised(value: float, summary: Summary, i: int) -> float:
    """The mean of a swing about zero is zero, not the solver's error."""
    return (
        0.0
        if summary.low[i] < 0 < summary.high[i] and abs(value) < 1e-8 * summary.high[i]
        else value
    )


def figures(facts: Sequence[tuple[str, Content]]) -> Html:
    """A row of headline numbers."""
    return (
        tag("dl.facts", (tag("div", tag("dt", name), tag("dd", value)) for name, value in facts))
        if facts
        else Html()
    )


def prose(text: str) -> Html:
    """A sentence in a table, which unlike a number may wrap."""
    return tag("span.prose", text)


def census(found: Sequence[Equilibrium]) -> str:
    if not found:
        return "There is no equilibrium in this window."
    if len(found) <= 3:
        parts = [
            f"{_a(_kind(each))}{' through' if each.dimension else ' at'} {words.point(each.point)}"
            for each in found
        ]
    else:
        tally = Counter(_kind(each) for each in found)
        parts = [_a(kind) if n == 1 else f"{n} {_plural(kind)}" for kind, n in tally.items()]
    return f"This window holds {words.listing(parts)}."


def _kind(each: Equilibrium) -> str:
    if each.dimension:
        return f"{'line' if each.dimension == 1 else 'surface'} of equilibria"
    return (
        each.kind
        if each.kind.endswith(("node", "spiral", "saddle", "center"))
        else f"{each.kind} equilibrium"
    )


def _plural(kind: str) -> str:
    return (
        kind.replace(" of", "s of")
        if " of" in kind
        else kind.replace("equilibrium", "equilibria")
        if "um" in kind
        else kind + "s"
    )


def _a(noun: str) -> str:
    return f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}"


def equilibrium_table(model: Model, found: Sequence[Equilibrium]) -> Html:
    if not found:
        return remark("There are none in this window.")
    listed = (
        sorted(found, key=lambda each: not each.stable)[:_MOST_ROWS]
        if len(found) > _MOST_ROWS
        else found
    )
    state = ", ".join(map(words.as_symbol, model.species))
    headers = ["Kind", f"({state})" if len(model.species) > 1 else state, "Jacobian", "Eigenvalues"]
    rows = [
        [_kind_cell(each), _state_cell(each), _matrix(each.jacobian), _eigenvalues(each)]
        for each in listed
    ]
    if len(model.species) == 2:
        headers.append("Eigenvectors")
        rows = [[*row, _eigenvectors(each)] for row, each in zip(rows, listed, strict=True)]
    meanings = [
        tag("div", tag("dt", kind.capitalize()), tag("dd", guide.KINDS[kind]))
        for kind in dict.fromkeys(each.kind for each in listed)
    ]
    rest = f"{len(found) - len(listed):,} more are not listed." if len(listed) < len(found) else ""
    return join(table("Equilibria", headers, rows), remark(rest), tag("dl.glossary", meanings))


def _kind_cell(each: Equilibrium) -> Html:
    name = _kind(each) if each.dimension else each.kind
    mark = tag(
        f"span.mark.{'filled' if each.stable else each.kind.replace(' ', '-')}", aria_hidden="true"
    )
    return join(
        mark, name.capitalize(), None if each.biological else tag("small", "not biological")
    )


def _state_cell(each: Equilibrium) -> Html:
    if each.line is not None and not np.array_equal(each.line[0], each.line[-1]):
        return join(
            words.point(each.line[0]),
            tag("small", f"to {words.point(each.line[-1])}"),
            tag("small", f"Jacobian at {words.point(each.point)}"),
        )
    return tag("span.state", words.point(each.point, 7))


def _matrix(matrix: Array) -> Html:
    cells = (
        tag("span", (tag("span", words.number(value)) for value in row)) for row in matrix.tolist()
    )
    grid = tag("span.matrix", cells)
    return (
        grid
        if len(matrix) <= 4
        else tag("details", tag("summary", f"{len(matrix)} × {len(matrix)}"), grid)
    )


def _eigenvalues(each: Equilibrium) -> Html:
    values = [complex(value) for value in each.eigenvalues if not value.imag < 0]
    return join(tag("span.line", words.complex_number(value, both=True)) for value in values)


def _eigenvectors(each: Equilibrium) -> Html:
    if each.eigenvalues.imag.any() or not np.isfinite(each.eigenvalues).all():
        return join("–")
    lines = []
    for value, (dx, dy) in zip(each.eigenvalues, each.eigenvectors.real.T, strict=True):
        role = ", unstable manifold" if value > 0 else ", stable manifold"
        slope = f"slope {words.number(dy / dx, 7)}" if dx else "vertical"
        lines.append(
            tag(
                "span.line",
                f"{words.point((dx, dy), 3)}: {slope}{role if each.kind == 'saddle' else ''}",
            )
        )
    return join(lines)
