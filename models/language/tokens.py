"""Cuts equation text into statements of tokens, evening out the many ways to write one symbol."""

import math
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace

from models import limits
from models.errors import InputError, quoted

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma tau upsilon phi chi psi omega"
)
GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθικλμνξοπρστυφχψω", strict=True))
GREEK |= {name.capitalize(): letter.upper() for name, letter in GREEK.items()}

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_SYMBOLS = {
    **dict.fromkeys(["·", "×", "⋅", "∗", "∙", "•", ".*", r"\cdot", r"\times"], "*"),
    **dict.fromkeys(["−", "–", "—", "‐"], "-"),
    **dict.fromkeys(["÷", "⁄", "∕", "./"], "/"),
    **dict.fromkeys(["**", ".^"], "^"),
    **dict.fromkeys(["′", "’", "‘", "´"], "'"),
    **dict.fromkeys(["==", ":="], "="),
    **dict.fromkeys([r"\frac", r"\dfrac", r"\tfrac"], "frac"),
    **{"≤": "<=", "≥": ">=", r"\dot": "dot", r"\\": ";"},
    **{symbol: symbol for symbol in [*"+-*/^()[]{},;='<>", "<=", ">="]},
}
_LETTER = rf"[^\W\d_{_SUPERSCRIPTS}]"
_TOKEN = re.compile(
    rf"""(?P<skip>[\s$&\u200b\ufeff]+ | \\[,;:!\ ] | \\(?:left|right|quad|[bB]igg?|mathrm)\b
            | \\(?:begin|end)\{{\w+\*?\}} | \\[\[\]] | (?:np|numpy|math|Math)\.(?=[a-zA-Z]))
      | (?P<comment>[#%].*)
      | (?P<number>(?:[0-9]+(?:\.(?![*/^])[0-9]*)?|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)
      | (?P<raised>[{_SUPERSCRIPTS}]+)
      | (?P<symbol>{"|".join(map(re.escape, sorted(_SYMBOLS, key=len, reverse=True)))})
      | (?P<name>√ | \\[a-zA-Z]+(?:_\{{\w+\}}|_\w)? | {_LETTER}(?:_\{{\w+\}}|{_LETTER}|[0-9_\u0307])*)
    """,
    re.VERBOSE,
)
BRACKETS = {"(": ")", "[": "]", "{": "}"}


@dataclass(frozen=True)
class Token:
    """`kind` is "number", "name", or the symbol itself in its plain spelling."""

    kind: str
    text: str
    line: int
    column: int
    glued: bool = False  # cut from the same run of letters as the token before it

    def error(self, message: str) -> InputError:
        return InputError(f"Line {self.line}, column {self.column}: {message}")


def check_length(text: object) -> str:
    if not isinstance(text, str):
        raise InputError(f"Equations must be text, not {type(text).__name__}.")
    if len(text.encode(errors="replace")) > limits.TEXT_BYTES:
        raise InputError(
            f"The equations are longer than the limit of {limits.TEXT_BYTES // 1000} kB."
        )
    return text


def statements(text: str) -> Iterator[list[Token]]:
    """Each statement's tokens. A line, a semicolon or a comma outside brackets ends one."""
    lines = text.splitlines()
    tokens: list[Token] = []
    opened: list[Token] = []
    for number, line in enumerate(lines, start=1):
        for token in scan(line, number):
            _match_bracket(token, opened)
            is_list = bool(tokens) and tokens[0].text == "signed" and token.kind == ","
            if token.kind in (",", ";") and not opened and not is_list:
                yield from [tokens] if tokens else []
                tokens = []
            else:
                tokens.append(token)
        following = lines[number].partition("#")[0].strip() if number < len(lines) else ""
        if (
            tokens
            and following
            and "=" not in following
            and (opened or tokens[-1].kind in "+-*/" or following[0] in "+-*/")
        ):
            continue  # the statement goes on in the next line
        if opened:
            closer = BRACKETS[opened[-1].kind]
            raise opened[-1].error(f"this “{opened[-1].kind}” is never closed. Add a “{closer}”.")
        yield from [tokens] if tokens else []
        tokens = []


def _match_bracket(token: Token, opened: list[Token]) -> None:
    if token.kind in BRACKETS:
        opened.append(token)
        if len(opened) > limits.NESTING:
            raise token.error(
                f"brackets go deeper than the limit of {limits.NESTING} levels of nesting."
            )
    elif token.kind in BRACKETS.values() and (
        not opened or BRACKETS[opened.pop().kind] != token.kind
    ):
        raise token.error(
            f"this “{token.kind}” closes nothing. Remove it, or add its opening bracket."
        )


def scan(line: str, number: int = 1) -> Iterator[Token]:
    position = 0
    while position < len(line):
        match = _TOKEN.match(line, position)
        token = Token(match.lastgroup or "" if match else "", "", number, position + 1)
        if match is None:
            raise token.error(f"{quoted(line[position])} has no meaning in an equation. Remove it.")
        position = match.end()
        yield from _plain(token, match.group())


def _plain(token: Token, text: str) -> Iterator[Token]:
    """The tokens that a piece of text stands for."""
    if token.kind == "number":
        text = text.replace("−", "-")
        if not math.isfinite(float(text)):
            raise token.error(f"{quoted(text)} is too large: numbers end at 1e308.")
        yield replace(token, text=text)
    elif token.kind == "symbol":
        yield replace(token, kind=_SYMBOLS[text], text=_SYMBOLS[text])
    elif token.kind == "raised":
        power = unicodedata.normalize("NFKC", text)
        yield from (
            replace(part, line=token.line, column=token.column) for part in scan(f"^({power})")
        )
    elif token.kind == "name":
        name = unicodedata.normalize(
            "NFKD", re.sub(r"^\\(var)?|[{}]", "", text).replace("√", "sqrt")
        )
        yield replace(token, text=unicodedata.normalize("NFC", name.replace("\u0307", "")))
        if "\u0307" in name:  # a dot above: ẋ
            yield replace(token, kind="'", text="'")
