"""Tokens to a tree, by recursive descent.

    comparison = sum [("<" | ">" | "<=" | ">=") sum]
    sum        = product {("+" | "-") product}
    product    = signed {("*" | "/") signed | power}
    signed     = {"+" | "-"} power
    power      = atom ["^" signed]
    atom       = number | name | function bracketed | bracketed | "frac" bracketed bracketed

Factors side by side multiply. Where readers disagree about what that means (a/bx, e^2x) the text
is refused, with both readings offered.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from models import limits
from models.errors import InputError, quoted
from models.language.operations import OPERATIONS, builtin
from models.language.tokens import BRACKETS, Token, check_length, statements
from models.language.tree import ONE, PI, Node, make, number, substitute, symbol

_STARTS_FACTOR = {"number", "name", "function", "frac", *BRACKETS}


def expression(tokens: Sequence[Token], functions: Mapping[str, int]) -> Node:
    """The tree of `tokens`, as written. `functions` gives the arity of the user's own."""
    reader = _Reader(tokens, functions)
    tree = reader.comparison()
    if reader.next.kind != "end":
        hint = "Put each statement on its own line." if reader.next.kind == "=" else "Remove it."
        raise reader.next.error(f"{quoted(reader.next.text)} was not expected here. {hint}")
    return tree


def formula(text: str) -> Node:
    """The tree of one expression in which every run of letters is a single name."""
    (tokens,) = statements(text)
    return expression([replace(t, kind="function") if builtin(t.text) else t for t in tokens], {})


def read_number(text: str) -> float:
    """A number as people type it: 1e-7, 1/3, 2pi, or 0,5 with a decimal comma."""
    text = check_length(text).strip()
    whole, _, fraction = text.partition(",")
    if len(fraction) == 3 and fraction.isdigit() and whole.lstrip("+-0").isdigit():
        raise InputError(
            f"{quoted(text)} could be {whole}{fraction} or {whole}.{fraction}. Type one of those."
        )
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = _calculate(text.replace(",", "."))
    if not math.isfinite(value):
        raise InputError(f"{quoted(text)} is not a finite number. Try 0.5, 1e-7 or 1/3.")
    return value + 0.0


def _calculate(text: str) -> float:
    try:
        (tree,) = substitute([formula(text)], {"pi": PI, "π": PI})
    except ValueError:
        return math.nan
    return tree.value if tree.is_number and not set("%#") & set(text) else math.nan


class _Reader:
    def __init__(self, tokens: Sequence[Token], functions: Mapping[str, int]) -> None:
        last = tokens[-1]
        self.tokens = [*tokens, Token("end", "", last.line, last.column + len(last.text))]
        self.functions = functions
        self.position = self.depth = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def take(self, *kinds: str) -> Token | None:
        if self.next.kind not in kinds:
            return None
        self.position += 1
        return self.tokens[self.position - 1]

    def comparison(self) -> Node:
        left = self.sum()
        if not (sign := self.take("<", ">", "<=", ">=")):
            return left
        right = self.sum()
        a, b = (left, right) if sign.kind in (">=", "<") else (right, left)
        at_least = make("heav", make("-", a, b))
        return at_least if "=" in sign.kind else make("-", ONE, at_least)

    def sum(self) -> Node:
        tree = self.product()
        while sign := self.take("+", "-"):
            tree = make(sign.kind, tree, self.product())
        return tree

    def product(self) -> Node:
        tree, divided = self.signed(), False
        while True:
            if sign := self.take("*", "/"):
                tree, divided = make(sign.kind, tree, self.signed()), sign.kind == "/"
            elif self.next.kind in _STARTS_FACTOR:
                self.check_juxtaposition(divided)
                tree = make("*", tree, self.power())
            else:
                return tree

    def check_juxtaposition(self, divided: bool) -> None:
        before, token = self.tokens[self.position - 1], self.next
        if divided:
            a = before.text if before.kind in ("name", "number") else "(…)"
            b = token.text if token.kind in ("name", "number") else "(…)"
            raise token.error(
                f"it is ambiguous what is divided by. Write …/({a}*{b}) or …/{a}*{b}."
            )
        if token.kind == "number" and before.kind in ("name", "number"):
            raise token.error(
                f"an operator is missing. Write {before.text}*{token.text}, if you mean a product."
            )

    def signed(self) -> Node:
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign.kind == "-"
        tree = self.power()
        return make("neg", tree) if negative else tree

    def power(self) -> Node:
        self.depth += 1
        if self.depth > limits.NESTING + 1:
            raise self.next.error(
                f"this goes deeper than the limit of {limits.NESTING} levels of nesting."
            )
        tree = self.atom()
        if self.take("^"):
            exponent = self.signed()
            before, token = self.tokens[self.position - 1], self.next
            touching = before.kind == "number" and token.column == before.column + len(before.text)
            if token.glued or (tree is symbol("e") and touching and token.kind == "name"):
                a, b = before.text, token.text
                raise token.error(
                    f"it is ambiguous where the power ends. Write ^({a}*{b}) or ^{a}*{b}."
                )
            tree = make("^", tree, exponent)
        self.depth -= 1
        return tree

    def atom(self) -> Node:
        if token := self.take("number"):
            return number(float(token.text))
        if token := self.take("name"):
            return symbol(token.text)
        if token := self.take("function"):
            return self.call(token)
        if self.take("frac"):
            return make("/", self.group(), self.group())
        return self.group()

    def group(self) -> Node:
        opener = self.next
        first, *others = self.arguments()
        if others:
            raise opener.error("these brackets hold a comma. Write decimals with a point: 0.5.")
        return first

    def arguments(self) -> list[Node]:
        if not (opener := self.take(*BRACKETS)):
            found = (
                "the line ends" if self.next.kind == "end" else f"{quoted(self.next.text)} stands"
            )
            raise self.next.error(f"{found} where a number, a name or a bracket should follow.")
        trees = [self.comparison()]
        while self.take(","):
            trees.append(self.comparison())
        if not self.take(BRACKETS[opener.kind]):
            raise self.next.error(f"{quoted(self.next.text)} was not expected here. Remove it.")
        return trees

    def call(self, token: Token) -> Node:
        name = token.text
        if self.next.kind not in BRACKETS:
            raise token.error(f"{name} is a function. Put its argument in brackets: {name}(x).")
        args = self.arguments()
        op = "call" if name in self.functions else builtin(name) or ""
        while op == "if" and self.next.text.lower() == ("", "then", "else", "?")[min(len(args), 3)]:
            self.position += 1
            args.append(self.group())
        while op in ("min", "max") and len(args) > 2:
            args[:2] = [make(op, *args[:2])]
        arity = self.functions[name] if op == "call" else OPERATIONS[op].arity
        if len(args) != arity:
            raise token.error(f"{name} takes {arity} argument{'s' * (arity > 1)}, not {len(args)}.")
        return make(op, *args, name=name if op == "call" else "")
