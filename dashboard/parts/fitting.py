"""The fit that a scenario asks for, in pieces."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from dashboard import datasets
from dashboard.scenario import Scenario
from dashboard.work import Work
from models import InputError
from models.budget import SECOND, Budget
from models.fitting.fit import Candidate, Fit, attempt, conclude, is_confirmed, polish
from models.fitting.matching import match_columns
from models.fitting.problem import Problem, pose, usual_free
from models.values import Array

_SEARCHES = 5


def data_of(scenario: Scenario) -> tuple[Mapping[str, Array], dict[str, str]]:
    """The table, and its column for "t" and each species."""
    data = datasets.unpack(scenario.table) if scenario.table else datasets.hare_and_lynx()
    chosen = {
        name: column
        for name, column in scenario.columns.items()
        if column in data or (not column and name != "t")
    }
    return data, match_columns(scenario.original, data) | chosen


def observed(columns: Mapping[str, str]) -> dict[str, str]:
    if not (found := {name: column for name, column in columns.items() if column and name != "t"}):
        raise InputError("Choose a column for at least one species.")
    return found


def free_of(scenario: Scenario) -> tuple[str, ...]:
    return usual_free(scenario.base) if scenario.free is None else scenario.free


def problem_of(scenario: Scenario) -> Problem:
    data, columns = data_of(scenario)
    return pose(
        scenario.model, data, columns["t"], observed(columns), free_of(scenario), scenario.fit_logs
    )


def best_fit(scenario: Scenario, problem: Problem, work: Work) -> Fit | None:
    """Searches ignore where the sliders of the fitted values stand, so a drag does not restart them."""
    usual = scenario.original.parameters | scenario.original.start
    blind = replace(
        problem, model=problem.model.replace(**{name: usual[name] for name in problem.free})
    )
    about = (
        hashlib.sha256(problem.t.tobytes() + problem.data.tobytes()).hexdigest(),
        scenario.origin,
        problem.free,
        problem.log,
    )
    found: list[Candidate] = []
    for seed in range(_SEARCHES):
        if not is_confirmed(problem, found):
            piece = work.later(
                "Fitting",
                (about, blind.model, seed),
                partial(attempt, blind, seed, 1.5 * SECOND),
                ready=len(found) == seed,
            )
            found += [piece] if piece else []
    own = work.later(
        "Fitting from your values",
        (about, problem.model),
        lambda: polish(problem, problem.values, Budget(0.4 * SECOND)),
    )
    found += [own] if own else []
    return (
        conclude(problem, found)
        if any(each.sse < np.inf for each in found) or not work.progress
        else None
    )


def fitted_scenario(scenario: Scenario, problem: Problem, found: Fit) -> Scenario:
    values = found.model.parameters | found.model.start
    values |= {name: float(f"{values[name]:.7g}") for name in problem.free}
    # Not only the free ones: a start that is not fitted was held at its first observation.
    base = scenario.base.replace(
        **{name: values[name] for name in scenario.base.parameters | scenario.base.start}
    )
    return replace(
        scenario, base=base, t_end=float(problem.t[-1]), method="auto", step=None, starts=()
    )
