"""The link's simple keys: for each, the scenario field it fills, and how it is read and written.

Keys are a promise to everyone who saved a link. Add to them; never rename one.
"""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from dashboard import datasets
from dashboard.scenario import LAYERS, MOST_STARTS, Scenario, State
from models import InputError
from models.analysis.window import checked_range
from models.errors import positive, quoted, unknown
from models.harvest import POLICIES, SHAPES
from models.integrate.methods import FIXED_STEP, TITLES
from models.language.grammar import read_number
from models.language.printing import exact

Reader = Callable[[str, Scenario], Any]

_LARGEST = 1e100
MOST_IN_A_LIST = 6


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
        if (value := positive(number(text), what)) < 1 / _LARGEST:
            raise InputError(f"{what} is too small. The limit is 1e-100.")
        return value

    return read


def from_zero(what: str) -> Reader:
    def read(text: str, _: Scenario) -> float:
        if (value := number(text)) < 0:
            raise InputError(f"{what} cannot be negative, as {value:g} is.")
        return value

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


def several(read_one: Reader) -> Reader:
    """A typed list: "0.1, 0.05", "0.1 0.05", or with decimal commas "0,1; 0,05"."""

    def read(text: str, scenario: Scenario) -> tuple[Any, ...]:
        has_gaps = re.search(r"[;\s]", text.strip()) and not (
            "." in text and re.search(r"\d,\d", text)
        )
        parts = [part for part in re.split(r",?\s+|;|,$" if has_gaps else r"[,;\s]", text) if part]
        if not 0 < len(parts) <= MOST_IN_A_LIST:
            raise InputError(f"Give from 1 to {MOST_IN_A_LIST} numbers, such as 0.1, 0.05.")
        return tuple(dict.fromkeys(read_one(part, scenario) for part in parts))

    return read


def _species(text: str, scenario: Scenario) -> str:
    return one_of("species", scenario.base.species)(text, scenario)


def switch(text: str, _: Scenario) -> bool:
    if text not in ("0", "1"):
        raise InputError(f"{quoted(text)} should be 1 (on) or 0 (off).")
    return text == "1"


def _starts(text: str, scenario: Scenario) -> tuple[State, ...]:
    starts, species = (
        tuple(numbers(part) for part in text.split(";") if part),
        scenario.base.species,
    )
    if any(len(start) != len(species) for start in starts):
        raise InputError(f"Each start needs one value for each of {', '.join(species)}.")
    if len(starts) > MOST_STARTS:
        raise InputError(f"The limit is {MOST_STARTS} added starts. Undo or clear some.")
    return starts


def _axes(text: str, scenario: Scenario) -> tuple[str, ...]:
    names = tuple(_species(name, scenario) for name in text.split(","))
    if len(scenario.base.species) < 3:
        raise InputError("Axes can be chosen only for three or more species.")
    if len(names) not in (2, 3) or len(set(names)) < len(names):
        raise InputError("Choose two or three different species for the axes.")
    return names


def _targets(text: str, scenario: Scenario) -> tuple[str, ...]:
    if not (names := some_of("species", scenario.base.species)(text, scenario)):
        raise InputError("Harvest at least one species. To stop, set the level to 0.")
    return names


def _cases(text: str, scenario: Scenario) -> tuple[str, ...]:
    """Levels, each of which may follow the name of a policy: "0, 0.1, quota 0.5"."""
    named = re.sub(r"([a-zA-Z]{4,})[\s:]+", r"\1:", text)

    def read_one(part: str, _: Scenario) -> str:
        policy, colon, level = part.rpartition(":")
        policy = one_of("policy", POLICIES)(policy.lower(), scenario) if colon else ""
        return policy + colon + exact(from_zero("A level")(level, scenario))

    return several(read_one)(named, scenario)


def _name(text: str, _: Scenario) -> str:
    """Of a parameter. Pages pass over one that the model lacks, as it may once a harvest ends."""
    if not re.fullmatch(r"\w{1,200}", text):
        raise InputError(f"{quoted(text)} is not the name of a parameter.")
    return text


def _range(text: str, scenario: Scenario) -> tuple[float, float]:
    return checked_range(several(number)(re.sub(r"\bto\b", " ", text), scenario), "the parameter")


def _table(text: str, _: Scenario) -> str:
    if text != datasets.KEPT_APART:
        datasets.unpack(text)
    return text


def _free(text: str, scenario: Scenario) -> tuple[str, ...]:
    return some_of("parameter or species", [*scenario.base.parameters, *scenario.base.species])(
        text, scenario
    )


def _lesson(text: str, _: Scenario) -> str:
    return text[:100]


OPTIONS = {
    "t": Option("t_end", above_zero("The time span")),
    "starts": Option("starts", _starts),
    "method": Option("method", one_of("method", ["auto", *FIXED_STEP])),
    "step": Option("step", above_zero("The step")),
    "log": Option("log", switch),
    "axes": Option("axes", _axes),
    "show": Option("layers", some_of("layer", LAYERS)),
    "species": Option("focus", _species),
    "methods": Option("methods", some_of("method", TITLES)),
    "steps": Option("steps", several(above_zero("Each step"))),
    "tolerances": Option("tolerances", several(between("Each tolerance", 1e-13, 0.1))),
    "drawn": Option("drawn", between("The choice of step", 1, MOST_IN_A_LIST)),
    "worked": Option("worked", one_of("method", FIXED_STEP)),
    "error": Option("measure", one_of("measure of error", ["end", "largest"])),
    "goal": Option("goal", between("The percentage", 1e-9, 100)),
    "harvest": Option("policy", one_of("policy", POLICIES)),
    "targets": Option("targets", _targets),
    "level": Option("level", from_zero("The harvest level")),
    **{key: Option(key, above_zero(shape.meaning)) for key, shape in SHAPES.items()},
    "compare": Option("cases", _cases),
    "noise": Option("noise", between("The noise", 0, 1e6)),
    "collapse": Option("floor", between("The share of the start", 0, 99)),
    "risk": Option("risk", between("The risk", 0.1, 99)),
    "seed": Option("seed", between("The seed", 0, 1e9)),
    "vary": Option("vary", _name),
    "range": Option("span", _range),
    "against": Option("against", _name),
    "against.range": Option("rise", _range),
    "table": Option("table", _table),
    "fit": Option("free", _free),
    "fit.log": Option("fit_logs", switch),
    "lesson": Option("lesson", _lesson),
    "lesson.step": Option("lesson_step", between("The step of the lesson", 1, 50)),
    "lesson.reveal": Option("revealed", switch),
    "view": Option("mode", one_of("view", ["present", "embed"])),
    "at": Option("moment", from_zero("The moment")),
}
