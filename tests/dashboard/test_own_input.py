"""Users' equations and tables, on their way through the pages."""

import base64
import json

import pytest

from dashboard import link
from dashboard.serving import cache
from tests.dashboard.client import ask, text, unpack, view

MARKUP = '<img src=x onerror="alert(1)"><b>'
TABLE = f'Year;=cmd|calc;"{MARKUP.replace(chr(34), chr(34) * 2)}"\n' + "".join(
    f"{2000 + k};{x};{y}\n"
    for k, (x, y) in enumerate([(5, 1), (8, 2), (9, 4), (6, 6), (3, 4), (2, 2), (4, 1)])
)


def upload(content, purpose="table", **more):
    return ask(
        "upload", content=base64.b64encode(content.encode()).decode(), purpose=purpose, **more
    )


def test_the_built_in_fit():
    shown = text(view("fit"))
    assert all(
        value in shown for value in ("594.745", "0.481199", "34.9143", "Hudson's Bay Company")
    )
    assert "753.716" in text(view("fit", "fit=a,b,c,d"))
    assert "cannot tell b, y(0) apart" in text(view("fit", "column.y="))


def test_columns_in_either_order_are_matched_by_who_leads():
    rows = "".join(
        f"{k},{y},{x}\n"
        for k, (x, y) in enumerate([(5, 1), (8, 2), (9, 4), (6, 6), (3, 4), (2, 2), (4, 1)])
    )
    shown = ask("fit", link.encode({"table": "t,Wolves,Moose\n" + rows}))["view"]
    assert "Prey: Moose" in json.dumps(shown["figures"])


def test_names_stay_text_in_pages_figures_and_csv_and_nothing_is_stored(monkeypatch):
    stored = []
    monkeypatch.setattr(
        cache.MemoryCache,
        "set",
        lambda self, key, value, timeout=None, keep=cache.MemoryCache.set: (
            stored.append(value) or keep(self, key, value)
        ),
    )
    query = link.encode({"table": upload(TABLE)["changes"]["table"]})
    shown = view("fit", query)
    assert MARKUP in text(shown)
    assert "<img" not in "".join(shown["html"].values())
    assert not [each for each in shown["figures"]["overlay"]["data"] if "<" in each["name"]]
    assert ask("export", query, page="fit", what="Data and fit")["text"].startswith(
        "Year,'=cmd|calc,"
    )
    view("series", query)
    assert stored
    assert not [value for value in stored if b"calc" in value]


def test_a_large_table_travels_beside_the_link():
    reply = upload("t,n\n" + "".join(f"{k / 1000},{2 + k / 7000:.5f}\n" for k in range(20_000)))
    assert reply["changes"]["table"] == "large"
    assert "20,000 rows" in text(view("fit", "model=logistic&table=large", table=reply["apart"]))
    assert "Open the data file again" in text(view("fit", "table=large"))


def test_an_ambiguous_table_offers_its_readings():
    question = upload("t;n\n1;1.250\n2;2.500")
    assert (question["option"], list(question["choices"])) == ("decimal", [".", ","])
    assert "1,1250" in upload("t;n\n1;1.250\n2;2.500", decimal=",")["changes"]["table"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("x' = (", "Line 1, column 6"),
        ("{", "damaged"),
        ('{"a": 1}', "not a scenario"),
        ("x" * 5_000_001, "5 MB"),
    ],
    ids=range(4),
)
def test_bad_files(content, words):
    assert words in upload(content, "model")["error"]


def test_an_ode_file_becomes_equations():
    equations = upload("x'=-x\r\nx(0)=2", "model", name="decay.ODE")["changes"]["equations"]
    assert link.read(link.encode({"equations": equations}))[0].model.equations.signed == {"x"}


def test_an_edit_keeps_meanings_only_while_it_is_the_same_model():
    edit = "x' = x*(a - b*y) - k*x^2; y' = y*(c*x - d); k = 0.01 # </textarea><b>"
    sidebar = view("series", link.encode({"model": "lotka-volterra", "equations": edit}))["html"][
        "sidebar"
    ]
    assert (
        "Prey growth rate" in sidebar,
        "a, b, c, d have no value" in sidebar,
        "<b>" in sidebar,
    ) == (True, True, False)
    assert "Prey" not in text(
        view("series", link.encode({"model": "lotka-volterra", "equations": "x' = a*y; y' = -x"})),
        "sidebar",
    ).replace("Prey refuge", "")


def test_an_exported_fit_tells_its_values_from_the_sliders():
    caption = " ".join(" ".join(view("fit")["caption"]).split())
    assert "Best fit: a = 0.481" in caption
    assert "Your sliders: a = 1.1" in caption


def test_a_value_that_was_set_is_no_longer_called_a_guess():
    shown = view("series", "equations=x' = r*x*(1 - x/K)&p.K=5")
    assert "r has no value, so it is set to 1" in text(shown, "sidebar")


def test_the_fit_that_is_drawn_begins_where_the_fit_held_its_start():
    shown = view("fit", "fit=a,b,c,d")
    hares, lynxes = (unpack(each["y"]) for each in shown["figures"]["residuals"]["data"])
    assert (hares[0], lynxes[0]) == pytest.approx((0, 0), abs=1e-9)
    assert "start.x=30&amp;start.y=4&amp;" in shown["html"]["overlay-tools"]
