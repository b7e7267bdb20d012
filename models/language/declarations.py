"""Reads the left side of each statement: what it declares, and under which name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from models.errors import quoted
from models.language.tokens import Token, statements

Kind = Literal["rate", "start", "value", "function", "signed"]

# Matched against the left side's tokens, joined by spaces, with every bracket made round.
_NAME, _OF_TIME = r"([^\W\d]\w*)", r"(?: \( t \))?"
_FORMS: list[tuple[Kind, str]] = [
    ("rate", rf"{_NAME} '{_OF_TIME}"),
    ("rate", rf"{_NAME} \( t \) '"),
    ("rate", rf"d ?{_NAME}{_OF_TIME} / d ?[tT]"),
    ("rate", rf"d / dt {_NAME}{_OF_TIME}"),
    ("rate", rf"frac \( (?:\( d \) |d ?){_NAME}{_OF_TIME} \) \( (?:\( d \) |d ?)t \)"),
    ("rate", rf"dot \( {_NAME} \){_OF_TIME}"),
    ("rate", rf"dot {_NAME}"),
    ("start", rf"{_NAME} \( 0\.?0* \)"),
    ("value", _NAME),
    ("function", rf"{_NAME} \( \w+(?: , \w+)* \)"),
]


@dataclass(frozen=True)
class Declaration:
    kind: Kind
    name: str
    at: Token
    body: Sequence[Token] = ()
    arguments: tuple[str, ...] = ()


def declarations(text: str) -> list[Declaration]:
    found = [declaration for tokens in statements(text) for declaration in _declare(tokens)]
    found = [_as_rate(declaration, found) or declaration for declaration in found]
    species = {each.name for each in found if each.kind == "rate"}
    found = [
        replace(each, kind="start") if each.kind == "value" and each.name in species else each
        for each in found
    ]
    _check_names(found, species)
    return found


def _declare(tokens: list[Token]) -> list[Declaration]:
    first, kinds = tokens[0], [token.kind for token in tokens]
    if "=" not in kinds:
        if first.text == "signed" and set(kinds[1:]) <= {"name", ","}:
            return [Declaration("signed", t.text, t) for t in tokens[1:] if t.kind == "name"]
        if first.kind == "number":
            raise first.error("a comma ends a statement. Write numbers like 0.5 and 1000.")
        raise first.error(
            "this has no “=”. Write an equation like x' = a*x, or a value like a = 1."
        )
    split = kinds.index("=")
    left, body = tokens[:split], tokens[split + 1 :]
    if not body:
        raise tokens[split].error("nothing follows the “=”. Add a value or an expression.")
    shape = " ".join(token.text for token in left).translate(str.maketrans("[]{}", "()()"))
    for kind, form in _FORMS:
        if match := re.fullmatch(form, shape):
            arguments = left[2:-1:2] if kind == "function" else []
            if all(token.kind == "name" for token in arguments):
                return [Declaration(kind, match[1], first, body, tuple(t.text for t in arguments))]
    raise first.error(_advice(shape))


def _advice(shape: str) -> str:
    if "' '" in shape:
        return "only first derivatives are supported. Write x'' = f as x' = v and v' = f."
    if re.search(r"\( [tnk] \+ 1 \)", shape):
        return "this is a map (a difference equation); only differential equations are supported."
    return (
        "the left side should be a rate (x' or dx/dt), a start (x(0)), a name or a function (f(u))."
    )


def _as_rate(declaration: Declaration, everything: list[Declaration]) -> Declaration | None:
    """Scripts write rates as dN, dNdt or Ndot. It is one if nothing uses it as a value."""
    match = re.fullmatch(rf"d{_NAME}(?<!_)_?dt|{_NAME}(?<!_)_?dot|d{_NAME}", declaration.name)
    if declaration.kind != "value" or not match:
        return None
    name = match[1] or match[2] or match[3]
    used = {token.text for each in everything for token in each.body if token.kind == "name"}
    rates = {each.name for each in everything if each.kind == "rate"}
    has_start = any(each.kind == "start" and each.name == name for each in everything)
    is_constant = all(token.kind != "name" for token in declaration.body)
    if name in rates or name == "t" or any(declaration.name in run for run in used):
        return None
    if has_start or (not is_constant and (not rates or any(name in run for run in used))):
        return replace(declaration, kind="rate", name=name)
    return None


def _check_names(found: list[Declaration], species: set[str]) -> None:
    first: dict[tuple[str, bool], Declaration] = {}
    for each in found:
        name = quoted(each.name)
        if each.name == "t":
            raise each.at.error("t is time. Choose another name.")
        if each.kind in ("start", "signed") and each.name not in species:
            raise each.at.error(f"{name} has no equation. Add one: {each.name}' = …")
        if len(set(each.arguments)) < len(each.arguments):
            raise each.at.error(f"two arguments of {name} have the same name. Rename one.")
        if each.kind != "signed":
            earlier = first.setdefault((each.name, each.kind == "start"), each)
            if earlier is not each:
                raise each.at.error(
                    f"{name} was already defined on line {earlier.at.line}. Remove one."
                )
