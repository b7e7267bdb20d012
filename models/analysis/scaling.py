"""What is the model in its natural units?"""

import math
from dataclasses import dataclass

from models.errors import InputError
from models.language.grammar import formula
from models.language.tree import number, substitute
from models.model import Model, parse
from models.values import Frozen


@dataclass(frozen=True)
class ScaledForm:
    """A species or time, divided by its unit, is the scaled one. Species keep their order."""

    model: Model
    units: Frozen[float]  # by the original names, and "t"


def scaled_form(model: Model) -> ScaledForm | None:
    """The dimensionless form that a catalog model declares, at its current values."""
    scaling = model.about.scaling
    if scaling is None:
        return None
    values = {name: number(value) for name, value in model.parameters.items()}

    def evaluate(text: str, least: float) -> float:
        (tree,) = substitute([formula(text)], values)
        if not tree.is_number or not tree.value > least:
            raise InputError(
                f"There is no scaled form at these values: it needs {text} to be"
                f" finite{' and positive' * (least == 0)}."
            )
        return tree.value

    units = Frozen({name: evaluate(text, 0.0) for name, text in scaling.units.items()})
    scaled = parse(scaling.equations)
    start = {
        new: model.start[old] / units[old]
        for new, old in zip(scaled.species, model.species, strict=True)
    }
    parameters = {name: evaluate(text, -math.inf) for name, text in scaling.parameters.items()}
    return ScaledForm(scaled.replace(**parameters, **start), units)
