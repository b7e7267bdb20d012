import struct
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from benchmarks.servers import free_port, lab
from tests.browser.user import LAPTOP, PHONE

SAMPLE = [
    "/?model=two-predators",
    "/phase?model=halibut&show=field,nullclines,manifolds,cycles,basins,conserved,trace&starts=1,1",
    "/harvesting?model=schaefer&harvest=threshold&level=0.1",
    "/solvers?methods=euler,verlet,rk45&t=12",
    "/bifurcations?model=beddington-deangelis",
    "/fit",
    "/lessons",
    "/?model=logistic&preset=false-cycle&lesson=deer&lesson.step=4&lesson.reveal=1&view=present",
    "/phase?model=deer-predation&view=embed",
]


def violations(user):
    found = Axe().run(user.page).response["violations"]
    return [
        (each["id"], each["nodes"][0]["html"][:200])
        for each in found
        if each["impact"] in ("serious", "critical")
    ]


@pytest.mark.parametrize("path", SAMPLE)
@pytest.mark.parametrize("screen", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_pages_fit_the_screen_and_pass_axe_in_both_themes(visit, path, screen):
    user = visit(path, **screen, color_scheme="dark" if screen is PHONE else "light")
    user.page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert not user.scrolls_sideways()
    assert violations(user) == []
    for picture in user.page.locator(".picture:visible").all():
        assert len(picture.get_attribute("aria-label")) > 40
        assert picture.locator(".js-line, .point, canvas").count()


def test_a_lesson_by_keyboard_in_presenter_mode(visit):
    user = visit("/lessons")
    user.page.get_by_role("link", name="Volterra's principle").press("Enter")
    user.settle()
    user.page.get_by_role("button", name="Presenter mode").press("Enter")
    user.settle()
    expect(user.page.get_by_role("slider").first).to_be_hidden()
    expect(user.page.locator(".corner img")).to_be_visible()
    assert user.plot("series", "graph.layout.font.size") > 16
    for key, words in [
        ("ArrowRight", "the means are 4 and 2.75"),
        ("ArrowRight", "A net takes"),
        ("ArrowLeft", "1 of 4"),
    ]:
        user.page.keyboard.press(key)
        expect(user.slot("lesson")).to_contain_text(words)
        user.settle()
    user.page.keyboard.press("Escape")
    user.settle()
    user.page.get_by_role("slider").first.press("ArrowRight")
    expect(user.slot("lesson")).to_contain_text("You have changed the values")


def download(user, button):
    with user.page.expect_download() as waiting:
        button.click()
    return Path(waiting.value.path())


def test_exports(visit):
    user = visit("/phase?p.a=1.25", color_scheme="dark")
    svg = download(user, user.page.get_by_role("button", name="SVG").first).read_text()
    assert all(part in svg for part in ("x*(a - b*y)", "a = 1.25", "Saddle", "rgb(255, 255, 255)"))
    assert struct.unpack(
        ">I", download(user, user.page.get_by_role("button", name="PNG").first).read_bytes()[16:20]
    ) == (2000,)
    user.press("Share and export")
    expect(user.page.locator("dialog .qr")).to_be_visible()
    assert violations(user) == []
    assert (
        "center,4.0,3.125"
        in download(user, user.page.get_by_role("button", name="Equilibria")).read_text()
    )
    other = visit("/")
    other.page.locator("dialog input[type=file]").set_input_files(
        download(user, user.page.get_by_role("button", name="Scenario file"))
    )
    expect(other.slot("equilibria")).to_contain_text("(4, 3.125)")


def test_a_course_page_can_embed_it(browser, address, tmp_path):
    (tmp_path / "course.html").write_text(
        f'<iframe src="{address}/?view=embed" width="900" height="560"></iframe>'
    )
    page = browser.new_page()
    page.goto((tmp_path / "course.html").as_uri())
    expect(
        page.frame_locator("iframe").get_by_text("cycle every 11.27 years").first
    ).to_be_visible()
    page.close()


def test_under_a_prefix_an_open_page_outlives_a_restart(visit):
    port = free_port()
    with lab(port, PREDPREY_PREFIX="/course/lab"):
        user = visit("/?model=halibut&preset=euler", at=f"http://127.0.0.1:{port}/course/lab")
        user.follow("See why")
        assert "/course/lab/solvers?" in user.page.url
    user.box("t").fill("4")
    user.box("t").press("Enter")
    expect(user.page.locator("#connection")).to_be_visible()
    with lab(port, PREDPREY_PREFIX="/course/lab"):
        expect(user.slot("errors")).to_contain_text("Error at t = 4")
        user.settle()
    user.troubles[:] = [each for each in user.troubles if "ERR_CONNECTION" not in each]


def test_on_a_phone_a_lesson_stays_in_reach_and_keeps_its_answer(visit):
    user = visit("/lessons", **PHONE)
    user.page.get_by_role("link", name="How much can a stock yield?").click()
    for _ in range(2):
        user.settle()
        user.page.locator("#step-next").click()
    user.settle()
    expect(user.page.get_by_role("button", name="Reveal")).to_be_in_viewport(ratio=1)
    expect(user.slot("limits").locator(".facts")).to_be_hidden()
    user.page.get_by_role("button", name="Reveal").click()
    expect(user.slot("limits").locator(".facts")).to_be_in_viewport()
    expect(user.page.locator(".answer")).to_be_in_viewport(ratio=0.9)


@pytest.mark.parametrize("page", ["harvesting", "solvers", "fit", "bifurcations"])
def test_an_embed_shows_its_whole_plot(visit, page):
    user = visit(f"/{page}?view=embed", viewport={"width": 900, "height": 560})
    expect(user.page.locator(".lead .plot")).to_be_in_viewport(ratio=1)
