import numpy as np
import pytest
from pytest import approx

from models import CATALOG, InputError, conserved_quantity, parse, scaled_form, simulate
from tests.cases import case


@pytest.mark.parametrize(
    ("model", "text"),
    [
        (parse("x' = x*(-1 + y); y' = y*(4 - 8x)"), "8*x - 4*log(x) + y - log(y)"),
        (case("lotka-volterra"), "c*x - d*log(x) + b*y - a*log(y)"),
        (case("volterra-harvest", h=0.1), "c*x - (d + h)*log(x) + b*y - (a - h)*log(y)"),
        (case("fish-sharks", b=0), "lambda*F - k*log(F) + c*S - a*log(S)"),
        (case("lions-deer"), "delta*x1 - gamma*log(x1) + beta*x2 - alpha*log(x2)"),
        (case("scaled-lotka-volterra"), "K*N - K*log(N) + P - log(P)"),
        (case("oscillator"), "k*u^2/2 + v^2/2"),
    ],
)
def test_formulas(model, text):
    assert conserved_quantity(model).text == text


@pytest.mark.parametrize(
    "text",
    [
        "W' = -0.5W + W*R/4; R' = R - 0.3*W*R",
        "x' = x*(1 - 3y/(1 + y)); y' = y*(2x/(1 + 0.5x) - 1)",
        "x' = x^2*(2 - y)/(1 + x); y' = sqrt(y)*(x - 1.2)",
        "x' = x*(1 - y^n); y' = y*(x - 2); n = 1.5",
        "x' = y; y' = -sin(x); signed x, y",
        "x' = -x*y; y' = x*y - 0.2*y",
        "x' = x*(y - 2); y' = y*(-x - 2); x(0) = -0.5",
    ],
)
def test_it_is_constant_along_an_orbit_and_nowhere_else(text):
    model = parse(text)
    quantity, states = conserved_quantity(model), simulate(model, 12).states
    assert np.ptp(quantity(states)) < 1e-7
    assert abs(quantity(1.1 * states[:, 0]) - quantity(states[:, 0])) > 1e-3


@pytest.mark.parametrize(
    "name", ["fish-sharks", "rosenzweig-macarthur", "logistic", "hastings-powell"]
)
def test_other_models_have_none(name):
    assert conserved_quantity(CATALOG[name]) is None


def test_the_reserve_in_scaled_units():
    scaled = scaled_form(case("lotka-volterra", "reserve"))
    assert (scaled.model.parameters["K"], 10 / scaled.units["t"]) == approx((0.2, 5))
    assert simulate(scaled.model, 5).states[:, -1] == approx([0.0474711, 5.1524801], rel=1e-6)


@pytest.mark.parametrize("name", [name for name, model in CATALOG.items() if model.about.scaling])
def test_every_declared_scaling_is_true(name):
    model = CATALOG[name]
    model = model.replace(
        **{key: value * (1.1 + 0.1 * k) for k, (key, value) in enumerate(model.parameters.items())}
    )
    scaled = scaled_form(model)
    units = [scaled.units[species] for species in model.species]
    assert simulate(scaled.model, 3 / scaled.units["t"]).states[:, -1] * units == approx(
        simulate(model, 3).states[:, -1]
    )


def test_a_scaling_that_would_divide_by_zero():
    with pytest.raises(InputError, match="d/c"):
        scaled_form(case("lotka-volterra", c=0))
