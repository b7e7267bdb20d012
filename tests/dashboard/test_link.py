from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard import link
from dashboard.options import OPTIONS
from models import CATALOG


def test_a_link_is_readable_and_whole():
    scenario, problems = link.read("?model=lotka-volterra&p.a=1/4&starts=3,1;0,5|2&window.x=-1,20")
    assert problems == []
    assert (
        link.write(scenario)
        == "v=1&model=lotka-volterra&p.a=0.25&p.b=0.4&p.c=0.1&p.d=0.4&start.x=10&start.y=1&t=50"
        "&starts=3,1;0.5,2&window.x=-1,20"
    )


values = st.floats(-1e100, 1e100)


@given(st.sampled_from(list(CATALOG)), st.data())
def test_links_round_trip(name, data):
    scenario = link.read(f"model={name}")[0]
    model = scenario.model
    changed = model.replace(**{key: data.draw(values) for key in [*model.parameters, *model.start]})
    starts = tuple(data.draw(st.lists(st.tuples(*[values] * len(model.species)), max_size=3)))
    scenario = replace(
        scenario, base=changed, starts=starts, log=True, method="rk4", pinned=scenario
    )
    assert link.read(link.write(scenario)) == (scenario, [])


@pytest.mark.parametrize(
    "damage",
    [
        "p.a=abc",
        "p.q=1",
        "t=-3",
        "t=1e999",
        "method=rk5",
        "starts=1,2,3",
        "window.x=3,1",
        "axes=x,x",
        "log=maybe",
        "v=7",
        "colour=red",
        "preset=none",
        "pin.p.a=?",
        "step=1e-9&method=euler",
    ],
)
def test_a_damaged_link_says_what_was_wrong_and_keeps_the_rest(damage):
    scenario, (problem,) = link.read(f"model=lotka-volterra&p.b=0.7&{damage}&start.y=2")
    assert problem.key == damage.partition("=")[0]
    assert (scenario.model.parameters["b"], scenario.model.start["y"]) == (0.7, 2)


def test_a_mistyped_model_keeps_its_values():
    scenario, (problem,) = link.read("model=logistc&p.r=0.1&p.L=3&start.x=1")
    assert "logistic" in problem.message
    assert scenario.model.parameters == {"r": 0.1, "L": 3}


@given(
    st.dictionaries(
        st.sampled_from([*OPTIONS, "p.a", "start.x", "window.y", "pin.t", "model", "preset"]),
        st.text("01.,;|-e/xy:", max_size=8),
    )
)
def test_any_link_gives_a_scenario_that_is_itself_valid(keys):
    scenario = link.read(link.encode(keys))[0]
    again, problems = link.read(link.write(scenario))
    assert (link.write(again), again.model, problems) == (link.write(scenario), scenario.model, [])


@pytest.mark.parametrize(
    "typed",
    ["0.1,0.05", "0.1, 0.05", "0.1 0.05", "0,1; 0,05", "0,1 0,05", "1/10, 1/20,", "0,1, 0,05"],
)
def test_typed_lists(typed):
    assert link.read(link.encode({"steps": typed}))[0].steps == (0.1, 0.05)
