"""The mathematics of Predator–Prey Lab. Only the names exported here are a stable interface."""

from models.analysis.equilibria import equilibria
from models.analysis.nullclines import nullclines
from models.catalog import CATALOG
from models.errors import InputError
from models.files import read_model
from models.integrate.simulate import simulate
from models.model import Model, parse

__all__ = [
    "CATALOG",
    "InputError",
    "Model",
    "equilibria",
    "nullclines",
    "parse",
    "read_model",
    "simulate",
]
