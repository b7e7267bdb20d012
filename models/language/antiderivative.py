"""Antiderivatives of sums of c·xᵏ and c·xᵏ/(α + βx), which is what population models need."""

from dataclasses import dataclass, replace

from models.language.tree import ONE, ZERO, Node, apply, fold, symbol

_MOST_TERMS = 24


@dataclass(frozen=True)
class Term:
    """sign · size · x^power, over α + βx if `under` is (α, β)."""

    sign: int
    size: Node
    power: float = 0
    under: tuple[Node, Node] | None = None


def antiderivative(tree: Node, name: str) -> list[tuple[int, Node]] | None:
    """Signs and terms, logarithms last; None if `tree` is not of the form above."""

    def visit(node: Node, args: list[list[Term] | None]) -> list[Term] | None:
        if name not in node.names:
            return [_constant(node)]
        if not args:
            return [Term(1, ONE, 1)]
        if args[0] is None or args[-1] is None:
            return None
        terms = _combine(node, args[0], args[-1])
        return terms if terms and len(terms) <= _MOST_TERMS else None

    terms = fold([tree], visit)[0]
    if terms is None or any(
        term.under and (term.power % 1 or abs(term.power) > 4) for term in terms
    ):
        return None
    gathered = _gather([part for term in terms for part in _partial_fractions(term)])
    gathered.sort(key=lambda term: (term.under is not None, term.power == -1, -term.power))
    return [_integral(term, symbol(name)) for term in gathered]


def _constant(node: Node) -> Term:
    return Term(-1, -node) if node.op == "neg" or node.value < 0 else Term(1, node)


def _combine(node: Node, a: list[Term], b: list[Term]) -> list[Term] | None:
    match node.op:
        case "+":
            return a + b
        case "-" | "neg":
            return (a if node.op == "-" else []) + [replace(term, sign=-term.sign) for term in b]
        case "*" if not (any(s.under for s in a) and any(t.under for t in b)):
            return [
                Term(s.sign * t.sign, s.size * t.size, s.power + t.power, s.under or t.under)
                for s in a
                for t in b
            ]
        case "/" if not any(term.under for term in b):
            return _divide(a, _gather(b))
        case "^" if node.args[1].is_number and len(a) == 1 and a[0].sign > 0 and not a[0].under:
            return [Term(1, a[0].size ** node.args[1], a[0].power * node.args[1].value)]
        case "sqrt" if len(a) == 1 and a[0].sign > 0 and not a[0].under:
            return [Term(1, apply("sqrt", a[0].size), a[0].power / 2)]
    return None


def _divide(a: list[Term], b: list[Term]) -> list[Term] | None:
    b = sorted(b, key=lambda term: term.power)
    if len(b) == 1:
        return [
            Term(s.sign * b[0].sign, s.size / b[0].size, s.power - b[0].power, s.under) for s in a
        ]
    if len(b) == 2 and b[1].power == b[0].power + 1 and not any(term.under for term in a):
        under = (b[0].size, b[1].size if b[0].sign == b[1].sign else -b[1].size)
        return [Term(s.sign * b[0].sign, s.size, s.power - b[0].power, under) for s in a]
    return None


def _partial_fractions(term: Term) -> list[Term]:
    if not term.under or term.power == 0:
        return [term]
    alpha, beta = term.under
    if term.power > 0:  # x/(α + βx) = 1/β - (α/β)/(α + βx)
        whole = Term(term.sign, term.size / beta, term.power - 1)
        rest = Term(-term.sign, term.size * alpha / beta, term.power - 1, term.under)
    else:  # 1/(α + βx) = 1/α - (β/α)·x/(α + βx)
        whole = Term(term.sign, term.size / alpha, term.power)
        rest = Term(-term.sign, term.size * beta / alpha, term.power + 1, term.under)
    return [whole, *_partial_fractions(rest)]


def _gather(terms: list[Term]) -> list[Term]:
    like: dict[object, Term] = {}
    for term in terms:
        if first := like.get(shape := (term.power, term.under)):
            total = _constant(apply("+" if first.sign == term.sign else "-", first.size, term.size))
            term = replace(first, sign=first.sign * total.sign, size=total.size)
        like[shape] = term
    return [term for term in like.values() if term.size is not ZERO]


def _integral(term: Term, x: Node) -> tuple[int, Node]:
    if term.under:
        alpha, beta = term.under
        slope = _constant(beta)
        inside = apply("+" if slope.sign > 0 else "-", alpha, slope.size * x)
        return term.sign * slope.sign, term.size / slope.size * apply("log", inside)
    if term.power == -1:
        return term.sign, term.size * apply("log", x)
    power = term.power + 1
    if power < 0:
        return -term.sign, term.size / (ONE * -power * x**-power)
    return term.sign, term.size * x**power / power
