"""The mathematics of Predator–Prey Lab. Only the names exported here are a stable interface."""

from models.analysis.basins import basins
from models.analysis.bifurcations import bifurcations
from models.analysis.conserved import conserved_quantity
from models.analysis.convergence import convergence
from models.analysis.cycles import cycles
from models.analysis.equilibria import equilibria
from models.analysis.manifolds import manifolds
from models.analysis.nullclines import nullclines
from models.analysis.scaling import scaled_form
from models.analysis.yields import safe_harvest, sustainable_yield
from models.catalog import CATALOG
from models.errors import InputError
from models.files import read_model
from models.fitting.fit import fit
from models.harvest import harvested
from models.integrate.noise import ensemble
from models.integrate.simulate import simulate
from models.model import Model, parse
from models.tables import read_table

__all__ = [
    "CATALOG",
    "InputError",
    "Model",
    "basins",
    "bifurcations",
    "conserved_quantity",
    "convergence",
    "cycles",
    "ensemble",
    "equilibria",
    "fit",
    "harvested",
    "manifolds",
    "nullclines",
    "parse",
    "read_model",
    "read_table",
    "safe_harvest",
    "scaled_form",
    "simulate",
    "sustainable_yield",
]
