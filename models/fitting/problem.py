"""What is to be fitted to what, checked; and the coordinates that the search moves in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models import limits
from models.errors import InputError, unknown
from models.field import Field
from models.model import Model
from models.values import Array


@dataclass(frozen=True, eq=False)
class Problem:
    """Values are a model's parameters and then its starts, in rows; each column is a candidate."""

    model: Model
    origin: float  # the time in the table that is t = 0
    t: Array
    data: Array  # shape (species, times); NaN where there is no observation
    free: tuple[str, ...]
    log: bool

    @cached_property
    def field(self) -> Field:
        return Field.of(self.model, self.free)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return (*self.model.parameters, *self.model.species)

    @cached_property
    def rows(self) -> list[int]:
        return [self.names.index(name) for name in self.free]

    @property
    def values(self) -> Array:
        return np.array([*self.model.parameters.values(), *self.model.start.values()])

    def split(self, values: Array) -> tuple[Field, Array]:
        count = len(self.model.parameters)
        numbers = values.tolist() if values.ndim == 1 else values
        return self.field.varied(range(count), numbers[:count]), values[count:]

    def misses(self, states: Array, data: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.log(np.maximum(states, 1e-300) / data) if self.log else states - data

    def moved(self, values: Array, steps: Array) -> Array:
        """`values` with the free ones changed by `steps`, which are relative.

        In a model of populations every value keeps its sign, so steps are in logarithms. With
        signed variables a value may pass through zero.
        """
        result = np.array(np.broadcast_to(values, (len(values), *steps.shape[1:])))
        own = result[self.rows]
        result[self.rows] = (
            own + steps * self.units(own)
            if self.model.equations.signed
            else own * np.exp(steps.clip(-200, 200))
        )
        return result

    def units(self, free_values: Array) -> Array:
        """How much each free value changes in a step of one."""
        if not self.model.equations.signed:
            return free_values
        sizes = np.concatenate(
            [
                np.zeros(len(self.model.parameters)),
                np.nanmax(np.abs(np.nan_to_num(self.data)), axis=1),
            ]
        )
        return np.abs(free_values) + 0.1 * np.maximum(sizes, np.abs(self.values))[self.rows].clip(
            1e-9
        ).reshape(-1, *[1] * (free_values.ndim - 1))


def observations(
    model: Model, table: Mapping[str, Array], time: str, columns: Mapping[str, str]
) -> tuple[float, Array, Array]:
    """The first time, the times since then in order, and the data by species."""
    if not isinstance(table, Mapping) and not hasattr(table, "keys"):
        raise InputError("The table must map column names to numbers, as read_table's result does.")
    if not isinstance(columns, Mapping) or not columns:
        raise InputError('Say which column holds which species, as in {"x": "Hare"}.')
    for name in columns:
        if name not in model.start:
            raise unknown("species", name, model.species)
    times = _column(table, time, None)
    data = np.array(
        [
            _column(table, columns[name], len(times)) if name in columns else times * np.nan
            for name in model.species
        ]
    )
    kept = np.flatnonzero(np.isfinite(times) & np.isfinite(data).any(axis=0))
    kept = kept[np.argsort(times[kept], kind="stable")]
    if len(kept) < 2 or not times[kept[-1]] > times[kept[0]]:
        raise InputError(
            f"There must be values at two different times at least. Check the column “{time}”."
        )
    if not np.nanmax(np.abs(data[:, kept])) < 1e100 or not 1e-100 < np.ptp(times[kept]) < 1e100:
        raise InputError(
            "The table's values are too large or its times too close: the limit is 1e±100."
        )
    return float(times[kept[0]]), times[kept] - times[kept[0]], data[:, kept]


def _column(table: Mapping[str, Array], name: str, length: int | None) -> Array:
    if name not in table:
        raise unknown("column", name, map(str, table))
    try:
        values = np.array(table[name], dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"The column “{name}” must hold numbers.") from None
    if values.ndim != 1 or len(values) != (length or len(values)) or len(values) > limits.ROWS:
        raise InputError(
            f"The column “{name}” must be a list as long as the others, and within the limit of"
            f" {limits.ROWS:,} rows."
        )
    return np.where(np.isfinite(values), values, np.nan)


def usual_free(model: Model) -> tuple[str, ...]:
    """A parameter at zero is a term that was switched off, and stays so."""
    return (*(name for name, value in model.parameters.items() if value), *model.species)


def pose(
    model: Model,
    table: Mapping[str, Array],
    time: str,
    columns: Mapping[str, str],
    free: Sequence[str] | None,
    log: bool,
) -> Problem:
    origin, t, data = observations(model, table, time, columns)
    free = (
        usual_free(model)
        if free is None
        else tuple(dict.fromkeys([free] if isinstance(free, str) else free))
    )
    model.replace(**dict.fromkeys(free, 1.0))  # refuses unknown names
    if not free:
        raise InputError("Choose at least one parameter or start to fit.")
    if (count := int(np.isfinite(data).sum())) <= len(free):
        raise InputError(
            f"There are {count} observations for {len(free)} unknowns. Fit fewer, or add data."
        )
    for name, row in zip(model.species, data, strict=True):
        is_bad = row <= 0 if log else (row < 0) & (name not in model.equations.signed)
        if is_bad.any():
            k = int(is_bad.argmax())
            why = (
                "has no logarithm. Fit the plain values, or"
                if log
                else "cannot be a population. If it marks a gap,"
            )
            raise InputError(
                f"“{columns[name]}” is {row[k]:g} at time {origin + t[k]:g}, which {why} leave that"
                " cell empty."
            )
    observed = {
        name: float(row[0])
        for name, row in zip(model.species, data, strict=True)
        if name not in free and np.isfinite(row[0])
    }
    return Problem(model.replace(**observed), origin, t, data, free, bool(log))
