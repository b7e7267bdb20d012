"""Which parameters a scenario varies, and the branches over the first of them."""

from dashboard.figures.diagrams import Sweep
from dashboard.parts.sidebar import parameter_range
from dashboard.scenario import Scenario
from dashboard.work import Work
from models import InputError
from models.analysis.bifurcations import diagram
from models.analysis.branches import Branch, Point
from models.analysis.cycle_branches import CycleBranch, follow_cycles
from models.budget import SECOND, Budget
from models.values import Findings


def sweeps_of(scenario: Scenario) -> tuple[Sweep, Sweep | None]:
    """Across and up. Equations that depend on time have no equilibria, so time is held still."""
    model = scenario.model.at_time(scenario.moment)
    if not (names := list(model.parameters)):
        raise InputError(
            "This model has no parameter to vary. Give a number in its equations a name."
        )

    def sweep(name: str, chosen: tuple[float, ...]) -> Sweep:
        bounds = (chosen[0], chosen[1]) if chosen else parameter_range(scenario, name)
        return Sweep(model, name, scenario.key_of(name), bounds)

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


def equilibria(sweep: Sweep, work: Work) -> tuple[tuple[Branch, ...], tuple[Point, ...], str]:
    def compute() -> tuple[tuple[Branch, ...], tuple[Point, ...], str]:
        found = diagram(sweep.family, sweep.name, sweep.bounds, None, Budget(SECOND))
        return found.branches, found.points, found.doubt

    return work.now("Branches", (sweep.family, sweep.name, sweep.bounds), compute)


def cycles(sweep: Sweep, work: Work) -> Findings[CycleBranch] | None:
    if len(sweep.model.species) < 2:
        return None
    about = (sweep.family, sweep.name, sweep.bounds)
    return work.later(
        "Following limit cycles",
        about,
        lambda: follow_cycles(*about, equilibria(sweep, work)[1], Budget(1.3 * SECOND)),
    )
