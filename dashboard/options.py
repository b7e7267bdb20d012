"""The link's simple keys: for each, the scenario field it fills, and how it is read and written.

Keys are a promise to everyone who saved a link. Add to them; never rename one.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from dashboard.scenario import LAYERS, MOST_STARTS, Scenario, State
from models import InputError
from models.errors import positive, quoted, unknown
from models.integrate.methods import FIXED_STEP
from models.language.grammar import read_number
from models.language.printing import exact

Reader = Callable[[str, Scenario], Any]

_LARGEST = 1e100


def write(value: Any) -> str:
    if isinstance(value, tuple):
        return (";" if value and isinstance(value[0], tuple) else ",").join(map(write, value))
    return value if isinstance(value, str) else exact(value)


@dataclass(frozen=True)
class Option:
    field: str
    read: Reader


def number(text: str, _: object = None) -> float:
    value = read_number(text)
    if abs(value) > _LARGEST:
        raise InputError(f"{quoted(text)} is too large. The limit is 1e100.")
    return value


def numbers(text: str) -> tuple[float, ...]:
    """A list with commas, or with bars so that its entries may have decimal commas."""
    return tuple(
        number(part)
        for part in text.split("|" if "|" in text else ",")
        if part.strip() or "|" not in text
    )


def above_zero(what: str) -> Reader:
    def read(text: str, _: Scenario) -> float:
        if positive(number(text), what) < 1 / _LARGEST:
            raise InputError(f"{what} is too small. The limit is 1e-100.")
        return number(text)

    return read


def between(what: str, low: float, high: float) -> Reader:
    def read(text: str, _: Scenario) -> float:
        if not low <= (value := number(text)) <= high:
            raise InputError(f"{what} must lie between {low:g} and {high:g}, not {value:g}.")
        return value

    return read


def one_of(what: str, choices: Collection[str]) -> Reader:
    def read(text: str, _: Scenario) -> str:
        if text not in choices:
            raise unknown(what, text, choices)
        return text

    return read


def some_of(what: str, choices: Collection[str]) -> Reader:
    def read(text: str, scenario: Scenario) -> tuple[str, ...]:
        chosen = {one_of(what, choices)(part, scenario) for part in text.split(",") if part}
        return tuple(choice for choice in choices if choice in chosen)

    return read


def switch(text: str, _: Scenario) -> bool:
    if text not in ("0", "1"):
        raise InputError(f"{quoted(text)} should be 1 (on) or 0 (off).")
    return text == "1"


def _starts(text: str, scenario: Scenario) -> tuple[State, ...]:
    starts, species = (
        tuple(numbers(part) for part in text.split(";") if part),
        scenario.model.species,
    )
    if any(len(start) != len(species) for start in starts):
        raise InputError(f"Each start needs one value for each of {', '.join(species)}.")
    if len(starts) > MOST_STARTS:
        raise InputError(f"The limit is {MOST_STARTS} added starts. Undo or clear some.")
    return starts


def _axes(text: str, scenario: Scenario) -> tuple[str, ...]:
    names = tuple(
        one_of("species", scenario.model.species)(name, scenario) for name in text.split(",")
    )
    if len(scenario.model.species) < 3:
        raise InputError("Axes can be chosen only for three or more species.")
    if len(names) not in (2, 3) or len(set(names)) < len(names):
        raise InputError("Choose two or three different species for the axes.")
    return names


OPTIONS = {
    "t": Option("t_end", above_zero("The time span")),
    "starts": Option("starts", _starts),
    "method": Option("method", one_of("method", ["auto", *FIXED_STEP])),
    "step": Option("step", above_zero("The step")),
    "log": Option("log", switch),
    "axes": Option("axes", _axes),
    "show": Option("layers", some_of("layer", LAYERS)),
    "at": Option("moment", between("The moment", 0, _LARGEST)),
}
