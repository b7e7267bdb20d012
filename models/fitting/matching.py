"""A first guess at which column of a table is time, and which is which species."""

import re
from collections.abc import Mapping

import numpy as np

from models.analysis.summary import food_link
from models.field import Field
from models.model import Model
from models.values import Array

_TIME = re.compile(r"(t|time|years?|yr|dates?|days?|weeks?|months?|hours?)\b", re.I)


def match_columns(model: Model, table: Mapping[str, Array]) -> dict[str, str]:
    """For "t" and each species a column's name, or "" if none is left."""
    steps = {name: np.diff(column[np.isfinite(column)]) for name, column in table.items()}
    ordered = [name for name, step in steps.items() if (step > 0).all() or (step < 0).all()]
    time = next(iter([*filter(_TIME.match, table), *ordered, *table]))
    left = [
        name
        for name in table
        if name != time and not np.array_equal(table[name], np.arange(1, 1 + len(table[name])))
    ]
    named = {}
    for species in model.species:
        words = {species.lower(), model.about.quantity(species).meaning.lower().removesuffix("s")}
        if found := [
            name for name in left if {name.lower(), name.lower().removesuffix("s")} & words
        ]:
            named[species] = left.pop(left.index(found[0]))
    chosen = {"t": time} | {
        species: named.get(species) or (left.pop(0) if left else "") for species in model.species
    }
    link = food_link(Field.of(model), np.array(list(model.start.values())))
    if link and not named:
        prey, predator = (model.species[i] for i in link)
        if (
            chosen[prey]
            and chosen[predator]
            and _leads(table[time], table[chosen[predator]], table[chosen[prey]])
        ):
            chosen[prey], chosen[predator] = chosen[predator], chosen[prey]
    return chosen


def _leads(t: Array, first: Array, second: Array) -> bool:
    """Whether `first` peaks before `second`, as prey do: the orbit then turns counterclockwise."""
    kept = np.flatnonzero(np.isfinite(t) & (np.abs(first) < 1e100) & (np.abs(second) < 1e100))
    if len(kept) < 4:
        return False
    x, y = (values[kept[np.argsort(t[kept])]] - values[kept].mean() for values in (first, second))
    return bool(x[:-1] @ y[1:] > x[1:] @ y[:-1])
