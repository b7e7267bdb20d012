"""The harvesting and bifurcation pages."""

import numpy as np
import pytest
from pytest import approx

from models.analysis.bifurcation_curves import bifurcation_curves
from models.analysis.regimes import Regime, Surveyor
from models.analysis.risk import Risk
from models.budget import SECOND, Budget
from tests.cases import case
from tests.dashboard.client import stages, text, trace, view

LIONS = "model=lions-deer&harvest=quota&targets=x2"


@pytest.mark.parametrize(
    ("page", "query", "phrases"),
    [
        (
            "harvesting",
            "targets=x,y",
            [
                "Level 0.5 9 1.5 6.36053 0.9750703 8.646502 5.25",
                "raises the mean of prey from 4 to 13",
            ],
        ),
        (
            "harvesting",
            "model=halibut-crowding&p.mu=2&harvest=quota&targets=x",
            ["yield 0.05 ", "a fold"],
        ),
        (
            "harvesting",
            "model=schaefer&p.Y=0&harvest=quota&level=0.2&compare=effort 0.5",
            ["below 0.1875", "4.304089", "Effort 0.5"],
        ),
        ("harvesting", "model=schaefer&p.Y=0&harvest=seasonal", ["0.249213", "0.188225"]),
        ("harvesting", f"{LIONS}&p.kappa=0.5", ["1.084711", "loss of the lions"]),
        ("harvesting", f"{LIONS}&p.kappa=0.2", ["0.9297521", "oscillation"]),
        ("harvesting", "targets=y", ["no upper bound"]),
        ("harvesting", "harvest=quota", ["No harvest is sustainable"]),
        (
            "phase",
            "model=halibut-crowding&p.mu=2&harvest=quota&targets=x&level=0.045",
            ["0.1316228"],
        ),
        (
            "bifurcations",
            "model=rosenzweig-macarthur",
            ["Supercritical Hopf point 1.9411765", "leaves the range"],
        ),
        (
            "bifurcations",
            f"{LIONS}&p.kappa=0.2&level=0.9",
            ["Subcritical Hopf point 0.92975207", "period diverges"],
        ),
        ("bifurcations", "model=fish-sharks", ["Branch point 2e-6"]),
        ("bifurcations", "model=deer-predation", ["1.1258339", "1.4021278"]),
    ],
)
def test_reference_values(page, query, phrases):
    shown = text(view(page, query))
    assert [phrase for phrase in phrases if phrase not in shown] == []


def test_risk_comes_in_stages_and_its_band_narrows():
    views = list(
        stages("harvesting", "model=schaefer&p.Y=0&start.N=0.7&t=40&harvest=quota&level=0.2")
    )
    shares = [each["progress"]["share"] for each in views[:-1]]
    assert (len(shares) > 4, shares[-1] > shares[0]) == (True, True)
    assert "from 1,000 runs" in text(views[-1], "risk-caption")
    levels, risk = trace(views[-1]["figures"]["risk"], "Risk, with 95% band")
    assert (risk[0], np.interp(0.25, levels, risk) > 40) == (0, True)


def test_the_route_to_chaos():
    shown = view("bifurcations", "model=hastings-powell&species=z")
    values, exponents = (np.array(each) for each in trace(shown["figures"]["lyapunov"], "Exponent"))
    assert (exponents[values < 2.09] < -1e-3).all()
    margins = -trace(shown["figures"]["lyapunov"], "Cannot be told from zero")[1][: len(values)]
    assert (abs(exponents) < margins)[(values > 2.15) & (values < 2.25)].all()
    assert margins.max() < 3e-3
    assert np.median(exponents[abs(values - 3) < 0.03]) > 3e-3


@pytest.mark.parametrize(
    ("model", "names", "ranges", "expected"),
    [
        (
            case("rosenzweig-macarthur"),
            ("K", "m"),
            [(0.2, 6), (0.1, 1.5)],
            {(0.3, 0.4): Regime.LOSS, (1.5, 0.4): Regime.STEADY, (3, 0.4): Regime.CYCLES},
        ),
        (
            case("schaefer"),
            ("Y", "K"),
            [(0, 0.4), (0.1, 3)],
            {(0.2, 1): Regime.STEADY, (0.3, 1): Regime.COLLAPSE},
        ),
        (
            case("deer-predation"),
            ("p", "q"),
            [(0, 2), (0.1, 4)],
            {(1.2, 1): Regime.STEADY | Regime.SECOND_STEADY, (1.5, 1): Regime.STEADY},
        ),
        (
            case("allee-prey"),
            ("m", "A"),
            [(0.1, 0.6), (0.1, 0.5)],
            {(0.29, 0.2): Regime.CYCLES | Regime.COLLAPSE, (0.2, 0.2): Regime.COLLAPSE},
        ),
        (
            case("hastings-powell"),
            ("b1", "d2"),
            [(2, 3.2), (0, 0.03)],
            {(3, 0.01): Regime.CYCLES, (3, 0.025): Regime.LOSS},
        ),
    ],
)
def test_regimes(model, names, ranges, expected):
    assert Surveyor(model, names, np.array(ranges))(
        np.array(list(expected)).T, Budget(9 * SECOND)
    ).tolist() == list(expected.values())


def test_curves_in_two_parameters_match_their_formulas():
    found = bifurcation_curves(
        case("rosenzweig-macarthur"),
        ("K", "m"),
        np.array([(0.2, 6), (0.1, 1.5)]),
        Budget(9 * SECOND),
    )
    assert sorted(curve.kind for curve in found) == ["branch", "hopf"]
    for curve in found:
        capacity, death = curve.points.T
        prey = death / (1.25 - death)
        assert capacity == approx(prey if curve.kind == "branch" else 1 + 2 * prey)


def test_a_listed_case_keeps_its_color_as_the_level_moves():
    def colors(query):
        curves = next(stages("harvesting", query))["figures"]["cases"]["data"]
        return {each["name"]: each["line"]["color"] for each in curves}

    before, after = colors(""), colors("level=0.3")
    assert before.items() < after.items()
    assert after["Level 0.3"] not in before.values()


def test_the_harvesting_page_claims_no_more_than_it_knows():
    shown = view("harvesting", "level=0.5")
    assert "As the level nears 1.1 With" in text(shown, "limits")
    assert "a quota never qualifies" in text(shown, "rivals-caption")
    assert "At your level the risk is about" in text(shown, "risk-caption")


def test_a_leap_in_risk_is_not_interpolated():
    risk = Risk(np.arange(4.0), 1000, np.array([0, 10, 990, 1000]), np.zeros(4))
    assert risk.level_range(0.05) == (1, 2)
    assert (risk.at(0.5), risk.at(1.5), risk.at(5)) == (approx(0.005), None, None)


def test_special_points_are_labeled_where_they_are():
    diagram = next(stages("bifurcations", "model=rosenzweig-macarthur&vary=K&range=0.01,10"))
    layout = diagram["figures"]["diagram"]["layout"]
    assert layout["xaxis"]["type"] == "log"
    places = {label["text"]: 10 ** label["x"] for label in layout["annotations"]}
    assert places == approx({"Branch": 8 / 17, "Hopf": 33 / 17})
