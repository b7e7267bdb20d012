"""Decides what each run of letters is: a name, a function, or several names side by side."""

import difflib
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace

from models.errors import quoted
from models.language.operations import FUNCTIONS, builtin
from models.language.tokens import BRACKETS, GREEK, Token

_NEW_NAME = re.compile(rf"(?:{'|'.join(sorted(GREEK, key=len, reverse=True))}|[^\W\d_])(?:_?\d+)?")
_LONGEST_RUN = 40  # letters; a longer one is never taken for a product
_MOST_NEW_NAMES = 2  # in one run: "qEN" is a product, but "decay" is a word that ends in y


@dataclass
class Vocabulary:
    """The declared names, and notes on every reading that needed a guess."""

    species: Collection[str]
    values: Collection[str]  # species, parameters and helpers
    functions: Collection[str]
    notes: dict[str, None] = field(default_factory=dict)

    def resolve(self, tokens: Sequence[Token], local: Collection[str] = ()) -> list[Token]:
        """`tokens` with runs of letters split, and functions given the kind "function"."""
        known = {*self.values, *local}
        resolved: list[Token] = []
        position = 0
        while position < len(tokens):
            token, after = tokens[position], tokens[position + 1 : position + 5]
            position += 1
            if token.kind != "name":
                resolved.append(token)
                continue
            *factors, last = self._read(token, known, after)
            resolved += [*factors, last]
            if last.text in self.species and _is_of_time(last, after):
                position += 3
        return resolved

    def _read(self, token: Token, known: set[str], after: Sequence[Token]) -> Iterator[Token]:
        called = bool(after) and after[0].kind in BRACKETS
        column = token.column
        for piece in self._pieces(token, known, after if called else ()):
            is_function = piece not in known and (piece in self.functions or builtin(piece))
            kind = "function" if is_function else "name"
            yield replace(token, kind=kind, text=piece, column=column, glued=column > token.column)
            column += len(piece)

    def _pieces(self, token: Token, known: set[str], call: Sequence[Token]) -> Sequence[str]:
        run = token.text
        if run in known or run in self.functions or builtin(run):
            return [run]
        if run in ("t", "then", "else", *GREEK) or len(run) > _LONGEST_RUN:
            return [run]
        if call:  # rexp(…) is r·exp(…)
            for cut in range(1, len(run) - 2):
                if builtin(run[cut:]) and (readings := _splits(run[:cut], known)):
                    return [*self._only(token, readings), run[cut:]]
        if readings := _splits(run, known):
            return self._only(token, readings)
        pieces = self._guess(run, known)
        if len(pieces) > 1:
            self.notes[
                f"{run} was read as {'·'.join(pieces)}. Give {run} a value if it is one name."
            ] = None
        elif call and (
            len(run) > 2 or [part.kind for part in call[1:3]] in (["name", ")"], ["name", ","])
        ):
            near = difflib.get_close_matches(run.lower(), [*FUNCTIONS, *self.functions], n=1)
            hint = (
                f"Did you mean {near[0]}?"
                if near
                else f"Define it, as in {run}(u) = …, or write {run}*(…)."
            )
            raise token.error(f"there is no function {quoted(run)}. {hint}")
        return pieces

    def _only(self, token: Token, readings: list[tuple[str, ...]]) -> tuple[str, ...]:
        if len(readings) > 1:
            choices = " or ".join("*".join(reading) for reading in readings)
            raise token.error(f"{quoted(token.text)} is ambiguous. Write {choices}.")
        return readings[0]

    def _guess(self, run: str, known: set[str]) -> list[str]:
        """Split a run with undeclared parts if it looks like a few constants times a variable."""
        pieces, rest = [], run
        while rest:
            new = _NEW_NAME.match(rest)
            starts = [name for name in known if rest.startswith(name)] + (
                [new.group()] if new else []
            )
            if not starts:
                return [run]
            pieces.append(max(starts, key=len))
            rest = rest[len(pieces[-1]) :]
        undeclared = [piece for piece in pieces if piece not in known]
        has_variable = pieces[-1] in self.species or (pieces[-1] == "t" and len(undeclared) == 1)
        is_greek = all(piece in GREEK.values() for piece in undeclared)
        return (
            pieces if is_greek or (has_variable and len(undeclared) <= _MOST_NEW_NAMES) else [run]
        )


def _splits(run: str, known: Collection[str]) -> list[tuple[str, ...]]:
    """Up to two ways to spell `run` with known names."""
    ways: list[list[tuple[str, ...]]] = [[()]]
    for end in range(1, len(run) + 1):
        starts = [start for start in range(end) if run[start:end] in known]
        ways.append([(*way, run[start:end]) for start in starts for way in ways[start]][:2])
    return ways[-1]


def _is_of_time(species: Token, after: Sequence[Token]) -> bool:
    """Whether "(t)" follows. "(t - 1)" would be a delay, which must not pass for a product."""
    if len(after) < 3 or after[0].kind not in BRACKETS or after[1].text != "t":
        return False
    if after[2].kind in ("+", "-"):
        name = species.text
        raise species.error(
            f"{name}(t {after[2].kind} …) is a delay or a map; only ordinary differential "
            f"equations are supported. For a product write {name}*(t {after[2].kind} …)."
        )
    return after[2].kind == BRACKETS[after[0].kind]
