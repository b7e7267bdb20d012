"""Reads and checks lesson files. See docs/teaching.md for their form."""

import logging
import re
import threading
import tomllib
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal
from urllib.parse import urlsplit

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from dashboard import link
from dashboard.lessons import facts
from dashboard.link import Problem
from dashboard.scenario import Scenario
from models import InputError
from models.files import decode, read_bytes

log = logging.getLogger(__name__)

BUILT_IN = Path(__file__).parent / "library"


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, str_max_length=30_000)


class Step(_Strict):
    title: str
    link: str  # as copied from the address bar, or just "/phase?model=…"
    question: str
    answer: str
    look: str = ""  # the card to bring into view

    @property
    def page(self) -> str:
        """Its path, without the slash or any prefix."""
        path = urlsplit(self.link).path
        return "" if path.endswith("/") else path.rpartition("/")[2]

    def read(self) -> tuple[Scenario, list[Problem]]:
        parts = urlsplit(self.link)
        scenario, problems = link.read(parts.fragment or parts.query)
        return replace(scenario, lesson="", lesson_step=1, revealed=False, mode=""), problems


class Lesson(_Strict):
    version: Literal[1] = 1
    title: str
    summary: str = ""
    picture: Literal["series", "phase"] = "series"  # of the first step
    order: float = 1000
    steps: list[Step] = Field(min_length=1, max_length=50)


@dataclass(frozen=True)
class Shelf:
    lessons: dict[str, Lesson]
    faults: list[str]
    stamp: str  # changes whenever a file does


class Library:
    """The built-in lessons and those in a lecturer's folder, which is watched for changes."""

    def __init__(self, folder: str, pages: Collection[str]) -> None:
        self._folder, self._pages = Path(folder) if folder else None, pages
        self._shelf, self._lock = Shelf({}, [], "unread"), threading.Lock()

    def shelf(self) -> Shelf:
        faults, own, stamp = [], [], ""
        try:
            own = (
                sorted(
                    path
                    for path in self._folder.iterdir()
                    if path.suffix.lower() == ".toml" and path.name[0] != "."
                )
                if self._folder
                else []
            )
            stamp = repr(
                [
                    (
                        path.name,
                        path.lstat().st_size,
                        path.stat().st_mtime_ns if path.exists() else 0,
                    )
                    for path in own
                ]
            )
        except OSError as error:
            faults, stamp = (
                [f"The folder of lessons cannot be read: {error.strerror}."],
                "unreadable",
            )
        with self._lock:
            if stamp != self._shelf.stamp:
                self._shelf = self._load(
                    [*sorted(BUILT_IN.glob("*.toml")), *own[:200]], faults, stamp
                )
            return self._shelf

    def _load(self, paths: list[Path], faults: list[str], stamp: str) -> Shelf:
        lessons = {}
        for path in paths:
            try:
                lessons[re.sub(r"[^\w-]+", "-", path.stem)[:100]] = self._read(path)
            except InputError as error:
                faults.append(f"{path.name} was skipped. {error}".replace(str(path.parent), "…"))
        for fault in faults:
            log.warning("%s", fault)
        return Shelf(dict(sorted(lessons.items(), key=lambda item: item[1].order)), faults, stamp)

    def _read(self, path: Path) -> Lesson:
        try:
            lesson = Lesson.model_validate(tomllib.loads(decode(read_bytes(path))[0]))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"It is not valid TOML: {error}.") from None
        except ValidationError as error:
            first = error.errors()[0]
            place = " ".join(
                str(part + 1 if isinstance(part, int) else part) for part in first["loc"]
            )
            raise InputError(f"In {place}: {first['msg']}.") from None
        for number, step in enumerate(lesson.steps, 1):
            try:
                self._check(step)
            except ValueError as error:
                raise InputError(f"In step {number}: {error}") from None
        return lesson

    def _check(self, step: Step) -> None:
        if "/" + step.page not in self._pages:
            raise InputError(f"the link's page should be one of {', '.join(self._pages)}.")
        scenario, problems = step.read()
        if problems:
            raise InputError(f"{problems[0].key}: {problems[0].message}")
        facts.check(step.question + step.answer, scenario)
