from playwright.sync_api import expect
from pytest import approx


def write(user, equations):
    user.box("equations").fill(equations)
    user.page.wait_for_timeout(600)
    user.settle()


def test_typing_equations(visit):
    user = visit()
    user.page.get_by_text("Edit the equations").click()
    assert user.box("equations").input_value().startswith("x' = x*(a - b*y)")
    write(user, "dN/dt = -rN - 1  # mine\nN(0) = 5")
    expect(user.slot("sidebar")).to_contain_text("r has no value")
    expect(user.box("equations")).to_be_focused()
    user.type("p.r", "2")
    assert user.box("equations").input_value() == "dN/dt = -rN - 1  # mine\nN(0) = 5\nr = 2"
    before = user.keys
    write(user, "dN/dt = -rN - (1")
    expect(user.page.locator("#problem-equations")).to_contain_text("Line 1, column 15")
    assert (user.keys, user.box("equations").input_value()) == (before, "dN/dt = -rN - (1")
    user.press("Let it go negative")
    expect(user.slot("series-caption")).to_contain_text("−0.")
    user.follow("Phase plane")
    user.page.reload()
    expect(user.slot("equilibria")).to_contain_text("−0.5")


def test_long_equations_survive_a_reload(visit):
    user = visit()
    user.page.get_by_text("Edit the equations").click()
    write(user, "x' = 7 - x\n" + "# a long remark, ünïcödé\n" * 500)
    user.page.reload()
    expect(user.slot("series-caption")).to_contain_text("x = 7")


def test_from_a_file_to_a_fitted_model_on_another_page(visit):
    user = visit("/fit?model=exponential")
    content = "Tag;<b>Zählung</b>\n0;1.000\n1;2.000\n2;4.000\n3;8.000\n".encode("cp1252")
    user.page.locator("#file-table").set_input_files(
        {"name": "a.csv", "mimeType": "text/csv", "buffer": content}
    )
    user.page.get_by_role("button", name="The decimal mark is a comma").click()
    expect(user.slot("estimates")).to_contain_text("0.693147")
    expect(user.slot("overlay-legend")).to_contain_text("<b>Zählung</b>")
    user.settle()
    user.follow("Explore the fitted model")
    expect(user.slot("statistics")).to_contain_text("8000")


def test_a_pasted_table(visit):
    user = visit("/fit?model=exponential")
    user.page.get_by_text("Paste a table").click()
    user.page.locator("#paste").fill("day\tcells\n0\t1\n1\t3\n2\t9\n3\t27")
    expect(user.slot("estimates")).to_contain_text("1.09861")


def test_clicks_set_parameters(visit):
    user = visit("/bifurcations?model=deer-predation")
    user.click_at("diagram", 0.6, 3)
    assert float(user.keys["p.p"]) == approx(0.6, abs=0.01)
    user.click_at("map", 1.6, 3)
    assert [float(user.keys[key]) for key in ("p.p", "p.q")] == approx([1.6, 3], abs=0.03)
    user.follow("Harvesting")
    user.click_at("yield", 0.005, 0.001)
    user.follow("Time series")
    expect(user.page.locator(".side .harvest")).to_contain_text("Harvest effort on deer")
    user.press("Stop")
    assert "level" not in user.keys
