"""A model: equations, the values in them, and what a reader should know about it."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass, field

from models.errors import InputError, finite, unknown
from models.language import xpp
from models.language.equations import Definition, Equations, read_equations
from models.language.grammar import read_number
from models.language.printing import as_text, exact, left_side
from models.language.tokens import check_length
from models.language.tree import number, substitute
from models.values import Frozen


@dataclass(frozen=True)
class Quantity:
    """What a species or parameter stands for, and the range to show it in."""

    meaning: str = ""
    unit: str = ""
    range: tuple[float, float] | None = None


@dataclass(frozen=True)
class Preset:
    """A named case of a model. What it leaves out is the model's own."""

    title: str
    values: Frozen[float] = field(default_factory=Frozen)
    starts: tuple[tuple[float, ...], ...] = ()  # besides the model's start
    window: Frozen[tuple[float, float]] = field(default_factory=Frozen)
    t_end: float | None = None
    method: str = "auto"
    step: float | None = None
    log: bool = False


@dataclass(frozen=True)
class Scaling:
    """A dimensionless form. Units and parameters are formulas in the model's own parameters."""

    equations: str  # its species are in the same order
    units: Frozen[str]  # of each species, and of "t"
    parameters: Frozen[str]


@dataclass(frozen=True)
class About:
    title: str = "Your equations"
    group: str = ""
    summary: str = ""
    time_unit: str = ""
    t_end: float | None = None
    quantities: Frozen[Quantity] = field(default_factory=Frozen)
    presets: Frozen[Preset] = field(default_factory=Frozen)
    solution: Frozen[str] = field(default_factory=Frozen)  # in t, parameters and starts
    scaling: Scaling | None = None

    def quantity(self, name: str) -> Quantity:
        return self.quantities.get(name, Quantity())


@dataclass(frozen=True, repr=False)
class Model:
    """Get one from `CATALOG`, `parse` or `read_model`; vary it with `replace`."""

    equations: Equations
    parameters: Frozen[float]
    start: Frozen[float]
    notes: tuple[str, ...] = field(default=(), compare=False)  # on guesses made in reading it
    about: About = field(default_factory=About, compare=False)

    @property
    def species(self) -> tuple[str, ...]:
        return tuple(self.start)

    @property
    def text(self) -> str:
        """Equations and current values, in a form that `parse` reads back."""
        equations = self.equations
        lines = [f"{rate.name}' = {as_text(rate.tree)}" for rate in equations.rates]
        lines += [f"{left_side(helper)} = {as_text(helper.tree)}" for helper in equations.helpers]
        lines.append(", ".join(f"{name} = {exact(v)}" for name, v in self.parameters.items()))
        lines.append(", ".join(f"{name}(0) = {exact(v)}" for name, v in self.start.items()))
        if equations.signed:
            lines.append("signed " + ", ".join(s for s in self.species if s in equations.signed))
        return "\n".join(line for line in lines if line)

    def replace(self, /, **values: float) -> Model:
        """A copy with other values for parameters, or other starts for species."""
        parameters, start = dict(self.parameters), dict(self.start)
        for name, value in values.items():
            if name not in parameters and name not in start:
                raise unknown("parameter or species", name, [*parameters, *start])
            (start if name in start else parameters)[name] = finite(value, name)
        return dataclasses.replace(self, parameters=Frozen(parameters), start=Frozen(start))

    def at_time(self, t: float) -> Model:
        """The equations of one moment, in which time stands still."""
        equations = self.equations
        if not any("t" in tree.names for tree in equations.expanded):
            return self
        expanded = substitute(equations.expanded, {"t": number(t)})
        rates = tuple(map(Definition, self.species, expanded))
        return dataclasses.replace(self, equations=Equations(rates, (), expanded, equations.signed))

    def __repr__(self) -> str:
        return f"parse({self.text!r})"


def parse(text: str) -> Model:
    """The model that `text` describes. See docs/equations.md for the language."""
    if xpp.is_xpp(check_length(text)):
        return parse_xpp(text)
    reading = read_equations(text)
    return Model(reading.equations, reading.parameters, reading.start, reading.notes)


def parse_xpp(text: str) -> Model:
    """Its variables are signed and start at zero, as in XPPAUT. Its span and window are kept."""
    translation = xpp.translate(check_length(text))
    reading, options = read_equations(translation.text), translation.options
    names = {name.lower(): name for name in reading.start}
    ranges = {}
    for axis, usual in (("x", "t"), ("y", next(iter(names)))):
        name = names.get(options.get(f"{axis}p", options.get(f"{axis}plot", usual)))
        low, high = (_option(options, axis + end) for end in ("lo", "hi"))
        if name and high is not None and (low or 0.0) < high:
            ranges[name] = Quantity(range=(low or 0.0, high))
    notes = [
        *reading.notes,
        *translation.notes,
        *["Time starts at 0 here, not at t0."] * bool(_option(options, "t0")),
    ]
    about = About(t_end=abs(_option(options, "total") or 0.0) or None, quantities=Frozen(ranges))
    return Model(reading.equations, reading.parameters, reading.start, tuple(notes), about)


def _option(options: dict[str, str], name: str) -> float | None:
    try:
        value = read_number(options[name]) if name in options else None
    except InputError as error:
        raise InputError(f"The option {name}: {error}") from None
    return value if not value or 1e-50 < abs(value) < 1e50 else None
