"""A model's equations as MathML, which browsers draw at once and screen readers can read."""

from collections.abc import Iterable
from functools import lru_cache

from dashboard.html import Html, math, tag
from models.language.equations import Equations
from models.language.printing import name_mathml, terms_mathml
from models.language.tree import Node


def rate_of(name: str, time: str = "t") -> str:
    above, below = (f"<mrow><mi>d</mi>{name_mathml(each)}</mrow>" for each in (name, time))
    return f"<mfrac>{above}{below}</mfrac>"


def equation(left: str, tree: Node, color: int | None = None) -> Html:
    """`left` is MathML. Each term is an element of its own, so that a long line wraps."""
    side = tag("span.left" if color is None else f"span.left.s{color}", math(left))
    first, *others = terms_mathml(tree)
    terms = (math(term) for term in ['<mo form="infix">=</mo>' + first, *others])
    return tag("div.equation", side, tag("span.right", terms))


def block(label: str, lines: Iterable[Html]) -> Html:
    return tag("div.equations", lines, tabindex=0, role="group", aria_label=label)


@lru_cache(maxsize=64)
def typeset(equations: Equations) -> Html:
    lines = [equation(rate_of(rate.name), rate.tree, i) for i, rate in enumerate(equations.rates)]
    for helper in equations.helpers:
        arguments = "<mo>,</mo>".join(map(name_mathml, helper.arguments))
        call = (
            f'<mo stretchy="false">(</mo>{arguments}<mo stretchy="false">)</mo>'
            if arguments
            else ""
        )
        lines.append(equation(name_mathml(helper.name) + call, helper.tree))
    return block("Equations", lines)
