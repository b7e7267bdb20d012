"""Shares one worker between sliders and heavy jobs.

Python runs one thread at a time, so every heavy job in a worker slows every slider in it. Here a
request is light until it has used a little processor time. Then it needs the worker's one heavy
place, and is told "busy" if that is taken; the browser asks again shortly. The heavy job pauses
whenever a light one is waiting. All this happens where `models` accounts for its work.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from models import budget

_LIGHT = 0.2  # seconds of processor time
_LONGEST = 8.0  # a backstop, far above what the budgets allow on any ordinary machine
_MOST_PAUSED = 8.0  # seconds, so that a heavy job ends even under a steady load
_MOST_LIGHT = (
    150  # running or waiting; fewer, and a full hall's retries would cost more than its work
)
_LONGEST_WAIT = 4.0  # seconds for a turn


class BusyError(Exception):
    """The worker has no room for this request now."""


class TooLongError(Exception):
    """A request went past the backstop."""


class _Job:
    def __init__(self) -> None:
        self.began, self.paused = time.thread_time(), 0.0
        self.is_heavy = self.has_turn = False


class Scheduler:
    def __init__(self) -> None:
        self._heavy, self._turn = threading.Lock(), threading.Lock()
        self._light, self._changed = 0, threading.Condition()

    @contextmanager
    def admit(self) -> Iterator[None]:
        with self._changed:
            if self._light >= _MOST_LIGHT:
                raise BusyError
            self._light += 1
        job = _Job()
        # Taking turns is quicker than contending for the interpreter.
        job.has_turn = self._turn.acquire(timeout=_LONGEST_WAIT)
        token = budget.overseer.set(partial(self._oversee, job))
        try:
            if not job.has_turn:
                raise BusyError
            yield
        finally:
            budget.overseer.reset(token)
            self._heavy.release() if job.is_heavy else self._leave_light(job)

    def _leave_light(self, job: _Job) -> None:
        if job.has_turn:
            self._turn.release()
        with self._changed:
            self._light -= 1
            if not self._light:
                self._changed.notify_all()

    def _oversee(self, job: _Job, is_long: bool) -> None:
        used = time.thread_time() - job.began
        if not job.is_heavy and (is_long or used > _LIGHT):
            if not self._heavy.acquire(blocking=False):
                raise BusyError
            job.is_heavy = True
            self._leave_light(job)
        if used > _LONGEST:
            raise TooLongError
        if job.is_heavy and self._light and job.paused < _MOST_PAUSED:
            began = time.monotonic()
            with self._changed:
                self._changed.wait_for(lambda: not self._light, timeout=0.1)
            job.paused += time.monotonic() - began
