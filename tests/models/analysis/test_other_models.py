"""Textbook models that are not in the catalog, each of which is hard in some way."""

import math

import numpy as np
import pytest
from pytest import approx

from models import basins, bifurcations, cycles, equilibria, nullclines, parse, safe_harvest


def test_a_canard_neither_ends_a_branch_nor_leaves_cycles_of_no_size():
    model = parse("v' = v - v^3/3 - w + I; w' = 0.08*(v + 0.7 - 0.8*w); I = 0.5; signed v, w")
    found = bifurcations(model, "I", (0, 2)).cycles
    assert [branch.ends for branch in found] == [("hopf", "hopf")]
    assert found[0].values.min() == approx(0.32418, abs=1e-4)
    assert ((found[0].high - found[0].low)[0, 1:] > 1e-4).all()


def test_a_capped_intake_keeps_its_troughs_along_a_branch():
    model = parse("x' = x*(1 - x/K) - min(x, c)*y; y' = y*(min(x, c) - 0.5); K = 10; c = 1")
    branch = max(
        bifurcations(model, "K", (0.2, 14.569347)).cycles, key=lambda each: each.periods.max()
    )
    assert (branch.periods.max(), branch.low[0].min()) == approx(
        (53.63843, 1.139e-9), rel=1e-3, abs=0
    )


def test_a_stiff_relaxation_cycle():
    (cycle,) = cycles(
        parse("x' = y; y' = 50*(1 - x^2)*y - x; signed x, y"), {"x": (-3, 3), "y": (-100, 100)}
    )
    assert cycle.period == approx(82.50833)


@pytest.mark.parametrize(("death", "kind"), [(1.2, "stable node"), (0.3, "saddle")])
def test_a_root_of_an_absent_species_does_not_hide_the_kind(death, kind):
    model = parse(f"x' = x*(1 - x) - 2*x*y/(y^0.5 + x); y' = y*(x/(y^0.5 + x) - {death})")
    (alone,) = equilibria(model, {"x": (0.99, 1.01), "y": (0, 0.001)})
    assert (alone.kind, alone.jacobian) == (kind, approx(np.array([[-1, -2], [0, 1 - death]])))


def test_the_default_window_holds_an_epidemics_endemic_state():
    model = parse(
        "S' = -3e-4*S*I + 0.05*R; I' = 3e-4*S*I - 0.1*I; R' = 0.1*I - 0.05*R; S(0) = 999; R(0) = 0"
    )
    assert max(each.line[:, 1].max() for each in equilibria(model) if each.line is not None) > 222.3


def test_a_line_of_equilibria_is_not_one_fate_at_one_point():
    (fate,) = basins(
        parse("x' = -3e-4*x*y; y' = 3e-4*x*y - 0.1*y"), {"x": (1, 1000), "y": (1, 1000)}, 12
    ).fates
    assert (fate.kind, fate.state) == ("equilibrium", None)


def test_under_ratio_dependence_the_prey_go_first():
    model = parse("x' = x*(1 - x) - 1.4*x*y/(x + y); y' = -0.25*y + 0.5*x*y/(x + y)")
    assert {
        fate.species for fate in basins(model, {"x": (0.01, 1.2), "y": (0.01, 1)}, 14).fates
    } == {None, "x"}


def test_the_axis_is_a_nullcline_under_a_square_root():
    lines = nullclines(
        parse("x' = x*(1 - x) - sqrt(x)*y; y' = y*(sqrt(x) - 0.55)"), {"x": (0, 1.2), "y": (0, 1)}
    )["x"]
    assert [(line[0, 1], line[-1, 1]) for line in lines if not line[:, 0].any()] == [(0, 1)]


def test_no_safe_level_is_claimed_from_runs_that_are_far_too_short():
    assert math.isnan(
        safe_harvest(parse("N' = 1e-7*N*(1 - N/1e6); N(0) = 2e5"), "seasonal", ["N"]).level
    )
