"""All that a reader should know before trusting a run."""

from collections.abc import Sequence
from dataclasses import replace

from dashboard import link, runs, words
from dashboard.html import Content, Html, tag, warnings
from dashboard.parts.editor import signed_switch
from dashboard.scenario import Scenario
from models.analysis.artifacts import Artifact
from models.analysis.summary import Summary
from models.integrate.methods import TITLES
from models.integrate.simulate import Trajectory

_ARTIFACTS = {
    "negative": "The negative population is an artifact of the step, not an extinction",
    "divergence": "The divergence is an artifact of the step; the true solution goes on",
    "false extinction": "The extinction is an artifact of the step",
    "missed extinction": "The survival is an artifact of the step; in truth a species dies out",
    "outward spiral": "The outward spiral is an artifact of the step; the true orbit closes",
    "inward spiral": "The inward spiral is an artifact of the step; the true orbit closes",
    "false cycle": "This is a false cycle, an artifact of the step; the true solution has none",
}


def cautions(scenario: Scenario, trajectories: Sequence[Trajectory], summary: Summary) -> Html:
    notes: list[Content] = []
    for k, each in enumerate(trajectories):
        if len(notes) < 3 and (note := caution(scenario, each)):
            notes.append([f"From {words.point(each.states[:, 0])}: " if k else "", note])
    main = trajectories[0]
    if (
        summary.behavior == "irregular"
        and not scenario.fixed_step
        and (until := runs.horizon(scenario, main._run)) < main.t[-1]
    ):
        notes.append(
            f"After about t = {words.number(until, 2)} the curves depend on errors too small "
            "to avoid, as in chaos. Trust their shape there, not their values."
        )
    lost = [
        event.species
        for event in main.events
        if event.kind == "extinction"
        and event.species not in scenario.harvested * bool(scenario.level)
    ]
    if lost and scenario.equations:
        notes.append(
            [
                f"{words.as_symbol(lost[0])} stops at zero, as a population does. If it is not one: ",
                signed_switch(scenario, lost[0]),
            ]
        )
    return warnings(*notes)


def caution(scenario: Scenario, trajectory: Trajectory) -> Content:
    """An artifact of a fixed step, with a link to its explanation, or else the run's own advice."""
    artifact, step = runs.artifact(scenario, trajectory._run), scenario.fixed_step
    if not artifact or not step:
        return trajectory.advice
    start = dict(zip(trajectory.species, trajectory.states[:, 0].tolist(), strict=True))
    comparison = replace(
        scenario,
        base=scenario.base.replace(**start),
        methods=(scenario.method,),
        steps=(step,),
        drawn=1,
    )
    return [
        f"{TITLES[scenario.method]}, step {words.number(step)}. {describe(artifact)}. ",
        tag("a", "See why", href=link.address("solvers", comparison)),
    ]


def describe(artifact: Artifact) -> str:
    size = (
        f"up to {words.percent(artifact.size, 2)} of a peak"
        if artifact.size < 10
        else "a great deal"
    )
    return _ARTIFACTS.get(artifact.kind, f"The curves are off by {size}, an artifact of the step")
