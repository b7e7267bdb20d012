"""The side panel that all pages share: model, equations, values and solver."""

import math
from functools import lru_cache

from dashboard import controls, options, words
from dashboard.html import Html, join, tag, warnings
from dashboard.parts.editor import STALE, STALE_VALUES, editor, notes
from dashboard.parts.typeset import typeset
from dashboard.scenario import Scenario
from models import CATALOG
from models.analysis.window import default_span, round_up
from models.catalog import GROUPS
from models.field import Field
from models.integrate.methods import FIXED_STEP, TITLES
from models.language.printing import as_symbol
from models.model import Preset, Quantity


def sidebar(scenario: Scenario) -> Html:
    model, original = scenario.base, scenario.original
    parameters = [
        _slider(f"p.{name}", name, value, model.about.quantity(name), original.parameters[name])
        for name, value in model.parameters.items()
    ]
    starts = [
        _slider(f"start.{name}", name, value, model.about.quantity(name), original.start[name], i)
        for i, (name, value) in enumerate(model.start.items())
    ]
    return join(
        tag(
            "section.choice",
            _model_choice("" if scenario.equations else scenario.source),
            _case_choice(scenario),
        ),
        tag(
            "section.model",
            typeset(scenario.model.equations),
            tag("p.remark", model.about.summary),
            editor(scenario),
            tag("div.notes", warnings(*notes(scenario)[:6])),
        ),
        tag("section.values", tag("h2", "Parameters"), parameters)
        if parameters
        else tag("section.values"),
        tag("section.values", _harvest(scenario) if scenario.level else None),
        tag("section.values", tag("h2", "Start"), starts, _span(scenario)),
        tag("section", _added_starts(scenario), _solver(scenario)),
    )


@lru_cache(maxsize=64)
def _model_choice(source: str) -> Html:
    def members(group: str) -> Html:
        found = [
            (name, model.about.title)
            for name, model in CATALOG.items()
            if model.about.group == group
        ]
        return controls.choices(found, source)

    own = tag("option", "Your equations", selected=not source, disabled=True, hidden=True)
    return controls.select(
        "model",
        "Model",
        [own, *(tag("optgroup", members(group), label=group) for group in GROUPS)],
        f"{STALE} equations",
    )


@lru_cache(maxsize=64)
def _cases(origin: tuple[str, str]) -> dict[str, Scenario]:
    fresh = Scenario.of(*origin)
    return {"": fresh} | {
        name: fresh.with_preset(preset) for name, preset in fresh.original.about.presets.items()
    }


def _case_choice(scenario: Scenario) -> Html:
    presets = {"": Preset("Default"), **scenario.original.about.presets}

    def likeness(name: str) -> tuple[bool, ...]:
        case = _cases(scenario.origin)[name]
        return tuple(
            getattr(case, part) == getattr(scenario, part)
            for part in ("base", "method", "starts", "t_end", "window")
        )

    chosen = max(presets, key=likeness)
    is_changed = not likeness(chosen)[0]
    cases = controls.choices(
        ((name, preset.title) for name, preset in presets.items()), "?" if is_changed else chosen
    )
    own = tag("option", "Your values", selected=is_changed, disabled=True, hidden=True)
    return controls.select("preset", "Case", [own, cases], STALE_VALUES)


@lru_cache(maxsize=512)
def _slider(
    key: str, name: str, value: float, quantity: Quantity, original: float, color: int | None = None
) -> Html:
    heading = join(
        tag("span.symbol", controls.symbol(name)),
        tag("span.meaning", quantity.meaning, " ", tag("span.unit", quantity.unit)),
    )
    label = f"{as_symbol(name)}{'' if color is None else ' at the start'}"
    label += f", {quantity.meaning}" if quantity.meaning else ""
    return controls.slider(
        key, value, quantity.range or range_around(original), label, heading, color
    )


def _harvest(scenario: Scenario) -> Html:
    """The harvesting page has these controls itself, so there the style sheet hides this."""
    plan, names = (
        scenario.harvest,
        words.listing([words.noun(scenario.base, name) for name in scenario.harvested]),
    )
    values = {
        key: words.assignment(name, plan.model.parameters[name]) for key, name in plan.shape.items()
    }
    return tag(
        "div.harvest",
        tag("h2", "Harvest"),
        tag(
            "div.slider",
            tag(
                "div.heading",
                tag(
                    "span.meaning",
                    controls.symbol(plan.level),
                    f" {plan.model.about.quantity(plan.level).meaning} on {names}",
                    *(f", {text}" for text in values.values()),
                ),
                controls.box("level", scenario.level, "Harvest level", id="box-side-level"),
                controls.button("Stop", {"level": None}),
            ),
        ),
    )


def range_around(value: float) -> tuple[float, float]:
    """A slider's range for a value that comes without one."""
    if 1e-100 < value < 1e-3:
        decade = 10.0 ** round(math.log10(value))
        return decade / 100, decade * 100
    reach = round_up(2.5 * abs(value)) if abs(value) > 1e-100 else 1.0
    return -reach if value < 0 else 0.0, reach


def parameter_range(scenario: Scenario, name: str) -> tuple[float, float]:
    """Wide enough to hold the present value."""
    value = scenario.model.parameters[name]
    low, high = scenario.model.about.quantity(name).range or range_around(
        scenario.original.parameters.get(name, value)
    )
    if low == 0 and 0 < value < high / 100:
        return 0.0, round_up(4 * value)
    return low if value >= low else value / 2 if value > 0 else -round_up(
        -2 * value
    ), high if value <= high else round_up(2 * value) or high


def _span(scenario: Scenario) -> Html:
    usual, unit = default_span(scenario.original), scenario.model.about.time_unit
    heading = join(
        tag("span.symbol", controls.symbol("t")),
        tag("span.meaning", "Time span ", tag("span.unit", unit)),
    )
    return controls.slider("t", scenario.t_end, (usual / 10, usual * 20), "Time span", heading)


@lru_cache(maxsize=64)
def _start_form(species: tuple[str, ...]) -> Html:
    boxes = (
        tag(
            "label",
            controls.symbol(name),
            tag(
                "input.box",
                type="text",
                name=name,
                required=True,
                autocomplete="off",
                aria_label=f"{as_symbol(name)} of a new start",
            ),
        )
        for name in species
    )
    return tag("form.add", boxes, tag("button", "Add"), data_append="starts")


def _added_starts(scenario: Scenario) -> Html:
    def entry(k: int) -> Html:
        rest = scenario.starts[:k] + scenario.starts[k + 1 :]
        text = words.point(scenario.starts[k], 6)
        return tag(
            "li",
            text,
            controls.button(
                "×", {"starts": options.write(rest) or None}, aria_label=f"Remove the start {text}"
            ),
        )

    count = len(scenario.starts)
    return controls.folded(
        "starts",
        ["More starts", tag("span.state", str(count) if count else "")],
        tag("ul.starts", map(entry, range(count))),
        _start_form(scenario.model.species),
        controls.problem_slot("starts"),
    )


def _solver(scenario: Scenario) -> Html:
    field = Field.of(scenario.model)
    usable = tuple(name for name, method in FIXED_STEP.items() if not method.objection(field))
    return _solver_fold(usable, scenario.method, scenario.fixed_step)


@lru_cache(maxsize=64)
def _solver_fold(usable: tuple[str, ...], chosen: str, step: float | None) -> Html:
    methods = {name: TITLES[name] for name in ("auto", *usable)}
    state = methods[chosen] + (f", step {words.number(step)}" if step else "")
    return controls.folded(
        "solver",
        ["Solver", tag("span.state", state)],
        controls.select("method", "Method", controls.choices(methods.items(), chosen)),
        controls.labeled_box("step", step, "Step")
        if step
        else tag("p.remark", "It chooses its own steps, for about seven correct digits."),
    )
