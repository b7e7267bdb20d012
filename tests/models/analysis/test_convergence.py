import numpy as np
import pytest
from pytest import approx

from models import InputError, conserved_quantity, convergence, equilibria, parse, simulate
from models.analysis.artifacts import find_artifact
from models.analysis.convergence import coarsest_within, ladder
from models.analysis.linear_stability import verdict
from models.analysis.trials import Bench
from models.budget import SECOND, Budget
from models.field import Field
from models.integrate.methods import ADAPTIVE, FIXED_STEP
from tests.cases import case


def work():
    return Budget(5 * SECOND)


def test_the_error_table_and_the_orders_that_it_hides():
    found = convergence(
        case("scaled-lotka-volterra"), 10, ["euler", "heun", "rk4"], [0.2, 0.1, 0.05, 0.02, 0.01]
    )
    assert found["euler"].errors == approx(
        [1.69267e-1, 1.63450e-1, 1.29289e-1, 6.75382e-2, 3.67335e-2], rel=1e-5
    )
    assert found["heun"].errors == approx(
        [6.49559e-2, 4.02051e-3, 6.09992e-4, 1.73658e-4, 5.10558e-5], rel=1e-5
    )
    assert found["rk4"].errors == approx(
        [1.70927e-3, 3.68392e-5, 7.33024e-7, 3.37285e-8, 2.67850e-9], rel=1e-4
    )
    assert [each.order for each in found.values()] == approx([1, 2, 4], abs=0.15)


@pytest.mark.parametrize(
    ("step", "drift"), [(0.1, 0.297278), (0.02, 0.027842), (0.0125, 0.016341), (0.01, 0.012804)]
)
def test_eulers_drift(step, drift):
    assert Bench.of(case("halibut"), 5, work()).trial("euler", step, work()).drift[-1] == approx(
        drift, abs=1e-6
    )


def test_the_largest_step_that_keeps_the_drift_under_two_percent():
    bench = Bench.of(case("halibut"), 5, work())
    best = coarsest_within(bench, "euler", ladder(bench, "euler", work()), "drift", 0.02, work())
    assert (best.setting, best.evaluations) == (0.014, 358)
    assert best.values["drift"] < 0.02 < bench.trial("euler", 0.015, work()).value("drift")


@pytest.mark.parametrize(("step", "error"), [(0.5, 0.2372594), (0.1, 0.0478951), (0.01, 0.0047849)])
def test_eulers_largest_error_against_the_closed_form(step, error):
    bench = Bench.of(case("logistic"), 30, work())
    assert bench.reference.closed_form
    assert bench.trial("euler", step, work()).value("largest") == approx(error, abs=1e-7)


@pytest.mark.parametrize("method", FIXED_STEP)
@pytest.mark.parametrize(
    "model",
    [
        case("halibut"),
        case("lotka-volterra"),
        parse("x' = x*(1 + 0.5*sin(2t) - y); y' = y*(x - 1 + t/9); x(0) = 2"),
        parse("x' = x*(1 - y); y' = y*(x - z - 0.5); z' = z*(y - 1.1)"),
    ],
    ids=["halibut", "lotka-volterra", "forced", "chain"],
)
def test_observed_orders_match_theory(method, model):
    assert convergence(model, 8, [method], [0.1])[method].order == approx(
        FIXED_STEP[method].order, abs=0.2
    )


@pytest.mark.parametrize("name", ["logistic", "seasonal-fishery", "exponential"])
def test_orders_for_one_species(name):
    methods = [method for method in FIXED_STEP if method != "verlet"]
    orders = [each.order for each in convergence(case(name), 7.3, methods, [0.1]).values()]
    assert orders == approx([FIXED_STEP[method].order for method in methods], abs=0.2)


def test_verlets_drift_stays_bounded_for_a_thousand_periods():
    model = case("halibut")
    levels = conserved_quantity(model)(simulate(model, 3331.0673, "verlet", 0.05).states)
    drift = np.abs(levels / levels[0] - 1)
    assert drift.max() < 1.01 * drift[:700].max() < 1e-3


def test_verlet_says_when_it_does_not_apply():
    with pytest.raises(InputError, match="two groups"):
        simulate(case("rosenzweig-macarthur"), 1, "verlet", 0.1)


def test_implicit_methods_give_the_textbook_numbers_and_survive_stiffness():
    model = parse("x' = -1000*x; signed x")
    assert simulate(model, 0.2, "backward-euler", 0.1)["x"] == approx([1, 1 / 101, 1 / 101**2])
    assert simulate(model, 0.2, "trapezoid", 0.1)["x"] == approx([1, -49 / 51, (49 / 51) ** 2])
    assert simulate(parse("x' = x^2"), 1, "backward-euler", 0.5).outcome == "undefined"


@pytest.mark.parametrize("method", ADAPTIVE)
def test_adaptive_methods_follow_their_tolerance_and_stop_at_zero(method):
    loose, tight = convergence(case("lotka-volterra"), 20, [method], [1e-4, 1e-9])[method].errors
    assert tight < 1e-5
    assert tight < loose / 100
    result = simulate(case("halibut-crowding", "collapse"), 20, method, rtol=1e-9)
    assert (result.events[0].t, result["y"][-1]) == approx((3.1165806, 2), rel=1e-6)
    for text in ("x' = x^2", "x' = log(x - 2)", "x' = sqrt(2 - t)"):
        assert simulate(parse(text), 3, method, rtol=1e-6).outcome in ("blow-up", "undefined")


def test_no_error_is_claimed_below_the_floor_or_beyond_the_reference():
    found = convergence(case("logistic"), 30, ["rk4"], [0.001, 10])["rk4"]
    assert found.errors.tolist() == [found.floor, np.inf]
    bench = Bench.of(case("hastings-powell"), 6000, work())
    assert 1000 < bench.reference.holds_until < 5000
    assert np.isnan(bench.trial("rk4", 0.1, work()).value("end"))


@pytest.mark.parametrize(
    ("model", "t_end", "method", "step", "kind"),
    [
        (case("halibut"), 5, "euler", 0.1, "outward spiral"),
        (case("halibut"), 15, "euler", 0.01, "outward spiral"),
        (case("oscillator"), 20, "euler", 0.01, "outward spiral"),
        (case("halibut"), 15, "backward-euler", 0.02, "inward spiral"),
        (case("logistic"), 160, "euler", 3.2, "false cycle"),
        (case("halibut-crowding", "quota", x=0.1, y=100), 10, "euler", 0.01, "negative"),
        (case("logistic"), 200, "rk4", 20, "negative"),
        (parse("x' = -50*x; signed x"), 100, "euler", 0.5, "divergence"),
        (case("halibut"), 15, "rk4", 0.05, None),
        (case("halibut"), 15, "verlet", 0.02, None),
        (case("rosenzweig-macarthur"), 100, "rk4", 0.1, None),
        (case("schaefer", "collapse"), 8, "euler", 0.01, None),
    ],
)
def test_artifacts(model, t_end, method, step, kind):
    found = find_artifact(Field.of(model), simulate(model, t_end, method, step)._run, t_end, work())
    assert (found and found.kind) == kind


def test_stability_explains_the_false_cycle():
    full = equilibria(case("logistic"))[1]
    found = verdict(FIXED_STEP["euler"], 3.2, full)
    assert (found.z, found.growth, found.safe_below) == approx((-2.08, 1.08, 2 / 0.65), rel=3e-3)
    assert verdict(FIXED_STEP["rk4"], 3.2, full).safe_below == approx(2.7853 / 0.65, rel=3e-3)
    assert verdict(FIXED_STEP["trapezoid"], 3.2, full).safe_below == np.inf
