"""Harvesting policies, which turn any model into a harvested one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from models import limits
from models.errors import InputError, finite, positive, unknown
from models.field import Field
from models.integrate.run import Run
from models.language.equations import Definition
from models.language.grammar import formula
from models.language.tree import PI, Node, fold, make, substitute, symbol
from models.model import Model, Quantity
from models.values import Frozen


@dataclass(frozen=True)
class Policy:
    title: str
    catch: str  # in the stock x, the level H, time, and the policy's shape
    level: str  # what the level means


@dataclass(frozen=True)
class Shape:
    symbol: str
    default: float
    meaning: str


POLICIES = {
    "effort": Policy("Effort: a share of the stock", "H*x", "Harvest effort"),
    "quota": Policy("Quota: a constant catch", "H", "Quota"),
    "seasonal": Policy("Seasonal quota", "H*(1 - cos(2*pi*nu*t))", "Mean catch"),
    "threshold": Policy("Quota above a threshold", "(H/2)*(1 + tanh((x - x_h)/w))", "Full catch"),
    "saturating": Policy("Saturating catch", "H*x^2/(q + x^2)", "Greatest catch"),
}

SHAPES = {
    "frequency": Shape("nu", 1.0, "Seasons per unit time"),
    "threshold": Shape("x_h", 1.0, "Threshold stock"),
    "width": Shape("w", 0.2, "Width of the threshold"),
    "q": Shape("q", 1.0, "Stock at half the catch, squared"),
}


@dataclass(frozen=True)
class Harvest:
    """A harvested model, with the names that its new parameters got."""

    model: Model
    level: str
    shape: Frozen[str]
    catch: Model  # the same, but that each species' rate is its catch

    def at(self, level: float) -> Model:
        return self.model.replace(**{self.level: level})


def harvested(
    model: Model, policy: str, species: Sequence[str], level: float, **shape: float
) -> Model:
    """`model` with a catch taken from each of `species`. A catch stops when its stock is gone.

    The level becomes the parameter H (or H2, …, if that name is taken). A seasonal policy takes a
    `frequency`, a threshold policy a `threshold` and `width`, and a saturating one `q`.
    """
    if finite(level, "The harvest level") < 0:
        raise InputError(f"The harvest level must not be negative, as {level:g} is.")
    return harvest(model, policy, species, **shape).at(level)


def shape_of(policy: str) -> list[str]:
    return [
        key
        for key, shape in SHAPES.items()
        if shape.symbol in formula(POLICIES[policy].catch).names
    ]


def harvest(model: Model, policy: str, species: Sequence[str], **shape: float) -> Harvest:
    if not isinstance(policy, str) or policy not in POLICIES:
        raise unknown("policy", policy, POLICIES)
    species = [species] if isinstance(species, str) else list(species)
    for name in species or [""]:
        if name not in model.species:
            raise (
                unknown("species", name, model.species)
                if name
                else InputError("Name at least one species to harvest.")
            )
    for key in shape:
        if key not in shape_of(policy):
            raise unknown(f"{policy} setting", key, shape_of(policy))
    equations = model.equations
    taken = {*model.parameters, *model.species, *(helper.name for helper in equations.helpers)}
    names = {key: _unused(SHAPES[key].symbol, taken) for key in shape_of(policy)}
    level = _unused("H", taken)
    values = {level: 0.0} | {
        names[key]: positive(shape.get(key, SHAPES[key].default), f"The {key}") for key in names
    }
    if len(model.parameters) + len(values) > limits.PARAMETERS:
        raise InputError(
            f"With a harvest the model would pass the limit of {limits.PARAMETERS} parameters."
        )
    renaming = {"H": symbol(level), "pi": PI if "pi" in taken else symbol("pi")} | {
        SHAPES[key].symbol: symbol(name) for key, name in names.items()
    }
    written = {
        name: _renamed(formula(POLICIES[policy].catch), renaming | {"x": symbol(name)})
        for name in species
    }
    catches = {
        name: substitute([tree], {} if "pi" in taken else {"pi": PI})[0]
        for name, tree in written.items()
    }
    rates = tuple(
        Definition(rate.name, make("-", rate.tree, written[rate.name]))
        if rate.name in written
        else rate
        for rate in equations.rates
    )
    pairs = list(zip(model.species, equations.expanded, strict=True))
    meanings = {level: Quantity(POLICIES[policy].level)} | {
        name: Quantity(SHAPES[key].meaning) for key, name in names.items()
    }
    about = replace(
        model.about,
        quantities=Frozen(model.about.quantities | meanings),
        presets=Frozen(),
        solution=Frozen(),
        scaling=None,
    )
    expanded = tuple(tree - catches.get(name, 0.0) for name, tree in pairs)
    result = replace(
        model,
        equations=replace(equations, rates=rates, expanded=expanded),
        parameters=Frozen(model.parameters | values),
        about=about,
    )
    only_catch = replace(
        result.equations, expanded=tuple(catches.get(name, tree * 0.0) for name, tree in pairs)
    )
    return Harvest(result, level, Frozen(names), replace(result, equations=only_catch))


def total_catch(plan: Harvest, level: float, run: Run, begin: float = 0.0) -> float:
    """What is landed from `begin` to the end of a run. A stock that is gone yields nothing."""
    if run.path.end <= begin:
        return 0.0
    times, weights = run.path.quadrature(begin, run.path.end)
    states = run.path(times)
    rates = Field.of(plan.catch.replace(**{plan.level: level}))(states, times)
    return float(np.where(states != 0, rates, 0.0).sum(axis=0) @ weights * (run.path.end - begin))


def _unused(name: str, taken: set[str]) -> str:
    return next(
        each for k in range(1, 999) if (each := f"{name}{k}" if k > 1 else name) not in taken
    )


def _renamed(tree: Node, names: dict[str, Node]) -> Node:
    """Unlike `substitute`, this keeps the formula as it is written."""
    return fold(
        [tree], lambda node, args: make(node.op, *args) if args else names.get(node.name, node)
    )[0]
