"""Every operation of the language, for one float and for arrays.

Where a value is undefined the scalar form raises and the array form gives NaN or infinity.
"""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Operation:
    arity: int
    scalar: Callable[..., float]
    array: Callable[..., Any]


FUNCTIONS = {
    "exp": Operation(1, math.exp, np.exp),
    "expm1": Operation(1, math.expm1, np.expm1),
    "log": Operation(1, math.log, np.log),
    "log1p": Operation(1, math.log1p, np.log1p),
    "log2": Operation(1, math.log2, np.log2),
    "log10": Operation(1, math.log10, np.log10),
    "sqrt": Operation(1, math.sqrt, np.sqrt),
    "sin": Operation(1, math.sin, np.sin),
    "cos": Operation(1, math.cos, np.cos),
    "tan": Operation(1, math.tan, np.tan),
    "asin": Operation(1, math.asin, np.arcsin),
    "acos": Operation(1, math.acos, np.arccos),
    "atan": Operation(1, math.atan, np.arctan),
    "sinh": Operation(1, math.sinh, np.sinh),
    "cosh": Operation(1, math.cosh, np.cosh),
    "tanh": Operation(1, math.tanh, np.tanh),
    "abs": Operation(1, abs, np.abs),
    "sign": Operation(1, lambda a: float((a > 0) - (a < 0)), np.sign),
    "heav": Operation(1, lambda a: 0.0 if a < 0 else 1.0, lambda a: np.heaviside(a, 1.0)),
    "floor": Operation(1, lambda a: float(math.floor(a)), np.floor),
    "ceil": Operation(1, lambda a: float(math.ceil(a)), np.ceil),
    "mod": Operation(2, operator.mod, np.mod),
    "min": Operation(2, min, np.minimum),
    "max": Operation(2, max, np.maximum),
    "if": Operation(3, lambda test, a, b: a if test else b, np.where),
}

OPERATIONS = FUNCTIONS | {
    "+": Operation(2, operator.add, np.add),
    "-": Operation(2, operator.sub, np.subtract),
    "*": Operation(2, operator.mul, np.multiply),
    "/": Operation(2, operator.truediv, np.divide),
    "^": Operation(2, math.pow, np.power),  # unlike **, math.pow never returns a complex number
    "neg": Operation(1, operator.neg, np.negative),
    # A product that is zero where its second factor is, even if the first is infinite there.
    "weigh": Operation(2, lambda a, b: a * b if b else 0.0, lambda a, b: np.where(b, a * b, 0.0)),
}

STEPS = frozenset({"sign", "heav", "floor", "ceil"})  # flat between jumps
JUMPS = STEPS | {"mod", "if"}

ALIASES = {
    "ln": "log",
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
    "fabs": "abs",
    "sgn": "sign",
    "heaviside": "heav",
    "flr": "floor",
    "minimum": "min",
    "maximum": "max",
    "pow": "^",
    "power": "^",
}


def builtin(name: str) -> str | None:
    """The operation that a function name stands for, in any capitalization."""
    name = name.lower()
    return name if name in FUNCTIONS else ALIASES.get(name)
