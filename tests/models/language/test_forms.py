"""Equations as textbooks and scripts write them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from models import InputError, parse, read_model, simulate
from models.analysis.window import default_box, default_span
from models.field import Field
from models.language.rewriting import with_values

FORMS = [
    (
        "dR/dt = .08R(1-.0002R)-.001RW\ndW/dt = -.02W+2e-05RW",
        "R' = 0.08*R*(1 - 0.0002*R) - 0.001*R*W; W' = -0.02*W + 0.00002*R*W",
    ),
    ("ẋ = αx − βxy\nẏ = 1", "x' = α*x - β*x*y; y' = 1"),
    ("x\u0307 = αx", "x' = α*x"),
    ("dN/dt = rN(1 - N/K) - qEN", "N' = r*N*(1 - N/K) - q*E*N"),
    ("dN = r.*N.*(1-N./K);  % a MATLAB comment", "N' = r*N*(1 - N/K)"),
    ("x'[t] == a*x[t] - b*x[t]*y[t]\ny'[t] == Sin[t]", "x' = a*x - b*x*y; y' = sin(t)"),
    ("y1 ' = a y1 - b y1 y2\ny2 ' = y1y2", "y1' = a*y1 - b*y1*y2; y2' = y1*y2"),
    ("N' = r·N − N²/K", "N' = r*N - N^2/K"),
    (r"\frac{dx}{dt} = \alpha x - \beta x y" "\ny' = 1", "x' = alpha*x - beta*x*y; y' = 1"),
    (r"\dot{y} = np.exp(-y) * x" "\nx' = 1", "y' = exp(-y)*x; x' = 1"),
    (r"$\frac{dN_1}{dt} &= r N_{1} \left(1 - \frac{N_1}{K}\right)$ \\", "N_1' = r*N_1*(1 - N_1/K)"),
    ("dxdt = EXP(-x) + Math.sqrt(x)", "x' = exp(-x) + sqrt(x)"),
    ("dx = a*x - x*y\ndy = x*y - d*y", "x' = a*x - x*y; y' = x*y - d*y"),
    ("x' = axy^2; y' = 1", "x' = a*x*y^2; y' = 1"),
    ("x' = rate*x - decay*y; y' = delta", "x' = rate*x - decay*y; y' = delta"),
]


@pytest.mark.parametrize(("written", "plain"), FORMS)
@pytest.mark.parametrize("is_declared", [True, False])
def test_forms_equal_their_plain_spelling(written, plain, is_declared):
    values = (
        "".join(f"\n{name} = {k + 2}" for k, name in enumerate(parse(plain).parameters))
        * is_declared
    )
    model, expected = parse(written + values), parse(plain + values)
    assert (model.equations.expanded, model.parameters, model.species) == (
        expected.equations.expanded,
        expected.parameters,
        expected.species,
    )
    assert bool(model.notes) == (bool(expected.parameters) and not is_declared)


def test_a_declared_name_is_never_split_and_a_guess_is_never_silent():
    assert set(parse("x' = ax; ax = 2; a = 3").equations.expanded[0].names) == {"ax"}
    assert "bx was read as b·x" in parse("x' = bx").notes[0]
    assert parse("x' = k*x").notes == ("k has no value, so it is set to 1.",)
    assert "Euler's number" in parse("x' = e^(-x)").notes[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "x' = abc; a = 1; bc = 2; ab = 3; c = 4",
            r"column 6.*ambiguous. Write (a\*bc or ab\*c|ab\*c or a\*bc)",
        ),
        ("x' = 1/ax; a = 2", r"ambiguous.*\(a\*x\)"),
        ("x' = x/2(1 - x)", "ambiguous"),
        ("x' = x^ab; a = 1; b = 2", "where the power ends"),
        ("x' = e^2x", "where the power ends"),
        ("x' = sin x", r"sin\(x\)"),
        ("x' = x(t - 1)", "delay"),
        ("x(t+1) = 2*x", "map"),
        ("x' = f(x)", "no function"),
    ],
)
def test_ambiguity_is_refused_with_the_readings(text, words):
    with pytest.raises(InputError, match=words):
        parse(text)


ODE = """# A food web, with everything that trips a reader
par dx=0.5, D=.2  e = 2
P a=1.1,b=0.4
number k=3
dP/dt = p*(E*h(x) - d) - dx*heav(T - 100)
X'=a*x-B*x*p + drift
h(u)=u/(K+U)
drift=0*x
aux total=x+p
init x=10
p(0)=1
@ TOTAL=40, xp=x, yp=p, xlo=0, xhi=25, ylo=0,yhi=12, dt=.01
d
anything may follow the end
""".replace("\n", "\r\n")


def test_an_ode_file(tmp_path):
    (tmp_path / "web.ode").write_bytes(ODE.encode())
    model = read_model(tmp_path / "web.ode")
    assert (model.start, model.equations.signed) == ({"P": 1, "X": 10}, {"P", "X"})
    assert model.parameters == {"dx": 0.5, "D": 0.2, "e": 2, "a": 1.1, "b": 0.4, "k": 3}
    assert Field.of(model)(np.array([1.0, 10])) == approx([20 / 13 - 0.2, 7])
    assert (default_span(model), default_box(model).tolist()[1]) == (40, [0, 25])
    assert parse(ODE) == model


def test_ode_variables_start_at_zero_and_may_be_negative(tmp_path):
    (tmp_path / "fall.ode").write_text("x'=-1")
    assert simulate(read_model(tmp_path / "fall.ode"), 2)["x"][-1] == approx(-2)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("x(t+1)=2*x", "maps"),
        ("x'=1\n@ meth=discrete", "maps"),
        ("x'=-delay(x,1)", "delays"),
        ("wiener w\nx'=w", "noise"),
        ("x'=ran(1)", "noise"),
        ("x[1..4]'=1", "arrays"),
    ],
)
def test_unsupported_ode_files_say_what(line, words):
    with pytest.raises(InputError, match=f"Line .: {words}"):
        parse(f"{line}\ndone")


def test_new_values_leave_the_text_as_written():
    text = "dx/dt = ax - kx  # growth\na = 1/(1 + 1), b = 2  # rates"
    assert (
        with_values(text, {"a": 3, "k": 0.5}, {"x": 7})
        == "dx/dt = ax - kx  # growth\na = 3, b = 2  # rates\nk = 0.5, x(0) = 7"
    )


PIECES = [
    *"xyabt'=()[]{}+-*/^,;.\n 012²αẋ−\\@#<",
    "dx/dt",
    "x' = ",
    "exp",
    "if",
    "signed ",
    "(0)",
    "1e308",
    "\\frac",
    "par ",
    "f(u)",
]


@settings(max_examples=400)
@given(
    st.text(max_size=30) | st.lists(st.sampled_from(PIECES), max_size=14).map("".join),
    st.sampled_from(["", "x' = ", "x' = a*x\n"]),
)
def test_any_text_gives_a_model_or_an_input_error(text, prefix):
    try:
        model = parse(prefix + text)
    except InputError as error:
        assert str(error)
    else:
        assert parse(model.text).start == model.start


@pytest.mark.parametrize(
    "text", ["x' = x*(1 - x) -\n 0.1*x", "x' = x*(1 - x)\n - 0.1*x", "x' = x*(1\n - x) - 0.1*x"]
)
def test_a_statement_may_go_on_in_the_next_line(text):
    assert parse(text) == parse("x' = x*(1 - x) - 0.1*x")
