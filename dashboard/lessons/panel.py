"""The panel beside the plots that leads through a lesson."""

from dataclasses import replace

from dashboard import controls, link
from dashboard.html import Html, join, tag, warnings
from dashboard.lessons import facts
from dashboard.lessons.files import Lesson, Shelf
from dashboard.scenario import Scenario
from dashboard.work import Work


def address(name: str, lesson: Lesson, number: int, mode: str = "") -> str:
    step = lesson.steps[number - 1]
    return link.address(
        step.page, replace(step.read()[0], lesson=name, lesson_step=number, mode=mode)
    )


def panel(shelf: Shelf, scenario: Scenario, work: Work) -> Html:
    leave = controls.button(
        "×", {"lesson*": None}, aria_label="Leave the lesson", title="Leave the lesson"
    )
    if (lesson := shelf.lessons.get(scenario.lesson)) is None:
        return tag(
            "header",
            warnings("This link belongs to a lesson that this server does not have."),
            leave,
        )
    number = min(int(scenario.lesson_step), len(lesson.steps))
    step = lesson.steps[number - 1]
    own = step.read()[0]

    def go(label: str, to: int, kind: str, key: str | None = None) -> Html:
        return tag(
            kind,
            label,
            href=address(scenario.lesson, lesson, to, scenario.mode),
            data_step=key,
            id=f"step-{key or 'again'}",
        )

    def paragraphs(text: str) -> Html:
        return join(tag("p", part) for part in facts.fill(text, own, work).split("\n\n"))

    onward = (
        go("Next step", number + 1, "a.button", "next")
        if number < len(lesson.steps)
        else tag(
            "a.button",
            "More lessons",
            href=f"./lessons{'?view=present' * (scenario.mode == 'present')}",
            data_step="next",
            id="step-next",
        )
    )
    reveal = tag(
        "button.primary",
        "Reveal",
        type="button",
        data_set='{"lesson.reveal": 1}',
        data_step="next",
        id="step-next",
    )
    is_changed = dict(link.run_keys(scenario)) != dict(link.run_keys(own))
    return join(
        tag("header", tag("p.remark", f"{lesson.title} · {number} of {len(lesson.steps)}"), leave),
        tag(
            "h2", step.title, data_look=step.look or None, data_place=f"{scenario.lesson} {number}"
        ),
        tag("div.question", tag("h3", "Predict"), paragraphs(step.question)),
        tag(
            "div.answer", paragraphs(step.answer) if scenario.revealed else None, aria_live="polite"
        ),
        tag(
            "p.remark",
            [
                "You have changed the values; the text is about ",
                go("the step's own", number, "a"),
                ".",
            ]
            if is_changed
            else None,
        ),
        tag(
            "nav",
            go("Back", number - 1, "a", "back") if number > 1 else tag("span"),
            onward if scenario.revealed else reveal,
            aria_label="Steps",
        ),
    )
