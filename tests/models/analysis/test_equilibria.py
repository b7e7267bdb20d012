import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from models import CATALOG, InputError, equilibria, parse
from tests.cases import case, points

SQUARE = {"x": (-3, 3), "y": (-3, 3)}
decades = st.floats(-7, 5).map(lambda power: 10**power)


def kinds(found):
    return [each.kind for each in found]


def test_crowded_halibut():
    found = equilibria(case("halibut-crowding"), {"x": (-1, 1), "y": (0, 4)})
    assert points(found) == approx(np.array([(-1, 0), (0, 0), (0, 4), (1 / 3, 4 / 3)]))
    assert kinds(found) == ["unstable node", "saddle", "saddle", "stable spiral"]
    assert [each.biological for each in found] == [False, True, True, True]
    spiral = (-5 + 1j * math.sqrt(119)) / 6
    expected = [(12, 1), (4, -1), (3, -4), (spiral, spiral.conjugate())]
    assert np.array([each.eigenvalues for each in found]) == approx(np.array(expected))
    dx, dy = found[2].eigenvectors[:, 0]
    assert dy / dx == approx(-32 / 7)
    assert found[2].jacobian.tolist() == [[3, 0], [-32, -4]]


def test_quota_pair_and_fold():
    saddle, node = equilibria(case("halibut-crowding", "quota"))
    assert (saddle.kind, node.kind) == ("saddle", "stable node")
    assert [*saddle.point, *node.point] == approx(
        [0.0683772, 1.7264911, 0.1316228, 1.4735089], abs=1e-7
    )
    assert node.eigenvalues == approx([-0.3985693, -2.3381851])
    (fold,) = equilibria(case("halibut-crowding", "fold"))
    assert (fold.kind, fold.dimension) == ("degenerate", 0)
    assert fold.point == approx([0.1, 1.6], rel=1e-7)
    assert fold.eigenvalues.tolist() == [0, approx(-2.8)]


@pytest.mark.parametrize("gap", [1e-3, 1e-6, 1e-9, 1e-12])
def test_close_pairs_on_either_side_of_a_fold(gap):
    found = equilibria(case("halibut-crowding", "fold", C=0.05 - gap))
    assert kinds(found) == ["saddle", "stable node"]
    assert np.diff(points(found)[:, 0])[0] == approx(math.sqrt(20 * gap) / 5, rel=1e-3)
    assert equilibria(case("halibut-crowding", "fold", C=0.05 + gap)) == ()


@pytest.mark.parametrize(
    ("model", "states", "expected"),
    [
        (case("threshold-fishery"), [3.178912e-5, 2.6994348], ["unstable", "stable"]),
        (case("deer-predation"), [0, 0.8018197, 1.8563722, 5.4418081], ["unstable", "stable"] * 2),
        (case("schaefer", Y=0.25), [0.5], ["semi-stable"]),
        (case("schaefer", Y=0.26), [], []),
        (parse("x' = -(x - 1)^3"), [1.0], ["stable"]),
        (parse("x' = x^3 - 3x^2 + 3x - 1"), [approx(1, abs=1e-4)], ["unstable"]),
        (parse("x' = x^2; signed x"), [0], ["semi-stable"]),
        (parse("x' = -x^2"), [0], ["stable"]),
        (
            parse("x' = (x - 1e-12)*(x - 2e-12)*(1e6 - x)"),
            [1e-12, 2e-12, 1e6],
            ["stable", "unstable", "stable"],
        ),
        (parse("x' = 1/(x - 2)"), [], []),
        (parse("x' = 0.5 - heav(x - 2)"), [], []),
        (parse("x' = sqrt(x) - x"), [0, 1], ["unstable", "stable"]),
    ],
)
def test_one_species(model, states, expected):
    found = equilibria(model)
    assert [each.state[model.species[0]] for each in found] == [
        approx(x, rel=1e-6, abs=0) if isinstance(x, float) else x for x in states
    ]
    assert kinds(found) == expected


@pytest.mark.parametrize(
    ("b", "state", "kind", "eigenvalue"),
    [
        (0, (20000, 80), "center", 0.0894427j),
        (1e-6, (20000, 40), "stable spiral", -0.01 + 0.06245j),
        (1e-5, (4000, 0), "stable node", -0.04),
        (1e-4, (400, 0), "stable node", -0.04),
        (2e-6, (20000, 0), "degenerate", 0),
    ],
)
def test_fish_and_sharks(b, state, kind, eigenvalue):
    (match,) = [e for e in equilibria(case("fish-sharks", b=b)) if e.point == approx(state)]
    assert (match.kind, match.eigenvalues[0]) == (kind, approx(eigenvalue, rel=1e-6))


def test_lions_and_deer():
    found = equilibria(case("lions-deer", kappa=0.5), {"x1": (-1, 6), "x2": (-1, 6)})
    assert points(found) == approx(np.array([(0, 0), (0, 2), (25 / 44, 15 / 11)]))
    assert found[2].eigenvalues[0] == approx(-0.8522727 + 0.6832372j)


@given(decades, decades, decades, decades, st.booleans())
def test_lotka_volterra_has_a_center_for_any_positive_parameters(a, b, c, d, expanded):
    model = parse("x' = a*x - b*x*y; y' = -d*y + c*y*x") if expanded else case("lotka-volterra")
    found = equilibria(
        model.replace(a=a, b=b, c=c, d=d), {"x": (0, 3 * d / c), "y": (0, 2 * a / b)}
    )
    assert kinds(found) == ["saddle", "center"]
    assert found[1].point == approx([d / c, a / b], rel=1e-12)


@given(decades, decades, decades)
def test_units_change_no_classification(u, v, w):
    model = parse(
        "x' = w*u*(X*(1 - 0.01*X) - X*Y/(1 + 0.4*X)); y' = w*v*(X*Y/(1 + 0.4*X) - Y - 0.22*Y^2); X"
        " = x/u; Y = y/v"
    )
    found = equilibria(model.replace(u=u, v=v, w=w), {"x": (0, 110 * u), "y": (0, 12 * v)})
    assert kinds(found) == ["saddle", "stable spiral", "saddle", "stable node", "saddle"]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("x' = -y - x*(x^2 + y^2); y' = x - y*(x^2 + y^2)", "degenerate"),
        ("x' = -y + x*(x^2 + y^2)^2; y' = x + y*(x^2 + y^2)^2", "degenerate"),
        ("x' = y; y' = -x - y^3", "degenerate"),
        ("x' = y; y' = -x + x*y^2/20", "center"),
        ("x' = x - 2y; y' = x - y", "center"),
        ("x' = y; y' = -x - 1e-9*y", "stable spiral"),
        ("x' = y; y' = -x - 2y", "stable node"),
        ("x' = -0.1*x + 0.3*y; y' = -0.3*x - 0.7*y", "stable node"),
        ("x' = -x; y' = -y", "stable node"),
        ("x' = y; y' = x^2", "degenerate"),
    ],
)
def test_borderline_kinds(text, kind):
    (origin,) = equilibria(parse(text + "; signed x, y"), SQUARE)
    assert (origin.point.tolist(), origin.kind) == ([0, 0], kind)


def test_a_hopf_point_is_not_a_center():
    assert kinds(equilibria(case("rosenzweig-macarthur", K=33 / 17))) == [
        "saddle",
        "degenerate",
        "saddle",
    ]


@pytest.mark.parametrize("rate", ["min(x, 5) - x^2", "x*(1 - x) - (1 - a); a = 1"])
def test_a_root_is_not_lost_to_zero_in_a_vast_window(rate):
    assert points(equilibria(parse(f"x' = {rate}"), {"x": (0, 1e9)}))[:, 0] == approx([0, 1])


def test_many_roots():
    found = equilibria(parse("x' = sin(10x); y' = sin(10y)"), {"x": (0, 3), "y": (0, 3)})
    assert len(found) == 100
    assert kinds(found).count("saddle") == 50


def test_a_line_is_one_equilibrium():
    (line,) = equilibria(parse("x' = -x*y; y' = x*y - y"), {"x": (0, 3), "y": (0, 2)})
    assert (line.kind, line.dimension) == ("degenerate", 1)
    assert not line.line[:, 1].any()
    assert sorted(line.line[[0, -1], 0]) == approx([0, 3], abs=1e-4)


@pytest.mark.parametrize(
    ("text", "dimensions"),
    [
        ("x' = x*(1 - x - y); y' = 2y*(1 - x - y)", [0, 1]),
        ("x' = -x*y; y' = x*y", [1, 1]),
        ("x' = (x^2 + y^2 - 1)*(x - 2); y' = (x^2 + y^2 - 1)*(y - 2)", [0, 1]),
        ("x' = (y - 1)^2; y' = 0", [1]),
        ("x' = 0; y' = 0", [2]),
    ],
)
def test_lines_beside_points(text, dimensions):
    assert sorted(each.dimension for each in equilibria(parse(text), SQUARE)) == dimensions


def test_a_plane_of_equilibria():
    model = parse("S' = -2*S*I; I' = 2*S*I - I; R' = I")
    assert [each.dimension for each in equilibria(model, dict.fromkeys("SIR", (0, 1)))] == [2]


def test_twelve_competitors_have_every_combination():
    names = [f"x{i}" for i in range(12)]
    model = parse("\n".join(f"{x}' = {x}*(1 - 0.9*{x} - 0.1*({'+'.join(names)}))" for x in names))
    found = equilibria(model, dict.fromkeys(names, (0, 2)))
    assert len(found) == 2**12
    (stable,) = [each for each in found if each.stable]
    assert stable.point == approx(np.full(12, 1 / 2.1))


def test_a_long_food_chain_with_saturation():
    lines = ["x0' = x0*(1 - x0/9) - f(x0)*x1", "f(u) = u/(1 + 0.1*u)"]
    lines += [
        f"x{i}' = f(x{i - 1})*x{i} - 0.1*x{i}" + f" - f(x{i})*x{i + 1}" * (i < 5)
        for i in range(1, 6)
    ]
    found = equilibria(parse("\n".join(lines)), {f"x{i}": (0, 12) for i in range(6)})
    assert {0, 1, 2, 3, 4, 5, 6} <= {np.count_nonzero(each.point) for each in found}


@pytest.mark.parametrize("name", [name for name in CATALOG if name != "seasonal-fishery"])
def test_catalog_searches_are_complete(name):
    assert equilibria(CATALOG[name]).doubt == ""


def test_undefined_corners_are_left_out_and_fractional_powers_are_not():
    assert points(equilibria(case("leslie-gower"))) == approx(np.array([(20 / 7, 10 / 7), (10, 0)]))
    assert kinds(equilibria(case("theta-logistic", theta=0.5))) == [
        "saddle",
        "stable spiral",
        "saddle",
    ]


@pytest.mark.parametrize(
    "window", [{"q": (0, 1)}, {"x": (1, 0)}, {"x": (0, math.inf)}, {"x": 3}, [(0, 1)]]
)
def test_bad_windows(window):
    with pytest.raises(InputError):
        equilibria(case("lotka-volterra"), window)


def test_time_dependence_is_refused():
    with pytest.raises(InputError, match="depend on time"):
        equilibria(case("seasonal-fishery"))
