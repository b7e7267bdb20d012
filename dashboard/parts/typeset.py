"""A model's equations as MathML, which browsers draw at once and screen readers can read."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from dashboard.html import Html, math, tag
from models import Model
from models.analysis.conserved import Conserved
from models.language.equations import Equations
from models.language.printing import as_mathml, name_mathml, terms_mathml
from models.language.tree import ZERO


def rate_of(name: str, time: str = "t") -> str:
    above, below = (f"<mrow><mi>d</mi>{name_mathml(each)}</mrow>" for each in (name, time))
    return f"<mfrac>{above}{below}</mfrac>"


def equation(left: str, terms: Sequence[str], color: int | None = None) -> Html:
    """All parts are MathML. Each term is an element of its own, so that a long line wraps."""
    side = tag("span.left" if color is None else f"span.left.s{color}", math(left))
    right = (math(term) for term in ['<mo form="infix">=</mo>' + terms[0], *terms[1:]])
    return tag("div.equation", side, tag("span.right", right))


def block(label: str, lines: Iterable[Html]) -> Html:
    return tag("div.equations", lines, tabindex=0, role="group", aria_label=label)


@lru_cache(maxsize=64)
def typeset(equations: Equations, time: str = "t") -> Html:
    lines = [
        equation(rate_of(rate.name, time), terms_mathml(rate.tree), i)
        for i, rate in enumerate(equations.rates)
    ]
    for helper in equations.helpers:
        arguments = "<mo>,</mo>".join(map(name_mathml, helper.arguments))
        call = (
            f'<mo stretchy="false">(</mo>{arguments}<mo stretchy="false">)</mo>'
            if arguments
            else ""
        )
        lines.append(equation(name_mathml(helper.name) + call, terms_mathml(helper.tree)))
    return block("Equations", lines)


def conserved(model: Model, quantity: Conserved) -> Html:
    known, integrals = quantity.parts
    terms = terms_mathml(known) if known is not ZERO else []
    for name, integrand in integrals:
        plus = '<mo form="infix">+</mo>' if terms else ""
        inner = (
            f"<mo>(</mo>{as_mathml(integrand)}<mo>)</mo>"
            if integrand.op in "+-"
            else as_mathml(integrand)
        )
        terms.append(f'{plus}<mo>∫</mo>{inner}<mspace width="0.2em"/><mi>d</mi>{name_mathml(name)}')
    name = next(
        name
        for name in ("E", "H", "V", "E_0")
        if name not in {*model.parameters, *model.start} or name == "E_0"
    )
    return block("The conserved quantity", [equation(name_mathml(name), terms or ["<mn>0</mn>"])])
