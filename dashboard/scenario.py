"""A scenario: all that the user chose, as one frozen value. `link` gives its text form."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from models import Model
from models.analysis.window import default_span
from models.model import Preset
from models.values import Frozen

DEFAULT_MODEL = "lotka-volterra"
MOST_STARTS = 24

LAYERS = {
    "field": "Arrows",
    "nullclines": "Nullclines",
    "manifolds": "Manifolds",
    "cycles": "Cycles",
    "basins": "Basins",
    "conserved": "Conserved",
    "trace": "Trace–det",
    "scaled": "Scaled",
}

State = tuple[float, ...]


@dataclass(frozen=True)
class Scenario:
    source: str  # the catalog id
    original: Model  # before the user changed any value
    model: Model  # with the user's values and main start
    t_end: float
    starts: tuple[State, ...] = ()  # besides the main one
    method: str = "auto"
    step: float | None = None
    log: bool = False
    window: Frozen[tuple[float, float]] = field(default_factory=Frozen)  # as far as it was set
    axes: tuple[str, ...] = ()  # the species that a phase view shows, if chosen
    moment: float = 0.0  # at which a field that depends on time is drawn
    layers: tuple[str, ...] = ("field", "nullclines", "trace")
    pinned: Scenario | None = None

    @staticmethod
    def of(source: str, model: Model) -> Scenario:
        return Scenario(source, model, model, default_span(model))

    @property
    def all_starts(self) -> tuple[State, ...]:
        return (tuple(self.model.start.values()), *self.starts)

    @property
    def fixed_step(self) -> float | None:
        return None if self.method == "auto" else self.step or float(f"{self.t_end / 500:.1g}")

    def shown(self, most: int = 2) -> tuple[int, ...]:
        """The indices of the species on a phase view's axes."""
        species = self.model.species
        return tuple(species.index(name) for name in (self.axes or species)[:most])

    def with_preset(self, preset: Preset) -> Scenario:
        return replace(
            self,
            model=self.original.replace(**preset.values),
            t_end=preset.t_end or default_span(self.original),
            starts=preset.starts,
            method=preset.method,
            step=preset.step,
            log=preset.log,
            window=preset.window,
        )
