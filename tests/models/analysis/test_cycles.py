import math

import numpy as np
import pytest
from pytest import approx

from models import CATALOG, cycles, parse, simulate
from tests.cases import case, scipy_solution

SQUARE = {"x": (-3, 3), "y": (-3, 3)}


def rings(growth):
    """r' = r·growth(s) with s = r², turning once in 2π."""
    return parse(f"x' = x*g - y; y' = y*g + x; g = {growth}; s = x^2 + y^2; signed x, y")


@pytest.mark.parametrize(
    ("model", "period", "stable"),
    [
        (case("rosenzweig-macarthur"), 20.344576, True),
        (case("rosenzweig-macarthur", K=15), 83.58266, True),
        (case("lions-deer", "unstable-cycle"), 4.851975, False),
        (parse("x' = y; y' = (1 - x^2)*y - x; signed x, y"), 6.6632869, True),
        (parse("x' = y; y' = 10*(1 - x^2)*y - x; signed x, y"), 19.078370, True),
        (parse("x' = -y; y' = x - 10*(1 - x^2)*y; signed x, y"), 19.078370, False),
    ],
)
def test_reference_periods(model, period, stable):
    (cycle,) = found = cycles(model)
    assert (cycle.period, cycle.stable, found.doubt) == (approx(period, rel=1e-6), stable, "")
    assert (cycle.multiplier < 1) == stable


def test_a_cycle_that_creeps_past_saddles_keeps_its_trough():
    (cycle,) = cycles(case("rosenzweig-macarthur", K=15))
    assert cycle.ranges["x"][0] == approx(2.9e-16, rel=0.02, abs=0)


def test_nested_cycles_with_exact_multipliers():
    found = cycles(rings("0.01*(1 - s)*(2 - s)*(4 - s)"), SQUARE)
    assert [each.stable for each in found] == [True, False, True]
    assert [each.ranges["x"][1] for each in found] == approx([1, math.sqrt(2), 2])
    assert [each.multiplier for each in found] == approx(
        np.exp(2 * np.pi * 0.02 * np.array([-3, 4, -24]))
    )


@pytest.mark.parametrize("gap", [0.05, 0.003])
def test_two_cycles_close_together(gap):
    found = cycles(rings(f"{gap}^2 - (s - 1.3)^2"), SQUARE)
    assert [each.ranges["x"][1] ** 2 for each in found] == approx([1.3 - gap, 1.3 + gap])


def test_a_tiny_cycle_just_past_a_hopf_point():
    (cycle,) = cycles(case("rosenzweig-macarthur", K=33 / 17 + 1e-4))
    assert np.ptp(cycle.orbit[:, 0]) < 0.05
    assert cycles(case("rosenzweig-macarthur", K=33 / 17 - 1e-4)) == ()


@pytest.mark.parametrize(
    "model",
    [
        case("lotka-volterra"),
        case("fish-sharks", b=1e-10),
        case("halibut-crowding", "quota"),
        case("rosenzweig-macarthur", K=33 / 17),
        parse("x' = y + x^2; y' = -x - 2*x*y; signed x, y"),
        rings("-1e-7"),
        rings("-(s - 1)^2 - 1e-3"),
    ],
)
def test_centers_and_slow_spirals_are_not_limit_cycles(model):
    assert cycles(model) == ()


def test_a_window_on_part_of_the_cycle():
    model = case("rosenzweig-macarthur")
    assert len(cycles(model, {"x": (2, 3), "y": (0, 1)})) == 1
    assert cycles(model, {"x": (2.5, 3), "y": (1, 2)}) == ()


@pytest.mark.parametrize("name", ["holling-iii", "allee-prey"])
def test_the_orbit_closes_under_scipy(name):
    (cycle,) = cycles(CATALOG[name])
    model = CATALOG[name].replace(x=cycle.orbit[0, 0], y=cycle.orbit[0, 1])
    assert scipy_solution(model, [cycle.period])[:, 0] == approx(cycle.orbit[0], rel=1e-8)
    assert simulate(model, cycle.period)["y"].max() == approx(cycle.ranges["y"][1], rel=1e-3)
