import math
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from models import CATALOG, InputError, parse
from models.field import Field
from models.language.grammar import read_number
from models.language.intervals import enclose
from models.language.operations import FUNCTIONS
from models.language.printing import as_mathml


def rate(text, **values):
    model = parse(text).replace(**values)
    return Field.of(model)(np.array(list(model.start.values())))[0]


def test_statements_in_any_order():
    model = parse("y(0) = 3\nk = 2*a  # a helper\ny' = -f(x)*y\na = 1/4\nx' = k\nf(u) = u^2 + k")
    assert (model.species, model.parameters, model.start) == (
        ("y", "x"),
        {"a": 0.25},
        {"y": 3, "x": 1},
    )
    assert Field.of(model)(np.array([3.0, 2.0])) == approx([-13.5, 0.5])


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1", 0.5),
        ("1 - 2 - 3", -4),
        ("8/4/2", 1),
        ("2*pi", 2 * math.pi),
        ("max(1, 3, 2)", 3),
        ("LN(1) + Exp(0)", 1),
        ("(x > 0) + (x < 1) + (x <= 1)", 2),
        ("if(x > 2, 5, 7)", 7),
    ],
)
def test_arithmetic(text, value):
    assert rate(f"x' = {text}") == approx(value)


@pytest.mark.parametrize(
    "name", ["N", "S", "E", "I", "e", "gamma", "lambda", "pi", "exp", "p0", "x1", "self", "import"]
)
def test_every_name_is_the_users(name):
    assert rate(f"x' = {name}*x; {name} = 2", **{name: 3}) == 3


def test_an_argument_does_not_capture_a_helpers_names():
    assert rate("x' = f(5); f(x) = x + h; h = 2*x") == 7


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no equation"),
        ("x' = (1 + x", "Line 1, column 6.*never closed"),
        ("x' = 1\ny' = x +", "Line 2, column 9"),
        ("x' = 9^9^9^9", "too large"),
        ("x' = x/(1 - 1) + 1/0", "undefined"),
        ("x' = exq(x)", "Did you mean exp"),
        ("x' = h; h = g; g = h", "in terms of itself"),
        ("x' = f(x); f(u) = f(u)", "in terms of itself"),
        ("x' = 1; x' = 2", "already defined"),
        ("x' = 1; y(0) = 2", "has no equation"),
        ("t' = 1", "t is time"),
        ("x' = a; a = 0,5", "like 0.5"),
        ("x'' = -x", "first derivatives"),
        ("x' = __import__('os')", "no meaning"),
        ("x' = sin(x, 1)", "takes 1 argument"),
        ("\n".join(f"x{i}' = 1" for i in range(13)), "limit is 12"),
        ("x' = 1\n" + "\n".join(f"a{i} = 1" for i in range(101)), "limit is 100"),
        ("x' = 1 #" + "-" * 20_000, "20 kB"),
        ("x' = " + "(" * 51 + "x" + ")" * 51, "50 levels"),
        ("x' = " + "x^" * 60 + "x", "50 levels"),
        ("x' = h40; h0 = x\n" + "\n".join(f"h{i + 1} = h{i}*h{i} + x" for i in range(40)), "5,000"),
        (
            "x' = f40(x); f0(u) = u*u\n"
            + "\n".join(f"f{i + 1}(u) = f{i}(f{i}(u))" for i in range(40)),
            "5,000",
        ),
    ],
    ids=lambda value: value[:25],
)
def test_errors_name_the_cause(text, words):
    with pytest.raises(InputError, match=words):
        parse(text)


def test_the_limits_themselves_are_allowed():
    assert rate("x' = " + "(" * 50 + "x" + ")" * 50) == 1
    assert rate("x' = " + "+".join(["x"] * 2000)) == 2000


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1e-7", 1e-7),
        ("1/3", 1 / 3),
        ("0,5", 0.5),
        (" −2 ", -2),
        ("0,125", 0.125),
        ("2pi", 2 * math.pi),
    ],
)
def test_typed_numbers(text, value):
    assert read_number(text) == value


@pytest.mark.parametrize("text", ["", "abc", "nan", "inf", "1/0", "1,000", "5%", "1 2", "9^9^9^9"])
def test_typed_non_numbers(text):
    with pytest.raises(InputError):
        read_number(text)


@pytest.mark.parametrize("name", CATALOG)
def test_catalog_models_are_described_and_read_back(name):
    model = CATALOG[name]
    assert (parse(model.text), model.notes) == (model, ())
    assert set(model.about.quantities) == {*model.species, *model.parameters}
    for parameter, value in model.parameters.items():
        low, high = model.about.quantity(parameter).range
        assert low <= value <= high
    for preset in model.about.presets.values():
        model.replace(**preset.values)


expressions = st.recursive(
    st.sampled_from(["x", "y", "x", "0.5", "2", "3"]),
    lambda inner: st.one_of(
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/^"), inner),
        st.builds("(-{})".format, inner),
        *(
            st.builds((name + "(" + ", ".join(["{}"] * f.arity) + ")").format, *[inner] * f.arity)
            for name, f in FUNCTIONS.items()
        ),
    ),
    max_leaves=6,
)


def random_model(text):
    try:
        return parse(f"x' = {text}; y' = 0")
    except InputError:  # a constant without a value, such as asin(2)
        return parse("x' = x; y' = 0")


@given(expressions)
def test_text_reads_back_and_mathml_is_well_formed(text):
    model = random_model(text)
    assert parse(model.text) == model
    assert len(ElementTree.fromstring(f"<math>{as_mathml(model.equations.rates[0].tree)}</math>"))


@given(expressions)
def test_the_jacobian_matches_differences(text):
    field, x, h = Field.of(random_model(text)), np.array([0.3719, 0.8137]), 1e-6
    with np.errstate(invalid="ignore"):
        slope = (field(x + np.array([h, 0])) - field(x - np.array([h, 0])))[0] / (2 * h)
    assert not np.isfinite(slope) or field.jacobian(x)[0, 0] == approx(slope, rel=1e-4, abs=1e-6)


@given(expressions, st.floats(-3, 3), st.floats(0.01, 4))
def test_intervals_enclose_every_value(text, low, width):
    field = Field.of(random_model(text))
    values = field(np.random.default_rng(0).uniform(low, low + width, (2, 200)))[0]
    values = values[np.isfinite(values)]
    ((least, most),) = enclose(
        field.rates[:1], dict.fromkeys(field.names, (np.array([low]), np.array([low + width])))
    )
    assert ((values >= least - 1e-9 * abs(values)) & (values <= most + 1e-9 * abs(values))).all()
