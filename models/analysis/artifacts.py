"""Is what a fixed step shows the model's doing, or the step's?"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from models.analysis.separable import separate_rates
from models.analysis.summary import summarize
from models.budget import Budget
from models.field import Field
from models.integrate import adaptive
from models.integrate.run import Run
from models.values import Array

ArtifactKind = Literal[
    "negative",
    "divergence",
    "false extinction",
    "missed extinction",
    "outward spiral",
    "inward spiral",
    "false cycle",
    "inaccurate",
]

_VISIBLE = 0.01  # of a swing: a change per lap that shows in a picture
_INACCURATE = 0.1  # of a species' peak


@dataclass(frozen=True)
class Artifact:
    kind: ArtifactKind
    size: float = 0.0  # the largest error, as a share of a species' peak


def find_artifact(field: Field, run: Run, t_end: float, budget: Budget) -> Artifact | None:
    """The worst way in which `run` departs from an accurate solution, if it does."""
    if any(each.kind == "negative" for each in run.incidents):
        return Artifact("negative")
    true = adaptive.solve(
        field, run.start, run.path.end if run.outcome == "budget" else t_end, budget, 1e-8
    )
    if run.outcome in ("blow-up", "undefined") and true.path.end > run.path.end:
        return Artifact("divergence")
    if true.outcome != "completed":
        return (
            None
            if true.outcome == "budget" or run.outcome != "completed"
            else Artifact("inaccurate", np.inf)
        )
    lost, truly_lost = ({each.species for each in one.incidents} for one in (run, true))
    if lost != truly_lost:
        return Artifact("false extinction" if lost - truly_lost else "missed extinction")
    times = run.path.times(1)
    times = times[:: 1 + 2 * (len(times) // 8000)]  # an odd stride, to keep a zigzag
    ours, exact = run.path(times), true.path(times)
    peaks = np.abs(exact).max(axis=1) + 1e-300
    error = float((np.abs(ours - exact).max(axis=1) / peaks).max())
    if error < _VISIBLE / 2:
        return None
    if spiral := _spiral(field, true, ours):
        return Artifact(spiral, error)
    late = times >= 0.7 * times[-1]
    turns = np.count_nonzero(np.diff(np.diff(ours[:, late]) > 0), axis=1)
    if (
        (np.ptp(ours[:, late], axis=1) > 4 * np.ptp(exact[:, late], axis=1) + _VISIBLE * peaks)
        & (turns >= 2)
    ).any():
        return Artifact("false cycle", error)
    return Artifact("inaccurate", error) if error > _INACCURATE else None


def _spiral(field: Field, true: Run, ours: Array) -> ArtifactKind | None:
    """Where the true orbit closes, whether the run ends up outside it or inside."""
    summary = summarize(field, true)
    if (
        field.n != 2
        or not field.autonomous
        or not ((summary.period and not summary.transient) or separate_rates(field))
    ):
        return None
    loop = true.path(true.path.times(8))
    swing, center = np.ptp(loop, axis=1)[:, None] + 1e-300, summary.mean[:, None]
    ring, end = (loop - center) / swing, (ours[:, -1:] - center) / swing
    angles = np.arctan2(*ring)
    if np.ptp(np.unwrap(angles)) < 2 * np.pi:
        return None
    radius = np.interp(np.arctan2(*end), angles, np.hypot(*ring), period=2 * np.pi)
    gap = float((np.hypot(*end) / radius)[0] - 1)
    beyond = (np.ptp(ours, axis=1) / swing[:, 0]).max() - 1
    return (
        "outward spiral"
        if gap > _VISIBLE or (gap > 0 and beyond > _VISIBLE)
        else "inward spiral"
        if gap < -_VISIBLE
        else None
    )
