"""Models that several test modules share."""

import numpy as np
from scipy.integrate import solve_ivp

from models import CATALOG
from models.field import Field


def case(name, preset=None, **values):
    model = CATALOG[name]
    return model.replace(**{**(model.about.presets[preset].values if preset else {}), **values})


def scipy_solution(model, times, method="DOP853", rtol=1e-12):
    """The same equations solved by SciPy alone, in plain coordinates."""
    field = Field.of(model)
    start = list(model.start.values())
    span = (0, times[-1])
    return solve_ivp(lambda t, x: field(x, t), span, start, method, times, rtol=rtol, atol=1e-30).y


def points(found):
    return np.array([each.point for each in found])
