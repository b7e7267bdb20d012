"""`/bifurcations`: pick a parameter, and get the whole diagram."""

from collections.abc import Sequence

from dashboard import controls, options, words
from dashboard.exports import scripts, tables
from dashboard.figures import diagrams
from dashboard.figures.diagrams import KINDS, Sweep
from dashboard.html import Html, join, remark, sentences, table, tag, warnings
from dashboard.page import Page, View, card, group, readout
from dashboard.pages import phase
from dashboard.parts import captions, regime_panel, sweeps
from dashboard.scenario import Scenario
from dashboard.work import Work
from models import InputError, Model
from models.analysis.branches import Point
from models.analysis.cycle_branches import CycleBranch

_SLOW_PLOTS = ("period", "map", "peaks", "lyapunov")
_EXAMPLE = tag(
    "a", "See a model that does bifurcate.", href="./bifurcations?model=rosenzweig-macarthur&vary=K"
)
_ENDS = {
    "range": "leaves the range",
    "period": "ends near {at}, where its period diverges as it runs into an equilibrium",
    "hopf": "shrinks into the Hopf point at {at}",
    "extinction": "ends near {at}, where a population on it reaches zero",
    "unfinished": "could not be followed beyond {at}",
}


def view(scenario: Scenario, work: Work) -> View:
    portrait = phase.small_portrait(scenario)
    try:
        across, up = sweeps.sweeps_of(scenario)
    except InputError as error:
        figures = {"diagram": None, **portrait.figures, **dict.fromkeys(_SLOW_PLOTS)}
        return View(figures, {"sweep": sentences(str(error)), "points": Html(), **portrait.html})
    model, (branches, points, doubt), cycles = (
        across.model,
        sweeps.equilibria(across, work),
        sweeps.cycles(across, work),
    )
    is_snapshot = model != scenario.model
    caveat = (
        "The equations depend on time. This is the diagram of their snapshot at t ="
        f" {words.number(scenario.moment)}, not of the changing model." * is_snapshot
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
                remark("Click to set the value.", None if points else _EXAMPLE),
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
    tables={"Equilibria": tables.branches, "Cycles": tables.cycles},
    script=scripts.bifurcations,
)
