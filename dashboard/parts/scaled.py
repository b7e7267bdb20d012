"""A model's dimensionless form: equations, scales, and values in both units."""

from collections.abc import Sequence

from dashboard import controls, words
from dashboard.html import Content, Html, join, math, remark, table, tag
from dashboard.parts import typeset
from dashboard.scenario import Scenario
from models import InputError, scaled_form
from models.analysis.equilibria import Equilibrium
from models.integrate.run import Run
from models.language.grammar import formula
from models.language.printing import as_mathml

_TIME = "tau"


def scaled_readout(scenario: Scenario, run: Run, found: Sequence[Equilibrium]) -> Html:
    model, scaling = scenario.model, scenario.model.about.scaling
    try:
        scaled = scaled_form(model)
    except InputError as error:
        return remark(str(error))
    if scaled is None or scaling is None:
        return Html()

    def defined(text: str, value: float) -> Content:
        return [math(as_mathml(formula(text))), f" = {words.number(value, 7)}"]

    def both(value: float, name: str) -> Html:
        return join(
            words.number(value, 7),
            tag("small", f"scaled {words.number(value / scaled.units[name], 7)}"),
        )

    renamed = dict(zip(("t", *model.species), (_TIME, *scaled.model.species), strict=True))
    scales: list[Content] = [
        [
            controls.symbol(new),
            " is ",
            controls.symbol(old),
            " in units of ",
            defined(scaling.units[old], scaled.units[old]),
        ]
        for old, new in renamed.items()
    ]
    scales += [
        [controls.symbol(name), " = ", defined(text, scaled.model.parameters[name])]
        for name, text in scaling.parameters.items()
    ]
    moments = [
        ("Start", both(0, "t"), run.start),
        ("End", both(run.path.end, "t"), run.final.tolist()),
    ]
    moments += [(f"Equilibrium: {each.kind}", Html("–"), each.point.tolist()) for each in found[:6]]
    rows = [[name, time, *map(both, state, model.species)] for name, time, state in moments]
    headers = [
        "Value",
        words.time_title(model),
        *(words.title(model, name) for name in model.species),
    ]
    return join(
        tag(
            "div.beside",
            typeset.typeset(scaled.model.equations, _TIME),
            tag("ul.scales", (tag("li", each) for each in scales)),
        ),
        table("Values in both units", headers, rows),
    )
