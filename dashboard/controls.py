"""Native controls. Each names the link key that it edits; assets/40-controls.js does the rest."""

import math
from collections.abc import Iterable, Mapping
from functools import lru_cache

import orjson

from dashboard import words
from dashboard.html import Content, Html, join, tag
from dashboard.html import math as math_element
from models import Model
from models.analysis.window import round_up
from models.language.printing import exact, name_mathml

Choices = Iterable[tuple[str, str]]  # value, and what to show
# None removes a key; a key that ends in * stands for all it begins.
Changes = Mapping[str, str | None]


def symbol(name: str) -> Html:
    return math_element(name_mathml(name))


def swatch(index: int) -> Html:
    return tag(f"span.swatch.s{index}", aria_hidden="true")


def problem_slot(key: str) -> Html:
    return tag("p.problem", id=f"problem-{key}", role="alert")


def box(
    key: str, value: float | str | None, label: str, kind: str = "", **attributes: object
) -> Html:
    """Takes any exact value. It is text, because a number input refuses 1/3 and 0,5."""
    text = (
        "" if value is None else value if isinstance(value, str) else exact(float(f"{value:.12g}"))
    )
    return tag(
        f"input.box.{kind}".rstrip("."),
        type="text",
        value=text,
        data_long=len(text) > 8,
        data_key=key,
        aria_label=label,
        aria_describedby=f"problem-{key}",
        autocomplete="off",
        autocapitalize="off",
        spellcheck="false",
        **{"id": f"box-{key}"} | attributes,
    )


def labeled_box(
    key: str,
    value: float | str | None,
    label: str,
    unit: str = "",
    kind: str = "",
    **attributes: object,
) -> Html:
    return tag(
        "div.field",
        tag("label", tag("span", label), box(key, value, label, kind, **attributes), unit),
        problem_slot(key),
    )


@lru_cache(maxsize=512)  # a drag changes one slider; the others are as they were
def slider(
    key: str,
    value: float,
    bounds: tuple[float, float],
    label: str,
    heading: Html | None = None,
    color: int | None = None,
) -> Html:
    """A heading, a box and a slider. The range widens to hold the value, in decades if need be."""
    low, high = bounds
    low, high = (
        low if value >= low else -round_up(-value) or value,
        high if value <= high else round_up(value) or value,
    )
    step = 10.0 ** math.floor(math.log10((high - low) / 100))
    is_log = (low > 0 and high >= 100 * low) or (low == 0 and 0 < value < step / 2)
    position = value
    if is_log:
        low, high = math.floor(math.log10(low or value / 10 or value)), math.log10(high)
        position, step = math.log10(value), 0.01
    else:
        low = math.floor(low / step + 1e-9) * step
    track = tag(
        "input",
        type="range",
        id=f"slider-{key}",
        min=f"{low:.12g}",
        max=f"{high:.12g}",
        step=f"{step:g}",
        value=f"{position:.12g}",
        data_key=key,
        data_log=is_log,
        aria_label=label,
        aria_valuetext=words.number(value, 6),
    )
    head = tag(
        "div.heading",
        tag("label", heading or label, for_=f"box-{key}"),
        box(key, value, f"{label}, exact value"),
    )
    return tag(
        "div.slider" if color is None else f"div.slider.s{color}", head, track, problem_slot(key)
    )


def choices(options: Choices, chosen: str) -> Html:
    return join(
        tag("option", text, value=value, selected=value == chosen) for value, text in options
    )


def select(key: str, label: str, options: Content, clears: str | None = None) -> Html:
    """`clears` lists, with spaces between, the keys that a new choice makes stale."""
    control = tag(
        "select", options, id=f"select-{key}", data_key=key, data_clears=clears, aria_label=label
    )
    return tag("div.field", tag("label", tag("span", label), control), problem_slot(key))


def toggle(
    key: str, label: Content, is_on: bool, member: str | None = None, among: Iterable[str] = ()
) -> Html:
    """A switch for `key`, or for one `member` of the list that `key` holds, which is now `among`."""
    control = tag(
        "input",
        type="checkbox",
        id=f"toggle-{key}-{member or ''}",
        checked=is_on,
        data_key=key,
        data_member=member,
        data_among=",".join(among) if member else None,
    )
    return tag("label.chip", control, tag("span", label))


def toggles(key: str, options: Iterable[tuple[str, Content]], chosen: tuple[str, ...]) -> Html:
    return join(toggle(key, label, value in chosen, value, chosen) for value, label in options)


def list_box(key: str, values: Iterable[float], label: str) -> Html:
    return labeled_box(
        key, ", ".join(map(exact, values)), label, kind="list", placeholder="automatic"
    )


def species_choice(model: Model, chosen: int) -> Html:
    options = [(name, words.title(model, name)) for name in model.species]
    return (
        select("species", "Show", choices(options, model.species[chosen]))
        if len(options) > 1
        else Html()
    )


def button(label: Content, changes: Changes, **attributes: object) -> Html:
    return tag(
        "button", label, type="button", data_set=orjson.dumps(changes).decode(), **attributes
    )


def action(name: str, label: Content, **attributes: object) -> Html:
    """A button that a script in assets/ handles by itself."""
    return tag("button", label, type="button", data_action=name, **attributes)


def file_picker(label: str, purpose: str, accept: str) -> Html:
    """`purpose` is "model" or "table"; see dashboard/serving/uploads.py."""
    return tag(
        "label.file",
        label,
        tag("input", type="file", id=f"file-{purpose}", data_upload=purpose, accept=accept),
    )


def folded(name: str, summary: Content, *content: Content, is_open: bool = False) -> Html:
    return tag("details", tag("summary", summary), *content, id=f"fold-{name}", open=is_open)
