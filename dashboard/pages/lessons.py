"""`/lessons`: a gallery. A lesson itself runs on the other pages."""

from functools import partial

from dashboard import link, runs, words
from dashboard.exports import scripts, tables
from dashboard.figures.thumbnail import thumbnail
from dashboard.html import Html, join, tag, warnings
from dashboard.lessons.files import Lesson
from dashboard.lessons.panel import address
from dashboard.page import Page, View, group, slot
from dashboard.scenario import Scenario
from dashboard.work import Work
from models.integrate.simulate import trajectory


def view(scenario: Scenario, work: Work) -> View:
    shelf = work.shelf()
    cards = [
        tag(
            "li",
            tag(
                "a",
                _picture(lesson, work),
                tag("h3", lesson.title),
                tag("p", lesson.summary),
                tag("p.remark", words.count(len(lesson.steps), "step")),
                href=address(name, lesson, 1, scenario.mode),
            ),
        )
        for name, lesson in shelf.lessons.items()
    ]
    heading = join(
        tag("h2", "Lessons"),
        tag(
            "p",
            "Each step sets up the lab, asks you to predict, and then explains. The sliders stay"
            " live throughout.",
        ),
    )
    return View(html={"gallery": join(heading, warnings(*shelf.faults), tag("ul", cards))})


def _picture(lesson: Lesson, work: Work) -> Html:
    scenario = lesson.steps[0].read()[0]
    return Html(
        work.now(
            "Picture",
            (link.write(scenario), lesson.picture),
            partial(_draw, scenario, lesson.picture == "phase"),
        )
    )


def _draw(scenario: Scenario, is_phase: bool) -> str:
    return str(
        thumbnail([trajectory(scenario.model, run) for run in runs.all_runs(scenario)], is_phase)
    )


PAGE = Page(
    name="lessons",
    path="/lessons",
    title="Lessons",
    layout=group("page", slot("gallery", "gallery")),
    view=view,
    tables={"Time series": tables.time_series},
    script=scripts.time_series,
)
