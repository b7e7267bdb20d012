import numpy as np
from pytest import approx

from models import manifolds, parse
from tests.cases import case


def test_the_crowded_halibut_saddle():
    found = manifolds(case("halibut-crowding"), {"x": (0, 1), "y": (0, 5)})
    unstable, *stable = sorted(
        (m for m in found if m.saddle.state["y"] == 4), key=lambda m: m.stable
    )
    dx, dy = unstable.points[5] - unstable.points[0]
    assert dy / dx == approx(-32 / 7, rel=1e-3)
    assert (unstable.end, unstable.points[-1]) == ("equilibrium", approx([1 / 3, 4 / 3]))
    assert sorted(m.points[-1].tolist() for m in stable) == [[0, 0], [0, approx(5)]]
    assert not any(m.points[:, 0].any() for m in stable)
    assert found.doubt == ""


def test_known_curves():
    found = manifolds(parse("x' = -x; y' = y + x^2; signed x, y"), {"x": (-2, 2), "y": (-2, 2)})
    assert [m.end for m in found] == ["edge"] * 4
    for m in found:
        x, y = m.points.T
        assert (y + x**2 / 3 if m.stable else x) == approx(0, abs=1e-7)
        assert np.abs(m.points[-1]).max() == approx(2)


def test_a_homoclinic_loop_ends_where_it_began():
    found = manifolds(parse("x' = y; y' = x - x^2; signed x, y"), {"x": (-1, 2), "y": (-1, 1)})
    loops = [m for m in found if m.end == "equilibrium"]
    assert [m.points[:, 0].max() for m in loops] == approx([1.5, 1.5], abs=1e-3)


def test_a_manifold_passes_a_saddle_closely_and_winds_onto_a_cycle():
    found = manifolds(case("rosenzweig-macarthur", K=15), {"x": (0, 16), "y": (0, 8)})
    assert [m.end for m in found if not m.stable and m.saddle.state["x"] > 0] == ["cycle"]
