import numpy as np
from playwright.sync_api import expect
from pytest import approx

from tests.browser.user import PHONE

CALLBACK = "**/_dash-update-component*"


def test_it_opens_on_a_live_picture_with_its_sliders_in_view(visit):
    user = visit()
    expect(user.slot("statistics")).to_contain_text("11.27315")
    for element in [
        user.page.locator('[data-plot="series"]'),
        *user.page.get_by_role("slider").all(),
    ]:
        expect(element).to_be_in_viewport(ratio=1)
    assert user.keys["p.a"] == "1.1"


def test_exact_values_and_bad_input(visit):
    user = visit()
    user.type("p.a", "1/3")
    assert float(user.keys["p.a"]) == 1 / 3
    user.type("p.a", "0,5")
    before = user.slot("statistics").inner_text()
    user.type("p.a", "fast")
    expect(user.page.locator('[id="problem-p.a"]')).to_contain_text("not a finite number")
    assert (user.box("p.a").input_value(), user.keys["p.a"]) == ("fast", "0.5")
    assert user.slot("statistics").inner_text() == before
    user.type("p.b", "0.3")
    assert (user.box("p.a").input_value(), user.keys["p.b"]) == ("fast", "0.3")
    user.type("p.a", "1e-7")
    expect(user.page.locator('[id="problem-p.a"]')).to_be_hidden()


def test_back_reload_and_page_links_keep_the_scenario(visit):
    user = visit()
    user.choose("model", "halibut-crowding")
    user.choose("preset", "quota")
    user.type("p.C", "0.04")
    user.follow("Phase plane")
    user.page.reload()
    user.settle()
    assert user.box("p.C").input_value() == "0.04"
    expect(user.slot("equilibria")).to_contain_text("0.1447214")
    for value in ("0.04", "0.045", "0"):
        user.page.go_back()
        user.settle()
        assert user.box("p.C").input_value() == value
    user.page.go_back()
    expect(user.slot("statistics")).to_contain_text("11.27315")


def test_a_damaged_link(visit):
    user = visit("/?model=schaefer&p.Y=0.2&p.K=big")
    expect(user.page.locator("#problems")).to_contain_text("p.K")
    expect(user.slot("series-caption")).to_contain_text("4.304")


def test_a_drag_sends_one_request_at_a_time_and_the_last_value_wins(visit):
    user = visit("/phase")
    user.page.evaluate(
        """() => {
        const gated = window.fetch;
        Object.assign(window, {out: 0, most: 0, draws: 0});
        window.fetch = async (...request) => {
            most = Math.max(most, ++out);
            await new Promise(done => setTimeout(done, 150));
            return gated(...request).finally(() => out--);
        };
        lab.graph('portrait').on('plotly_react', () => draws++);
    }"""
    )
    entries, ranges = user.page.evaluate("history.length"), set()

    def watch():
        user.page.wait_for_timeout(25)
        ranges.add((*user.range("portrait", "y"), *user.range("course", "y")))

    user.drag("p.a", np.linspace(0.37, 1.1, 60), watch)
    assert user.page.evaluate("draws") >= 3
    user.page.mouse.up()
    user.settle()
    assert (user.page.evaluate("most"), len(ranges), user.keys["p.a"]) == (1, 1, "3")
    assert user.page.evaluate("history.length") == entries + 1
    expect(user.slot("equilibria")).to_contain_text("(4, 7.5)")


def test_it_recovers_from_a_dropped_connection(visit):
    user = visit("/phase")
    user.page.route(CALLBACK, lambda route: route.abort())
    user.drag("p.a", [0.37, 0.6, 1.1])
    user.page.mouse.up()
    expect(user.page.locator("#connection")).to_contain_text("cannot be reached")
    user.page.unroute(CALLBACK)
    expect(user.slot("equilibria")).to_contain_text("(4, 7.5)")
    expect(user.page.locator("#connection")).to_be_hidden()
    user.troubles[:] = [each for each in user.troubles if "ERR_FAILED" not in each]


def test_two_users_do_not_see_each_other(visit):
    first, second = visit("/phase"), visit("/phase")
    first.type("p.a", "2")
    second.type("p.d", "0.8")
    first.type("p.b", "1")
    expect(first.slot("equilibria")).to_contain_text("(4, 2)")
    expect(second.slot("equilibria")).to_contain_text("(8, 2.75)")


def test_the_theme_reaches_the_plots_and_is_remembered(visit):
    user = visit()
    light = user.plot("series", "graph.layout.paper_bgcolor")
    user.press("Switch between light and dark")
    dark = user.plot("series", "graph.layout.paper_bgcolor")
    user.page.reload()
    user.settle()
    assert light != dark == user.plot("series", "graph.layout.paper_bgcolor")


def test_on_a_phone_the_plot_stays_in_view_and_a_tap_adds_an_orbit(visit):
    user = visit("/phase", **PHONE)
    user.page.touchscreen.tap(*user.pixel("portrait", 12, 6))
    user.settle()
    assert [float(x) for x in user.keys["starts"].split(",")] == approx([12, 6], abs=0.2)
    user.drag("start.y", [0.2, 0.5])
    expect(user.page.locator('[data-plot="portrait"]')).to_be_in_viewport(ratio=0.99)
    assert not user.scrolls_sideways()
