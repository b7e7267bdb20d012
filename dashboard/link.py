"""A scenario as the query of a URL, and back. Reading keeps all that it can."""

import dataclasses
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from urllib.parse import parse_qsl, quote

from dashboard import options, runs
from dashboard.options import OPTIONS
from dashboard.scenario import DEFAULT_MODEL, Scenario
from models import CATALOG, InputError
from models.analysis.window import checked_range
from models.errors import quoted, unknown
from models.values import Frozen

VERSION = "1"
LONGEST = 400_000  # characters

_DEFAULTS = {each.name: each.default for each in dataclasses.fields(Scenario)}
_LONGEST_QUERY = 2000  # as in assets/20-link.js
_PIN = "pin."
_TRACKERS = ("utm_", "fbclid", "gclid")  # added by mail programs and social sites


@dataclass(frozen=True)
class Problem:
    key: str
    message: str


def read(query: str) -> tuple[Scenario, list[Problem]]:
    """The scenario in `query`, with a default in place of each part that has a problem."""
    if len(query) > LONGEST:
        return read("")[0], [
            Problem("", f"The link is longer than the limit of {LONGEST:,} characters.")
        ]
    given = dict(parse_qsl(query.removeprefix("?"), keep_blank_values=True))
    problems = []
    if (version := given.pop("v", VERSION)) != VERSION:
        problems.append(
            Problem("v", f"The link has format {quoted(version)}; this lab knows format {VERSION}.")
        )
    scenario = fresh = _choose_model(given, problems.append)
    pinned = {key.removeprefix(_PIN): given.pop(key) for key in list(given) if key.startswith(_PIN)}
    scenario = _apply(scenario, given, problems.append)
    if pinned:
        ghost = _apply(
            fresh, pinned, lambda each: problems.append(replace(each, key=_PIN + each.key))
        )
        scenario = replace(scenario, pinned=ghost)
    return scenario, problems[:12]


def _choose_model(given: dict[str, str], report: Callable[[Problem], None]) -> Scenario:
    source, equations = given.pop("model", None), given.pop("equations", None)
    if source is not None and source not in CATALOG:
        report(Problem("model", str(unknown("model", source, CATALOG))))
        source = None
    if equations is not None:
        try:
            return Scenario.of(source or "", equations or " ")
        except InputError as error:
            report(Problem("equations", str(error)))
    return Scenario.of(source or _likeliest(given))


def _likeliest(given: dict[str, str]) -> str:
    """The model that the other keys belong to, so that a mistyped id does not lose them."""
    names = {key.partition(".")[2] for key in given if key.startswith(("p.", "start."))}
    return next(
        (name for name, m in CATALOG.items() if names == {*m.parameters, *m.start}), DEFAULT_MODEL
    )


def _apply(
    scenario: Scenario, given: dict[str, str], report: Callable[[Problem], None]
) -> Scenario:
    for key in sorted(given, key=lambda key: key != "preset")[:500]:
        try:
            scenario = _set(scenario, key, given[key])
        except InputError as error:
            report(Problem(key, str(error)))
    try:
        scenario.model  # noqa: B018
    except InputError as error:
        report(Problem("level", str(error)))
        scenario = replace(scenario, level=0.0)
    if objection := runs.objection(scenario):
        report(Problem("method", objection))
        scenario = replace(scenario, method="auto")
    try:
        runs.check_step(scenario)
    except InputError as error:
        report(Problem("step", str(error)))
        scenario = replace(scenario, step=None)
    return scenario


def _set(scenario: Scenario, key: str, text: str) -> Scenario:
    model = scenario.base
    group, _, name = key.partition(".")
    if key in OPTIONS:
        return replace(scenario, **{OPTIONS[key].field: OPTIONS[key].read(text, scenario)})
    if key == "preset":
        presets = model.about.presets
        return scenario.with_preset(presets[options.one_of("case", presets)(text, scenario)])
    if group in ("p", "start", "window"):
        names = model.parameters if group == "p" else model.start
        options.one_of("parameter" if group == "p" else "species", names)(name, scenario)
        if group == "window":
            bounds = checked_range(options.numbers(text), name)
            return replace(scenario, window=Frozen({**scenario.window, name: bounds}))
        value = options.number(text)
        return (
            scenario
            if value == names[name]
            else replace(scenario, base=model.replace(**{name: value}))
        )
    if group == "column":
        options.one_of("species", ["t", *model.species])(name, scenario)
        return replace(scenario, columns=Frozen({**scenario.columns, name: text[:200]}))
    if key.startswith(_TRACKERS):
        return scenario
    raise unknown("setting", key, ["model", "preset", *OPTIONS])


def run_keys(scenario: Scenario) -> Iterator[tuple[str, str]]:
    """The keys that decide the main run. All values are given, in case a default changes."""
    yield from (
        (f"p.{name}", options.write(value)) for name, value in scenario.base.parameters.items()
    )
    yield from (
        (f"start.{name}", options.write(value)) for name, value in scenario.base.start.items()
    )
    if scenario.level:  # spelled out, since the usual choices might change
        scenario = replace(scenario, targets=scenario.harvested, **scenario.shape(scenario.policy))  # type: ignore[arg-type]
        yield "harvest", scenario.policy
    yield from _option_keys(scenario, runs.OPTIONS)


def _option_keys(scenario: Scenario, keys: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    for key in keys:
        name = OPTIONS[key].field
        if (value := getattr(scenario, name)) != _DEFAULTS[name]:
            yield key, options.write(value)


def pin_keys(scenario: Scenario) -> dict[str, str]:
    return {_PIN + key: text for key, text in run_keys(scenario)}


def keys(scenario: Scenario) -> dict[str, str]:
    windows = (
        (name, scenario.window[name]) for name in scenario.base.species if name in scenario.window
    )
    return {
        "v": VERSION,
        **{
            key: text
            for key, text in zip(("model", "equations"), scenario.origin, strict=True)
            if text
        },
        **dict(run_keys(scenario)),
        **dict(_option_keys(scenario, tuple(key for key in OPTIONS if key not in runs.OPTIONS))),
        **{f"window.{name}": options.write(bounds) for name, bounds in windows},
        **{f"column.{name}": column for name, column in sorted(scenario.columns.items())},
        **(pin_keys(scenario.pinned) if scenario.pinned else {}),
    }


def encode(pairs: dict[str, str]) -> str:
    return "&".join(f"{quote(key)}={quote(text, safe=',;:/')}" for key, text in pairs.items())


def write(scenario: Scenario) -> str:
    return encode(keys(scenario))


def address(page: str, scenario: Scenario) -> str:
    """Of another page, relative to this one, so that it holds under any prefix."""
    query = write(scenario)
    return f"./{page}{'#' if len(query) > _LONGEST_QUERY or scenario.table else '?'}{query}"
