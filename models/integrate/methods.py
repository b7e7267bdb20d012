"""The methods, as data. To add an explicit Runge–Kutta method, add its tableau to FIXED_STEP."""

from models.errors import unknown
from models.integrate.implicit import Theta
from models.integrate.tableau import Tableau
from models.integrate.verlet import Verlet

FixedStep = Tableau | Theta | Verlet

FIXED_STEP: dict[str, FixedStep] = {
    "euler": Tableau("Euler", a=((),), b=(1,)),
    "heun": Tableau("Heun", a=((), (1,)), b=(1 / 2, 1 / 2)),
    "midpoint": Tableau("Midpoint", a=((), (1 / 2,)), b=(0, 1)),
    "rk4": Tableau("RK4", a=((), (1 / 2,), (0, 1 / 2), (0, 0, 1)), b=(1 / 6, 1 / 3, 1 / 3, 1 / 6)),
    "backward-euler": Theta("Backward Euler", 1.0),
    "trapezoid": Theta("Trapezoid", 0.5),
    "verlet": Verlet("Störmer–Verlet"),
}

# These take a tolerance. All but the first are SciPy's, under these names.
ADAPTIVE = {
    "auto": "Automatic",
    "rk45": "RK45",
    "dop853": "DOP853",
    "lsoda": "LSODA",
    "radau": "Radau",
}

TITLES = {name: method.title for name, method in FIXED_STEP.items()} | ADAPTIVE


def method_name(name: object) -> str:
    """The method's own name, for one in any capitalization."""
    known = str(name).lower().replace("_", "-")
    if known not in TITLES:
        raise unknown("method", name, TITLES)
    return known
