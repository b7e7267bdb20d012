import numpy as np
import pytest
from pytest import approx

from models import CATALOG, InputError, bifurcations, cycles, equilibria, parse
from tests.cases import case

STEADY = [name for name in CATALOG if name != "seasonal-fishery"]


def listed(diagram):
    return [(point.kind, point.value) for point in diagram.points]


def exactly(*points):
    return [(kind, approx(value, rel=1e-7, abs=1e-9 * (value == 0))) for kind, value in points]


@pytest.mark.parametrize(
    ("model", "parameter", "bounds", "expected"),
    [
        (case("halibut-crowding", mu=2), "C", (0, 0.1), [("fold", 1 / 20)]),
        (case("schaefer"), "Y", (0, 1), [("fold", 1 / 4)]),
        (case("fish-sharks"), "b", (0, 1e-4), [("branch", 2e-6)]),
        (case("fish-sharks"), "b", (1e-8, 1e-3), [("branch", 2e-6)]),
        (case("deer-predation"), "p", (0, 2), [("fold", 1.1258339), ("fold", 1.4021278)]),
        (case("lions-deer", kappa=0.5), "Q", (0, 1.5), [("branch", 1.0847107), ("fold", 1.25)]),
        (case("lions-deer", kappa=0.2), "Q", (0, 1.5), [("hopf", 0.9297521)]),
        (case("rosenzweig-macarthur"), "K", (0.2, 16), [("branch", 8 / 17), ("hopf", 33 / 17)]),
        (case("volterra-harvest"), "h", (0, 1.5), [("branch", 1.1)]),
        (case("lotka-volterra"), "a", (0.1, 3), []),
        (parse("x' = p*x - x^3; signed x"), "p", (-1, 1), [("branch", 0)]),
        (parse("x' = p*(x - 2) - (x - 2)^3"), "p", (-1, 1.3), [("branch", 0)]),
        (parse("x' = (x - 1)*(p - x)"), "p", (0.2, 2), [("branch", 1)]),
        (parse("x' = 0.01 - (x - 3)^2 - (p - 0.5)^2"), "p", (0, 1), [("fold", 0.4), ("fold", 0.6)]),
        (parse("x' = p*x + y; y' = x; signed x, y"), "p", (-1, 1), []),
        (
            parse("x' = g*x - y; y' = x + g*y; g = 1e-5 - (p - 0.3)^2 - x^2 - y^2; signed x, y"),
            "p",
            (-1, 1),
            [("hopf", 0.3 - 1e-5**0.5), ("hopf", 0.3 + 1e-5**0.5)],
        ),
    ],
)
def test_special_points(model, parameter, bounds, expected):
    diagram = bifurcations(model, parameter, bounds)
    assert (listed(diagram), diagram.doubt) == (exactly(*expected), "")


def test_the_food_chains_hopf_point():
    points = bifurcations(case("hastings-powell"), "b1", (2, 3.2)).points
    (hopf,) = [point for point in points if point.kind == "hopf" and point.state["z"] > 0]
    assert (hopf.value, hopf.criticality) == (approx(2.1137865), "supercritical")


def test_each_branch_once_and_only_within_the_window():
    diagram = bifurcations(case("rosenzweig-macarthur"), "K", (0.2, 5), {"x": (0, 3), "y": (0, 2)})
    spans = sorted(
        (branch.values.min(), branch.values.max(), branch["x"].max()) for branch in diagram.branches
    )
    assert np.array(spans) == approx(np.array([(0.2, 3, 3), (0.2, 5, 0), (8 / 17, 5, 8 / 17)]))
    (isola,) = bifurcations(parse("x' = 0.01 - (x - 3)^2 - (p - 0.5)^2"), "p", (0, 1)).branches
    assert np.hypot(np.diff(isola.values), np.diff(isola["x"])).sum() == approx(
        0.2 * np.pi, rel=0.01
    )


@pytest.mark.parametrize("name", STEADY)
def test_stability_agrees_with_equilibria_and_none_is_missed(name):
    model = CATALOG[name]
    parameter = next(iter(model.parameters))
    low, high = model.about.quantity(parameter).range
    diagram = bifurcations(model, parameter, (low, high))
    assert diagram.doubt == ""
    for branch in diagram.branches:
        clear = np.flatnonzero(branch.values[:-1] > low + 1e-9 * (high - low))
        for k in clear[1 :: 1 + len(clear) // 8]:
            x = branch.states[:, k]
            window = {
                species: (value - 1e-4 * abs(value) - 1e-12, value + 1e-4 * abs(value) + 1e-12)
                for species, value in zip(model.species, x, strict=True)
            }
            (match,) = equilibria(model.replace(**{parameter: branch.values[k]}), window)
            assert match.stable == branch.stable[k]
    for value in low + (high - low) * np.array([0.137, 0.561, 0.893]):
        crossings = sum(
            np.count_nonzero(np.diff(branch.values > value)) for branch in diagram.branches
        )
        assert crossings == len(equilibria(model.replace(**{parameter: value})))


@pytest.mark.parametrize(
    ("model", "parameter", "bounds", "criticality", "end", "stable"),
    [
        (case("rosenzweig-macarthur"), "K", (0.2, 15), "supercritical", "range", True),
        (case("lions-deer", kappa=0.2), "Q", (0, 1.5), "subcritical", "period", False),
        (case("allee-prey"), "m", (0.1, 0.6), "supercritical", "period", True),
    ],
)
def test_cycles_on_the_branch_agree_with_cycles(model, parameter, bounds, criticality, end, stable):
    diagram = bifurcations(model, parameter, bounds)
    (branch,) = diagram.cycles
    assert [point.criticality for point in diagram.points if point.kind == "hopf"] == [criticality]
    assert (branch.ends, set(branch.stable)) == (("hopf", end), {stable})
    usable = np.flatnonzero(branch.periods < (9 if end == "range" else 2.5) * branch.periods[0])
    for k in usable[4 :: len(usable) // 5]:
        (cycle,) = cycles(model.replace(**{parameter: branch.values[k]}))
        assert branch.periods[k] == approx(cycle.period, rel=1e-4)
        assert (
            approx(np.array(list(cycle.ranges.values())), rel=2e-3, abs=0)
            == np.array([branch.low[:, k], branch.high[:, k]]).T
        )


def test_cycles_without_a_hopf_point_in_the_range():
    (branch,) = bifurcations(case("rosenzweig-macarthur"), "K", (3, 15)).cycles
    assert (branch.ends, branch.periods[[0, -1]]) == (
        ("range", "range"),
        approx([20.344576, 83.58266], rel=1e-5),
    )


def test_a_fold_of_cycles_and_a_branch_between_two_hopf_points():
    turning = "x' = g*x - y; y' = x + g*y; s = x^2 + y^2; signed x, y; g = "
    (branch,) = bifurcations(parse(turning + "p + s - s^2"), "p", (-1, 1)).cycles
    assert branch.values.min() == approx(-0.25, abs=5e-3)
    assert (branch.stable == (branch.high[0] ** 2 > 0.5)).all()
    (branch,) = bifurcations(parse(turning + "p*(1 - p) - s"), "p", (-1, 2)).cycles
    assert (branch.ends, branch.values[-1]) == (("hopf", "hopf"), approx(1, abs=0.01))


def test_the_food_chains_cycle_loses_stability():
    branch = next(
        each
        for each in bifurcations(case("hastings-powell"), "b1", (2, 2.6)).cycles
        if each.low[2].all()
    )
    assert branch.stable[branch.values < 2.25].all()
    assert not branch.stable[branch.values > 2.35].all()


def test_lines_of_equilibria_are_owned_up_to():
    assert (
        "not isolated"
        in bifurcations(
            parse("x' = -p*x*y; y' = p*x*y - y"), "p", (1, 2), {"x": (0, 2), "y": (0, 2)}
        ).doubt
    )


@pytest.mark.parametrize(
    ("parameter", "bounds"), [("z", (0, 1)), ("a", (1, 1)), ("a", 3), ("x", (0, 1))]
)
def test_bad_arguments(parameter, bounds):
    with pytest.raises(InputError):
        bifurcations(case("lotka-volterra"), parameter, bounds)
