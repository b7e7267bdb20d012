"""`/bifurcations`: pick a parameter, and get the whole diagram."""

from collections.abc import Sequence

from dashboard import captions, controls, options, regime_panel, words
from dashboard.figures import diagrams
from dashboard.figures.diagrams import KINDS, Sweep
from dashboard.html import Html, join, remark, sentences, table, warnings
from dashboard.page import Page, View, card, group, readout
from dashboard.pages import phase
from dashboard.scenario import Scenario
from dashboard.sidebar import parameter_range
from dashboard.work import Work
from models import Model
from models.analysis.bifurcations import diagram
from models.analysis.branches import Branch, Point
from models.analysis.cycle_branches import CycleBranch, follow_cycles
from models.budget import SECOND, Budget

_SLOW_PLOTS = ("period", "map", "peaks", "lyapunov")
_ENDS = {
    "range": "leaves the range",
    "period": "ends near {at}, where its period diverges as it runs into an equilibrium",
    "hopf": "shrinks into the Hopf point at {at}",
    "extinction": "ends near {at}, where a population on it reaches zero",
    "unfinished": "could not be followed beyond {at}",
}


def view(scenario: Scenario, work: Work) -> View:
    model = scenario.model.at_time(scenario.moment)
    is_snapshot = model != scenario.model
    caveat = (
        "The equations depend on time. This is the diagram of their snapshot at t ="
        f" {words.number(scenario.moment)}, not of the changing model." * is_snapshot
    )
    portrait = phase.small_portrait(scenario)
    if not model.parameters:
        note = sentences(
            "This model has no parameter to vary. Give a number in its equations a name."
        )
        return View(
            {"diagram": None, **portrait.figures, **dict.fromkeys(_SLOW_PLOTS)},
            {"sweep": note, "points": Html(), **portrait.html},
        )
    across, up = _sweeps(scenario, model)
    family = model.replace(**{across.name: 1.0})  # the diagram is the same at any present value
    about = (family, across.name, across.bounds)
    branches, points, doubt = work.now("Branches", about, lambda: _equilibria(family, across))
    cycles = (
        work.later(
            "Following limit cycles",
            about,
            lambda: follow_cycles(family, across.name, across.bounds, points, Budget(1.3 * SECOND)),
        )
        if len(model.species) > 1
        else None
    )
    chaos = regime_panel.chaos(across, scenario.focused, work) if len(model.species) > 2 else View()
    regimes = regime_panel.regimes(across, up, work) if up else View()
    return View(
        figures={
            "diagram": diagrams.diagram(across, branches, points, cycles or (), scenario.focused),
            **portrait.figures,
            **dict.fromkeys(_SLOW_PLOTS),
            **({"period": diagrams.periods(across, cycles)} if cycles else {}),
            **regimes.figures,
            **chaos.figures,
        },
        html={
            "sweep": join(
                _choice("vary", "range", "Vary", across, model.parameters),
                controls.species_choice(model, scenario.focused),
                phase.moment_choice(scenario) if is_snapshot else None,
            ),
            "diagram-caption": join(
                sentences(_summary(across, points)),
                warnings(caveat, doubt, cycles.doubt if cycles else ""),
                remark("Click to set the value."),
            ),
            **portrait.html,
            "points": _point_table(across, points),
            "period-caption": sentences(
                *(_about_cycles(across, each) for each in (cycles or ())[:4])
            ),
            "map-tools": (
                _choice(
                    "against",
                    "against.range",
                    "Against",
                    up,
                    [name for name in model.parameters if name != across.name],
                )
                if up
                else Html()
            ),
            **regimes.html,
            **chaos.html,
        },
    )


def _equilibria(model: Model, sweep: Sweep) -> tuple[tuple[Branch, ...], tuple[Point, ...], str]:
    found = diagram(model, sweep.name, sweep.bounds, None, Budget(SECOND))
    return found.branches, found.points, found.doubt


def _sweeps(scenario: Scenario, model: Model) -> tuple[Sweep, Sweep | None]:
    def sweep(name: str, chosen: tuple[float, ...]) -> Sweep:
        bounds = (chosen[0], chosen[1]) if chosen else parameter_range(scenario, name)
        return Sweep(model, name, scenario.key_of(name), bounds)

    names = list(scenario.model.parameters)
    first = (
        scenario.vary
        if scenario.vary in names
        else scenario.harvest.level
        if scenario.level
        else names[0]
    )
    others = [name for name in names if name != first]
    second = scenario.against if scenario.against in others else next(reversed(others), "")
    return sweep(first, scenario.span), sweep(second, scenario.rise) if second else None


def _choice(
    key: str, range_key: str, label: str, sweep: Sweep, names: Sequence[str] | dict[str, float]
) -> Html:
    titles = [(name, words.axis_title(sweep.model, name).partition(" (")[0]) for name in names]
    return join(
        controls.select(key, label, controls.choices(titles, sweep.name), range_key),
        controls.labeled_box(
            range_key,
            " to ".join(map(options.write, sweep.bounds)),
            "from",
            kind="range",
            placeholder="automatic",
        ),
    )


def _name(point: Point) -> str:
    return f"{point.criticality} Hopf point" if point.criticality else KINDS[point.kind].lower()


def _summary(sweep: Sweep, points: Sequence[Point]) -> str:
    if not points:
        return (
            "No equilibrium is born, lost or changes its stability as"
            f" {words.as_symbol(sweep.name)} crosses this range."
        )
    named = [
        f"a {_name(point)} at {words.assignment(sweep.name, point.value)}" for point in points[:4]
    ]
    return (
        "There is"
        f" {words.listing(named + [f'{len(points) - 4} more, listed below'] * (len(points) > 4))}."
    )


def _meaning(model: Model, point: Point) -> str:
    aside = (
        "" if point.changes_stability else " The equilibria involved are unstable on both sides."
    )
    if point.kind == "fold":
        return "Two equilibria meet and vanish" + (
            ", so a population that rested on the stable one must jump or collapse."
            if point.changes_stability
            else "." + aside
        )
    if point.kind == "branch" and point.species:
        return (
            f"The {words.noun(model, point.species)} can just hold on: on one side this species can"
            f" invade, on the other it dies away.{aside}"
        )
    if point.kind == "branch":
        return f"Two branches cross and trade stability.{aside}"
    period = f"of period {words.duration(model, point.period or 0.0)}"
    return {
        "supercritical": (
            f"Small cycles {period} grow smoothly out of the equilibrium as it turns unstable."
        ),
        "subcritical": (
            f"An unstable cycle {period} closes in on the equilibrium; beyond it, swings grow"
            " suddenly."
        ),
        "degenerate": (
            f"Spirals turn from inward to outward, with swings {period}; no single cycle is seen to"
            " branch off."
        ),
    }[point.criticality or "degenerate"] + aside


def _point_table(sweep: Sweep, points: Sequence[Point]) -> Html:
    model = sweep.model
    rows = [
        [
            _name(point)[0].upper() + _name(point)[1:],
            words.number(point.value, 8),
            words.point(point.state.values(), 5),
            captions.prose(_meaning(model, point)),
        ]
        for point in points[:40]
    ]
    headers = [
        "Point",
        words.as_symbol(sweep.name),
        ", ".join(map(words.as_symbol, model.species)),
        "What happens",
    ]
    return table("Special points", headers, rows) if rows else Html()


def _about_cycles(sweep: Sweep, branch: CycleBranch) -> str:
    first, last = (
        _ENDS[branch.ends[k]].format(at=words.assignment(sweep.name, branch.values[k], 5))
        for k in (0, -1)
    )
    kind = (
        "stable cycle"
        if branch.stable.all()
        else "cycle, stable where it is solid,"
        if branch.stable.any()
        else "unstable cycle"
    )
    if branch.ends[0] == "hopf":
        return (
            f"The {kind} from the Hopf point at {words.assignment(sweep.name, branch.values[0])}"
            f" {last}."
        )
    return (
        f"The {kind} {first} on both sides."
        if first == last
        else f"The {kind} {first} on one side and {last} on the other."
    )


PAGE = Page(
    name="bifurcations",
    path="/bifurcations",
    title="Bifurcations",
    layout=group(
        "page",
        readout("sweep", "The parameter to vary", "settings"),
        group(
            "row medium",
            card("diagram", "Bifurcation diagram", "lead wide"),
            card("here", "At the present value"),
        ),
        readout("points", "Special points"),
        group("row", card("peaks", "Orbit diagram", "wide"), card("lyapunov", "Lyapunov exponent")),
        group(
            "row medium",
            card("map", "Map of regimes", "wide"),
            card("period", "Period of the cycles"),
        ),
    ),
    view=view,
)
