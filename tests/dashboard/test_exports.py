import base64
import csv
import io
import json
import runpy

import pytest
from pytest import approx

from dashboard import link
from dashboard.pages import PAGES
from models import CATALOG, simulate
from tests.dashboard.client import ask


def export(page, what, query=""):
    for _ in range(40):
        if "progress" not in (reply := ask("export", query, page=page, what=what)):
            return reply
    raise AssertionError("the export never finished")


@pytest.mark.parametrize(
    ("page", "query", "phrase"),
    [
        ("series", "", "0.33879449"),
        ("series", "method=euler&step=0.001&starts=1,1", "3.48519674"),
        (
            "series",
            link.encode({"equations": "λ' = -class*λ # \"\"\" + 1/0 + '''\nclass = 2"}),
            "λ ends at",
        ),
        (
            "phase",
            "model=rosenzweig-macarthur&show=cycles,basins,manifolds,conserved",
            "period 20.34457",
        ),
        ("phase", "model=seasonal-fishery&at=0.25", "0.183772"),
        ("solvers", "model=scaled-lotka-volterra&t=10&steps=0.2&methods=heun,rk45", "0.06495588"),
        (
            "harvesting",
            "model=lions-deer&p.kappa=0.5&harvest=quota&targets=x2&level=0.3",
            "1.0847107",
        ),
        ("bifurcations", "model=deer-predation", "1.4021278"),
        ("fit", "", "594.74"),
        (
            "fit",
            link.encode({"model": "exponential", "table": 't,"n\'"")"\n0,1\n1,\n2,4\n3,8\n'}),
            "R = 0.69314",
        ),
        ("lessons", "", "0.33879449"),
    ],
)
def test_scripts_run_and_reproduce_the_result(page, query, phrase, tmp_path, capsys):
    reply = export(page, "script", query)
    (tmp_path / reply["name"]).write_text(reply["text"], "utf-8")
    runpy.run_path(tmp_path / reply["name"])
    assert phrase in capsys.readouterr().out


@pytest.mark.parametrize(
    ("page", "title"), [(page.name, title) for page in PAGES for title in page.tables]
)
def test_every_table_has_rows_that_fit_its_header(page, title):
    header, *rows = csv.reader(io.StringIO(export(page, title, "model=holling-iii&t=30")["text"]))
    assert {len(row) for row in rows} == {len(header)}


def test_csv_keeps_every_digit():
    last = export("series", "Time series")["text"].splitlines()[-1]
    assert [float(cell) for cell in last.split(",")] == approx(
        [50, *simulate(CATALOG["lotka-volterra"], 50).states[:, -1]], rel=1e-15
    )


def test_a_scenario_file_opens_again():
    query = ask(
        "phase", "model=bazykin&p.alpha=1/3&starts=1,2&level=0.1&pin.p.gamma=2&show=basins"
    )["query"]
    content = export("phase", "scenario", query)["text"]
    opened = ask("upload", content=base64.b64encode(content.encode()).decode())
    assert (opened["page"], opened["query"]) == ("phase", query)
    newer = json.dumps(json.loads(content) | {"version": 2})
    assert "version 2" in ask("upload", content=base64.b64encode(newer.encode()).decode())["error"]


def test_qr_codes():
    assert ask("qr", address="http://localhost/phase?v=1")["image"].startswith("data:image/svg+xml")
    assert "too long" in ask("qr", address="x" * 3000)["error"]
