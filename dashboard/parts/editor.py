"""The equation editor in the side panel."""

from contextlib import suppress
from functools import lru_cache

from dashboard import controls
from dashboard.html import Html, join, remark, tag
from dashboard.scenario import Scenario
from models import InputError, parse
from models.language.rewriting import can_rewrite, with_values
from models.language.xpp import is_xpp

# Link keys that another case makes stale, and those that another model does.
STALE_VALUES = (
    "p.* start.* starts t method step log window.* steps drawn level compare noise range"
    " against.range"
)
STALE = (
    f"{STALE_VALUES} preset axes at species targets frequency threshold width q vary against fit"
    " column.* pin.*"
)


def current_text(scenario: Scenario) -> str:
    """The equations with the present values: as the user typed them, where that is possible."""
    model, original, text = scenario.base, scenario.original, scenario.equations
    if text and model == original:
        return text
    if not text or is_xpp(text) or not can_rewrite(text):
        return model.text
    parameters = {
        name: value
        for name, value in model.parameters.items()
        if value != original.parameters[name]
    }
    return with_values(
        text,
        parameters,
        {name: value for name, value in model.start.items() if value != original.start[name]},
    )


def notes(scenario: Scenario) -> tuple[str, ...]:
    """On the text as the editor shows it, where a value that was set is no longer a guess."""
    model = scenario.base
    if model.notes and model != scenario.original:
        with suppress(InputError):
            return parse(current_text(scenario)).notes
    return model.notes


def editor(scenario: Scenario) -> Html:
    text = current_text(scenario)
    area = tag(
        "textarea",
        "\n" + text,
        id="box-equations",
        rows=min(14, max(6, text.count("\n") + 2)),
        data_key="equations",
        data_clears=STALE,
        aria_label="Equations",
        aria_describedby="problem-equations",
        spellcheck="false",
        autocapitalize="off",
        autocomplete="off",
    )
    return controls.folded("editor", "Edit the equations", area, _below())


@lru_cache(maxsize=1)
def _below() -> Html:
    return join(
        controls.problem_slot("equations"),
        remark(
            "One to a line, as in a textbook: dN/dt = rN(1 - N/K). Then values, r = 0.5, and"
            " starts, N(0) = 10. XPPAUT text works too."
        ),
        controls.file_picker("Open a file…", "model", ".ode,.txt,.json"),
    )


def signed_switch(scenario: Scenario, species: str) -> Html:
    return controls.button(
        "Let it go negative", {"equations": f"{current_text(scenario).rstrip()}\nsigned {species}"}
    )
