import math
import pickle

import numpy as np
import pytest
from pytest import approx

from models import CATALOG, InputError, parse, simulate
from tests.cases import case, scipy_solution


def end(trajectory):
    return trajectory.states[:, -1]


@pytest.mark.parametrize(
    ("model", "t_end", "expected"),
    [
        (case("lotka-volterra"), 50, (0.3387944991, 3.3773824072)),
        (case("lotka-volterra", "reserve"), 10, (47471.09, 25762.40)),
        (case("scaled-lotka-volterra"), 10, (0.1656049625, 0.0620797518)),
        (case("scaled-lotka-volterra", "reserve"), 5, (0.0474711, 5.1524801)),
        (case("lotka-volterra", "deep-trough"), 50, (8.4231033e-3, 16.318202)),
        (
            parse("x' = 1e5*x*(1 - x - y/2); y' = y*(x - 1/4); x(0) = .5; y(0) = .1"),
            5,
            (0.43577246, 1.12845989),
        ),
    ],
)
def test_reference_end_states(model, t_end, expected):
    result = simulate(model, t_end)
    assert (result.outcome, result.t[-1], result.events, result.advice) == (
        "completed",
        t_end,
        (),
        "",
    )
    assert end(result) == approx(expected, rel=1e-6)


@pytest.mark.parametrize("name", CATALOG)
def test_every_catalog_model_agrees_with_scipy(name):
    model = CATALOG[name]
    times = np.linspace(0, min(model.about.t_end, 100), 41)
    assert simulate(model, times[-1], times=times).states == approx(
        scipy_solution(model, times), rel=1e-6, abs=1e-12
    )


@pytest.mark.parametrize(("start", "trough"), [(20, 3.033e-8), (60, 3.866e-25)])
def test_deep_troughs_are_kept_and_are_not_extinctions(start, trough):
    result = simulate(
        case("lotka-volterra", "deep-trough", x=start), 150, times=np.linspace(0, 150, 150_001)
    )
    assert result.states.min(axis=1) == approx([trough, trough], rel=3e-4, abs=0)
    assert result.events == ()


@pytest.mark.parametrize(
    "rate",
    ["-(1 - exp(-x))", "-min(x, 5)", "-tanh(x)", "-x*(1 + sin(t)^2) + x*sin(t)^2", "-x + 1e-300"],
)
def test_a_long_decline_keeps_its_digits_however_it_is_written(rate):
    result = simulate(parse(f"x' = {rate}; x(0) = 1e-9"), 60)
    assert end(result)[0] == approx(1e-9 * math.exp(-60), rel=1e-6, abs=0)
    assert result.events == ()


@pytest.mark.parametrize(
    ("model", "species", "when"),
    [
        (case("schaefer", "collapse"), "N", 4.3040894),
        (case("halibut-crowding", "collapse"), "x", 3.1165806),
        (parse("x' = -sqrt(x)"), "x", 2),
        (parse("x' = -x^0.9"), "x", 10),
        (parse("x' = -x^n; n = 0.5"), "x", 2),
        (parse("x' = -1/x"), "x", 0.5),
        (parse("x' = x*(-1/x)"), "x", 1),
        (parse("x' = -1 - sqrt(x)"), "x", 2 - 2 * math.log(2)),
        (parse("x' = -1; x(0) = 0"), "x", 0),
        (parse("x' = -sign(x)"), "x", 1),
        (parse("x' = 2*(t - 5); x(0) = 24.99"), "x", 4.9),
    ],
)
def test_extinction_is_located_and_final(model, species, when):
    result = simulate(model, 30)
    (event,) = result.events
    assert (event.kind, event.species, result.outcome) == ("extinction", species, "completed")
    assert event.t == approx(when, rel=1e-6)
    assert result[species].min() == 0
    assert not result[species][result.t >= event.t].any()


@pytest.mark.parametrize("options", [{}, {"method": "rk4", "step": 0.001}])
def test_the_others_go_on_after_an_extinction(options):
    result = simulate(case("halibut-crowding", "collapse"), 20, **options)
    assert result.events[0].t == approx(3.1165806, rel=1e-5)
    assert end(result) == approx([0, 2])


def test_extinction_in_a_stiff_system():
    result = simulate(parse("x' = 1e6*(y - x); y' = -1; y(0) = 3; x(0) = 3"), 2.5 + 1)
    assert [(event.species, round(event.t, 6)) for event in result.events] == [("y", 3)]
    assert result.outcome == "completed"


def test_a_population_can_start_from_nothing():
    chain = "; ".join(f"x{i}' = x{i - 1}; x{i}(0) = 0" for i in range(1, 12))
    result = simulate(parse("x0' = 0; " + chain), 2)
    assert end(result) == approx([2**k / math.factorial(k) for k in range(12)], rel=1e-7)
    assert end(simulate(parse("x' = heav(y - 2); y' = 1; x(0) = 0"), 3))[0] == approx(2)


def test_rounding_noise_is_neither_an_extinction_nor_endless_work():
    result = simulate(parse("x' = (y - 1) - x; y' = 1 - y; y(0) = 2"), 200)
    assert (result.outcome, result.events) == ("completed", ())


def test_robertson_kinetics():
    model = parse(
        "a' = -0.04*a + 1e4*b*c; b' = 0.04*a - 1e4*b*c - 3e7*b^2; c' = 3e7*b^2; b(0) = 0; c(0) = 0"
    )
    times = np.array([40, 4e5])
    assert simulate(model, 4e5, times=times).states == approx(
        scipy_solution(model, times, "Radau", 1e-10), rel=1e-6
    )


def test_relaxation_oscillation():
    model = parse("x' = y; y' = 1000*(1 - x^2)*y - x; x(0) = 2; y(0) = 0; signed x, y")
    result = simulate(model, 3000)
    assert result.outcome == "completed"
    assert end(result)[0] == approx(-1.5106069, rel=1e-5)


@pytest.mark.parametrize(
    ("rate", "total"),
    [
        ("heav(t - 50)*heav(50.001 - t)", 0.001),
        ("exp(-((t - 37)/0.01)^2)", 0.01 * math.sqrt(math.pi)),
        ("heav(0.01 - mod(t, 10))", 0.1),
    ],
)
def test_short_pulses_are_not_stepped_over(rate, total):
    assert end(simulate(parse(f"x' = {rate}"), 100))[0] - 1 == approx(total, rel=1e-6)


@pytest.mark.parametrize(("catch", "dies"), [(0.188224, False), (0.188226, True)])
def test_seasonal_catch_threshold(catch, dies):
    assert bool(simulate(case("seasonal-fishery", Y0=catch), 100).events) == dies


@pytest.mark.parametrize(
    ("text", "outcome", "when"),
    [
        ("x' = x^2", "blow-up", 1),
        ("x' = 1 + x^2; x(0) = 0", "blow-up", math.pi / 2),
        ("x' = exp(x); x(0) = 0", "blow-up", 1),
        ("x' = 1000*x", "blow-up", math.log(1e300) / 1000),
        ("x' = sqrt(2 - t)", "undefined", 2),
        ("x' = log(x - 2)", "undefined", 0),
        ("x' = 1/(2 - x)", "undefined", 0.5),
        ("x' = x/a; a = 0", "undefined", 0),
    ],
)
def test_trouble_ends_with_a_partial_result_and_advice(text, outcome, when):
    result = simulate(parse(text), 5)
    assert (result.outcome, bool(result.advice)) == (outcome, True)
    assert result.t[-1] == approx(when, rel=1e-6)
    assert np.isfinite(result.states).all()


@pytest.mark.parametrize(
    ("model", "t_end"), [(case("lotka-volterra"), 1e12), (parse("x' = -sign(x - 0.5)"), 10)]
)
def test_endless_work_stops_at_the_budget(model, t_end):
    result = simulate(model, t_end)
    assert result.outcome == "budget"
    assert 0 < result.t[-1] < t_end


@pytest.mark.parametrize(
    ("method", "expected"),
    [("euler", (0.3337243792, 3.4851967487)), ("heun", (0.3387946053, 3.3773827036))],
)
def test_fixed_steps_give_the_textbook_numbers(method, expected):
    result = simulate(case("lotka-volterra"), 50, method, 0.001)
    assert end(result) == approx(expected, abs=1e-10)
    assert result.t.tolist() == [n * 0.001 for n in range(50_001)]


def test_a_step_that_does_not_divide_the_span_ends_on_it():
    result = simulate(parse("x' = x"), 1, "euler", 0.4)
    assert result.t == approx([0, 0.4, 0.8, 1])
    assert result["x"] == approx([1, 1.4, 1.96, 1.96 * 1.2])


def test_a_step_below_zero_is_kept_and_called_an_artifact():
    result = simulate(parse("x' = -3*x"), 3, "euler", 1)
    assert result["x"].tolist() == [1, -2, 4, -8]
    assert [event.kind for event in result.events] == ["negative"]
    assert "artifact" in result.advice


def test_eulers_false_cycle():
    assert sorted(simulate(case("logistic"), 3200, "euler", 3.2)["x"][-2:]) == approx(
        [4.554544, 6.037764]
    )


def test_a_diverging_method_stops():
    result = simulate(case("logistic"), 1000, "euler", 10)
    assert result.outcome == "blow-up"
    assert np.isfinite(result.states).all()


def test_times_between_fixed_steps_keep_the_methods_accuracy():
    times = np.linspace(0, 2, 77)
    assert simulate(parse("x' = x"), 2, "rk4", 0.01, times=times)["x"] == approx(
        np.exp(times), rel=1e-9
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"t_end": -1}, "greater than zero"),
        ({"t_end": math.nan}, "finite"),
        ({"t_end": "5"}, "finite number"),
        ({"t_end": 1, "method": "rk"}, "rk4"),
        ({"t_end": 1, "method": "euler"}, "needs a step"),
        ({"t_end": 1, "method": "euler", "step": 1e-12}, "smallest step"),
        ({"t_end": 1, "times": [0.5, 0.2]}, "increasing"),
        ({"t_end": 1, "times": [2]}, "between 0"),
        ({"t_end": 1, "rtol": 1e-20}, "rtol"),
    ],
)
def test_bad_arguments(options, words):
    with pytest.raises(InputError, match=words):
        simulate(case("logistic"), **options)


def test_results_and_models_are_frozen_and_can_be_pickled():
    model = case("logistic")
    result = simulate(model, 1)
    with pytest.raises(ValueError, match="read-only"):
        result["x"][0] = 1
    with pytest.raises(TypeError):
        model.parameters["r"] = 1
    assert pickle.loads(pickle.dumps(model)) == model
    assert pickle.loads(pickle.dumps(result))["x"].tolist() == result["x"].tolist()
