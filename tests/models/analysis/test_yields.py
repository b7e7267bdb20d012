import math

import numpy as np
import pytest
from pytest import approx

from models import (
    InputError,
    ensemble,
    equilibria,
    harvested,
    parse,
    safe_harvest,
    simulate,
    sustainable_yield,
)
from models.analysis.risk import Risk, collapse_risk
from models.harvest import POLICIES, harvest
from tests.cases import case, points

HALIBUT, STOCK, VOLTERRA = (
    case("halibut-crowding", mu=2),
    case("schaefer", Y=0),
    case("lotka-volterra"),
)


@pytest.mark.parametrize(
    ("model", "policy", "species", "value", "level", "limit"),
    [
        (HALIBUT, "quota", ["x"], 1 / 20, 1 / 20, "fold"),
        (HALIBUT, "effort", ["x"], 1 / 20, 1 / 2, "peak"),
        (STOCK, "quota", ["N"], 1 / 4, 1 / 4, "fold"),
        (STOCK.replace(R=3e-3, K=8e6, N=1e5), "quota", ["N"], 6000, 6000, "fold"),
        (STOCK.replace(R=3e-3, K=8e6, N=1e5), "effort", ["N"], 6000, 1.5e-3, "peak"),
        (case("lions-deer", kappa=0.5), "quota", ["x2"], 1.0847107, 1.0847107, "species lost"),
        (case("lions-deer", kappa=0.2), "quota", ["x2"], 0.9297521, 0.9297521, "hopf"),
        (VOLTERRA, "effort", ["x"], 4.4, 1.1, "species lost"),
        (VOLTERRA, "effort", ["x", "y"], 16.5, 1.1, "species lost"),
        (VOLTERRA, "effort", ["y"], math.inf, math.inf, "none"),
        (VOLTERRA, "quota", ["x"], 0, 0, "none"),
        (case("fish-sharks", b=1e-5), "effort", ["F"], 0, 0, "none"),
        (case("exponential"), "quota", ["N"], 0, 0, "none"),
        (STOCK, "threshold", ["N"], 1 / 4, 0.5 / (1 + math.tanh(-2.5)), "peak"),
        (STOCK, "saturating", ["N"], 1 / 4, 1.25, "peak"),
    ],
)
def test_maximum_sustainable_yields(model, policy, species, value, level, limit):
    found = sustainable_yield(model, policy, species)
    assert (found.value, found.level, found.limit, found.doubt) == (
        approx(value, rel=1e-7),
        approx(level, rel=1e-6),
        limit,
        "",
    )


def test_the_state_and_the_species_that_is_lost():
    assert sustainable_yield(HALIBUT, "quota", ["x"]).state == approx({"x": 0.1, "y": 1.6})
    assert sustainable_yield(case("lions-deer", kappa=0.5), "quota", ["x2"]).species == "x1"


def test_a_seasonal_catch():
    found = sustainable_yield(STOCK, "seasonal", ["N"])
    assert (found.value, found.limit, found.doubt) == (approx(0.249213, abs=1e-6), "fold", "")
    assert safe_harvest(STOCK, "seasonal", ["N"]).level == approx(0.188225, abs=1e-6)


def test_a_model_with_seasons_of_its_own():
    """The mean of N'/N is zero over a season, so the mean stock is 1 - H whatever the season does."""
    found = sustainable_yield(parse("N' = N*(1 + 0.8*sin(3t) - N)"), "effort", ["N"])
    assert (found.value, found.level, found.limit) == (approx(0.25), approx(0.5, rel=1e-4), "peak")
    assert sustainable_yield(case("seasonal-fishery"), "seasonal", ["N"]).value == approx(
        0.249213 - 0.15, abs=1e-6
    )
    with pytest.raises(InputError, match="never repeat"):
        sustainable_yield(parse("N' = N*(1 - N - t/100)"), "effort", ["N"])


@pytest.mark.parametrize(
    ("model", "policy", "level"),
    [
        (STOCK, "quota", 0.1875),
        (STOCK.replace(N=0.9), "quota", 0.25),
        (STOCK, "effort", 1),
        (STOCK.replace(N=0), "quota", 0),
    ],
)
def test_safe_levels_from_the_start(model, policy, level):
    assert safe_harvest(model, policy, ["N"]).level == approx(level, rel=1e-5)


def test_a_long_trough_is_not_a_loss():
    assert safe_harvest(VOLTERRA, "effort", ["x", "y"]).level == approx(1.1, rel=1e-4)


def test_policies_give_the_reference_models():
    assert simulate(harvested(STOCK, "quota", ["N"], 0.2), 9).events[0].t == approx(4.3040894)
    assert points(equilibria(harvested(HALIBUT, "quota", ["x"], 0.045)))[1] == approx(
        [0.1316228, 1.4735089]
    )
    assert points(equilibria(harvested(VOLTERRA, "effort", ["x", "y"], 0.5)))[1] == approx([9, 1.5])
    ricker = harvested(parse("N' = N*exp(-N/2)"), "threshold", ["N"], 0.7, threshold=1, width=0.2)
    assert points(equilibria(ricker, {"N": (0, 5)}))[:, 0] == approx([3.178912e-5, 2.6994348])
    deer = harvested(case("logistic", L=8.1), "saturating", ["x"], 1.2)
    assert points(equilibria(deer))[:, 0] == approx([0, 0.8018197, 1.8563722, 5.4418081])


@pytest.mark.parametrize("policy", POLICIES)
def test_harvested_models_read_back_and_take_no_name_of_the_users(policy):
    model = parse("x' = H*x*(q - w*x) + nu*x_h*pi; pi = 0.1; H = 2; q = 3; w = 1; nu = 1; x_h = 1")
    result = harvested(model, policy, ["x"], 0.3)
    assert result.parameters.items() >= {*model.parameters.items(), ("H2", 0.3)}
    assert simulate(parse(result.text), 2)["x"][-1] == approx(simulate(result, 2)["x"][-1])


@pytest.mark.parametrize(
    "arguments", [("trawl", ["N"], 1), ("quota", ["M"], 1), ("quota", [], 1), ("quota", ["N"], -1)]
)
def test_bad_harvests(arguments):
    with pytest.raises(InputError):
        harvested(STOCK, *arguments)


def test_the_ensembles_moments_are_those_of_geometric_brownian_motion():
    rate, sigma, t, paths = 0.5, 0.3, 2, 40_000
    final = ensemble(case("exponential"), t, sigma, paths, steps=50)["N"][-1]
    mean, variance = math.exp(rate * t), math.exp(2 * rate * t) * math.expm1(sigma**2 * t)
    assert final.mean() == approx(mean, abs=3 * math.sqrt(variance / paths))
    assert final.var() == approx(variance, rel=0.04)
    assert np.log(final).mean() == approx(
        (rate - sigma**2 / 2) * t, abs=3 * sigma * math.sqrt(t / paths)
    )


def test_noise_is_seeded_and_without_it_paths_are_the_solution():
    first, again, other = (ensemble(VOLTERRA, 5, 0.1, 3, seed=seed).states for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()
    calm = ensemble(case("halibut-crowding", "collapse"), 8, 0, 2, steps=4000)
    assert (
        approx(simulate(case("halibut-crowding", "collapse"), 8, times=calm.t).states, abs=1e-3)
        == calm.states[..., 0].T
    )


def test_at_the_maximum_a_quota_is_far_riskier_than_effort():
    def risk(policy, level):
        plan = harvest(STOCK.replace(N=0.8), policy, ["N"])
        return collapse_risk(plan, np.array([0, level]), 50, 300, 0.1, 0.01, 400, (0, 0))

    quota, effort = risk("quota", 0.25), risk("effort", 0.5)
    assert (quota.probability[0], effort.probability[1]) == (0, 0)
    assert quota.band[0][1] > 0.7
    assert effort.catch == approx([0, 0.25], abs=0.01)


def test_confidence_bands_and_the_largest_level():
    risk = Risk(np.array([0.0, 1, 2]), 100, np.array([0, 10, 100]), np.zeros(3))
    assert np.array(risk.band) == approx(
        np.array([[0, 0.0552, 0.963], [0.037, 0.1744, 1]]), abs=1e-4
    )
    assert (risk.largest_level(0.05), risk.largest_level(0.01, risk.band[1])) == (0.5, None)
