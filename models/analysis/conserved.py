"""What stays the same along every orbit?

If x' = A(x)·B(y) and y' = C(x)·D(y), then ∫B/D dy - ∫C/A dx does.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from contourpy import LineType, contour_generator

from models.analysis.separable import Separation, separate_rates
from models.field import Field
from models.language.antiderivative import antiderivative
from models.language.intervals import enclose
from models.language.printing import as_text
from models.language.tree import ZERO, Node, apply, fold, substitute, symbol
from models.model import Model
from models.values import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True, eq=False)
class Conserved:
    """Call it with states of shape (2, ...) to get its values."""

    _model: Model
    _field: Field
    _known: Node  # the part that has a formula
    _integrands: tuple[tuple[int, Node], ...]  # the rest: species, and what to integrate over it

    @property
    def parts(self) -> tuple[Node, list[tuple[str, Node]]]:
        """The formula and the remaining integrals, in the model's own names."""
        model = self._model
        names = {f"x{i}": symbol(name) for i, name in enumerate(model.species)}
        names |= {f"p{i}": symbol(name) for i, name in enumerate(model.parameters)}
        known, *integrands = substitute(
            [self._known, *(tree for _, tree in self._integrands)], names
        )
        return known, [
            (model.species[i], tree)
            for (i, _), tree in zip(self._integrands, integrands, strict=True)
        ]

    @property
    def text(self) -> str:
        known, integrals = self.parts
        terms = [as_text(known)] if known is not ZERO else []
        return " + ".join(terms + [f"∫ {as_text(tree)} d{name}" for name, tree in integrals])

    def __call__(self, states: Array) -> Array:
        states = np.asarray(states, dtype=float)
        total = self._field.evaluate((_real(self._known),), states)[0]
        for species, integrand in self._integrands:
            total = total + self._integral(integrand, species, states[species])
        return total

    def _integral(self, integrand: Node, species: int, x: Array) -> Array:
        """From the model's start, by Gauss's rule. NaN beyond a pole, where it has no value."""
        origin = list(self._model.start.values())[species] or 1.0
        wanted = np.append(x[np.isfinite(x)], origin)
        sizes = np.abs(wanted[wanted != 0])
        ladder = np.geomspace(sizes.min(), sizes.max(), 300)
        knots = np.concatenate(
            [wanted, ladder, -ladder, np.linspace(wanted.min(), wanted.max(), 300)]
        )
        knots = np.unique(knots.clip(wanted.min(), wanted.max()))
        half = np.diff(knots)[:, None] / 2
        points = knots[:-1, None] + half * (1 + _NODES)
        pieces = (
            self._field.evaluate((integrand,), np.array([points, points]))[0] * half
        ) @ _WEIGHTS
        least, most = enclose(
            (integrand,),
            self._field.intervals(*(np.array([k, k]) for k in (knots[:-1], knots[1:]))),
        )[0]
        pieces[~(np.maximum(-least, most) < 1e300)] = np.nan
        k = int(np.searchsorted(knots, origin))
        sums = np.concatenate([-np.cumsum(pieces[:k][::-1])[::-1], [0.0], np.cumsum(pieces[k:])])
        return np.where(
            np.isfinite(x), sums[np.searchsorted(knots, x).clip(max=len(sums) - 1)], np.nan
        )


def conserved_quantity(model: Model) -> Conserved | None:
    """The quantity of a two-species model whose equations separate; None for any other model."""
    field = Field.of(model)
    separation = separate_rates(field)
    if separation is None or ZERO in field.rates:
        return None
    return Conserved(model, field, *_derive(separation))


@lru_cache(maxsize=128)
def _derive(parts: Separation) -> tuple[Node, tuple[tuple[int, Node], ...]]:
    integrands = (-(parts.c / parts.a), parts.b / parts.d)
    found = [antiderivative(tree, f"x{i}") for i, tree in enumerate(integrands)]
    terms = [term for each in found for term in each or []]
    flip = terms[0][0] if terms else 1  # the usual form leads with a plus, and is least at a center
    known = ZERO
    for sign, tree in terms:
        known = apply("+" if sign == flip else "-", known, tree)
    return known, tuple(
        (i, tree if flip > 0 else -tree) for i, tree in enumerate(integrands) if found[i] is None
    )


@lru_cache(maxsize=128)
def _real(tree: Node) -> Node:
    """With log|u| for log u, so that it holds in every quadrant."""

    def visit(node: Node, args: list[Node]) -> Node:
        return (
            apply("log", abs(args[0]))
            if node.op == "log"
            else apply(node.op, *args)
            if args
            else node
        )

    return fold([tree], visit)[0]


def contours(quantity: Conserved, box: Array, count: int = 11) -> list[tuple[float, list[Array]]]:
    """Levels and their curves, spaced so that they cover the window about evenly."""
    ticks = []
    for low, high in box:
        fine = (high - low) * np.geomspace(1e-5, 0.03, 14)
        near_zero = np.concatenate([-fine, [0.0], fine])
        ticks.append(
            np.union1d(
                np.linspace(low, high, 90), near_zero[(near_zero > low) & (near_zero < high)]
            )
        )
    values = np.ma.masked_invalid(quantity(np.array(np.meshgrid(*ticks))))
    even = quantity(np.array(np.meshgrid(*(np.linspace(low, high, 41)[1:-1] for low, high in box))))
    if not np.isfinite(even).any():
        return []
    levels = np.unique(
        np.quantile(even[np.isfinite(even)], (np.arange(1, count + 1) / (count + 0.6)) ** 2)
    )
    generator = contour_generator(
        ticks[0], ticks[1], values, line_type=LineType.Separate, corner_mask=False
    )
    return [
        (float(level), [np.asarray(line) for line in generator.lines(level)]) for level in levels
    ]
