"""Every page with every catalog model, and with awkward models of a user's own."""

import re

import numpy as np
import pytest

from dashboard import link
from dashboard.pages import PAGES
from models import CATALOG
from tests.dashboard.client import text, unpack, view

LEADS = {
    "series": "series",
    "phase": "portrait",
    "harvesting": "cases",
    "solvers": "solutions",
    "bifurcations": "diagram",
    "fit": "overlay",
}
AWKWARD = [
    "x' = x^2",
    "x' = 0",
    "x' = log(x - a); a = 2",
    "x' = -x*y; y' = x*y - g*y; x(0) = 3",
    "x' = y - 1/(x - a); y' = -x; x(0) = 2",
    "x' = 1e5*x*(1 - x - y/2); y' = y*(x - m); m = 0.25; x(0) = 0.5; y(0) = 0.1",
    "u' = v; v' = -sin(u) - c*v + sin(t)*sin(sqrt(2)*t); c = 0.1; signed u, v",
    "x' = 10*(y - x); y' = x*(r - z) - y; z' = x*y - 8*z/3; r = 28; signed x, y, z",
    "S' = -b*S*I; E' = b*S*I - E; I' = E - I; R' = I; S(0) = 990; E(0) = 0; R(0) = 0; b = 0.003",
]


def check(page, shown):
    assert shown["figures"][LEADS[page]] or page == "bifurcations"
    for name, figure in shown["figures"].items():
        if figure:
            drawn = [unpack(trace["y"]) for trace in figure["data"] if "y" in trace]
            assert any(np.isfinite(values).any() for values in drawn), f"{name} is empty"
            ranges = [
                axis["range"]
                for key, axis in figure["layout"].items()
                if key.endswith("axis") and "range" in axis
            ]
            assert all(
                low is not None and high is not None and low < high for low, high in ranges
            ), name
            assert text(shown, f"{name}-caption"), f"{name} has no caption"
    assert not re.search(r"\b(nan|inf|None)\b|…\]", text(shown))


def test_every_page_is_swept():
    assert {*LEADS, "lessons"} == {page.name for page in PAGES}


@pytest.mark.parametrize("page", LEADS)
@pytest.mark.parametrize("name", CATALOG)
def test_catalog_models(page, name):
    check(
        page,
        view(page, f"model={name}&show=field,nullclines,manifolds,cycles,conserved,trace,scaled"),
    )


@pytest.mark.parametrize("page", ["series", "phase"])
@pytest.mark.parametrize(
    ("name", "preset"),
    [(name, preset) for name, model in CATALOG.items() for preset in model.about.presets],
)
def test_presets(page, name, preset):
    shown = view(page, f"model={name}&preset={preset}")
    check(page, shown)
    assert f'<option value="{preset}" selected' in shown["html"]["sidebar"]


@pytest.mark.parametrize("page", LEADS)
@pytest.mark.parametrize("equations", AWKWARD)
def test_awkward_models(page, equations):
    """There may be nothing to draw for these, but every page must say so in words."""
    shown = view(
        page,
        link.encode(
            {
                "equations": equations,
                "show": "field,nullclines,manifolds,cycles,basins,conserved,trace",
            }
        ),
    )
    assert all(
        text(shown, f"{name}-caption") for name, figure in shown["figures"].items() if figure
    )
    assert not re.search(r"\b(nan|inf|None)\b", text(shown))
