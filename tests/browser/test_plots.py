import pytest
from playwright.sync_api import expect
from pytest import approx

from benchmarks.servers import wait_until


def test_orbits_by_click_and_by_typing_with_undo_and_clear(visit):
    user = visit("/phase")
    user.click_at("portrait", 6, 3)
    assert [float(x) for x in user.keys["starts"].split(",")] == approx([6, 3], abs=0.05)
    user.page.get_by_text("More starts").click()
    user.page.get_by_label("x of a new start").fill("0,5")
    user.page.get_by_label("y of a new start").fill("1/4")
    user.press("Add")
    both = user.keys["starts"]
    assert both.endswith(";0.5,0.25")
    user.press("Clear")
    assert "starts" not in user.keys
    user.press("Undo")
    assert user.keys["starts"] == both
    user.press("Undo")
    assert user.keys["starts"] == both.partition(";")[0]


def test_panning_recomputes_for_the_new_window(visit):
    user = visit("/phase?model=halibut-crowding")
    expect(user.slot("equilibria")).not_to_contain_text("not biological")
    user.pull("portrait", (0.1, 2.5), (1.4, 2.5))
    expect(user.slot("equilibria")).to_contain_text("not biological")
    assert "starts" not in user.keys
    panned = user.range("portrait")
    user.type("p.mu", "2")
    assert user.range("portrait") == panned
    user.page.mouse.move(*user.pixel("portrait", -0.5, 2))
    user.page.mouse.wheel(0, -120)
    user.page.wait_for_timeout(400)
    user.settle()
    assert panned[0] < float(user.keys["window.x"].split(",")[0])
    user.press("Reset view")
    assert user.range("portrait") == approx([0, 1.5], abs=0.05)


def test_a_zoom_survives_an_update_and_a_ghost_stays(visit):
    user = visit()
    user.press("Pin run")
    user.pull("series", (10, 15), (30, 2))
    user.type("p.a", "0.8")
    assert user.range("series") == approx([10, 30], abs=0.3)
    assert "Pinned" in user.names("series")
    expect(user.slot("series-caption")).to_contain_text("The dotted run has a = 1.1")
    user.press("Unpin")
    user.tick("Log scale")
    assert user.plot("series", "graph.layout.yaxis.type") == "log"
    assert "Pinned" not in user.names("series")


def test_hovering_marks_the_same_moment_in_the_phase_view(visit):
    user = visit()
    user.page.mouse.move(*user.pixel("series", 12.4, 16), steps=3)
    user.page.wait_for_timeout(600)
    inked = "(c => c.getContext('2d').getImageData(0, 0, c.width, c.height).data.some(Boolean))"
    assert user.page.evaluate(f"{inked}(lab.box('orbit').querySelector('canvas.cursor'))")


def test_three_species_turn_in_space_and_stay_turned(visit):
    user = visit("/?model=two-predators")
    eye = "graph._fullLayout.scene._scene.getCamera().eye"
    first = user.plot("orbit", eye)
    place = user.page.locator('[data-plot="orbit"]').bounding_box()
    user.page.mouse.move(place["x"] + 100, place["y"] + 150)
    user.page.mouse.down()
    user.page.mouse.move(place["x"] + 200, place["y"] + 170, steps=4)
    user.page.mouse.up()
    user.page.wait_for_timeout(500)
    user.type("p.K", "1.1")
    assert user.plot("orbit", eye) != approx(first, abs=0.2)


def test_basins_refine_are_named_on_hover_and_yield_to_a_slider(visit):
    user = visit("/phase?model=halibut-crowding&preset=basin")
    user.page.get_by_role("checkbox", name="Basins").click()
    expect(user.page.locator("#progress")).to_contain_text("Refining")
    user.type("p.C", "0.04")
    assert user.plot("portrait", "graph.data.find(trace => trace.z).x.length") == 324
    expect(user.slot("basins")).to_contain_text("0.1447214")
    user.page.mouse.move(*user.pixel("portrait", 1.4, 45), steps=2)
    expect(user.page.locator('[data-plot="portrait"] .tip')).to_contain_text(
        "Extinction of halibut"
    )


@pytest.mark.parametrize(("motion", "particles"), [("no-preference", 1), ("reduce", 0)])
def test_play_needs_no_server_and_respects_reduced_motion(visit, motion, particles):
    user = visit("/phase", reduced_motion=motion)
    requests = []
    user.page.on("request", lambda request: requests.append(request.url))
    user.press("Play")
    for plot in ("portrait", "course"):
        picture = f"lab.box('{plot}').querySelector('canvas.cursor').toDataURL()"
        first = user.page.evaluate(picture)
        wait_until(lambda picture=picture, first=first: user.page.evaluate(picture) != first)
    assert (user.page.locator("canvas.drift").count(), requests) == (particles, [])
