import numpy as np
import pytest
from pytest import approx

from app import server
from dashboard import words
from dashboard.figures.canvas import pack
from models.analysis.curves import peaks_kept
from tests.dashboard.client import ask, stages, text, trace, unpack, view


@pytest.mark.parametrize(
    ("page", "query", "phrases"),
    [
        (
            "series",
            "",
            [
                "every 11.27 years; predators peak 1.4 years after prey",
                "11.27315",
                "0.3165824 16.01016 4 ",
            ],
        ),
        ("series", "model=halibut", ["3.331067", "halibut peak"]),
        (
            "series",
            "model=schaefer&preset=collapse",
            ["The fish stock dies out at t = 4.304", "4.304089"],
        ),
        ("series", "model=halibut-crowding&preset=collapse", ["3.116581"]),
        ("series", "preset=deeper-trough", ["3.865", "e-25"]),
        ("series", "preset=reserve", ["47,471.09", "25,762.4"]),
        ("series", "model=hastings-powell&t=8000", ["no period can be given", "as in chaos"]),
        ("series", "model=mutualism&preset=runaway", ["grows without bound"]),
        ("series", "t=1e9", ["used up its budget"]),
        ("series", "pin.p.a=2", ["The dotted run has a = 2"]),
        (
            "phase",
            "model=halibut-crowding&preset=all-equilibria",
            ["not biological", "−0.8333333 ± 1.818119i"],
        ),
        ("phase", "model=halibut-crowding&preset=fold", ["a degenerate equilibrium at (0.1, 1.6)"]),
        ("phase", "model=fish-sharks&p.b=0", ["a center at (20,000, 80)", "±0.08944272i"]),
        ("phase", "model=threshold-fishery", ["3.178912e-5", "2.699435"]),
        ("phase", "window.x=1,5&window.y=1,5", ["Outside it, there is an equilibrium at (0, 0)"]),
        ("phase", "model=hastings-powell&axes=y,z", ["a slice at x = 0.8"]),
        ("phase", "model=seasonal-fishery&at=0.25", ["snapshot at t = 0.25", "0.1837722"]),
    ],
)
def test_pages_show_the_reference_values(page, query, phrases):
    shown = text(view(page, query))
    assert [phrase for phrase in phrases if phrase not in shown] == []


def test_the_curves_are_the_solution():
    t, prey = trace(view("series")["figures"]["series"], "Prey")
    assert (t[-1], prey[-1], prey.max()) == approx((50, 0.3387945, 16.010165), rel=1e-4)


def test_a_held_window_is_drawn_but_not_put_in_the_link():
    reply = ask("phase", "", hold="window.x=-5,7")
    assert reply["view"]["figures"]["portrait"]["layout"]["xaxis"]["range"] == [-5, 7]
    assert "window" not in reply["query"]


def test_typed_input_that_is_wrong_changes_nothing():
    reply = ask("series", "p.a=fast", strict=True)
    assert "view" not in reply
    assert "fast" in reply["problems"][0]["message"]


@pytest.mark.parametrize(
    "query", [None, 7, ["a"], "%ff%00&&==", "x" * 300_000], ids=lambda query: str(query)[:9]
)
def test_malformed_requests_get_the_default_view(query):
    assert ask("series", query)["view"]["figures"]["series"]["data"]


def test_routes():
    statuses = [
        server.test_client().get(path).status_code
        for path in ("/", "/phase", "/phase/", "/healthz", "/nope")
    ]
    assert statuses == [200, 200, 200, 200, 404]


def test_single_precision_only_where_it_loses_nothing():
    assert pack([1, 2.5])["dtype"] == "f4"
    for values in ([1e6, 1e6 + 1e-3], [1, 1e-60], [1e200]):
        assert unpack(pack(values)).tolist() == values


def test_thinning_keeps_peaks():
    values = np.zeros(100_000)
    values[[777, 54_321]] = 5, -3
    kept = peaks_kept(values)
    assert len(kept) < 2500
    assert {0, 777, 54_321, 99_999} <= set(kept)


@pytest.mark.parametrize(
    ("value", "digits", "shown"),
    [
        (0.0, 4, "0"),
        (-1.5, 4, "−1.5"),
        (3.866e-25, 2, "3.9e-25"),
        (47471.09, 7, "47,471.09"),
        (1500, 2, "1500"),
        (2e9, 4, "2e9"),
        (20000, 7, "20,000"),
    ],
)
def test_numbers_in_words(value, digits, shown):
    assert words.number(value, digits) == shown


@pytest.mark.parametrize(
    ("query", "phrases"),
    [
        (
            "model=rosenzweig-macarthur&show=cycles",
            ["a stable limit cycle of period 20.34", "20.34458"],
        ),
        ("model=lions-deer&preset=unstable-cycle&show=cycles", ["Unstable 4.851975"]),
        ("show=cycles", ["No limit cycle was found: the closed orbits"]),
        (
            "model=halibut-crowding&preset=basin&show=basins",
            ["Extinction of halibut 30.9%", "69.1%"],
        ),
        ("model=halibut-crowding&show=manifolds", ["slope −4.571429, unstable manifold"]),
        ("model=halibut&show=conserved", ["E = b x − a ln x + y − d ln y", "8.343875"]),
        (
            "preset=reserve&show=scaled",
            ["= 0.2 ", "10 scaled 5 ", "47,471.09 scaled 0.04747109", "scaled 5.15248"],
        ),
        ("model=threshold-fishery&show=scaled", ["in units of", "2.699435 scaled 2.699435"]),
    ],
)
def test_layers(query, phrases):
    shown = text(view("phase", query))
    assert [phrase for phrase in phrases if phrase not in shown] == []


def test_basins_come_coarse_first():
    shapes = [
        trace["z"]["shape"]
        for each in stages("phase", "model=competition&preset=founder&show=basins")
        for trace in each["figures"]["portrait"]["data"]
        if "z" in trace
    ]
    assert shapes == ["36,36", "108,108", "324,324"]


@pytest.mark.parametrize(
    ("query", "phrases"),
    [
        (
            "model=scaled-lotka-volterra&t=10&steps=0.2,0.1,0.05,0.02,0.01",
            ["0.169267", "0.0649559", "0.00170927", "Heun 1.9"],
        ),
        (
            "model=halibut&t=5&methods=euler&steps=0.1,0.0125",
            ["29.7278%", "1.6341", "0.014 358", "outward spiral"],
        ),
        ("steps=0.001", ["(0.3337243792, 3.485196749)", "(0.3387946053, 3.377382704)", "200,000"]),
        (
            "steps=0.001&methods=rk4,backward-euler,trapezoid",
            ["Backward Euler 0.001 0.1026", "Trapezoid 0.001 1.09"],
        ),
        (
            "model=logistic&methods=euler&steps=0.5",
            ["0.2372594", "exact solution", "Step 1 k₁ 0 0.5 0.29490741"],
        ),
        (
            "model=logistic&preset=false-cycle&methods=euler",
            ["h·λ = −2.08 is outside", "below 3.07"],
        ),
        ("model=logistic&t=300&methods=euler,trapezoid&steps=10,1", ["diverged"]),
        ("steps=0.1,1e-7", ["Left out: 1e-7", "smallest step allowed"]),
        ("model=hastings-powell&t=4000&methods=rk4&steps=0.5", ["holds only until", "unknown"]),
        (
            "model=bazykin&methods=verlet,auto,rk45,dop853,lsoda,radau",
            ["needs two groups", "Radau 0.001 1.4"],
        ),
        ("methods=", ["Choose a method"]),
    ],
)
def test_solver_comparison(query, phrases):
    shown = text(view("solvers", query))
    assert [phrase for phrase in phrases if phrase not in shown] == []


@pytest.mark.parametrize("page", ["series", "phase"])
@pytest.mark.parametrize(
    ("query", "label"),
    [
        ("model=halibut&preset=euler", "outward spiral is an artifact"),
        ("model=logistic&preset=false-cycle", "false cycle"),
        (
            "model=halibut-crowding&preset=quota&method=euler&step=0.01&starts=0.1,100",
            "From (0.1, 100): Euler, step 0.01. The negative",
        ),
    ],
)
def test_artifacts_are_labeled_and_linked(page, query, label):
    shown = view(page, query)
    assert label in text(shown)
    assert 'href="./solvers?' in "".join(shown["html"].values())
