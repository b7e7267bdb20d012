import numpy as np
import pytest
from pytest import approx
from scipy.stats import linregress, t

from benchmarks.servers import ROOT
from models import InputError, fit, parse, read_table, simulate
from tests.cases import case

PELTS = read_table(ROOT / "dashboard/data/hare-lynx.csv")
COLUMNS = {"x": "Hare", "y": "Lynx"}
MODEL = case("lotka-volterra")


def values(found):
    return [*found.model.parameters.values(), *found.model.start.values()]


@pytest.mark.parametrize(
    ("options", "expected", "sse"),
    [
        ({}, [0.481199, 0.024832, 0.027533, 0.926018, 34.9143, 3.8619], 594.745),
        ({"free": list("abcd")}, [0.547536, 0.028119, 0.026558, 0.843171, 30, 4], 753.716),
        ({"log": True}, [0.540159, 0.027165, 0.023695, 0.796385, 34.602, 5.845], None),
    ],
)
def test_hare_and_lynx(options, expected, sse):
    found = fit(MODEL, PELTS, time="Year", columns=COLUMNS, **options)
    assert (values(found), found.warnings) == (approx(expected, rel=2e-4), ())
    assert sse is None or found.sse == approx(sse, rel=1e-6)


def test_units_and_the_order_of_rows_do_not_matter():
    order = np.random.default_rng(0).permutation(21)
    table = {
        name: column[order] * (1 if name == "Year" else 1000) for name, column in PELTS.items()
    }
    assert values(fit(MODEL, table, "Year", COLUMNS)) == approx(
        [0.481199, 0.024832e-3, 0.027533e-3, 0.926018, 34914.3, 3861.9], rel=2e-4
    )


@pytest.mark.parametrize(
    ("model", "truth", "t_end"),
    [
        (case("logistic"), {"r": 0.03, "L": 52_000, "x": 800}, 300),
        (
            case("rosenzweig-macarthur"),
            {"K": 40, "r": 1.3, "a": 0.2, "h": 0.08, "e": 0.4, "m": 0.45, "x": 20, "y": 3},
            40,
        ),
        (
            case("competition"),
            {
                "alpha12": 0.3,
                "alpha21": 1.2,
                "r1": 0.4,
                "r2": 1.1,
                "K1": 900,
                "K2": 1400,
                "x": 30,
                "y": 50,
            },
            25,
        ),
        (
            case("fish-sharks"),
            {"b": 2e-6, "a": 0.09, "c": 0.001, "k": 0.15, "lambda": 2e-5, "F": 9000, "S": 30},
            200,
        ),
        (
            parse("u' = v; v' = -k*u - c*v; u(0) = 0; signed u, v"),
            {"k": 9, "c": 0.2, "u": -1, "v": 2},
            10,
        ),
    ],
)
def test_known_parameters_are_recovered(model, truth, t_end):
    times = np.sort(np.append(0, np.random.default_rng(1).uniform(0, t_end, 50)))
    run = simulate(model.replace(**truth), t_end, times=times)
    table = {"t": times} | {name: run[name] for name in model.species}
    found = fit(model, table, "t", {name: name for name in model.species})
    assert {**found.model.parameters, **found.model.start} == approx(truth, rel=1e-4)


def test_an_unobserved_species_leaves_its_scale_unknown():
    times = np.linspace(0, 30, 40)
    table = {
        "t": times,
        "x": simulate(MODEL.replace(a=0.7, c=0.05, d=0.6, x=25), 30, times=times)["x"],
    }
    found = fit(MODEL, table, "t", {"x": "x"})
    assert [found.model.parameters[name] for name in "acd"] == approx([0.7, 0.05, 0.6], rel=1e-4)
    assert "cannot tell b, y(0) apart" in found.warnings[0]
    assert found.intervals["b"] == (-np.inf, np.inf)


def test_intervals_are_those_of_linear_regression_where_the_model_is_linear():
    times = np.arange(12.0)
    noisy = 3 + 0.5 * times + np.random.default_rng(0).normal(0, 0.2, 12)
    line, found = (
        linregress(times, noisy),
        fit(parse("x' = s; signed x"), {"t": times, "x": noisy}, "t", {"x": "x"}),
    )
    assert found.intervals["s"] == approx(
        line.slope + t.ppf(0.975, 10) * line.stderr * np.array([-1, 1]), rel=1e-4
    )


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (PELTS, {"columns": {"x": "Hares"}}, "Did you mean “Hare”"),
        (PELTS, {"columns": {"z": "Hare"}}, "no species"),
        (PELTS, {"columns": COLUMNS, "free": []}, "at least one"),
        (
            {name: column[:2] for name, column in PELTS.items()},
            {"columns": COLUMNS},
            "4 observations for 6",
        ),
        (
            {**PELTS, "Hare": PELTS["Hare"] - 30},
            {"columns": COLUMNS, "log": True},
            "0 at time 1900.*no logarithm",
        ),
        ({**PELTS, "Year": PELTS["Year"] * 0}, {"columns": COLUMNS}, "two different times"),
    ],
)
def test_bad_requests(table, options, words):
    with pytest.raises(InputError, match=words):
        fit(MODEL, table, "Year", **options)
