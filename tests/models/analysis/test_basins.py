import numpy as np
import pytest
from pytest import approx

from models import CATALOG, InputError, basins, cycles, manifolds, parse, simulate
from tests.cases import case

QUOTA_WINDOW = {"x": (0.032, 1.5), "y": (0.53, 52)}
SQUARE = {"x": (-2, 2), "y": (-2, 2)}


def kinds(found):
    return np.array([fate.kind for fate in found.fates])[found.labels]


def test_the_quota_basin():
    found = basins(case("halibut-crowding", "quota"), QUOTA_WINDOW, 70)
    lost, node = found.fates
    assert abs((kinds(found) == "equilibrium").sum() - 3365) <= 5
    assert (lost.kind, lost.species, node.state["x"]) == ("extinction", "x", approx(0.1316228))
    assert lost.share + node.share == approx(1)


def test_the_basin_does_not_end_where_eulers_does():
    found = basins(case("halibut-crowding", "quota"), {"x": (0.1, 0.11), "y": (100, 101)}, 2)
    assert kinds(found)[0, 0] == "equilibrium"


def test_the_edge_is_the_stable_manifold():
    model, window = case("competition", "founder"), {"x": (0.5, 120), "y": (0.5, 120)}
    found = basins(model, window, 60)
    edge = np.vstack([m.points for m in manifolds(model, window) if m.stable])
    edge = edge[edge[:, 0].argsort()]
    height = found.rows[:, None] - np.interp(found.columns, *edge.T, right=np.inf)
    second_wins = np.array([fate.state["x"] == 0 for fate in found.fates])[found.labels]
    assert (second_wins == (height > 0))[np.abs(height) > 0.05].all()


def test_an_unstable_cycle_bounds_a_basin():
    model, window = case("lions-deer", "unstable-cycle"), {"x1": (0.01, 2), "x2": (0.01, 3)}
    (cycle,) = cycles(model, window)
    x, y = cycle.orbit.T
    area = abs(np.dot(x[:-1], y[1:]) - np.dot(x[1:], y[:-1])) / 2
    shares = {fate.kind: fate.share for fate in basins(model, window, 100).fates}
    # The multiplier is only 1.04, so starts just outside the cycle take hundreds of laps to leave.
    assert shares.pop("undetermined", 0) < 1e-3
    assert shares == {
        "equilibrium": approx(area / 6, rel=0.03),
        "extinction": approx(1 - area / 6, rel=0.01),
    }


@pytest.mark.parametrize(
    ("model", "window", "expected"),
    [
        (case("rosenzweig-macarthur"), {"x": (0.01, 4), "y": (0.01, 2)}, {"cycle"}),
        (case("rosenzweig-macarthur", K=15), {"x": (0.1, 16), "y": (0.1, 6)}, {"cycle"}),
        (case("lotka-volterra"), {"x": (0.5, 20), "y": (0.5, 8)}, {"cycle"}),
        (case("lotka-volterra"), None, {"cycle", "unbounded", "equilibrium"}),
        (case("fish-sharks", b=1e-8), {"F": (1e3, 5e4), "S": (5, 150)}, {"equilibrium"}),
        (case("mutualism", "runaway"), {"x": (1, 200), "y": (1, 200)}, {"unbounded"}),
        (
            case("halibut-crowding", "fold"),
            {"x": (0.01, 1), "y": (0.1, 3)},
            {"equilibrium", "extinction"},
        ),
        (
            parse("x' = 1e5*x*(1 - x - y/2); y' = y*(x - 1/4)"),
            {"x": (0.1, 1), "y": (0.1, 3)},
            {"equilibrium"},
        ),
        (parse("x' = -x*y; y' = x*y - y"), {"x": (0.1, 3), "y": (0.1, 2)}, {"equilibrium"}),
        (parse("x' = -sqrt(x); y' = 1 - y"), {"x": (0.1, 3), "y": (0.1, 2)}, {"extinction"}),
        (parse("x' = log(y - 5); y' = x"), {"x": (0.1, 3), "y": (0.1, 2)}, {"undetermined"}),
    ],
)
def test_fates(model, window, expected):
    assert {fate.kind for fate in basins(model, window, 24).fates} == expected


def test_a_cycle_and_an_equilibrium_side_by_side():
    model = parse(
        "x' = x*g - y; y' = y*g + x; g = -0.1*(1 - s)*(2 - s); s = x^2 + y^2; signed x, y"
    )
    found = basins(model, SQUARE, 40)
    radius = np.hypot(found.columns, found.rows[:, None])
    assert (kinds(found) == np.where(radius < 1, "equilibrium", "cycle")).all()


@pytest.mark.parametrize(
    "name", [name for name, model in CATALOG.items() if len(model.species) == 2]
)
def test_catalog_basins_are_decided_and_agree_with_single_runs(name):
    found = basins(CATALOG[name], resolution=15)
    assert (kinds(found)[1:, 1:] != "undetermined").all()
    for row, column in [(3, 4), (11, 2), (7, 13)]:
        fate = found.fates[found.labels[row, column]]
        model = CATALOG[name].replace(
            **dict(
                zip(CATALOG[name].species, (found.columns[column], found.rows[row]), strict=True)
            )
        )
        late = simulate(
            model, 20 * model.about.t_end, times=np.linspace(19, 20, 200) * model.about.t_end
        ).states
        if fate.kind == "equilibrium":
            assert late[:, -1] == approx(fate.equilibrium.point, rel=1e-4, abs=1e-6)
        else:
            assert (fate.kind, np.ptp(late[0]) > 1e-2) == ("cycle", True)


@pytest.mark.parametrize("resolution", [1, 2.5, 10**6, "70"])
def test_bad_resolution(resolution):
    with pytest.raises(InputError, match="resolution"):
        basins(case("competition"), None, resolution)
