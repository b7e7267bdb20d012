import numpy as np
import pytest
from pytest import approx

from models import CATALOG, InputError, nullclines, parse
from models.analysis.window import default_box
from models.field import Field
from tests.cases import case

WINDOW = {"x": (-2, 3), "y": (-2, 3)}


def of_x(rate, window=WINDOW):
    return nullclines(parse(f"x' = {rate}; y' = 1"), window)["x"]


def length(lines):
    return sum(np.linalg.norm(np.diff(line, axis=0), axis=1).sum() for line in lines)


def test_every_branch_with_the_axes():
    found = nullclines(case("halibut-crowding"), {"x": (0, 1), "y": (0, 5)})
    (x_axis, rising), (y_axis, falling) = found["x"], found["y"]
    assert not x_axis[:, 0].any()
    assert not y_axis[:, 1].any()
    assert rising[:, 1] == approx(rising[:, 0] + 1)
    assert falling[:, 1] == approx(4 - 8 * falling[:, 0], abs=1e-9)
    assert [length([line]) for line in (x_axis, y_axis, rising)] == approx([5, 1, np.sqrt(2)])


@pytest.mark.parametrize("window", [WINDOW, {"x": (0, 2), "y": (-500, 500)}])
def test_no_line_along_a_pole(window):
    lines = of_x("y - 1/(x - 1)", window)
    assert len(lines) == 2
    for x, y in (line.T for line in lines):
        assert y * (x - 1) == approx(1)
        assert len(set(np.sign(x - 1))) == 1
    assert max(line[:, 1].max() for line in lines) == approx(window["y"][1])


@pytest.mark.parametrize(
    "rate", ["(y - 1)^2", "y^2 - 2y + 1", "-abs(y - 1)", "(y - 1)*(y - 1)*exp(x)"]
)
def test_a_nullcline_without_a_change_of_sign(rate):
    (line,) = of_x(rate)
    assert line[:, 1] == approx(1)
    assert length([line]) == approx(5)


@pytest.mark.parametrize(
    "rate", ["1/(x - 1)", "heav(x - 1) - 0.5", "1 + x^2", "(x - 1)/(x - 1)", "1/sin(x)"]
)
def test_jumps_and_poles_are_not_zeros(rate):
    assert of_x(rate) == ()


def test_close_branches_stay_apart():
    low, high = sorted(of_x("(y - 1)*(y - 1.001)"), key=lambda line: line[0, 1])
    assert (low[:, 1], high[:, 1]) == (approx(1), approx(1.001))


def test_a_closed_curve_and_a_curve_on_the_edge():
    assert length(of_x("x^2 + y^2 - 1")) == approx(2 * np.pi, rel=1e-3)
    assert [length(of_x("y - 3")), length(of_x("y + 2"))] == approx([5, 5])


def test_a_root_leaves_its_domain_alone():
    assert length(of_x("sqrt(x) - y")) == approx(3.6, abs=0.05)


@pytest.mark.parametrize(
    "name", [name for name, model in CATALOG.items() if len(model.species) == 2]
)
def test_rates_vanish_on_catalog_nullclines(name):
    model = CATALOG[name]
    field = Field.of(model)
    typical = np.abs(field(default_box(model) @ [[0.3, 0.6], [0.7, 0.4]])).max(axis=1)
    for i, lines in enumerate(nullclines(model).values()):
        assert np.abs(field(np.vstack(lines).T)[i]).max() < 1e-8 * typical[i]


def test_two_species_are_needed():
    with pytest.raises(InputError, match="two species"):
        nullclines(case("logistic"))
