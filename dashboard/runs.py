"""Solves a scenario's starts within one request's budget."""

from dashboard.scenario import Scenario, State
from models.analysis.artifacts import Artifact, find_artifact
from models.analysis.summary import agreement
from models.budget import SECOND, Budget
from models.field import Field
from models.harvest import SHAPES
from models.integrate import fixed
from models.integrate.adaptive import RTOL
from models.integrate.methods import FIXED_STEP
from models.integrate.run import Run
from models.integrate.simulate import integrate

# The link's simple keys that a run depends on.
OPTIONS = ("t", "method", "step", "harvest", "targets", "level", *SHAPES)

_MAIN, _OTHERS = 0.45 * SECOND, 0.5 * SECOND  # for the main start, and for all others together


def objection(scenario: Scenario) -> str:
    return (
        FIXED_STEP[scenario.method].objection(Field.of(scenario.model))
        if scenario.fixed_step
        else ""
    )


def check_step(scenario: Scenario) -> None:
    if step := scenario.fixed_step:
        cost = fixed.step_cost(Field.of(scenario.model), FIXED_STEP[scenario.method])
        fixed.count_steps(scenario.t_end, step, _most_steps(cost, _MAIN))


def _most_steps(cost: float, work: float) -> int:
    return max(1000, min(200_000, int(work // cost)))


def _solve(scenario: Scenario, start: State, work: float) -> Run:
    field, t_end, step = Field.of(scenario.model), scenario.t_end, scenario.fixed_step
    if not step:
        return integrate(field, start, t_end, Budget(work))
    most = _most_steps(fixed.step_cost(field, FIXED_STEP[scenario.method]), work)
    run = integrate(field, start, min(t_end, most * step), Budget(1e18), scenario.method, step)
    return run.unfinished() if most * step < t_end * (1 - 1e-9) else run


def main_run(scenario: Scenario) -> Run:
    return _solve(scenario, scenario.all_starts[0], _MAIN)


def one_of_several(scenario: Scenario, count: int) -> Run:
    return _solve(scenario, scenario.all_starts[0], (_MAIN + _OTHERS) / 2 / count)


def all_runs(scenario: Scenario) -> list[Run]:
    others = [_solve(scenario, start, _OTHERS / len(scenario.starts)) for start in scenario.starts]
    return [main_run(scenario), *others]


def horizon(scenario: Scenario, run: Run) -> float:
    """How long `run` agrees with one at a looser tolerance. In chaos that is not for ever."""
    field = Field.of(scenario.model)
    return agreement(run, integrate(field, run.start, run.path.end, Budget(_MAIN), rtol=30 * RTOL))


def artifact(scenario: Scenario, run: Run) -> Artifact | None:
    work = _OTHERS / 2 / len(scenario.all_starts)
    return (
        find_artifact(Field.of(scenario.model), run, scenario.t_end, Budget(work))
        if run.step
        else None
    )
