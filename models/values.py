"""Immutable containers for results."""

from collections.abc import Iterable, Mapping
from typing import Any, NoReturn, TypeVar

from numpy.typing import NDArray

Array = NDArray[Any]
Mask = Any  # an array of booleans; NumPy types any() and all() as perhaps a scalar
Window = Mapping[str, tuple[float, float]]

V = TypeVar("V")
Item_co = TypeVar("Item_co", covariant=True)


class Frozen(dict[str, V]):
    """A dict that cannot change. Unlike a mapping proxy it can be hashed and pickled."""

    def _refuse(self, *args: object, **kwargs: object) -> NoReturn:
        raise TypeError("This mapping is read-only.")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


class Findings(tuple[Item_co, ...]):
    """What a search found. `doubt` says why there may be more, and is empty if there is not."""

    _doubt: str

    def __new__(cls, items: Iterable[Item_co] = (), doubt: str = "") -> "Findings[Item_co]":
        findings = super().__new__(cls, items)
        findings._doubt = doubt
        return findings

    @property
    def doubt(self) -> str:
        return self._doubt


def read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array


def named(names: Iterable[str], values: Iterable[Any]) -> Frozen[float]:
    # Adding zero turns -0.0 into 0.0.
    return Frozen({name: float(value) + 0.0 for name, value in zip(names, values, strict=True)})
