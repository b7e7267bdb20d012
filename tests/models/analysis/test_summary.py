import pytest
from pytest import approx

from models import parse, simulate
from models.analysis.summary import summarize
from models.field import Field
from tests.cases import case


def summary(model, t_end, **options):
    return summarize(Field.of(model), simulate(model, t_end, **options)._run)


@pytest.mark.parametrize(
    ("h", "center", "period", "prey", "predators"),
    [
        (0, (4, 2.75), 11.273153, (0.316582, 16.010165), (0.734261, 6.892338)),
        (0.1, (5, 2.5), 9.956344, (0.852588, 15.284022), (0.788035, 5.761607)),
        (0.5, (9, 1.5), 8.646502, (6.360530, 12.284760), (0.975070, 2.186156)),
        (0.9, (13, 0.5), 12.935977, (8.498188, 18.865347), (0.148247, 1.189414)),
    ],
)
def test_volterras_principle(h, center, period, prey, predators):
    found = summary(case("volterra-harvest", h=h), 50)
    assert (found.behavior, found.transient) == ("cycles", False)
    assert found.period == approx(period, abs=1e-6)
    assert found.mean == approx(center, rel=1e-7)
    assert [*zip(found.low, found.high, strict=True)] == [
        approx(prey, abs=1e-6),
        approx(predators, abs=1e-6),
    ]


@pytest.mark.parametrize(
    ("model", "t_end", "period"),
    [
        (case("halibut"), 15, 3.3310673),
        (case("lions-deer"), 30, 3.6740892),
        (case("rosenzweig-macarthur"), 300, 20.344576),
        (case("rosenzweig-macarthur", K=15), 500, 83.58266),
        (case("seasonal-fishery", nu=0.5), 60, 2),
    ],
)
def test_periods(model, t_end, period):
    assert summary(model, t_end).period == approx(period, rel=1e-6)


def test_the_predator_is_found_from_the_equations():
    assert summary(case("lotka-volterra"), 50).lag == (0, 1, approx(1.368411, rel=1e-5))
    assert summary(case("lions-deer"), 30).lag[:2] == (1, 0)


@pytest.mark.parametrize(
    ("model", "t_end", "behavior"),
    [
        (case("hastings-powell"), 3000, "irregular"),
        (case("fish-sharks"), 500, "damped"),
        (case("fish-sharks", b=1e-9), 500, "damped"),
        (case("rosenzweig-macarthur", K=2.2, x=0.48, y=0.37), 100, "swelling"),
        (case("halibut-crowding"), 30, "settles"),
        (case("lotka-volterra", x=4, y=2.75), 50, "still"),
        (case("lotka-volterra", "deeper-trough"), 40, "changing"),
        (parse("x' = x"), 5, "changing"),
        (parse("x' = 0.1*cos(t) + 0.1*cos(sqrt(2)*t)"), 200, "irregular"),
    ],
)
def test_no_period_is_claimed_without_recurrence(model, t_end, behavior):
    found = summary(model, t_end)
    assert (found.behavior, found.period) == (behavior, None)


def test_eulers_outward_spiral_has_no_period():
    assert summary(case("halibut"), 15, method="euler", step=0.01).behavior == "swelling"
