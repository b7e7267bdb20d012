"""A scenario: all that the user chose, as one frozen value. `link` gives its text form."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np

from models import CATALOG, Model, parse
from models.analysis.summary import food_link
from models.analysis.window import default_box, default_span, round_up
from models.field import Field
from models.harvest import Harvest, harvest, shape_of
from models.language.tree import walk
from models.model import About, Preset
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
    source: str  # the catalog id; with `equations`, that of the model they were edited from, or ""
    original: Model  # before the user changed any value
    base: Model  # with the user's values and main start, but no harvest
    t_end: float
    equations: str = ""  # the user's own, as typed
    starts: tuple[State, ...] = ()  # besides the main one
    method: str = "auto"
    step: float | None = None
    log: bool = False
    window: Frozen[tuple[float, float]] = field(default_factory=Frozen)  # as far as it was set
    axes: tuple[str, ...] = ()  # the species that a phase view shows, if chosen
    moment: float = 0.0  # at which a field that depends on time is drawn
    layers: tuple[str, ...] = ("field", "nullclines", "trace")
    focus: str = ""  # the species shown where a plot has room for only one
    # Comparing solvers. Without `steps`, some are chosen to suit the time span.
    methods: tuple[str, ...] = ("euler", "heun", "rk4")
    steps: tuple[float, ...] = ()
    tolerances: tuple[float, ...] = (1e-3, 1e-6, 1e-9)
    drawn: float = 1  # which of the steps, counting from one, is drawn and worked out
    worked: str = ""  # the method whose first steps are written out
    measure: str = "end"
    goal: float = 2  # percent
    # The harvest, which is part of the model on every page once its level is above zero.
    policy: str = "effort"
    targets: tuple[str, ...] = ()  # if none are named, the prey
    level: float = 0.0
    frequency: float | None = None  # the policy's shape, where it has these
    threshold: float | None = None
    width: float | None = None
    q: float | None = None
    cases: tuple[str, ...] = ()  # to compare: each a level, or "policy:level"
    noise: float | None = None
    floor: float = 1.0  # percent of the start at which a population has collapsed
    risk: float = 5.0  # percent
    seed: float = 0
    # Bifurcations: the parameters across and up, and their ranges.
    vary: str = ""
    span: tuple[float, ...] = ()
    against: str = ""
    rise: tuple[float, ...] = ()
    # Fitting. Without a `table`, as CSV text, the data are the built-in ones.
    table: str = ""
    columns: Frozen[str] = field(default_factory=Frozen)  # for "t" and species; "" is unobserved
    free: tuple[str, ...] | None = None
    fit_logs: bool = False
    # Teaching.
    lesson: str = ""
    lesson_step: float = 1
    revealed: bool = False
    mode: str = ""  # "present" or "embed"
    pinned: Scenario | None = None

    @staticmethod
    def of(source: str, equations: str = "") -> Scenario:
        model = _own_model(source, equations) if equations else CATALOG[source]
        return Scenario(
            source if not equations or model.about.group else "",
            model,
            model,
            default_span(model),
            equations,
        )

    @property
    def origin(self) -> tuple[str, str]:
        """Equal models can declare different windows or solutions. This tells them apart in keys."""
        return self.source, self.equations

    @cached_property
    def model(self) -> Model:
        return self.harvest.at(self.level) if self.level else self.base

    @cached_property
    def harvest(self) -> Harvest:
        return harvest(self.base, self.policy, self.harvested, **self.shape(self.policy))

    @property
    def harvested(self) -> tuple[str, ...]:
        return self.targets or (_prey(self.original),)

    def shape(self, policy: str) -> dict[str, float]:
        """Unless set, a policy bends at a fifth of the stock's usual size."""
        if not (keys := shape_of(policy)):
            return {}
        size = float(f"{_sizes(self.origin)[self.harvested[0]] / 5:.1g}") or 1.0
        seasons = (
            1.0
            if default_span(self.original) <= 100
            else 1 / round_up(default_span(self.original) / 50)
        )
        usual = {"frequency": seasons, "threshold": size, "width": size / 5, "q": size**2}
        return {key: getattr(self, key) or float(f"{usual[key]:.6g}") for key in keys}

    def key_of(self, parameter: str) -> str:
        """The link key that sets one of the model's parameters."""
        if parameter in self.base.parameters:
            return f"p.{parameter}"
        return next((key for key, name in self.harvest.shape.items() if name == parameter), "level")

    @property
    def all_starts(self) -> tuple[State, ...]:
        return (tuple(self.base.start.values()), *self.starts)

    @property
    def fixed_step(self) -> float | None:
        return None if self.method == "auto" else self.step or float(f"{self.t_end / 500:.1g}")

    @property
    def focused(self) -> int:
        return self.base.species.index(self.focus) if self.focus else 0

    def shown(self, most: int = 2) -> tuple[int, ...]:
        """The indices of the species on a phase view's axes."""
        species = self.base.species
        return tuple(species.index(name) for name in (self.axes or species)[:most])

    def with_preset(self, preset: Preset) -> Scenario:
        return replace(
            self,
            level=0.0,
            base=self.original.replace(**preset.values),
            t_end=preset.t_end or default_span(self.original),
            starts=preset.starts,
            method=preset.method,
            step=preset.step,
            log=preset.log,
            window=preset.window,
        )


@lru_cache(maxsize=64)
def _prey(model: Model) -> str:
    link = food_link(Field.of(model), np.array(list(model.start.values())))
    return model.species[link[0] if link else 0]


@lru_cache(maxsize=64)
def _sizes(origin: tuple[str, str]) -> dict[str, float]:
    model = Scenario.of(*origin).original
    return dict(zip(model.species, default_box(model)[:, 1].tolist(), strict=True))


@lru_cache(maxsize=64)
def _own_model(source: str, equations: str) -> Model:
    """An edit of a catalog model keeps its meanings and ranges, so long as it is still that model."""
    model, known = parse(equations), CATALOG.get(source)
    if not known or known.species != model.species:
        return model
    pairs = zip(known.equations.expanded, model.equations.expanded, strict=True)
    if not any(old in set(walk([new])) for old, new in pairs):
        return model
    own = About(
        group=known.about.group,
        time_unit=known.about.time_unit,
        t_end=known.about.t_end,
        quantities=known.about.quantities,
    )
    return replace(model, about=own)
