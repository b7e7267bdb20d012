"""Trees back to notation: plain text that reads back the same, and MathML."""

import re
from functools import lru_cache
from html import escape

from models.language.equations import Definition
from models.language.tokens import GREEK
from models.language.tree import Node, fold

_SUM, _PRODUCT, _SIGNED, _POWER, _ATOM = range(5)
_PRECEDENCE = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "neg": _SIGNED, "^": _POWER}


def _precedence(node: Node) -> int:
    return _SIGNED if node.value < 0 else _PRECEDENCE.get(node.op, _ATOM)


def exact(value: float) -> str:
    """The shortest text that reads back as `value`."""
    digits, _, power = repr(float(value)).partition("e")
    return f"{digits}e{int(power)}" if power else digits.removesuffix(".0")


@lru_cache(maxsize=256)
def as_text(tree: Node) -> str:
    def visit(node: Node, args: list[str]) -> str:
        def operand(index: int, least: int) -> str:
            return args[index] if _precedence(node.args[index]) >= least else f"({args[index]})"

        match node.op:
            case "number":
                return exact(node.value)
            case "name":
                return node.name
            case "+" | "-":
                return f"{args[0]} {node.op} {operand(1, _PRODUCT)}"
            case "*" | "/":
                return f"{operand(0, _PRODUCT)}{node.op}{operand(1, _POWER)}"
            case "neg":
                return f"-{operand(0, _POWER)}"
            case "^":
                return f"{operand(0, _ATOM)}^{operand(1, _ATOM)}"
        return f"{node.name or node.op}({', '.join(args)})"

    return fold([tree], visit)[0]


def left_side(helper: Definition) -> str:
    return f"{helper.name}({', '.join(helper.arguments)})" if helper.arguments else helper.name


def _name_parts(name: str) -> tuple[str, str]:
    """A name's letter and subscript: "x1", "N_h" and "alpha12" each have both."""
    match = re.fullmatch(r"([^\W\d_]+)(?:_(\w+)|(\d+))", name)
    base, subscript = (match[1], match[2] or match[3]) if match else (name, "")
    return GREEK.get(base, base), subscript


@lru_cache(maxsize=256)
def as_symbol(name: str) -> str:
    """A name for places without MathML: "alpha12" is "α₁₂"."""
    base, subscript = _name_parts(name)
    if subscript.isdigit():
        return base + subscript.translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))
    return f"{base}_{subscript}" if subscript else base


def name_mathml(name: str) -> str:
    base, subscript = map(escape, _name_parts(name))
    if not subscript:
        return f"<mi>{base}</mi>"
    tag = "mn" if subscript.isdigit() else "mi"
    return f"<msub><mi>{base}</mi><{tag}>{subscript}</{tag}></msub>"


def _number_mathml(value: float) -> str:
    digits, _, power = exact(float(f"{value:.10g}")).replace("-", "−").partition("e")
    if not power:
        return f"<mn>{digits}</mn>"
    scale = f"<msup><mn>10</mn><mn>{power}</mn></msup>"
    return scale if digits == "1" else f"<mn>{digits}</mn><mo>×</mo>{scale}"


def _bracketed(inner: str, left: str = "(", right: str = ")") -> str:
    # Stretching needs a math font, which not every device has. A class lets CSS do it instead.
    mark = '<mo stretchy="false" class="tall">' if "<mfrac>" in inner else '<mo stretchy="false">'
    return f"<mrow>{mark}{left}</mo>{inner}{mark}{right}</mo></mrow>"


def as_mathml(tree: Node) -> str:
    """The content of a <math> element."""

    def visit(node: Node, args: list[str]) -> str:
        def operand(index: int, least: int) -> str:
            fits = _precedence(node.args[index]) >= least
            return args[index] if fits else _bracketed(args[index])

        def after_operator(index: int, least: int) -> str:
            is_negative = args[index].startswith(("<mrow><mo>−", "<mn>−"))
            return _bracketed(args[index]) if is_negative else operand(index, least)

        match node.op:
            case "number":
                return _number_mathml(node.value)
            case "name":
                return name_mathml(node.name)
            case "+" | "-":
                sign, least = ("+", _SUM) if node.op == "+" else ("−", _PRODUCT)
                return f"{args[0]}<mo>{sign}</mo>{after_operator(1, least)}"
            case "*":
                left, right = operand(0, _PRODUCT), after_operator(1, _PRODUCT)
                is_unclear = right.startswith(("<mn>", "<msup><mn>", "<msup><mrow><mn>"))
                is_unclear |= left.endswith("</mn>") and right.startswith("<mfrac>")
                return left + ("<mo>·</mo>" if is_unclear else '<mspace width="0.14em"/>') + right
            case "/":
                return f"<mfrac><mrow>{args[0]}</mrow><mrow>{args[1]}</mrow></mfrac>"
            case "neg":
                return f"<mrow><mo>−</mo>{after_operator(0, _PRODUCT)}</mrow>"
            case "^":
                base = (
                    _bracketed(args[0])
                    if "×" in args[0] and node.args[0].is_number
                    else operand(0, _ATOM)
                )
                return f"<msup><mrow>{base}</mrow><mrow>{args[1]}</mrow></msup>"
            case "sqrt":
                return f"<msqrt>{args[0]}</msqrt>"
            case "abs":
                return _bracketed(args[0], "|", "|")
        name = (
            name_mathml(node.name)
            if node.name
            else f"<mtext>{'ln' if node.op == 'log' else node.op}</mtext>"
        )
        if node.op == "log" and not node.args[0].args:
            return f'{name}<mspace width="0.2em"/>{args[0]}'
        return name + _bracketed("<mo>,</mo>".join(args))

    return fold([tree], visit)[0]


def terms_mathml(tree: Node) -> list[str]:
    """A sum's terms, each with its sign, so that a long equation can wrap between them."""
    terms = []
    while tree.op in ("+", "-"):
        left, term = tree.args
        text = as_mathml(term)
        if _precedence(term) == _SUM or text.startswith(("<mrow><mo>−", "<mn>−")):
            text = _bracketed(text)
        terms.append(f'<mo form="infix">{"+" if tree.op == "+" else "−"}</mo>{text}')
        tree = left
    return [as_mathml(tree), *reversed(terms)]
