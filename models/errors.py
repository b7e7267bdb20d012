"""The one exception that bad input raises, and the checks that many calls share."""

import difflib
import math
from collections.abc import Iterable, Mapping
from numbers import Real


class InputError(ValueError):
    """Input that cannot be used. The message says what to change."""


class AmbiguityError(InputError):
    """Input that can be read in several ways. Giving `option` one of `choices` settles it."""

    def __init__(self, message: str, option: str, choices: Mapping[str, str]) -> None:
        super().__init__(
            f"{message} Say which, with {' or '.join(f'{option}={each!r}' for each in choices)}."
        )
        self.question, self.option, self.choices = message, option, choices


def finite(value: object, what: str) -> float:
    """`value` as a float, refusing text, NaN and infinities."""
    try:
        if isinstance(value, Real) and math.isfinite(value):
            return float(value)
    except OverflowError:
        raise InputError(f"{what} is too large: numbers end at 1e308.") from None
    raise InputError(f"{what} must be a finite number, not {quoted(value)}.")


def positive(value: object, what: str) -> float:
    number = finite(value, what)
    if number <= 0:
        raise InputError(f"{what} must be greater than zero, not {number:g}.")
    return number


def quoted(value: object) -> str:
    text = str(value)
    return f"“{text[:40]}…”" if len(text) > 40 else f"“{text}”"


def unknown(what: str, name: object, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among `choices`, with the nearest one if any is near."""
    choices = list(choices)
    if near := difflib.get_close_matches(str(name)[:100], choices, n=1):
        hint = f"Did you mean {quoted(near[0])}?"
    elif choices:
        hint = f"Choose from {', '.join(choices[:14])}{', …' if len(choices) > 14 else '.'}"
    else:
        hint = "There are none here."
    return InputError(f"There is no {what} {quoted(name)}. {hint}")
