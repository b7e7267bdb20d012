"""What every driver returns: the path, what happened on it, and how it ended."""

from dataclasses import dataclass, replace
from typing import Literal

from models.integrate.path import Path
from models.values import Array

Outcome = Literal["completed", "blow-up", "undefined", "budget"]

# "extinction": the model drives a species to zero. "negative": a fixed step threw it below zero.
EventKind = Literal["extinction", "negative"]


@dataclass(frozen=True)
class Incident:
    kind: EventKind
    species: int
    t: float


@dataclass(frozen=True, eq=False)
class Run:
    path: Path
    start: tuple[float, ...]
    final: Array  # the state at `path.end`
    outcome: Outcome
    incidents: tuple[Incident, ...]
    evaluations: int
    step: float | None = None  # of a fixed-step method
    stiff: bool = False

    def unfinished(self) -> "Run":
        """The same run, as the first part of a longer one that there was no budget for."""
        return replace(self, outcome="budget") if self.outcome == "completed" else self

    def cut(self, t: float) -> "Run":
        incidents = tuple(each for each in self.incidents if each.t <= t)
        return replace(self, path=self.path.until(t), final=self.path.at(t), incidents=incidents)
