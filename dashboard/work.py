"""Long work, in pieces of about a second that are kept in the cache.

A page asks for every piece that it would like, and draws with those it gets. The first request for
a scenario computes none, so it is quick. The browser then asks again, and each further request
computes one more, until none is missing. No request is long, any worker can carry on from what the
cache holds, and when the user changes something the rest is simply never asked for.
"""

import pickle
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from dashboard.serving.cache import Store
from models.budget import overseer

if TYPE_CHECKING:
    from dashboard.lessons.files import Shelf

T = TypeVar("T")


def _canonical(about: object) -> str:
    """Exact text for what a piece depends on. The `repr` of an array would round it."""
    if isinstance(about, tuple | list):
        return f"({','.join(map(_canonical, about))})"
    return repr(about.tolist() if isinstance(about, np.ndarray) else about)


class Work:
    def __init__(self, store: Store, shelf: "Callable[[], Shelf]", may_compute: bool) -> None:
        self.shelf = shelf  # the lessons as they are now
        self._store, self._may_compute = store, may_compute
        self._done = 0
        self._missing: list[str] = []

    def now(self, task: str, about: object, compute: Callable[[], T]) -> T:
        """A piece that is quick, but worth keeping while other things change."""
        return pickle.loads(
            self._store.fetch(f"{task} {_canonical(about)}", lambda: pickle.dumps(compute()))
        )

    def later(
        self, task: str, about: object, compute: Callable[[], T], ready: bool = True
    ) -> T | None:
        """A piece, or None if its turn has not come. It is not `ready` while one it needs is missing."""
        kept = self._store.get(f"{task} {_canonical(about)}") if ready else None
        if kept is None and not (ready and self._may_compute):
            self._missing.append(task)
            return None
        self._done += 1
        if kept is not None:
            return pickle.loads(kept)
        self._may_compute = False
        overseer.get()(True)
        return self.now(task, about, compute)

    @property
    def progress(self) -> dict[str, Any] | None:
        """None once nothing is missing."""
        if not self._missing:
            return None
        return {
            "task": self._missing[0],
            "share": (self._done + 0.5) / (self._done + len(self._missing) + 0.5),
        }
